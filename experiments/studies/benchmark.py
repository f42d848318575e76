"""Speed and memory, each measured side by side with its baseline or peer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from matplotlib.figure import Figure
from pydantic import Field

from ..data import gaussian
from ..data.dataset import ViewData
from ..estimates import number
from ..figures import method_style, panels
from ..files import RECORD, read_json, read_result
from ..methods import Jofc
from ..settings import Count, Counts, Section
from ..summary import Summary
from ..tasks import Cost, Task
from .benchmarks import fits, passes, peers, processes


class Settings(Section):
    replicates: Count
    pass_objects: Count
    thread_objects: Count
    digits_objects: Annotated[int, Field(ge=20, le=1797)]
    fitted: Count
    placed: Count
    memory_objects: Count
    csv_objects: Count
    small_objects: Annotated[int, Field(ge=20, le=1797)] = 100
    sparse_objects: Annotated[int, Field(ge=200)] = 50_000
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
    present, graphs = peers.installed(), ("random", "nearest")
    digits = partial(measure, peers.digits, peers=present)
    measures = {
        "passes": measure(passes.against_smacof, n=n, repeats=3 * repeats),
        "threads": measure(passes.two_threads, n=study.thread_objects, repeats=3 * repeats),
        "workload": measure(fits.workload, data=data.task(seed), method=method, repeats=repeats),
        "digits": digits(n=study.digits_objects, repeats=repeats, name="digits", draw=True),
        "small": digits(n=study.small_objects, repeats=5 * repeats, name="small", draw=False),
        **{
            f"sparse, {graph}": measure(peers.sparse_views, n=study.sparse_objects, graph=graph)
            for graph in graphs
        },
        **{
            f"sparse, {graph}, against PyMDE": measure(
                peers.sparse_against_pymde, n=study.sparse_objects // 5, graph=graph, repeats=1
            )
            for graph in graphs
            if "PyMDE" in present
        },
        "transform": measure(fits.placing, n=study.fitted, k=study.placed, repeats=repeats),
        "INDSCAL": measure(fits.three_way, data=gaussian.PAPER.task(seed), repeats=repeats),
        "memory": measure(processes.memory, n=study.memory_objects),
        "start-up": measure(processes.start_up, repeats=repeats),
        "reading": measure(processes.reading, n=study.csv_objects, repeats=repeats),
    }
    return Task(
        "summarise",
        summarise,
        measures=list(measures.items()),
        grid=measure(passes.sweep_sizes, shapes=shapes),
        data=data.description,
        absent=[name for name in peers.OPTIONAL if name not in present],
    )


def summarise(
    out: Path, measures: list[tuple[str, Path]], grid: Path, data: str, absent: list[str]
) -> dict[str, Any]:
    results = {variant: read_result(folder) for variant, folder in measures}
    text = (
        f"Measured on {read_json(grid / RECORD)['hardware']}. The two sides take turns, "
        "after a warm-up, and may use all cores unless a row says otherwise. A pass is timed with "
        "the update that follows it."
    )
    text += f" Not installed: {', '.join(absent)}; the `peers` extra adds them." * bool(absent)
    real = f"The whole fit of several views: {data} The digits are UCI's handwritten ones."
    summary, table = Summary(out, "Benchmark", text, f"{real} All else is simulated."), []
    for variant, folder in measures:
        summary.ran(variant, [folder], replicates=results[variant]["rows"][0]["count"])
    for variant, found in ((key, row) for key, result in results.items() for row in result["rows"]):
        name, unit = found["name"], found["unit"]
        summary.metrics(
            variant, {f"{name}_{key}": found[key] for key in ("median", "least", "most")}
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
        title: lines
        for result in results.values()
        for title, lines in result.get("curves", {}).items()
    }
    caption = "Stress-1 against time, less the lowest that any reached. A dot is where each stops."
    summary.figure("stress_against_time", caption, _draw_curves(curves), real)
    sizes = read_result(grid)["sizes"]
    summary.table("sizes", "The pass on one thread, and a whole default fit on all.", sizes)
    caption = "The cost of a pair, and of a fit, as n, m and d grow."
    summary.figure("sizes", caption, _draw_sizes(sizes), "Simulated: noisy Gaussian clouds.")
    ratios = [results["workload"]["rows"][0], *results["digits"]["rows"]]
    rivals = (
        f"{number(r['median'])} times that of {r['measure'].split('against ')[1]}" for r in ratios
    )
    summary.answer("How fast is a whole fit?", f"Its speed is {', '.join(rivals)}.")
    summary.headline("workload_median", variant="workload")
    return summary.content


def _draw_curves(curves: dict[str, dict[str, list[list[float]]]]) -> Figure:
    figure, axes = panels(1, len(curves))
    for ax, (title, lines) in zip(axes, curves.items(), strict=True):
        lowest = min(line[-1][1] for line in lines.values())
        for name, line in lines.items():
            seconds, stress = np.transpose(line)
            ax.plot(seconds, stress - lowest, markevery=[-1], clip_on=False, **method_style(name))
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
