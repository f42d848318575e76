"""The paper's design for growth: vary m at one n, and n at one m."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ...data.dataset import ViewData, load_dataset
from ...engine.splits import complete_views, save_sample
from ...estimates import Estimate, growth, means_of, sample_of
from ...figures import log_axes, plot_estimates
from ...files import read_result
from ...settings import Count, Counts, Section
from ...summary import Summary
from ...tasks import Task, derive_seed

Axis = Literal["m", "n"]
Grid = dict[Axis, list[Path]]
"""For each axis, the folder of each size's task. That task returns the size as `n` and `m`, and
a list of `replicates`, each a dict of numbers."""


class Size(NamedTuple):
    n: int
    m: int

    @property
    def variant(self) -> str:
        return f"n {self.n} m {self.m}"


class SizeGrid(Section):
    replicates: Count
    views: Counts
    objects: Counts
    threads: Count


def grid_tasks(
    size: Size, views: Iterable[int], objects: Iterable[int], make: Callable[[Size], Task]
) -> dict[Axis, list[Task]]:
    """`make` gets each size: m varies at `size.n`, and n at `size.m`."""
    return {
        "m": [make(size._replace(m=m)) for m in views],
        "n": [make(size._replace(n=n)) for n in objects],
    }


def draws(data: ViewData, size: Size, seed: int, count: int) -> list[tuple[int, Task]]:
    """Each replicate's seed, with the task that draws its data.

    Data whose sizes cannot be chosen give a random sample of their objects, in their first views.
    """
    seeds = [derive_seed(seed, replicate) for replicate in range(count)]
    if sized := data.resized(*size):
        return [(drawn, sized.task(drawn)) for drawn in seeds]
    return [(s, Task("split", subset, data=data.task(s), size=size, seed=s)) for s in seeds]


def subset(out: Path, data: Path, size: Size, seed: int) -> dict[str, Any]:
    dataset = load_dataset(data)
    views = complete_views(data)[: size.m]
    chosen = np.random.default_rng(seed).permutation(len(views[0]))[: size.n]
    return save_sample(out, dataset, [view[np.ix_(chosen, chosen)] for view in views], chosen)


@dataclass(frozen=True)
class Line:
    """The means along one axis."""

    axis: Axis
    found: dict[Size, dict[str, Estimate]]
    folders: dict[Size, Path]

    @property
    def sizes(self) -> list[int]:
        return [getattr(size, self.axis) for size in self.found]

    def of(self, metric: str) -> list[Estimate]:
        return [values[metric] for values in self.found.values()]

    def slope(self, metric: str) -> Estimate:
        """On log-log axes, through every replicate."""
        samples = [sample_of(estimate) for estimate in self.of(metric)]
        sizes = [size for size, sample in zip(self.sizes, samples, strict=True) for _ in sample]
        return growth(sizes, [value for sample in samples for value in sample])

    def draw(self, ax: Axes, metrics: Mapping[str, str], ylabel: str) -> None:
        """`metrics` maps each label to its metric."""
        plot_estimates(ax, self.sizes, {label: self.of(name) for label, name in metrics.items()})
        log_axes(ax, self.sizes)
        n, m = next(iter(self.found))
        if self.axis == "m":
            ax.set(title=f"n = {n:,}", xlabel="views m", ylabel=ylabel)
        else:
            ax.set(title=f"m = {m}", xlabel="objects n", ylabel=ylabel)

    def draw_papers(self, ax: Axes, stated: Mapping[Size, float]) -> None:
        """Add the paper's values at those of its sizes that were measured."""
        shown = {
            getattr(size, self.axis): one for size, one in stated.items() if size in self.found
        }
        if shown:
            ax.plot(list(shown), list(shown.values()), "x--", color="black", label="in the paper")


def read_lines(grid: Grid) -> list[Line]:
    """A line for each axis that has any sizes."""
    lines = []
    for axis, folders in grid.items():
        line = Line(axis, {}, {})
        for folder in folders:
            result = read_result(folder)
            size = Size(result["n"], result["m"])
            line.found[size], line.folders[size] = means_of(result["replicates"]), folder
        if folders:
            lines.append(line)
    return lines


def by_size(lines: Sequence[Line]) -> dict[Size, dict[str, Estimate]]:
    """The means of all sizes. One that lies on both lines comes once."""
    return {size: found for line in lines for size, found in line.found.items()}


def log_sizes(summary: Summary, lines: Sequence[Line], replicates: int, prefix: str = "") -> None:
    """A variant for each size, and one for each axis, under which a study logs its slopes."""
    for line in lines:
        for size, folder in line.folders.items():
            summary.ran(prefix + size.variant, [folder], replicates=replicates)
            summary.metrics(prefix + size.variant, line.found[size])
    for line in lines:
        summary.ran(f"{prefix}against {line.axis}", [*line.folders.values()], replicates=replicates)


def size_rows(lines: Sequence[Line], columns: Mapping[str, str]) -> list[dict[str, Any]]:
    """A table's row for each size. `columns` maps each metric to its heading."""
    return [
        {"n": size.n, "m": size.m, **{text: found[k] for k, text in columns.items() if k in found}}
        for size, found in by_size(lines).items()
    ]
