"""The figures of the calcium study: the windows' distances, embeddings and movement."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from jofc.plots import PALETTE, plot_view_distances

from ...data.dataset import Array
from ...figures import panels
from ...summary import Summary

_ALIKE = 0.1
"""Heatmaps share a panel if no cell differs by more than this share of the largest."""
_USUAL, _EVENT, _MOVE = PALETTE[0], PALETTE[1], PALETTE[5]


def add_scan(summary: Summary, activity: list[float]) -> None:
    figure, (ax,) = panels(size=(6, 2.4))
    ax.plot(range(1, len(activity) + 1), activity, marker=".")
    ax.set(xlabel="window", ylabel="mean surprise")
    caption = (
        "The scan picks the highest point. A neuron's surprise says how much worse than usual its "
        "activity is predicted from the neurons that it is most correlated with."
    )
    summary.figure("scan", caption, figure)


def add_heatmaps(summary: Summary, by_w: dict[float, Array], names: list[str]) -> None:
    """`by_w` has the distances between the windows' embeddings at each w."""
    groups: list[list[float]] = []
    for w, distances in by_w.items():
        if groups and abs(_pattern(distances) - _pattern(by_w[groups[-1][0]])).max() <= _ALIKE:
            groups[-1].append(w)
        else:
            groups.append([w])
    columns = min(3, len(groups))
    figure, axes = panels(math.ceil(len(groups) / columns), columns, (3.6, 3.3))
    for ax, (w, *alike) in zip(axes, groups, strict=False):
        plot_view_distances(by_w[w], names=names, ax=ax)
        also = f"\nalike at {', '.join(f'{other:g}' for other in alike)}" if alike else ""
        ax.set(title=f"w = {w:g}{also}", xlabel="window", ylabel="window")
    for ax in axes[len(groups) :]:
        ax.remove()
    caption = (
        "The distance (Frobenius norm) between the embeddings of each two windows. An anomalous "
        "window shows as a bright cross. Values of w that give nearly the same pattern share a "
        "panel."
    )
    summary.figure("heatmaps", caption, figure)


def add_embeddings(summary: Summary, embedding: Array, names: list[str], peak: int) -> None:
    """`peak` is the position among `names` of the window that the scan picked."""
    # A column of zeros lets a fit in one dimension be drawn too.
    plane = np.pad(embedding, [(0, 0), (0, 0), (0, 1)])[..., :2]
    caption = "Each window's embedding, on equal axes. The window that the scan picked is orange."
    summary.figure("windows", caption, _draw_windows(plane, names, peak))
    caption = "Lines show how each neuron moves from one window to the next, around the picked one."
    summary.figure("movement", caption, _draw_moves(plane, names, peak))


def _draw_windows(plane: Array, names: list[str], peak: int) -> Figure:
    columns = min(5, len(names))
    figure, axes = panels(
        math.ceil(len(names) / columns), columns, (1.75, 1.75), sharex=True, sharey=True
    )
    for index, (ax, points) in enumerate(zip(axes, plane, strict=False)):
        x, y = points.T
        colour = _EVENT if index == peak else _USUAL
        ax.scatter(x, y, s=4, linewidths=0, color=colour, rasterized=True)
        ax.set(title=f"window {names[index]}", xlabel="dimension 1", ylabel="dimension 2")
        ax.set_aspect("equal")
        ax.label_outer()
    for ax in axes[len(names) :]:
        ax.remove()
    return figure


def _draw_moves(plane: Array, names: list[str], peak: int) -> Figure:
    starts = range(max(peak - 2, 0), min(peak + 2, len(names) - 1))
    figure, axes = panels(1, len(starts), (2.5, 2.9), sharex=True, sharey=True)
    for ax, start in zip(axes, starts, strict=True):
        joins = list(plane[start : start + 2].transpose(1, 0, 2))
        ax.add_collection(LineCollection(joins, colors=_MOVE, linewidths=0.4, rasterized=True))
        for index, marker, grey in ((start, "o", "0.55"), (start + 1, "^", "black")):
            colour = _EVENT if index == peak else grey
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
