"""The arguments of `match`: two views of any sizes, and the pairs that are known."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..views import Array, Views
from ..views.arguments import as_views, by_name, per_view
from ..views.labels import few
from ..views.sources import Matrix, Source, make_sources

MOST_LANDMARKS = 2500
"""Describing a view takes time in the cube of its landmarks: some seconds for so many. A view with
no more objects than this is read whole, and each of them is a landmark."""
_COLUMNS_AT_ONCE = 200
"""Bounds the memory of the search for absent objects."""


@dataclass(frozen=True)
class Side:
    """One of the two views."""

    name: str
    labels: list[str] | None
    source: Source
    present: Array
    """Whether each object has a dissimilarity to any other."""

    def named(self, positions: Array) -> Any:
        return named(positions, self.labels)


def named(positions: Array, labels: list[str] | None) -> Any:
    """A column of labels, or else of positions. The position -1 becomes a missing value."""
    if labels is None:
        return pd.arrays.IntegerArray(positions.astype(np.int64), positions < 0)
    return pd.Series([labels[at] if at >= 0 else None for at in positions], dtype=object)


def read_sides(views: Any, metric: str | Sequence[str]) -> list[Side]:
    given = views if isinstance(views, Views) else by_name(views)
    if len(given) != 2:
        raise ValueError(f"match takes two views, not {len(given)}; match them two at a time")
    if isinstance(given, Views):
        return _sides(as_views(given, metric), given.names)
    sides = []
    for (name, view), kind in zip(given.items(), per_view(metric, 2), strict=True):
        if isinstance(view, Views) and len(view) != 1:
            raise ValueError(f"view {name} holds {len(view)} views ({few(view.names)}); choose one")
        alone = as_views(view if isinstance(view, Views) else {name: view}, kind)
        sides += _sides(alone, [name] if isinstance(views, Mapping) else alone.names)
    return sides


def _sides(views: Views, names: list[str]) -> list[Side]:
    sides = []
    for source, name in zip(make_sources(views), names, strict=True):
        labels = views.labels
        if source.n <= MOST_LANDMARKS:
            source = Matrix(source.square(), source.name, labels)
        present = _is_present(source)
        if len(views) > 1 and labels is not None and not present.all():
            # Views that were read together list each other's objects too.
            labels = [label for label, kept in zip(labels, present, strict=True) if kept]
            source, present = source.subset(np.flatnonzero(present)), present[present]
        sides.append(Side(name, labels, source, present))
    return sides


def _is_present(source: Source) -> Array:
    """The first few columns settle it for nearly every object, so the rest are seldom read."""
    present = np.zeros(source.n, bool)
    for columns in np.array_split(np.arange(source.n), 1 + source.n // _COLUMNS_AT_ONCE):
        rows = np.flatnonzero(~present)
        if not len(rows):
            break
        is_observed = ~np.isnan(source.block(rows, columns)) & (rows[:, None] != columns)
        present[rows] = is_observed.any(axis=1)
    return present


def read_known(known: Any, first: Side, second: Side) -> tuple[Array, Array]:
    """The positions of the known pairs in each view."""
    if known is None:
        if first.labels is None or second.labels is None:
            raise ValueError(
                f"view {(first if first.labels is None else second).name} has no labels, so no "
                "pair is known; give the known pairs, or label them alike in both views"
            )
        others = set(second.labels)
        known = [(label, label) for label in first.labels if label in others]
    if isinstance(known, Mapping | pd.Series):
        known = known.items()
    if isinstance(known, Iterable) and not hasattr(known, "shape"):
        known = list(known)
    pairs = np.array(known, dtype=object)
    if pairs.shape == (0,):
        pairs = pairs.reshape(0, 2)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(
            f"known has shape {pairs.shape}; give a row per pair, with its object in the first "
            "view and its object in the second"
        )
    return _positions(pairs[:, 0], first), _positions(pairs[:, 1], second)


def _positions(objects: Array, side: Side) -> Array:
    """One column of the known pairs, as positions in its view."""
    names: list[int | str] = []
    for row, given in enumerate(objects, 1):
        if np.ndim(given) or pd.isna(given):
            raise ValueError(f"known pair {row} has no object of view {side.name}; drop that pair")
        is_whole = isinstance(given, Real) and float(given).is_integer()
        names.append(int(given) if is_whole else str(given))
    index = {label: at for at, label in enumerate(side.labels or ())}
    numbers_are_labels = _numbers_are_labels(names, index)
    rows: dict[int, int] = {}
    for row, name in enumerate(names, 1):
        fault = f"known pair {row} names {name!r}"
        if isinstance(name, int) and not numbers_are_labels:
            at = name
            if not 0 <= at < side.source.n:
                raise ValueError(
                    f"{fault}, and view {side.name} has positions 0 to {side.source.n - 1}; "
                    "count from 0, or drop that pair"
                )
        elif side.labels is None:
            raise ValueError(f"{fault}, and view {side.name} has no labels; give positions from 0")
        elif (at := index.get(str(name), -1)) < 0:
            cure = "check the spelling, and that each pair gives the first view's object first"
            if isinstance(name, int):
                cure = "this view has numbers among its labels, so give labels and not positions"
            raise ValueError(
                f"{fault}, which view {side.name} does not have (it has {few(side.labels, 3)}); "
                f"{cure}"
            )
        if rows.setdefault(at, row) != row:
            raise ValueError(
                f"known pairs {rows[at]} and {row} both name {name!r} of view {side.name}; an "
                "object has one partner, so drop one of them"
            )
    return np.array(list(rows), dtype=int)


def _numbers_are_labels(names: list[int | str], labels: Collection[str]) -> bool:
    """Whole numbers are positions only where none of them could be taken for a label."""
    if any(isinstance(name, int) and str(name) in labels for name in names):
        return True
    return bool(labels) and all(re.fullmatch(r"-?\d+", label) for label in labels)
