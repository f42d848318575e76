"""The map of the objects."""

from collections.abc import Sequence
from itertools import combinations, pairwise, product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..fitting.agreement import as_embedding
from ..resampling import as_resamples, confidence_shapes
from ..views import Array
from ..views.checks import check_choice
from ..views.labels import few
from .style import MARKERS, MORE_COLOURS, PALETTE, or_new_axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HIGHLIGHT, _GREY = PALETTE[1], "0.6"
_COLOURS = [colour for colour in PALETTE + MORE_COLOURS if colour != _HIGHLIGHT]
_MOST_LABELS = 50
"""With more objects, the labels of all would hide those of the highlighted ones."""
_LABEL_PLACES = list(product([("left", 3), ("right", -3)], [("bottom", 2), ("top", -2)]))
"""The corners of a point that its label may take, as an alignment and an offset for each axis."""


def plot_embedding(
    embedding: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
    groups: ArrayLike | None = None,
    dimensions: tuple[int, int] = (0, 1),
    mean: bool = False,
    lines: str | None = "pairs",
    resamples: ArrayLike | None = None,
    highlight: ArrayLike = (),
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw two dimensions of an embedding, with lines that join each object's points.

    Parameters
    ----------
    embedding : array of shape (m, n, d)
        The points of n objects in m views, such as a model's `embedding_`.
    names : list of m str, optional
        The views' names, which ``ax.legend()`` then shows.
    labels : list of n str, optional
        The objects' labels, such as a model's ``schema_.labels``. Each is written beside its
        object's mean point. If there are more than 50 objects and some are highlighted, only
        those are labelled.
    groups : list of n values, optional
        A class for each object, in the objects' order, or a pandas Series indexed by `labels`. The
        classes set the colours and markers in place of the views, and ``ax.legend()`` shows them.
    dimensions : pair of int, default=(0, 1)
        The dimensions to draw across and up, counted from 0. The axes' titles count from 1.
    mean : bool, default=False
        Whether to draw one point for each object, at the mean of its m points.
    lines : {"pairs", "path", None}, default="pairs"
        "pairs" joins every two points of an object. "path" joins them in the order of the views,
        which suits views such as the windows of a recording. None draws no lines.
    resamples : array of shape (resamples, n, d), optional
        The result of `jofc.bootstrap`. Each object gets a 95% confidence ellipse for its mean
        point.
    highlight : list of int, str or bool, optional
        The objects to mark in colour: their positions, their `labels`, or a truth value for each.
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
    >>> ax = plot_embedding(points, mean=True, labels=["a", "b", "c"], groups=["ill", "ill", "fit"])
    >>> ax.get_legend_handles_labels()[1]
    ['fit', 'ill']
    """
    whole = as_embedding(embedding)
    m, n, _ = whole.shape
    _check_length("names", names, m, "view")
    _check_length("labels", labels, n, "object")
    if isinstance(groups, pd.Series) and labels is not None and set(labels) <= set(groups.index):
        groups = groups.loc[list(labels)]
    _check_length("groups", groups, n, "object")
    if lines is not None:
        check_choice("lines", lines, ["pairs", "path"])
    texts = None if labels is None else [str(label) for label in labels]
    marked = _marked(highlight, texts, n)
    points = _in_plane(whole, dimensions)
    centres = points.mean(axis=0)
    shapes = None
    if resamples is not None:
        shapes = confidence_shapes(_in_plane(as_resamples(resamples, whole), dimensions), m)
    if mean:
        points, names = centres[None], ["mean point"]

    ax = or_new_axes(ax)
    has_lines = lines is not None and len(points) > 1
    if has_lines:
        _draw_lines(ax, points, marked, as_path=lines == "path")
    colours = _draw_points(ax, points, names, groups)
    if marked.any() and not has_lines:
        rings = points[:, marked].reshape(-1, 2)
        ax.scatter(
            rings[:, 0], rings[:, 1], s=90, facecolors="none", edgecolors=_HIGHLIGHT, zorder=4
        )
    if shapes is not None:
        _draw_ellipses(ax, centres, shapes, colours)
    across, up = (f"dimension {dimension + 1}" for dimension in dimensions)
    ax.set(xlabel=across, ylabel=up, aspect="equal")
    if texts is not None:
        _write_labels(ax, centres, texts, marked)
    return ax


def _check_length(name: str, values: Any, count: int, each: str) -> None:
    if values is not None and len(values) != count:
        raise ValueError(f"{name} has {len(values)} entries; give one for each of {count} {each}s")


def _in_plane(points: Array, dimensions: tuple[int, int]) -> Array:
    """An embedding of one dimension gets a second one of zeros."""
    d = points.shape[2]
    if len(dimensions) != 2 or not set(dimensions) <= set(range(max(d, 2))):
        raise ValueError(f"dimensions must be two numbers from 0 to {d - 1}, not {dimensions!r}")
    padded = np.pad(points, [(0, 0), (0, 0), (0, max(0, 2 - d))])
    return padded[..., list(dimensions)]


def _marked(highlight: Any, labels: list[str] | None, n: int) -> Array:
    """(n,) whether each object is highlighted."""
    chosen = [highlight] if np.isscalar(highlight) else list(highlight)
    if chosen and all(isinstance(one, bool | np.bool_) for one in chosen):
        _check_length("highlight", chosen, n, "object")
        return np.array(chosen)
    position_of: dict[Any, int] = {j: j for j in range(n)}
    position_of |= {label: j for j, label in enumerate(labels or [])}
    if unknown := [str(one) for one in chosen if one not in position_of]:
        named = "or give labels= too" if labels is None else f"or labels such as {few(labels[:2])}"
        raise ValueError(
            f"highlight: there is no object {few(unknown)}; give positions as numbers from 0 to "
            f"{n - 1}, {named}"
        )
    return np.isin(np.arange(n), [position_of[one] for one in chosen])


def _draw_lines(ax: "Axes", points: Array, marked: Array, *, as_path: bool) -> None:
    from matplotlib.collections import LineCollection

    for chosen, colour, width in ((~marked, _GREY, 0.5), (marked, _HIGHLIGHT, 0.9)):
        views = points[:, chosen]
        pairs = pairwise(views) if as_path else combinations(views, 2)
        joins = np.concatenate([np.stack(pair, axis=1) for pair in pairs])
        ax.add_collection(LineCollection(list(joins), colors=colour, linewidths=width))


def _draw_points(
    ax: "Axes", points: Array, names: Sequence[str] | None, groups: ArrayLike | None
) -> list[str]:
    """Draw each view, or each group, in a style of its own. Returns a colour for each object."""
    m, n, _ = points.shape
    if groups is None:
        titles = [f"view {i + 1}" for i in range(m)] if names is None else list(names)
        clouds, colours = list(points), [_COLOURS[0] if m == 1 else _GREY] * n
    else:
        codes, classes = pd.factorize(pd.Series(groups), sort=True, use_na_sentinel=False)
        titles = ["no value" if pd.isna(one) else str(one) for one in classes]
        clouds = [points[:, codes == code].reshape(-1, 2) for code in range(len(classes))]
        colours = [_COLOURS[code % len(_COLOURS)] for code in codes]
    for i, (cloud, title) in enumerate(zip(clouds, titles, strict=True)):
        ax.scatter(
            cloud[:, 0],
            cloud[:, 1],
            s=24 if m == 1 and n <= _MOST_LABELS else 9,
            marker=MARKERS[i % len(MARKERS)],
            color=_COLOURS[i % len(_COLOURS)],
            label=plain(title),
            linewidths=0,
            zorder=3,
        )
    return colours


def _draw_ellipses(ax: "Axes", centres: Array, shapes: Array, colours: list[str]) -> None:
    from matplotlib.patches import Ellipse

    for centre, shape, colour in zip(centres, shapes, colours, strict=True):
        squares, axes = np.linalg.eigh(shape)
        width, height = 2 * np.sqrt(squares.clip(0))
        angle = np.degrees(np.arctan2(axes[1, 0], axes[0, 0]))
        style = {"facecolor": (colour, 0.1), "edgecolor": colour, "linewidth": 0.7}
        ax.add_patch(Ellipse(centre, width, height, angle=angle, **style))


def _write_labels(ax: "Axes", centres: Array, labels: list[str], marked: Array) -> None:
    """Each label takes the first corner of its point at which it covers no earlier label."""
    ax.margins(0.1)
    ax.autoscale_view()
    ax.apply_aspect()
    order = np.argsort(~marked, kind="stable")
    if len(labels) > _MOST_LABELS and marked.any():
        order = np.flatnonzero(marked)
    taken: list[Any] = []
    for j in order:
        colour = _HIGHLIGHT if marked[j] else "0.15"
        text = ax.annotate(
            plain(labels[j]), centres[j], (0, 0), textcoords="offset points", color=colour, size=8
        )
        for (across, right), (upright, up) in _LABEL_PLACES:
            text.set(horizontalalignment=across, verticalalignment=upright, position=(right, up))
            box = text.get_window_extent()
            if not box.count_overlaps(taken):
                break
        taken.append(box)
