"""How fast and how well a new object is placed, by fJOFC and by 3-RSMDS: the paper's Table 2."""

from pathlib import Path
from typing import Any

import numpy as np

from ...claims import GROWS, judged, not_counted
from ...data import gaussian
from ...data.dataset import ViewData
from ...engine.parts import Named, Parts
from ...estimates import Estimate, is_clear, mean, number, quotient, sample_of, too_few
from ...methods import PLACED_FOR_IT, AnyMethod, Jofc, three_way
from ...names import counted
from ...settings import Count
from ...summary import Summary
from ...tasks import Cost, Task
from ..shared import size_grid
from ..shared.size_grid import Axis, Grid, Line, Size, SizeGrid
from . import figures
from .trials import BATCH, Placers, hold_out_each, hold_out_last, time_passes

_TABLE_2: dict[Axis, dict[Size, float]] = {
    "m": {Size(200, 10): 0.067, Size(200, 15): 0.121, Size(200, 20): 0.184, Size(200, 25): 0.366}
    | {Size(200, 30): 0.364},
    "n": {Size(200, 10): 0.057, Size(300, 10): 0.059, Size(400, 10): 0.101, Size(500, 10): 0.078}
    | {Size(600, 10): 0.091},
}
_PAPERS_REPLICATES, _PAPERS_DIMENSIONS = 25, 3
_RIVAL = "3-RSMDS"
_LARGE_VIEWS = 3
"""The views of the large fits along n. More would only take memory."""


class Settings(SizeGrid):
    held_out: Count = 20
    large_views: tuple[Count, ...] = ()
    large_objects: tuple[Count, ...] = ()
    large_replicates: Count = 2


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    lead, basis, (n, m) = parts.lead(data), parts.basis(data), data.shape
    method = lead.method
    # The rival keeps the method's scaling, so that the two residuals have one unit.
    rival = three_way(basis).changed({"normalize": basis.normalize})
    placers = Placers(method=method, rival=rival, scale_views=lead.needs_scaled_views)

    def hold_out(size: Size) -> Task:
        draws = size_grid.draws(data, size, seed, study.replicates)
        cost = Cost.of_fit(*size, passes=200 * study.replicates)
        return Task(
            "time", hold_out_last, cost=cost, draws=draws, placers=placers, threads=study.threads
        )

    def time_large(size: Size) -> Task:
        draws = size_grid.draws(data, size._replace(n=size.n + BATCH), seed, study.large_replicates)
        cost = Cost.of_fit(*size, passes=50 * study.large_replicates)
        return Task(
            "time", time_passes, cost=cost, draws=draws, method=method, threads=study.threads
        )

    views, objects, large = study.views, study.objects, {}
    if data.resized(n, m) is None:
        # These data have only so many views and objects.
        views = sorted({min(count, m) for count in [2, *views]})
        objects = sorted({min(count, n) for count in objects})
        n = objects[0]
    elif isinstance(method, Jofc):  # Only its updates can be timed one by one.
        at = Size(min(study.large_objects, default=n), _LARGE_VIEWS)
        large = size_grid.grid_tasks(at, study.large_views, study.large_objects, time_large)
    ((drawn, made),) = size_grid.draws(data, Size(n, m), seed, 1)
    cost = Cost.of_fit(n, m, passes=100 * study.held_out)
    each = Task(
        "fit",
        hold_out_each,
        cost=cost,
        data=made,
        placers=placers,
        seed=drawn,
        count=study.held_out,
    )
    papers_data = {"n": n, "m": m, "dim": _PAPERS_DIMENSIONS, "anomalies": 0}
    is_papers = isinstance(method, Jofc) and method.is_papers_model(_PAPERS_DIMENSIONS)
    return Task(
        "summarise",
        summarise,
        grid=size_grid.grid_tasks(Size(n, m), views, objects, hold_out),
        large=large,
        each=each,
        study=study,
        data=data.description,
        method=lead.named,
        w=method.w_text if isinstance(method, Jofc) else None,
        is_papers=is_papers and data == gaussian.PAPER.model_copy(update=papers_data),
    )


