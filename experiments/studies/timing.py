"""Dense JOFC against fJOFC: the time of one update as m and n grow."""

from collections.abc import Iterator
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
from .shared.size_grid import Axis, Grid, Line, Size, SizeGrid

_PAPERS_SPEEDUPS: dict[Axis, dict[Size, float]] = {
    "m": {Size(400, 2): 2.86, Size(400, 3): 4.82, Size(400, 4): 6.70, Size(400, 5): 8.59}
    | {Size(400, 6): 10.71},
    "n": {Size(200, 3): 2.10, Size(400, 3): 4.86, Size(600, 3): 7.45, Size(800, 3): 10.13}
    | {Size(1000, 3): 12.63},
}
_PAPERS_REPLICATES, _PAPERS_DIMENSIONS = 50, 2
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
    "matrices_first_speedup": "in NumPy, costly order",
    "speedup": "compiled",
}
_ORDERS = {
    "numpy_speedup": "the efficient order L†(BX)",
    "matrices_first_speedup": "the costly order (L†B)X",
}
_ON_GROWTH = {
    "m": "An update of dense JOFC is at least quadratic in m, and one of fJOFC is linear.",
    "n": (
        "In the efficient order, the work of both solvers is quadratic in n. So any change there "
        "comes from the computer, such as which matrices fit in its caches, and not from the "
        "algorithm."
    ),
}


class Settings(SizeGrid):
    iterations: Count


class Updates(NamedTuple):
    seconds_each: float
    points: Array


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    method.require_numeric_w()
    if method.ordinal:
        raise ValueError("the paper's solvers, which this study times, need method.ordinal=false")

    def make(size: Size) -> Task:
        once = Cost.of_fit(*size, dense=True)
        return Task(
            "time",
            measure,
            cost=Cost(once.seconds * (1 + study.replicates), once.megabytes),
            draws=size_grid.draws(data, size, seed, study.replicates),
            method=method,
            iterations=study.iterations,
            threads=study.threads,
        )

    grid = size_grid.grid_tasks(Size(*data.shape), study.views, study.objects, make)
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
    compiled_each = float(np.median(np.diff(seconds)))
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
    """The median time is taken, so that one interruption does not spoil a replicate."""
    next(iterates)  # The start, before which a solver sets itself up.
    seconds, made = zip(*(timed(next, iterates) for _ in range(count)), strict=True)
    return Updates(float(np.median(seconds)), made[-1].X)


def summarise(
    out: Path, grid: Grid, study: Settings, data: gaussian.Data, d: int
) -> dict[str, Any]:
    text = (
        "With n objects in m views, there are mn points X. Dense JOFC, the paper's Algorithm 1, "
        "replaces them by L†BX, where L† and B are mn x mn matrices. fJOFC, its Algorithm 2, makes "
        "the same update one view at a time. The paper does not say in which order it multiplied, "
        "so both are timed. L†(BX) is the efficient order, which we use unless we say otherwise, "
        "and (L†B)X is the costly order. With both solvers written in NumPy, the speed-up is the "
        "gain of the algorithm, which is what the paper claims. The compiled speed-up adds the "
        f"gain of our code. Each solver makes {counted(study.iterations, 'update')} from one "
        f"start, on {counted(study.threads, 'thread')}, in "
        f"{counted(study.replicates, 'replicate')}; in the order (L†B)X it makes at most "
        f"{_CUBIC_UPDATES}."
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
    if d == _PAPERS_DIMENSIONS and study.threads == 1:
        is_whole = all(_PAPERS_SPEEDUPS[line.axis].keys() <= line.found.keys() for line in lines)
        replicates = f"{counted(study.replicates, 'replicate')} where it has {_PAPERS_REPLICATES}"
        if not is_whole:
            summary.small_run(f"fewer sizes than the paper, and {replicates}")
        elif study.replicates < _PAPERS_REPLICATES:
            summary.content["text"] += f" This run has the paper's sizes, and {replicates}."
        for line in lines:
            _conclude(summary, line, priority=int(is_whole))
    return summary.content


def _tabulate(summary: Summary, lines: list[Line]) -> None:
    rows = size_grid.size_rows(lines, {k: f"speed-up, {name}" for k, name in _SPEEDUPS.items()})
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
        line.draw_papers(ax, _PAPERS_SPEEDUPS[line.axis])
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    caption = (
        "How many times as fast an update of fJOFC is as one of dense JOFC, with bars of two "
        "standard errors. A level line is a speed-up that does not grow."
    )
    summary.figure("speedups", caption, figure)


def _conclude(summary: Summary, line: Line, priority: int) -> None:
    axis, topic = line.axis, f"faster_with_{line.axis}"
    if axis == "m":
        least = min(line.of("numpy_speedup"))
        summary.claim(judged("The least speed-up in NumPy, over all m", 1, least, ">"), topic)
    why = (
        "In this order, both solvers are quadratic in n. The paper's speed-ups lie on one line in "
        "mn, and so grow with n. That suggests, but does not show, that its dense JOFC multiplied "
        "in the costly order. Our speed-ups in that order are far larger than the paper's."
    )
    for name, order in _ORDERS.items():
        claim = f"In {order}, the speed-up grows with {axis} (log-log slope)"
        cause = why if (axis, name) == ("n", "numpy_speedup") else ""
        summary.claim(judged(claim, GROWS, line.slope(name), ">", why=cause), topic)

    def trend(metric: str) -> str:
        by_size = dict(zip(line.sizes, line.of(metric), strict=True))
        first, last = by_size[min(by_size)], by_size[max(by_size)]
        return f"from {number(first.value, 2)} to {number(last.value, 2)}"

    paper = _PAPERS_SPEEDUPS[axis]
    papers_slope = growth([getattr(size, axis) for size in paper], list(paper.values())).value
    span = f"From {axis} = {min(line.sizes):,} to {max(line.sizes):,}"
    efficient, costly = _ORDERS
    summary.finding(
        topic,
        f"{span}, with both algorithms in plain NumPy, an update's speed-up goes "
        f"{trend(efficient)}.",
        f"{span}, with both solvers in NumPy, the speed-up of an update goes {trend(efficient)}. "
        f"Its slope on log-log axes is {line.slope(efficient)}, where 0 is no growth and 1 is "
        f"growth in proportion; we count more than {GROWS} as growth. If dense JOFC multiplies its "
        f"matrices in {_ORDERS[costly]}, the speed-up goes {trend(costly)}, with a slope of "
        f"{line.slope(costly)}. The paper's speed-ups have a slope of {papers_slope:.2f}, and it "
        f"does not give its order. {_ON_GROWTH[axis]}",
        figure="speedups",
        table="speedups",
        priority=priority,
    )
