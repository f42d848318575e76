"""The figures of the out-of-sample study: the residuals, and the times."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from ...data.dataset import Array
from ...figures import method_style, panels
from ...summary import Summary
from ..shared.size_grid import Axis, Line, Size

LARGE_TIMES = {"update_seconds": "one update of a fit", "batched_seconds": "placing, per object"}
_TIMES = {
    "seconds": "a whole fit",
    "out_of_sample_seconds": "placing one object",
    "batched_seconds": "placing, per object of a batch",
}


def add_residuals(
    summary: Summary,
    lines: list[Line],
    each: Mapping[str, Array],
    name: str,
    in_paper: Mapping[Axis, Mapping[Size, float]],
) -> None:
    """`each` has the arrays that `hold_out_each` saved, and `name` is the method's."""
    figure, (*above, spread, picture) = panels(2, 2, (4.2, 3.3))
    series = {
        name: "residual_rigid",
        "3-RSMDS": "three_way_residual_rigid",
        f"{name}, rotation alone": "residual_rotation",
    }
    for ax, line in zip(above, lines, strict=True):
        line.draw(ax, series, "residual")
        line.draw_papers(ax, in_paper.get(line.axis, {}))
    above[1].sharey(above[0])
    figure.legend(*above[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    for label, key in ((name, "residuals"), ("3-RSMDS", "three_way_residuals")):
        spread.ecdf(each[key], color=method_style(label)["color"])
    m, count, _ = each["placed"].shape
    spread.set(xscale="log", xlabel="residual", ylabel="share of objects up to this residual")
    spread.set_title(f"{count} objects, each held out in turn (m = {m})")
    _draw_points(picture, each["placed"], each["refitted"], name)
    caption = (
        "Above: the mean residual against m and n, with bars of two standard errors. Below left, "
        "in the same colours: how the residual is distributed over the objects of one data set. "
        "Below right: where those objects were placed, and where a refit puts them, in the first "
        "view."
    )
    summary.figure("residuals", caption, figure)


def _draw_points(ax: Axes, placed: Array, refitted: Array, name: str) -> None:
    # A column of zeros lets a fit in one dimension be drawn too.
    placed, refitted = (np.pad(x[0], [(0, 0), (0, 1)])[:, :2] for x in (placed, refitted))
    ax.scatter(
        refitted[:, 0], refitted[:, 1], s=55, facecolors="none", edgecolors="0.35", label="refitted"
    )
    ax.scatter(placed[:, 0], placed[:, 1], s=14, color=method_style(name)["color"], label="placed")
    ax.set(xlabel="dimension 1", ylabel="dimension 2", title=f"placed and refitted by {name}")
    ax.set_aspect("equal", adjustable="datalim")
    ax.legend(frameon=True)


def add_times(summary: Summary, lines: list[Line], large_lines: list[Line]) -> None:
    figure, axes = panels(2 if large_lines else 1, 2, (4.2, 3.6))
    drawn = [(line, _TIMES) for line in lines] + [(line, LARGE_TIMES) for line in large_lines]
    for ax, (line, times) in zip(axes, drawn, strict=False):
        labels = {f"{text}, slope {line.slope(k).value:.2f}": k for k, text in times.items()}
        line.draw(ax, labels, "seconds")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1.08))
    for ax in axes[len(drawn) :]:
        ax.remove()
    caption = "The time to fit and to place, with bars of two standard errors."
    if large_lines:
        caption += (
            " Costs that do not grow with the size distort the slopes at the small sizes above. So "
            "the paper's slopes are judged at the larger sizes below."
        )
    summary.figure("time", caption, figure)
