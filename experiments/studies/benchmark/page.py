"""The benchmark's page: its tables, figures and answer, from whatever was measured."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...estimates import number
from ...figures import log_axes, method_style, panels
from ...files import RECORD, read_json, read_result
from ...names import THREE_NAMES, listed
from ...summary import Summary
from .findings import Curve, Findings, Row, Size, Usage, duration

_AXES = {"n": "objects", "m": "views", "d": "dimensions"}
_POWERS = {"n": 2, "m": 1, "d": 1}
"""The cost of a pass grows as these powers."""
_HEADLINES = ("workload", "digits_scikit-learn", "digits_s_gd2", "digits_PyMDE")
_TENFOLD = 10


class Measured(NamedTuple):
    variant: str
    title: str
    folder: Path


def summarise(out: Path, measured: list[Measured], data: str, absent: list[str]) -> dict[str, Any]:
    """`absent` has a sentence for each rival that could not run."""
    text = (
        f"Measured on {read_json(measured[0].folder / RECORD)['hardware']}. A fit has n objects, "
        "m views and d dimensions. The two sides of a comparison take turns after a warm-up, and "
        "may use all cores unless a row says otherwise. A rival that takes more than a second runs "
        f"once. {THREE_NAMES}"
    )
    sources = (
        f"{data} That is the fit of several views. Wherever digits (UCI), mfeat (UCI Multiple "
        "Features) or CiteSeer are named, the data are real. All else is simulated."
    )
    summary = Summary(out, "Benchmark", text, sources)
    for sentence in absent:
        summary.note(sentence)
    summary.note_if_busy(one.folder for one in measured)
    results = {one: Findings.model_validate(read_result(one.folder)) for one in measured}
    for one, found in results.items():
        _log(summary, one, found)
        if found.failure:
            summary.note(f"Some or all rows on {one.title} are missing. {found.failure}")
    rows = [row for found in results.values() for row in found.rows]
    usages = [usage for found in results.values() for usage in found.usages]
    sizes = [size for found in results.values() for size in found.sizes]
    curves = [curve for found in results.values() for curve in found.curves]
    _add_tables(summary, rows, usages, sizes)
    if curves and summary.draws_figures:
        caption = (
            "How far each method is above the lowest Stress-1 that any reached, as time passes. A "
            "marker shows where it stops. s_gd2 and PyMDE report only their end."
        )
        summary.figure("stress_against_time", caption, _draw_curves(curves))
    if sizes and summary.draws_figures:
        caption = "The time of a pass for each pair, and of a whole fit, as n, m and d grow."
        summary.figure("sizes", caption, _draw_sizes(sizes), "Simulated: noisy Gaussian clouds.")
    summary.answer("How fast is a whole fit?", _answer(rows))
    if any(row.name == "workload" for row in rows):
        summary.headline("workload_median", variant="workload")
    return summary.content


def _log(summary: Summary, one: Measured, found: Findings) -> None:
    repeats = max((len(row.values) for row in found.rows), default=1)
    summary.ran(one.variant, [one.folder], replicates=repeats)
    metrics = {"finished": float(not found.failure)}
    for row in found.rows:
        spread = {
            "median": np.median(row.values),
            "least": min(row.values),
            "most": max(row.values),
        }
        metrics |= {f"{row.name}_{key}": float(value) for key, value in spread.items()}
    for usage in found.usages:
        stem = f"{usage.name}_{usage.objects}"
        metrics |= {f"{stem}_seconds": usage.seconds, f"{stem}_megabytes": usage.megabytes}
    summary.metrics(one.variant, metrics)


def _add_tables(summary: Summary, rows: list[Row], usages: list[Usage], sizes: list[Size]) -> None:
    def add(name: str, caption: str, lines: list[dict[str, Any]]) -> None:
        if lines:
            summary.table(name, caption, lines)

    ordinal = [row for row in rows if row.name.startswith("ordinal")]
    caption = "The median and the range of repeated runs. A note gives jofc's figure first."
    add("benchmark", caption, [_row_line(row) for row in rows if row not in ordinal])
    caption = (
        "Ordinal fits of real views in two dimensions. Both sides' Stress-1 is Kruskal's, computed "
        "afresh with a full sort. The time of monoMDS leaves out its start, and ours includes it."
    )
    add("ordinal", caption, list(map(_row_line, ordinal)))
    caption = "Whole commands and large calls on simulated data. Memory is the process's peak."
    add("usage", caption, list(map(_usage_line, usages)))
    caption = (
        "How the time grows at ten times the size, beside the factor that the method's cost "
        "predicts. Fixed costs make it smaller, and a need for more updates makes it larger."
    )
    add("growth", caption, growth_lines(usages, sizes))
    caption = "A pass over the pairs on one thread, and a whole default fit on all threads."
    add("sizes", caption, list(map(_size_line, sizes)))


def _row_line(row: Row) -> dict[str, Any]:
    return {
        "measure": row.measure,
        "median": float(np.median(row.values)),
        "unit": row.unit,
        "range": _span(row.values) if len(row.values) > 1 else "",
        "note": row.note,
    }


def _usage_line(usage: Usage) -> dict[str, Any]:
    return {
        "work": usage.work,
        "objects": usage.objects,
        "seconds": usage.seconds,
        "peak megabytes": usage.megabytes,
        "note": usage.note,
    }


def _size_line(size: Size) -> dict[str, Any]:
    shape = {"axis": size.axis, "n": size.n, "m": size.m, "d": size.d}
    return {**shape, "ns per pair": _nanoseconds_per_pair(size), "fit (s)": size.fit_seconds}


def _nanoseconds_per_pair(size: Size) -> float:
    return 1e9 * size.pass_seconds / (size.m * math.comb(size.n, 2))


def growth_lines(usages: list[Usage], sizes: list[Size]) -> list[dict[str, Any]]:
    """For each series, its largest size that has a tenth of itself beside it."""
    lines = []

    def add(work: str, unit: str, power: int, seconds: dict[int, float]) -> None:
        smaller = max((size for size in seconds if _TENFOLD * size in seconds), default=None)
        if smaller is not None:
            before, after = seconds[smaller], seconds[_TENFOLD * smaller]
            lines.append(
                {
                    "work": work,
                    "size": f"{smaller:,} to {_TENFOLD * smaller:,} {unit}",
                    "time": f"{duration(before)} to {duration(after)}",
                    "factor": after / before,
                    "predicted": _TENFOLD**power,
                }
            )

    for axis, unit in _AXES.items():
        series = {getattr(size, axis): size for size in sizes if size.axis == axis}
        add("One pass", unit, _POWERS[axis], {at: s.pass_seconds for at, s in series.items()})
        add("Whole fit", unit, _POWERS[axis], {at: s.fit_seconds for at, s in series.items()})
    for work, power in {usage.work: usage.power for usage in usages}.items():
        add(work, "objects", power, {u.objects: u.seconds for u in usages if u.work == work})
    return lines


def _answer(rows: list[Row]) -> str:
    kinds = {
        "A metric fit": [row for row in rows if row.name in _HEADLINES],
        "An ordinal fit": [row for row in rows if row.name.startswith("ordinal") and row.rival],
    }
    sentences = []
    for kind, chosen in kinds.items():
        clauses = []
        for rival in dict.fromkeys(row.rival for row in chosen):
            medians = [float(np.median(row.values)) for row in chosen if row.rival == rival]
            clauses.append(f"{_span(medians)} times as fast as {rival}")
        if clauses:
            sentences.append(f"{kind} is {listed(clauses)}.")
    if not sentences:
        return "No comparison finished, so this run cannot say."
    return " ".join([*sentences, "A slower rival may reach a lower stress; the tables give both."])


def _span(values: list[float]) -> str:
    least, most = number(min(values)), number(max(values))
    return least if least == most else f"{least} to {most}"


def _draw_curves(curves: list[Curve]) -> Figure:
    titles = list(dict.fromkeys(curve.title for curve in curves))
    figure, axes = panels(1, len(titles), (4.6, 3.4))
    for ax, title in zip(axes, titles, strict=True):
        chosen = [curve for curve in curves if curve.title == title]
        lowest = min(min(curve.stress1) for curve in chosen)
        for curve in chosen:
            style = {"markevery": [-1], "clip_on": False, **method_style(curve.method)}
            ax.plot(curve.seconds, np.subtract(curve.stress1, lowest), **style)
        ax.set_yscale("symlog", linthresh=1e-5)
        ax.set(xscale="log", xlabel="seconds", ylabel=f"Stress-1 − {lowest:.6f}", title=title)
        ax.set_ylim(bottom=0)
        ax.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2)
    return figure


def _draw_sizes(sizes: list[Size]) -> Figure:
    measured = [axis for axis in _AXES if any(size.axis == axis for size in sizes)]
    figure, axes = panels(2, len(measured), (3.4, 2.4), sharex="col", sharey="row")
    for column, axis in enumerate(measured):
        chosen = [size for size in sizes if size.axis == axis]
        places = [getattr(size, axis) for size in chosen]
        top, bottom = axes[column :: len(measured)]
        top.loglog(places, list(map(_nanoseconds_per_pair, chosen)), marker="o")
        bottom.loglog(places, [size.fit_seconds for size in chosen], marker="o")
        if axis != "n":
            log_axes(bottom, places)
        fixed = [f"{other} = {getattr(chosen[0], other):,}" for other in _AXES if other != axis]
        top.set_title(", ".join(fixed))
        bottom.set_xlabel(f"{_AXES[axis]}, {axis}")
    axes[0].set_ylabel("nanoseconds per pair")
    axes[len(measured)].set_ylabel("seconds per fit")
    return figure
