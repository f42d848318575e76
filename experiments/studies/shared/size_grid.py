"""The paper's design for growth: vary m at one n, and n at one m."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes

from ...data import gaussian
from ...estimates import Estimate, growth, means
from ...figures import log_axes, plot_estimates
from ...settings import Count, Counts, Section
from ...summary import Summary
from ...tasks import Task, derive_seed

GridRuns = dict[str, list[tuple[int, int, list[Path]]]]
"""Per axis, "m" or "n": each (n, m) with its replicates' folders."""


class SizeGrid(Section):
    replicates: Count
    views: Counts
    objects: Counts
    threads: Count

    def tasks(
        self, data: gaussian.Data, seed: int, make: Callable[[gaussian.Data, int], Task]
    ) -> dict[str, list[tuple[int, int, list[Task]]]]:
        """`make` gets the data at one size, and a replicate's seed."""
        seeds = [derive_seed(seed, replicate) for replicate in range(self.replicates)]
        axes = {"m": [(data.n, m) for m in self.views], "n": [(n, data.m) for n in self.objects]}
        return {
            axis: [
                (n, m, [make(data.model_copy(update={"n": n, "m": m}), drawn) for drawn in seeds])
                for n, m in shapes
            ]
            for axis, shapes in axes.items()
        }


@dataclass(frozen=True)
class Line:
    """The means along one axis, by (n, m)."""

    axis: str
    found: dict[tuple[int, int], dict[str, Estimate]]
    folders: dict[tuple[int, int], list[Path]]

    @property
    def sizes(self) -> list[int]:
        return [n if self.axis == "n" else m for n, m in self.found]

    def of(self, metric: str) -> list[Estimate]:
        return [values[metric] for values in self.found.values()]

    def slope(self, metric: str) -> Estimate:
        return growth(self.sizes, [estimate.value for estimate in self.of(metric)])

    def draw(self, ax: Axes, metrics: Mapping[str, str], ylabel: str) -> None:
        """`metrics` maps each label to its metric."""
        plot_estimates(ax, self.sizes, {label: self.of(name) for label, name in metrics.items()})
        log_axes(ax, self.sizes)
        n, m = next(iter(self.found))
        title, xlabel = (f"n = {n}", "views m") if self.axis == "m" else (f"m = {m}", "objects n")
        ax.set(title=title, xlabel=xlabel, ylabel=ylabel)


def read_lines(runs: GridRuns) -> Iterator[Line]:
    for axis, shapes in runs.items():
        yield Line(
            axis,
            {(n, m): means(folders) for n, m, folders in shapes},
            {(n, m): folders for n, m, folders in shapes},
        )


def tabulate(
    summary: Summary, name: str, caption: str, lines: Sequence[Line], columns: Mapping[str, str]
) -> None:
    """A variant per size and per axis, and a row per size. `columns` gives the headings."""
    rows = []
    for (n, m), folders in {
        shape: f for line in lines for shape, f in line.folders.items()
    }.items():
        summary.ran(f"n {n} m {m}", folders)
    for line in lines:
        every = [folder for folders in line.folders.values() for folder in folders]
        summary.ran(f"against {line.axis}", every, replicates=len(every) // len(line.folders))
    for (n, m), values in {shape: v for line in lines for shape, v in line.found.items()}.items():
        summary.metrics(f"n {n} m {m}", values)
        rows.append({"n": n, "m": m, **{text: values[key] for key, text in columns.items()}})
    summary.table(name, caption, rows)
