"""The figures of the calcium study: the windows' distances, embeddings and movement."""

from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from jofc.plots import PALETTE, plot_view_distances

from ..data.dataset import Array
from ..figures import panels

_ALIKE = 0.1


def draw_heatmaps(heatmaps: list[tuple[float, Array]], names: list[str]) -> Figure:
    """Those that differ from the one before in little but their scale share its panel."""
    groups: list[tuple[list[float], Array]] = []
    for w, distances in heatmaps:
        if groups and abs(_pattern(distances) - _pattern(groups[-1][1])).max() <= _ALIKE:
            groups[-1][0].append(w)
        else:
            groups.append(([w], distances))
    columns = min(3, len(groups))
    figure, axes = panels(-(-len(groups) // columns), columns, (3.4, 2.8))
    for ax, ((w, *alike), distances) in zip(axes, groups, strict=False):
        plot_view_distances(distances, names=names, ax=ax)
        also = f"\nalike at {', '.join(f'{other:g}' for other in alike)}" if alike else ""
        ax.set(title=f"w = {w:g}{also}", xlabel="window", ylabel="window")
    for ax in axes[len(groups) :]:
        ax.remove()
    return figure


def draw_windows(plane: Array, names: list[str], peak: int) -> Figure:
    columns = min(5, len(names))
    figure, axes = panels(
        -(-len(names) // columns), columns, (1.75, 1.75), sharex=True, sharey=True
    )
    for index, (ax, points) in enumerate(zip(axes, plane, strict=False)):
        x, y = points.T
        ax.scatter(x, y, s=4, linewidths=0, color=PALETTE[index == peak], rasterized=True)
        ax.set(title=f"window {names[index]}", xlabel="dimension 1", ylabel="dimension 2")
        ax.set_aspect("equal")
        ax.label_outer()
    for ax in axes[len(names) :]:
        ax.remove()
    return figure


def draw_moves(plane: Array, names: list[str], peak: int) -> Figure:
    starts = range(max(peak - 2, 0), min(peak + 2, len(names) - 1))
    figure, axes = panels(1, len(starts), (2.5, 2.9), sharex=True, sharey=True)
    for ax, start in zip(axes, starts, strict=True):
        joins = list(plane[start : start + 2].transpose(1, 0, 2))
        ax.add_collection(LineCollection(joins, colors=PALETTE[5], linewidths=0.4, rasterized=True))
        for index, marker, grey in ((start, "o", "0.55"), (start + 1, "^", "black")):
            colour = PALETTE[1] if index == peak else grey
            style: dict[str, Any] = {"s": 7, "marker": marker, "linewidths": 0, "zorder": 3}
            ax.scatter(*plane[index].T, color=colour, label=f"window {names[index]}", **style)
        ax.set(xlabel="dimension 1", ylabel="dimension 2", aspect="equal")
        ax.legend(
            loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, handletextpad=0, columnspacing=0.4
        )
        ax.label_outer()
    return figure


def _pattern(distances: Array) -> Array:
    return distances / (distances.max() or 1)