def summarise(
    out: Path,
    grid: Grid,
    large: Grid,
    each: Path,
    study: Settings,
    data: str,
    method: Named,
    w: str | None,
    is_papers: bool,
) -> dict[str, Any]:
    name = method.shown if method.shown != _RIVAL else f"{method.shown} ({method.name})"
    text = (
        "All objects but one are fitted, and that one is then placed without moving the others. "
        "Its residual is the distance from its placed points to its points in a refit of all "
        "objects, summed over the views. The two fits must first be aligned, and the paper does "
        "not say how. We use a rigid motion, which is a rotation and a shift; the table also has "
        "the residual after a rotation alone, most of which is the shift of the centroid. "
        f"The method is {name}{f' with w = {w}' if w else ''}, on "
        f"{counted(study.threads, 'thread')}, in "
        f"{counted(study.replicates, 'replicate')}. Its rival 3-RSMDS (INDSCAL) is compared with "
        "a refit of 3-RSMDS."
    )
    summary = Summary(out, "Placing a new object", text, data)
    if method.is_placed_for:
        summary.note(f"{name}: {PLACED_FOR_IT}")
    if w is None:
        summary.note(
            f"A residual is in the units of its own map. If {name} draws its map at another scale "
            "than the dissimilarities, its residual cannot be compared with that of 3-RSMDS."
        )
    lines, large_lines = size_grid.read_lines(grid), size_grid.read_lines(large)
    size_grid.log_sizes(summary, lines, study.replicates)
    size_grid.log_sizes(summary, large_lines, study.large_replicates, prefix="large ")
    summary.note_if_busy(one for sizes in (*grid.values(), *large.values()) for one in sizes)
    for line in lines:
        kinds = ("seconds", "out_of_sample_seconds", "batched_seconds", "residual_rigid")
        summary.metrics(f"against {line.axis}", {f"{k}_slope": line.slope(k) for k in kinds})
    for line in large_lines:
        slopes = {f"{kind}_slope": line.slope(kind) for kind in figures.LARGE_TIMES}
        summary.metrics(f"large against {line.axis}", slopes)
    _tabulate(summary, lines, name, is_papers=is_papers)
    residuals = dict(np.load(each / "points.npz"))
    summary.ran("each object", [each], held_out=len(residuals["residuals"]))
    worst = {"largest_residual": residuals["residuals"].max()}
    summary.metrics("each object", {"residual_rigid": mean(residuals["residuals"]), **worst})

    size, found = next(iter(lines[0].found.items()))
    summary.headline("residual_rigid", "out_of_sample_seconds", "seconds")
    answer = (
        f"At n = {size.n:,} and m = {size.m}, placing an object takes "
        f"{_milliseconds(found['out_of_sample_seconds'])}, where a fit takes "
        f"{_milliseconds(found['seconds'])}. Its residual, the distance to where a refit puts it "
        f"summed over the views, is {found['residual_rigid']}. So each of "
        f"its points is off by {_percent(found['relative_residual'])} of the mean distance between "
        f"objects. {_against_three_way(found)}"
    )
    summary.answer("How fast and how well is a new object placed?", answer)
    if summary.draws_figures:
        figures.add_residuals(summary, lines, residuals, name, _TABLE_2 if is_papers else {})
        figures.add_times(summary, lines, large_lines)
    if is_papers:
        summary.note_if_fewer_replicates(study.replicates, _PAPERS_REPLICATES)
        _check_residuals(summary, lines)
        _check_times(summary, found, large_lines)
        speedup = quotient(found["seconds"], found["out_of_sample_seconds"]).value
        short = (
            f"Placing is {number(speedup, 2)} times as fast as a refit, and a point is off by "
            f"{_percent(found['relative_residual'])} of the mean distance between objects."
        )
        evidence = (
            f"{answer} These residuals are measured after a rotation and a shift that align the "
            f"two fits. After a rotation alone, the residual is {found['residual_rotation']}. The "
            "paper does not say how it aligned its fits."
        )
        priority = int(study.replicates >= _PAPERS_REPLICATES)
        summary.finding(
            "placing", short, evidence, figure="residuals", table="table2", priority=priority
        )
    return summary.content


