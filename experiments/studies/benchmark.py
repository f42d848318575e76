"""Speed and memory, each measured side by side with its baseline or peer."""

from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from matplotlib.figure import Figure
from pydantic import Field

from ..data import gaussian
from ..data.dataset import ViewData
from ..estimates import number
from ..figures import panels
from ..files import RECORD, read_json, read_result
from ..methods import Jofc
from ..settings import Count, Counts, Section
from ..summary import Summary
from ..tasks import Cost, Task
from .benchmarks import fits, passes, processes


class Settings(Section):
    replicates: Count
    pass_objects: Count
    thread_objects: Count
    digits_objects: Annotated[int, Field(ge=20, le=1797)]
    fitted: Count
    placed: Count
    memory_objects: Count
    csv_objects: Count
    sweep_objects: Counts
    sweep_views: Counts
    sweep_dimensions: Counts


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    cost = Cost(60, 1000 + 30e-6 * max(study.memory_objects, *study.sweep_objects) ** 2, 2)

    def measure(function: Callable[..., dict[str, Any]], **arguments: Any) -> Task:
        return Task("time", function, cost=cost, **arguments)

    n, repeats = study.pass_objects, study.replicates
    shapes = [("n", size, 1, 2) for size in study.sweep_objects]
    shapes += [("m", n, m, 2) for m in study.sweep_views]
    shapes += [("d", n, 1, d) for d in study.sweep_dimensions]
    with_s_gd2 = find_spec("s_gd2") is not None
    measures = [
        measure(passes.against_smacof, n=n, repeats=3 * repeats),
        measure(passes.two_threads, n=study.thread_objects, repeats=3 * repeats),
        measure(fits.workload, data=data.task(seed), method=method, repeats=repeats),
        measure(fits.single_view, n=study.digits_objects, repeats=repeats, with_s_gd2=with_s_gd2),
        measure(fits.placing, n=study.fitted, k=study.placed, repeats=repeats),
        measure(fits.three_way, data=gaussian.PAPER.task(seed), repeats=repeats),
        measure(processes.memory, n=study.memory_objects),
        measure(processes.start_up, repeats=repeats),
        measure(processes.reading, n=study.csv_objects, repeats=repeats),
        measure(passes.sweep_sizes, shapes=shapes),
    ]
    return Task(
        "summarise", summarise, measures=measures, data=data.description, with_s_gd2=with_s_gd2
    )


def summarise(out: Path, measures: list[Path], data: str, with_s_gd2: bool) -> dict[str, Any]:
    results = [read_result(folder) for folder in measures]
    text = (
        f"Measured on {read_json(measures[0] / RECORD)['hardware']}. The two sides take turns, "
        "after a warm-up, and may use all cores unless a row says otherwise. A pass is timed with "
        "the update that follows it."
    )
    text += "" if with_s_gd2 else " s_gd2 is not installed; the `peers` extra adds it."
    note = f"The whole fit of several views: {data} The digits are real. All else is simulated."
    summary, table = Summary(out, "Benchmark", text, note), []
    for found in (row for result in results for row in result["rows"]):
        name, unit = found["name"], found["unit"]
        summary.metrics(
            "benchmark", {f"{name}_{key}": found[key] for key in ("median", "least", "most")}
        )
        spread = f"{number(found['least'])} to {number(found['most'])}"
        shown = {
            "median": found["median"],
            "unit": unit,
            "range": spread * (found["least"] < found["most"]),
        }
        table.append({"measure": found["measure"], **shown, "note": found["note"]})
    summary.table("benchmark", "x is how many times faster jofc is.", table)
    curves = {
        title: lines for result in results for title, lines in result.get("curves", {}).items()
    }
    caption = "Stress-1 against time, less the lowest that any reached. A dot is where each stops."
    summary.figure("stress_against_time", caption, _draw_curves(curves))
    sizes = [size for result in results for size in result.get("sizes", ())]
    summary.table("sizes", "The pass on one thread, and a whole default fit on all.", sizes)
    summary.figure(
        "sizes", "The cost of a pair, and of a fit, as n, m and d grow.", _draw_sizes(sizes)
    )
    return summary.content


def _draw_curves(curves: dict[str, dict[str, list[list[float]]]]) -> Figure:
    figure, axes = panels(1, len(curves))
    for ax, (title, lines) in zip(axes, curves.items(), strict=True):
        lowest = min(line[-1][1] for line in lines.values())
        for name, line in lines.items():
            seconds, stress = np.transpose(line)
            ax.plot(seconds, stress - lowest, marker="o", markevery=[-1], label=name, clip_on=False)
        ax.set_yscale("symlog", linthresh=1e-5)
        ax.set(xscale="log", xlabel="seconds", ylabel=f"Stress-1 − {lowest:.6f}", title=title)
        ax.set_ylim(bottom=0)
        ax.legend(fontsize=8)
    return figure


def _draw_sizes(sizes: list[dict[str, Any]]) -> Figure:
    figure, axes = panels(2, 3, (3, 2.4), sharex="col", sharey="row")
    for column, axis in enumerate("nmd"):
        chosen = [size for size in sizes if size["axis"] == axis]
        for ax, key in zip(axes[column::3], ("ns per pair", "fit (s)"), strict=True):
            ax.loglog([size[axis] for size in chosen], [size[key] for size in chosen], marker="o")
            ax.set(xlabel=axis, ylabel=key)
        axes[column].set_title(", ".join(f"{k} = {chosen[0][k]:,}" for k in "nmd" if k != axis))
    return figure
