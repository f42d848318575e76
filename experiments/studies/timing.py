"""JOFC against fJOFC: the time of one iteration as m and n grow."""

from pathlib import Path
from typing import Any

from ..claims import judged
from ..data import gaussian
from ..estimates import Estimate, growth, means
from ..figures import log_axes, panels, plot_estimates
from ..methods import Jofc
from ..settings import Count, Counts, Section
from ..solver_timing import time_solvers
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed

_PAPER = {
    "m": {(400, m): ratio for m, ratio in enumerate([2.86, 4.82, 6.70, 8.59, 10.71], start=2)},
    "n": {(200 * i, 3): ratio for i, ratio in enumerate([2.10, 4.86, 7.45, 10.13, 12.63], start=1)},
}
_COLUMNS = {
    "jofc_iteration_seconds": "JOFC iteration (s)",
    "fjofc_iteration_seconds": "fJOFC iteration (s)",
    "speedup": "ratio",
    "jofc_setup_seconds": "JOFC set-up (s)",
    "fjofc_setup_seconds": "fJOFC set-up (s)",
}


class Settings(Section):
    replicates: Count
    views: Counts
    objects: Counts
    iterations: Count
    threads: Count


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    def replicates(n: int, m: int) -> list[Task]:
        return [
            Task(
                "time",
                time_solvers,
                cost=Cost.of_fit(n, m, dense=True),
                data=data.model_copy(update={"n": n, "m": m}).task(drawn),
                method=method,
                seed=drawn,
                iterations=study.iterations,
                objects=None,
                threads=study.threads,
            )
            for drawn in (derive_seed(seed, replicate) for replicate in range(study.replicates))
        ]

    runs = {
        "m": [(data.n, m, replicates(data.n, m)) for m in study.views],
        "n": [(n, data.m, replicates(n, data.m)) for n in study.objects],
    }
    return Task("summarise", summarise, runs=runs, study=study, data=data, d=method.n_components)


def summarise(
    out: Path,
    runs: dict[str, list[tuple[int, int, list[Path]]]],
    study: Settings,
    data: gaussian.Data,
    d: int,
) -> dict[str, Any]:
    text = (
        f"Both solvers make {study.iterations} updates from one start, on {study.threads} "
        f"thread(s); {study.replicates} replicates. JOFC computes L†(BX) in NumPy, and its set-up "
        "is the pseudoinverse. fJOFC runs the compiled kernel, so the ratio is that of the "
        "algorithm times that of the kernel."
    )
    summary = Summary(out, "JOFC against fJOFC", text, data.description)
    figure, axes = panels(2, 2)
    rows = {}
    for column, (axis, shapes) in enumerate(runs.items()):
        found = {(n, m): means(folders) for n, m, folders in shapes}
        sizes = [n if axis == "n" else m for n, m in found]
        for (n, m), values in found.items():
            summary.metrics(f"n {n} m {m}", values)
            rows[n, m] = {"n": n, "m": m, **{text: values[key] for key, text in _COLUMNS.items()}}
        for ax, part, what in (
            (axes[column], "iteration", "per iteration"),
            (axes[2 + column], "setup", "to set up"),
        ):
            series = {
                label: [values[f"{label.lower()}_{part}_seconds"] for values in found.values()]
                for label in ("fJOFC", "JOFC")
            }
            plot_estimates(ax, sizes, series)
            log_axes(ax, sizes)
            held = f"n = {data.n}" if axis == "m" else f"m = {data.m}"
            ax.set(
                title=held,
                xlabel="views m" if axis == "m" else "objects n",
                ylabel=f"seconds {what}",
            )
            ax.legend()
        if d == 2 and study.threads == 1:
            _check_claims(summary, axis, sizes, {shape: v["speedup"] for shape, v in found.items()})
    summary.table("timing", "Means ± one standard error.", [*rows.values()])
    summary.figure("timing", "Time per iteration, and set-up time, ± 2 s.e.", figure)
    return summary.content


def _check_claims(
    summary: Summary, axis: str, sizes: list[int], ratios: dict[tuple[int, int], Estimate]
) -> None:
    for (n, m), ratio in ratios.items():
        if paper := _PAPER[axis].get((n, m)):
            claim = f"JOFC's time per iteration over fJOFC's, n = {n}, m = {m} (against {axis})"
            why = "Ours includes the gain of a compiled kernel over NumPy."
            summary.claim(judged(claim, paper, ratio, why=why))
    slope = growth(sizes, [ratio.value for ratio in ratios.values()])
    summary.metrics(f"against {axis}", {"speedup_slope": slope})
    causes = {
        "m": "Fixed costs and cache sizes bend the curve at these sizes.",
        "n": "Computed as L†(BX), JOFC is quadratic in n too. What growth is left comes from "
        "fJOFC's fixed cost per update and from JOFC outgrowing the cache.",
    }
    claim = f"That ratio grows in proportion to {axis} (log-log slope)"
    summary.claim(judged(claim, 1, slope, why=causes[axis]))
