"""Matplotlib plots of an embedding and of its analysis.

Matplotlib is imported only once something is drawn. The HTML reports share `PALETTE`, and would
otherwise wait for that import.
"""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.cluster import hierarchy

from .fitting.agreement import as_embedding
from .views import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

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
"""Matplotlib's markers, one for each colour."""
_HIGHLIGHT = PALETTE[1]
_MOST_TICKS = 10
_LONGEST_LEVEL_LABEL = 3
"""Tick labels with more characters are turned upright, so that they do not overlap."""


def plot_embedding(
    embedding: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    highlight: ArrayLike = (),
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the first two dimensions of an embedding, with lines that join each object's points.

    Parameters
    ----------
    embedding : array of shape (m, n, d)
        The points of n objects in m views, such as a model's `embedding_`.
    names : list of m str, optional
        The views' names, which ``ax.legend()`` then shows.
    highlight : list of int, optional
        The positions of the objects whose lines are drawn in colour.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> points = [[[0, 0], [1, 0], [0, 1]], [[0, 0.1], [1, 0.1], [0.5, 1]]]
    >>> ax = plot_embedding(points, names=["gut", "skin"], highlight=[2])
    >>> ax.get_legend_handles_labels()[1]
    ['gut', 'skin']
    """
    from matplotlib.collections import LineCollection

    ax = _axes(ax)
    points = as_embedding(embedding)
    points = np.pad(points[..., :2], [(0, 0), (0, 0), (0, max(0, 2 - points.shape[2]))])
    marked = np.isin(np.arange(points.shape[1]), highlight)
    for chosen, colour, width in ((~marked, "0.6", 0.5), (marked, _HIGHLIGHT, 0.9)):
        joins = [np.stack(pair, axis=1) for pair in combinations(points[:, chosen], 2)]
        if joins:
            lines = LineCollection(list(np.concatenate(joins)), colors=colour, linewidths=width)
            ax.add_collection(lines)
    colours = [colour for colour in PALETTE if colour != _HIGHLIGHT]
    for i, view in enumerate(points):
        ax.scatter(
            view[:, 0],
            view[:, 1],
            s=9,
            marker=MARKERS[i % len(MARKERS)],
            color=colours[i % len(colours)],
            label=f"view {i + 1}" if names is None else _plain(names[i]),
            linewidths=0,
            zorder=3,
        )
    ax.set(xlabel="dimension 1", ylabel="dimension 2", aspect="equal")
    return ax


def plot_merge_heights(
    heights: ArrayLike, *, below: float = np.inf, ax: "Axes | None" = None
) -> "Axes":
    """Draw a histogram of the heights at which each object's points first share a cluster.

    Parameters
    ----------
    heights : array of shape (n,)
        The result of `jofc.analysis.merge_heights`.
    below : float, optional
        Leave out the objects at or above this height, to show the others in more detail.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = plot_merge_heights([0.1, 0.2, 0.2, 50], below=1)
    >>> int(sum(bar.get_height() for bar in ax.patches))
    3
    """
    ax, values = _axes(ax), np.asarray(heights)
    ax.hist(values[values < below], bins=40, color=PALETTE[0])
    ax.set(xlabel="dendrogram merge height", ylabel="objects")
    return ax


def plot_ari(heights: ArrayLike, ari: ArrayLike, *, ax: "Axes | None" = None) -> "Axes":
    """Draw how well a tree's clusters recover the objects, against the height of the cut.

    Parameters
    ----------
    heights : array of shape (k,)
        The heights at which the tree was cut.
    ari : array of shape (k,)
        The adjusted Rand index at each, from `jofc.analysis.ari_by_height`.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> plot_ari([0.5, 1, 2], [0.2, 0.9, 0.4]).get_ylabel()
    'adjusted Rand index'
    """
    ax = _axes(ax)
    ax.plot(heights, ari, color=PALETTE[0])
    ax.set(xlabel="cut height", ylabel="adjusted Rand index")
    return ax


def plot_view_distances(
    distances: ArrayLike, *, names: Sequence[str] | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw a heatmap of how far apart the views are.

    Parameters
    ----------
    distances : array of shape (m, m)
        The result of `jofc.analysis.view_distances`.
    names : list of m str, optional
        The views' names. By default the views are numbered from 1.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ax = plot_view_distances([[0, 2], [2, 0]], names=["gut", "skin"])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['gut', 'skin']
    """
    ax, matrix = _axes(ax), np.asarray(distances)
    image = ax.imshow(matrix, cmap="viridis")
    ax.figure.colorbar(image, ax=ax, label="distance between views", shrink=0.8)
    ticks = range(0, len(matrix), math.ceil(len(matrix) / _MOST_TICKS))
    labels = [str(tick + 1) if names is None else _plain(names[tick]) for tick in ticks]
    ax.set_xticks(ticks, labels, rotation=90 if max(map(len, labels)) > _LONGEST_LEVEL_LABEL else 0)
    ax.set_yticks(ticks, labels)
    ax.set(xlabel="view", ylabel="view")
    return ax


def plot_branch(
    linkage: Array,
    node: int,
    names: Sequence[str],
    *,
    highlight: Mapping[int, str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw one branch of the tree of all points, with each leaf named by its object and view.

    Parameters
    ----------
    linkage : array of shape (mn − 1, 4)
        The result of `jofc.analysis.ward_linkage`.
    node : int
        The top of the branch. As in SciPy, row i of `linkage` makes node mn + i.
    names : list of m str
        The views' names.
    highlight : dict, optional
        A colour for the leaves of some objects, by the object's position.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    The first two points to merge are those of object 0.

    >>> from jofc.analysis import ward_linkage
    >>> tree = ward_linkage([[[0.0], [5.0]], [[0.1], [6.0]]])
    >>> [label.get_text() for label in plot_branch(tree, 4, ["gut", "skin"]).get_xticklabels()]
    ['0 gut', '0 skin']
    """
    ax, n_leaves = _axes(ax), len(linkage) + 1
    n = n_leaves // len(names)
    below, waiting = [], [node]
    while waiting:
        below.append(current := waiting.pop())
        if current >= n_leaves:
            waiting += linkage[current - n_leaves, :2].astype(int).tolist()
    nodes = np.sort(below)
    leaves = nodes[nodes < n_leaves]
    branch = linkage[nodes[nodes >= n_leaves] - n_leaves]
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


def _axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        from matplotlib import pyplot  # It picks a display, which a given `ax` does not need.

        ax = pyplot.subplots(layout="constrained")[1]
    return ax
