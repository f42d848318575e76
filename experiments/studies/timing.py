"""Dense JOFC against fJOFC: the time of one update as m and n grow."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from jofc import JOFC, reference

from ..claims import GROWS, judged
from ..data import gaussian
from ..data.dataset import Array, load_dataset
from ..estimates import growth, number
from ..figures import panels
from ..files import read_result
from ..measuring import timed, watching_load
from ..methods import Jofc, as_run, warm_up
from ..names import counted
from ..settings import Count
from ..summary import Summary
from ..tasks import Cost, Task
from .shared import size_grid
from .shared.size_grid import Grid, Line, Size, SizeGrid

_PAPERS_SPEEDUPS = {
    "m": {Size(400, 2): 2.86, Size(400, 3): 4.82, Size(400, 4): 6.70, Size(400, 5): 8.59}
    | {Size(400, 6): 10.71},
    "n": {Size(200, 3): 2.10, Size(400, 3): 4.86, Size(600, 3): 7.45, Size(800, 3): 10.13}
    | {Size(1000, 3): 12.63},
}
_PAPERS_REPLICATES = 50
_CUBIC_UPDATES = 2
"""An update in the order (L†B)X takes up to a second, so fewer of them are timed."""
_TIMES = {
    "matrices_first_iteration_seconds": "dense JOFC, (L†B)X",
    "jofc_iteration_seconds": "dense JOFC",
    "numpy_iteration_seconds": "fJOFC in NumPy",
    "fjofc_iteration_seconds": "fJOFC",
}
_SPEEDUPS = {
    "numpy_speedup": "in NumPy",
    "matrices_first_speedup": "in NumPy, over (L†B)X",
    "speedup": "compiled",
}
_ORDERS = {"numpy_speedup": "L†(BX)", "matrices_first_speedup": "(L†B)X"}


class Settings(SizeGrid):
    iterations: Count


class Updates(NamedTuple):
    seconds_each: float
    points: Array


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    method.require_numeric_w()
    if method.ordinal:
        raise ValueError("the paper's solvers, which this study times, need method.ordinal=false")

    def make(sized: gaussian.Data) -> Task:
        once = Cost.of_fit(*sized.shape, dense=True)
        return Task(
            "time",
            measure,
            cost=Cost(once.seconds * (1 + study.replicates), once.megabytes),
            draws=size_grid.draws(sized, seed, study.replicates),
            method=method,
            iterations=study.iterations,
            threads=study.threads,
        )

    grid = size_grid.grid_tasks(data, study.views, study.objects, make)
    return Task("summarise", summarise, grid=grid, study=study, data=data, d=method.n_components)


def measure(
    out: Path, draws: list[tuple[int, Path]], method: Jofc, iterations: int, threads: int
) -> dict[str, Any]:
    """One size. Dense JOFC's pseudoinverse does not depend on the data, so it is made once."""
    replicates, pseudoinverse = [], None
    with watching_load() as load, threadpool_limits(threads):
        for seed, data in draws:
            views = load_dataset(data).matrices()
            warm_up(method, views)
            same = {"n_jobs": threads, "n_landmarks": None, "random_state": seed}
            start = method.build(max_iter=0, **same).fit(views)
            (m, n, _), w = start.embedding_.shape, float(start.w_)
            if pseudoinverse is None:
                setup, pseudoinverse = timed(reference.laplacian_pseudoinverse, m, n, w)
            fixed = {"init": start.embedding_, "n_init": 1, "tol": 0, "max_iter": iterations}
            compiled = method.build(solver="guttman", **fixed, **same).fit(views)
            scaled = [start.rescaled(i, view) for i, view in enumerate(views)]
            replicates.append(_time_updates(scaled, start.embedding_, compiled, pseudoinverse))
    result = {"n": n, "m": m, "replicates": replicates, "jofc_setup_seconds": setup}
    return result | {"load": load, "ran": [as_run(compiled, start)]}