def _against_three_way(found: dict[str, Estimate]) -> str:
    ours, theirs = found["residual_rigid"], found["three_way_residual_rigid"]
    if is_clear(ours, theirs):
        verdict = " is larger" if theirs.value > ours.value else " is smaller"
    elif few := too_few(ours):
        verdict = f" may be larger or smaller: {few} to tell"
    else:
        verdict = " is not clearly different"
    return (
        f"3-RSMDS places it in {_milliseconds(found['three_way_out_of_sample_seconds'])}, and its "
        f"residual of {theirs}{verdict}."
    )


def _percent(share: Estimate) -> str:
    return f"{number(100 * share.value, 2)}%"


def _milliseconds(seconds: Estimate) -> str:
    return f"{number(1000 * seconds.value, 2)} ms"


def _in_paper(size: Size) -> list[float]:
    """The paper measured one size twice, once for each row of its table."""
    return [row[size] for row in _TABLE_2.values() if size in row]


def _tabulate(summary: Summary, lines: list[Line], name: str, *, is_papers: bool) -> None:
    columns = {
        "residual_rigid": name,
        "three_way_residual_rigid": "3-RSMDS",
        "residual_rigid_random_start": f"{name}, random start",
        "residual_rotation": f"{name}, rotation alone",
    }
    rows = size_grid.size_rows(lines, columns)
    for row in rows if is_papers else ():
        row["in the paper"] = " and ".join(map(str, _in_paper(Size(row["n"], row["m"])))) or "–"
    caption = (
        "Mean residuals ± one standard error, as in the paper's Table 2. The paper starts placing "
        "from random points, and we start by default from an estimate."
    )
    summary.table("table2", caption, rows)
    columns = {
        "seconds": f"{name}, fit",
        "out_of_sample_seconds": f"{name}, placing one",
        "batched_seconds": f"{name}, per object of a batch",
        "three_way_seconds": "3-RSMDS, fit",
        "three_way_out_of_sample_seconds": "3-RSMDS, placing one",
    }
    summary.table("times", "Seconds ± one standard error.", size_grid.size_rows(lines, columns))


def _check_residuals(summary: Summary, lines: list[Line]) -> None:
    found = {size: one for size, one in size_grid.by_size(lines).items() if _in_paper(size)}
    if found:
        paper = round(float(np.mean([np.mean(_in_paper(size)) for size in found])), 3)
        # The sizes share their replicates' seeds, so they are averaged within a replicate first.
        ours, rotated = (
            mean(np.mean([sample_of(one[metric]) for one in found.values()], axis=0))
            for metric in ("residual_rigid", "residual_rotation")
        )
        claim = f"Table 2: the residual is at most the paper's, on average over {len(found)} sizes"
        summary.claim(judged(claim, paper, ours, "<"), "placing")
        claim = "Table 2: that mean residual after a rotation alone, without a shift"
        why = (
            "The paper does not say how it aligned its fits. This residual is mostly the shift of "
            "the centroid, which falls with n as the paper's does not, so any agreement may be "
            "chance."
        )
        summary.claim(not_counted(claim, f"{paper:g}", rotated, why), "placing")
    along = {line.axis: line.slope("residual_rigid") for line in lines}
    claim = "Table 2: the summed residual grows with m (log-log slope)"
    summary.claim(judged(claim, GROWS, along["m"], ">"), "placing")
    claim = "Table 2: the residual does not grow with n (log-log slope)"
    summary.claim(judged(claim, GROWS, along["n"], "<"), "placing")


def _check_times(summary: Summary, found: dict[str, Estimate], large_lines: list[Line]) -> None:
    speedup = quotient(found["seconds"], found["out_of_sample_seconds"])
    summary.claim(judged("The time of a fit over that of placing", 1, speedup, ">"), "placing")
    for line in large_lines:
        sizes = f"log-log slope, {line.axis} from {min(line.sizes):,} to {max(line.sizes):,}"
        claim = f"An update of a fit is quadratic in {line.axis} ({sizes})"
        slope, why = line.slope("update_seconds"), ""
        if line.axis == "m":
            why = "The sum over the views is formed only once, so the work is at most linear."
        summary.claim(judged(claim, 2, slope, why=why, lower_is_better=True), "placing")
        claim = f"Placing an object is linear in {line.axis} ({sizes})"
        slope = line.slope("batched_seconds")
        why = "Part of an object's cost does not grow with the size." if slope.value < 1 else ""
        summary.claim(judged(claim, 1, slope, why=why, lower_is_better=True), "placing")
