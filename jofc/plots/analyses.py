"""Plots of what `jofc.analysis` finds: the distances between views, and the tree of all points."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.cluster import hierarchy

from ..views import Array
from .style import PALETTE, or_new_axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERS = 10
_NAMES_IN_A_FIGURE = 30
"""A new figure grows if it has more names."""
_SMALLEST_LETTERS = 4
_LETTER_SHARE = 0.85
"""The share of a row that its name's letters may fill. Long names take room from the rows."""
_LONGEST_LEVEL_LABEL = 3
"""Tick labels with more characters are turned upright, as are labels that would touch."""
_LETTER_WIDTH = 0.8
"""The width of a letter with some space beside it, as a share of the letters' size."""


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
    ax, values = or_new_axes(ax), np.asarray(heights)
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
    ax = or_new_axes(ax)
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
        The views' names. Many names get smaller letters, and some are left out only if `ax` has no
        room for letters of 4 points. By default the views are numbered from 1.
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
    matrix, is_new = np.asarray(distances), ax is None
    m, ax = len(matrix), or_new_axes(ax)
    if is_new and names is not None:
        figure = ax.get_figure(root=True)
        assert figure is not None
        figure.set_size_inches(figure.get_size_inches() * max(1, m / _NAMES_IN_A_FIGURE))
    image = ax.imshow(matrix, cmap="viridis")
    ax.figure.colorbar(image, ax=ax, label="distance between views", shrink=0.8)
    room = _LETTER_SHARE * min(ax.bbox.size) / ax.figure.dpi * 72  # In points, as letters are.
    most = _MOST_NUMBERS if names is None else max(1, int(room / _SMALLEST_LETTERS))
    ticks = range(0, m, math.ceil(m / most))
    labels = [str(tick + 1) if names is None else plain(names[tick]) for tick in ticks]
    ax.set_yticks(ticks, labels)
    size = min(float(ax.get_yticklabels()[0].get_fontsize()), room / len(ticks))
    level = min(_LONGEST_LEVEL_LABEL, max(1, room / len(ticks) / (_LETTER_WIDTH * size)))
    ax.set_xticks(ticks, labels, rotation=90 if max(map(len, labels)) > level else 0)
    ax.tick_params(labelsize=size)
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
    ax, n_leaves = or_new_axes(ax), len(linkage) + 1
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
    labels = [f"{leaf % n} {plain(names[leaf // n])}" for leaf in leaves]
    drawn = hierarchy.dendrogram(
        branch, labels=labels, ax=ax, link_color_func=lambda _: "0.3", leaf_rotation=90
    )
    for text, leaf in zip(ax.get_xticklabels(), leaves[drawn["leaves"]], strict=True):
        colour = (highlight or {}).get(leaf % n)
        text.set(color=colour or "0.4", fontweight="bold" if colour else "normal", fontsize=7)
    ax.set(xlabel="object and view", ylabel="height")
    return ax
