"""Matplotlib plots of an embedding and its analysis. Each draws on `ax`, or on a new figure."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike
from scipy.cluster import hierarchy

from .fitting.agreement import as_embedding
from .views import Array

__all__ = [
    "MARKERS",
    "PALETTE",
    "plot_ari",
    "plot_branch",
    "plot_embedding",
    "plot_merge_heights",
    "plot_view_distances",
]

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""
MARKERS = "os^DvPX"


def plot_embedding(
    embedding: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    highlight: ArrayLike = (),
    ax: Axes | None = None,
) -> Axes:
    """The first two dimensions, with each object's points joined; `highlight` lists objects."""
    ax = _axes(ax)
    points = as_embedding(embedding)
    points = np.pad(points[..., :2], [(0, 0), (0, 0), (0, max(0, 2 - points.shape[2]))])
    marked = np.isin(np.arange(points.shape[1]), highlight)
    for chosen, colour, width in ((~marked, "0.6", 0.5), (marked, PALETTE[1], 0.9)):
        joins = [np.stack(pair, axis=1) for pair in combinations(points[:, chosen], 2)]
        if joins:
            lines = LineCollection(list(np.concatenate(joins)), colors=colour, linewidths=width)
            ax.add_collection(lines)
    colours = [PALETTE[0], *PALETTE[2:]]
    for i, view in enumerate(points):
        style: dict[str, Any] = {"color": colours[i % len(colours)], "linewidths": 0, "zorder": 3}
        label = f"view {i + 1}" if names is None else _plain(names[i])
        ax.scatter(
            view[:, 0], view[:, 1], 9, marker=MARKERS[i % len(MARKERS)], label=label, **style
        )
    ax.set(xlabel="dimension 1", ylabel="dimension 2", aspect="equal")
    return ax


def plot_merge_heights(
    heights: ArrayLike, *, below: float = np.inf, ax: Axes | None = None
) -> Axes:
    """A histogram of the objects' merge heights, or of those below a height."""
    ax, values = _axes(ax), np.asarray(heights)
    ax.hist(values[values < below], bins=40, color=PALETTE[0])
    ax.set(xlabel="dendrogram merge height", ylabel="objects")
    return ax


def plot_ari(heights: ArrayLike, ari: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """The result of `ari_by_height` against its heights."""
    ax = _axes(ax)
    ax.plot(heights, ari, color=PALETTE[0])
    ax.set(xlabel="cut height", ylabel="adjusted Rand index")
    return ax


def plot_view_distances(
    distances: ArrayLike, *, names: Sequence[str] | None = None, ax: Axes | None = None
) -> Axes:
    """A heatmap of the result of `view_distances`."""
    ax, matrix = _axes(ax), np.asarray(distances)
    image = ax.imshow(matrix, cmap="viridis")
    ax.figure.colorbar(image, ax=ax, label="distance between views", shrink=0.8)
    ticks = range(0, len(matrix), -(-len(matrix) // 10))
    labels = [str(tick + 1) if names is None else _plain(names[tick]) for tick in ticks]
    ax.set_xticks(ticks, labels, rotation=90 if max(map(len, labels)) > 3 else 0)
    ax.set_yticks(ticks, labels)
    ax.set(xlabel="view", ylabel="view")
    return ax


def plot_branch(
    linkage: Array,
    node: int,
    names: Sequence[str],
    *,
    highlight: Mapping[int, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The part of a `ward_linkage` under `node`. `highlight` maps objects to colours."""
    ax, size = _axes(ax), len(linkage) + 1
    n = size // len(names)
    below, waiting = [], [node]
    while waiting:
        below.append(current := waiting.pop())
        waiting += [] if current < size else linkage[current - size, :2].astype(int).tolist()
    nodes = np.sort(below)
    leaves = nodes[nodes < size]
    branch = linkage[nodes[nodes >= size] - size]
    branch[:, :2] = nodes.searchsorted(branch[:, :2])
    labels = [f"{leaf % n} {_plain(names[leaf // n])}" for leaf in leaves]
    drawn = hierarchy.dendrogram(
        branch, labels=labels, ax=ax, link_color_func=lambda _: "0.3", leaf_rotation=90
    )
    for text, leaf in zip(ax.get_xticklabels(), leaves[drawn["leaves"]], strict=True):
        colour = (highlight or {}).get(leaf % n)
        text.set(color=colour or "0.4", fontweight="bold" if colour else "normal", fontsize=7)
    ax.set(xlabel="object and view", ylabel="height")
    return ax


def _plain(name: object) -> str:
    """Keep Matplotlib from reading a name as mathematics, or a legend from dropping it."""
    text = re.sub(r"(?<!\\)\$", r"\\$", str(name))
    return f" {text}" if text.startswith("_") else text


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # It picks a display, which a given `ax` does not need.

        ax = pyplot.subplots(layout="constrained")[1]
    return ax