def _time_updates(
    views: list[Array], start: Array, compiled: JOFC, pseudoinverse: Array
) -> dict[str, float]:
    """The NumPy solvers make as many updates from `start` as `compiled` has made."""
    w, count, seconds = float(compiled.w_), compiled.n_iter_, compiled.history_["seconds"]
    fast = _advance(reference.fjofc_iterates(views, start, w), count)
    dense = _advance(reference.dense_jofc_iterates(views, start, w, L_dagger=pseudoinverse), count)
    cubic = _advance(
        reference.dense_jofc_iterates(views, start, w, matrices_first=True, L_dagger=pseudoinverse),
        min(count, _CUBIC_UPDATES),
    )
    compiled_each = (seconds[-1] - seconds[0]) / count
    return {
        "fjofc_setup_seconds": seconds[0],
        "fjofc_iteration_seconds": compiled_each,
        "numpy_iteration_seconds": fast.seconds_each,
        "jofc_iteration_seconds": dense.seconds_each,
        "matrices_first_iteration_seconds": cubic.seconds_each,
        "speedup": dense.seconds_each / compiled_each,
        "numpy_speedup": dense.seconds_each / fast.seconds_each,
        "matrices_first_speedup": cubic.seconds_each / fast.seconds_each,
        "disagreement": np.abs(dense.points - compiled.embedding_).max(),
    }


def _advance(iterates: Iterator[reference.Iterate], count: int) -> Updates:
    next(iterates)  # The start, before which a solver sets itself up.
    seconds, made = timed(list, islice(iterates, count))
    return Updates(seconds / count, made[-1].X)


def summarise(
    out: Path, grid: Grid, study: Settings, data: gaussian.Data, d: int
) -> dict[str, Any]:
    text = (
        "Dense JOFC, the paper's Algorithm 1, updates all mn points X by the product L†BX of two "
        "mn x mn matrices with them. fJOFC, its Algorithm 2, makes the same update one view at a "
        "time. The paper does not say in which order it multiplied, so both are timed: L†(BX) is "
        "the efficient order and the one that we call dense JOFC, and (L†B)X costs far more. The "
        "speed-ups in NumPy are the gain of the algorithm, which is what the paper claims. The "
        "compiled speed-up adds the gain of our code. Each solver makes "
        f"{counted(study.iterations, 'update')} from one start, on "
        f"{counted(study.threads, 'thread')}, in {counted(study.replicates, 'replicate')}; in the "
        f"order (L†B)X it makes at most {_CUBIC_UPDATES}."
    )
    summary = Summary(out, "Dense JOFC against fJOFC", text, data.description)
    lines = size_grid.read_lines(grid)
    size_grid.log_sizes(summary, lines, study.replicates)
    summary.note_if_busy(folder for folders in grid.values() for folder in folders)
    summary.unused("method.solver", "This study times both of the paper's solvers.")
    _tabulate(summary, lines)
    for line in lines:
        slopes = {f"{name}_slope": line.slope(name) for name in _SPEEDUPS}
        summary.metrics(f"against {line.axis}", slopes)
    size, found = max(size_grid.by_size(lines).items(), key=lambda item: item[0].n * item[0].m)
    summary.headline("numpy_speedup", "speedup", "fjofc_iteration_seconds", variant=size.variant)
    summary.answer(
        "How much faster is an update of fJOFC than one of dense JOFC?",
        f"At n = {size.n:,} and m = {size.m}, fJOFC is {found['numpy_speedup']} times as fast when "
        f"both are written in NumPy, and our compiled fJOFC is {found['speedup']} times as fast. "
        "If dense JOFC multiplies in the costly order (L†B)X, the speed-up in NumPy is "
        f"{found['matrices_first_speedup']}.",
    )
    if summary.draws_figures:
        _draw(summary, lines)
    if d == 2 and study.threads == 1:
        is_whole = all(_PAPERS_SPEEDUPS[line.axis].keys() <= line.found.keys() for line in lines)
        if not is_whole:
            summary.small_run(
                f"fewer sizes than the paper, and {counted(study.replicates, 'replicate')}"
            )
        elif study.replicates < _PAPERS_REPLICATES:
            summary.note(
                f"Each size has {counted(study.replicates, 'replicate')}; the paper has 50."
            )
        for line in lines:
            _conclude(summary, line, priority=int(is_whole))
    return summary.content


