"""JOFC against fJOFC: the time of one iteration as m and n grow."""

import math
from itertools import islice
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ..claims import UNKNOWN, judged
from ..data import gaussian
from ..data.dataset import load_dataset
from ..figures import panels
from ..measuring import timed
from ..methods import Jofc
from ..settings import Count
from ..summary import Summary
from ..tasks import Cost, Task
from .benchmarks.baselines import numpy_iterates
from .shared.size_grid import GridRuns, Line, SizeGrid, read_lines, tabulate
from .shared.solver_timing import time_solvers

_PAPER = {
    "m": {(400, m): ratio for m, ratio in enumerate([2.86, 4.82, 6.70, 8.59, 10.71], start=2)},
    "n": {(200 * i, 3): ratio for i, ratio in enumerate([2.10, 4.86, 7.45, 10.13, 12.63], start=1)},
}
_COLUMNS = {
    "jofc_iteration_seconds": "dense JOFC (s)",
    "numpy_iteration_seconds": "fJOFC in NumPy (s)",
    "fjofc_iteration_seconds": "fJOFC (s)",
    "numpy_speedup": "ratio in NumPy",
    "speedup": "ratio",
    "jofc_setup_seconds": "dense JOFC set-up (s)",
    "fjofc_setup_seconds": "fJOFC set-up (s)",
}
_FAIR_PRODUCT = (
    "The likely cause: we compute L†(BX), which is quadratic in n, and the paper's figures grow "
    "like (L†B)X, which is cubic."
)


class Settings(SizeGrid):
    iterations: Count


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    method.require_numeric_w()

    def make(sized: gaussian.Data, drawn: int) -> Task:
        same: dict[str, Any] = {"iterations": study.iterations, "threads": study.threads}
        cost = Cost.of_fit(*sized.shape, dense=True)
        return Task(
            "time", measure, cost=cost, data=sized.task(drawn), method=method, seed=drawn, **same
        )

    runs = study.tasks(data, seed, make)
    return Task("summarise", summarise, runs=runs, study=study, data=data, d=method.n_components)


def measure(
    out: Path, data: Path, method: Jofc, seed: int, iterations: int, threads: int
) -> dict[str, Any]:
    """The two solvers, and fJOFC in plain NumPy, which shows the algorithm's gain alone."""
    result = time_solvers(out, data, method, seed, iterations, None, threads)
    views = load_dataset(data).matrices()
    start = method.build(max_iter=0, random_state=seed).fit(views)
    with threadpool_limits(threads):
        iterates = numpy_iterates(views, start.embedding_, float(start.w_))
        next(iterates)
        each = timed(list, islice(iterates, iterations))[0] / iterations
    return result | {
        "numpy_iteration_seconds": each,
        "numpy_speedup": result["jofc_iteration_seconds"] / each,
    }


def summarise(
    out: Path, runs: GridRuns, study: Settings, data: gaussian.Data, d: int
) -> dict[str, Any]:
    text = (
        f"Each solver makes {study.iterations} updates from one start, on {study.threads} "
        f"thread(s); {study.replicates} replicates. Dense JOFC computes L†(BX) in NumPy, and "
        "its set-up is the pseudoinverse. The ratio in NumPy is the gain of the algorithm, "
        "which the paper claims. The other ratio adds that of the compiled kernel."
    )
    summary, lines = (
        Summary(out, "Dense JOFC against fJOFC", text, data.description),
        [*read_lines(runs)],
    )
    tabulate(summary, "timing", "Seconds per iteration, ± one standard error.", lines, _COLUMNS)
    figure, axes = panels(2, 2)
    solvers = {"fJOFC": "fjofc", "dense JOFC": "jofc", "fJOFC in NumPy": "numpy"}
    for line, above, below in zip(lines, axes[:2], axes[2:], strict=True):
        line.draw(
            above,
            {k: f"{v}_iteration_seconds" for k, v in solvers.items()},
            "seconds per iteration",
        )
        line.draw(
            below,
            {"fJOFC": "fjofc_setup_seconds", "dense JOFC": "jofc_setup_seconds"},
            "seconds to set up",
        )
        summary.metrics(
            f"against {line.axis}", {"numpy_speedup_slope": line.slope("numpy_speedup")}
        )
        if d == 2 and study.threads == 1:
            _check_claims(summary, line)
    (n, m), largest = max(
        (lines[0].found | lines[1].found).items(), key=lambda item: math.prod(item[0])
    )
    summary.unused("method.solver", "This study times both of the paper's solvers.")
    summary.headline("numpy_speedup", "speedup", "fjofc_iteration_seconds", variant=f"n {n} m {m}")
    summary.answer(
        "How much cheaper is an iteration of fJOFC than one of dense JOFC?",
        f"At n = {n:,} and m = {m}, the dense one takes {largest['numpy_speedup']} times as long "
        f"as fJOFC's in NumPy, and {largest['speedup']} times as long as the compiled one.",
    )
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    summary.figure("timing", "Time per iteration, and set-up time, ± 2 s.e.", figure)
    return summary.content


def _check_claims(summary: Summary, line: Line) -> None:
    for (n, m), values in line.found.items():
        if paper := _PAPER[line.axis].get((n, m)):
            claim = f"Dense iteration over fJOFC's in NumPy, n = {n}, m = {m} (against {line.axis})"
            summary.claim(judged(claim, paper, values["numpy_speedup"], why=_FAIR_PRODUCT))
    why = _FAIR_PRODUCT if line.axis == "n" else UNKNOWN
    claim = f"That ratio grows in proportion to {line.axis} (log-log slope)"
    summary.claim(judged(claim, 1, line.slope("numpy_speedup"), why=why))