def _tabulate(summary: Summary, lines: list[Line]) -> None:
    rows = size_grid.size_rows(lines, {k: f"speed-up {name}" for k, name in _SPEEDUPS.items()})
    for row in rows:
        size = Size(row["n"], row["m"])
        stated = [f"{paper[size]:.2f}" for paper in _PAPERS_SPEEDUPS.values() if size in paper]
        row["in the paper"] = " and ".join(stated) or "–"
    caption = (
        "The time of an update of dense JOFC over that of fJOFC, ± one standard error. The paper's "
        "speed-ups depend on its code and computer, so we judge their trend and not their values."
    )
    summary.table("speedups", caption, rows)
    columns = {**_TIMES, "fjofc_setup_seconds": "set-up of fJOFC"}
    rows = size_grid.size_rows(lines, columns)
    folders = {size: folder for line in lines for size, folder in line.folders.items()}
    for row, (size, folder) in zip(rows, folders.items(), strict=True):
        row["set-up of dense JOFC"] = setup = read_result(folder)["jofc_setup_seconds"]
        summary.metrics(size.variant, {"jofc_setup_seconds": setup})
    caption = (
        "Seconds for one update, and to set up, ± one standard error. Dense JOFC's set-up is the "
        "pseudoinverse L†, which is timed once."
    )
    summary.table("timing", caption, rows)


def _draw(summary: Summary, lines: list[Line]) -> None:
    figure, axes = panels(1, 2)
    for ax, line in zip(axes, lines, strict=True):
        line.draw(ax, {label: name for name, label in _TIMES.items()}, "seconds for one update")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    summary.figure("timing", "The time of an update, with bars of two standard errors.", figure)

    figure, axes = panels(1, 2, sharey=True)
    for ax, line in zip(axes, lines, strict=True):
        line.draw(ax, {label: name for name, label in _SPEEDUPS.items()}, "speed-up of fJOFC")
        paper = {size: v for size, v in _PAPERS_SPEEDUPS[line.axis].items() if size in line.found}
        if paper:
            sizes = [getattr(size, line.axis) for size in paper]
            ax.plot(sizes, list(paper.values()), "x--", color="black", label="in the paper")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = (
        "How many times as fast an update of fJOFC is as one of dense JOFC, with bars of two "
        "standard errors. A level line is a speed-up that does not grow."
    )
    summary.figure("speedups", caption, figure)


def _conclude(summary: Summary, line: Line, priority: int) -> None:
    axis, topic = line.axis, f"faster_with_{line.axis}"
    paper = _PAPERS_SPEEDUPS[axis]
    papers_slope = growth([getattr(size, axis) for size in paper], list(paper.values())).value
    if axis == "m":
        least = min(line.of("numpy_speedup"))
        summary.claim(judged("The least speed-up in NumPy, over all m", 1, least, ">"), topic)
    why = (
        "In the order L†(BX), both solvers are quadratic in n. The paper's speed-ups lie on one "
        "line in mn, which suggests that its dense JOFC multiplied in the order (L†B)X."
    )
    trends = {}
    for name, order in _ORDERS.items():
        claim = f"The speed-up over {order} grows with {axis} (log-log slope)"
        cause = why if (axis, name) == ("n", "numpy_speedup") else ""
        summary.claim(judged(claim, GROWS, line.slope(name), ">", why=cause), topic)
        first, last = (
            line.of(name)[end].value for end in (np.argmin(line.sizes), np.argmax(line.sizes))
        )
        trends[order] = f"{number(first, 2)} to {number(last, 2)}"
    span = f"From {axis} = {min(line.sizes):,} to {max(line.sizes):,}"
    summary.finding(
        topic,
        f"{span}, the speed-up goes from {trends['L†(BX)']}; over (L†B)X, from {trends['(L†B)X']}.",
        f"{span}, with both solvers in NumPy, the speed-up of an update goes from "
        f"{trends['L†(BX)']} (a log-log slope of {line.slope('numpy_speedup')}). If dense JOFC "
        f"multiplies in the costly order (L†B)X, it goes from {trends['(L†B)X']} (slope "
        f"{line.slope('matrices_first_speedup')}). The paper's speed-ups have a slope of "
        f"{papers_slope:.2f}, and it does not give its order. We count a slope above {GROWS} as "
        "growth.",
        figure="speedups",
        table="speedups",
        priority=priority,
    )
