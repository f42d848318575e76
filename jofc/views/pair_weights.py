"""The `pair_weights` argument of `fit`: a weight per pair, in the views' shapes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from . import PRECOMPUTED, Array, Views
from .alignment import pairs_at
from .arguments import as_matrix, by_name, in_order_of, table_for
from .labels import few
from .matrices import Matrix, Source, condensed_index, first_true
from .memory import require_memory
from .rounding import ROUNDING
from .tables import PairTable, Table

_OUT_OF_RANGE = "it must be finite and at least 0; a weight of 0 leaves the pair out"
_ASYMMETRIC = "its mirror image differs; make the weights symmetric"
_CHUNK = 2**14
_BYTES_PER_PAIR, _BYTES_PER_STORED_WEIGHT = 9, 48
"""A weight and a mark for each pair, and what sorting a sparse matrix of weights takes."""


def match_weights(given: Any, views: Any, matched: Views) -> list[Matrix | None]:
    """Each view's weights, in the order of objects that `matched` has. None is all 1.

    Weights without labels follow the rows and columns of their view as it was passed.
    """
    each = in_order_of(matched.names, given, "pair_weights")
    passed = by_name(views) if matched.labels and not isinstance(views, Views) else None
    found: list[Matrix | None] = []
    for name, metric, weights in zip(matched.names, matched.schema.metrics, each, strict=True):
        if weights is None:
            found.append(None)
            continue
        table = table_for(weights, f"pair_weights of view {name!r}", PRECOMPUTED)
        if passed and not (table.rows or table.columns):
            table = _labelled_like(table_for(passed[name], name, metric), metric, table)
        table = as_matrix(table)
        if matched.labels and (strays := sorted({*(table.rows or ())} - {*matched.labels})):
            raise ValueError(f"{table.origin}: no view has the object {few(strays)}")
        found.append(Matrix(pairs_at(table, matched.labels), f"{name}'s pair_weights", None))
    return found


def _labelled_like(view: Table, metric: str, weights: Table) -> Table:
    if isinstance(view, PairTable) and metric == PRECOMPUTED:
        if weights.values.shape != (view.values.size,):
            raise ValueError(f"{weights.origin} need one weight for each pair of the view's Series")
        listed: Any = view.values.copy()
        listed.data = weights.values
        return replace(view, origin=weights.origin, values=listed)
    size = Matrix(weights.values, weights.origin, None).n
    if size != len(view.rows or view.columns or ()):
        raise ValueError(f"{weights.origin} are for {size} objects; give the view's shape")
    values = weights.values
    values = values if values.ndim == 2 else squareform(values, checks=False)
    return Table(weights.origin, values, view.rows, view.columns if metric == PRECOMPUTED else None)


def weighted_pairs(source: Source, weights: Matrix | None) -> tuple[Array, Array, Array]:
    """The keys, dissimilarities and weights of the observed pairs whose weight is above 0.

    The weights are empty if all are 1. Those of the diagonal and of missing pairs are not read.
    """
    keys, values = source.pairs
    if weights is None:
        return keys, values, np.empty(0)
    if weights.n != source.n:
        raise ValueError(
            f"view {source.name} has {source.n} objects and its pair_weights {weights.n}; "
            "give them the view's shape"
        )
    needed = _BYTES_PER_PAIR * len(keys)
    if sparse.issparse(weights.array):
        needed += _BYTES_PER_STORED_WEIGHT * weights.array.size
    require_memory(needed, f"weighing view {source.name}", "use fewer objects")
    entries, found = _reader(weights), np.empty(len(keys))
    for first in range(0, len(keys), _CHUNK):
        part = slice(first, first + _CHUNK)
        j, other = np.divmod(keys[part], source.n)
        below, above = entries(j, other), entries(other, j)
        low, high = np.fmin(below, above), np.fmax(below, above)
        if sparse.issparse(weights.array):
            low[np.isnan(low)] = high[np.isnan(high)] = 0
        for fault, is_broken in {
            _OUT_OF_RANGE: ~((low >= 0) & (high < np.inf)),
            _ASYMMETRIC: low < high * (1 - ROUNDING),
        }.items():
            if (at := first_true(is_broken)) is not None:
                pair = f"({source.object_name(j[at])}, {source.object_name(other[at])})"
                value = high[at] if np.isinf(high[at]) else low[at]
                raise ValueError(f"view {source.name}: the weight of {pair} is {value:g}; {fault}")
        found[part] = high
    if not found.all():
        kept = found > 0
        require_memory(24 * kept.sum(), f"weighing view {source.name}", "use fewer objects")
        keys, values, found = keys[kept], values[kept], found[kept]
    return keys, values, np.empty(0) if (found == 1).all() else found


def _reader(weights: Matrix) -> Callable[[Array, Array], Array]:
    """A function from rows and columns to their weights, with NaN where none is stored."""
    array, n = weights.array, weights.n
    if not sparse.issparse(array):
        if array.ndim == 1:
            return lambda rows, columns: array[condensed_index(n, rows, columns)].astype(float)
        return lambda rows, columns: array[rows, columns].astype(float)
    stored = array.tocoo()
    # A last key beyond all others keeps every search within the array.
    keys = np.append(stored.row.astype(np.int64) * n + stored.col, n * n)
    order = np.argsort(keys)
    keys, values = keys[order], np.append(stored.data, 0)[order]

    def look_up(rows: Array, columns: Array) -> Array:
        at = keys.searchsorted(wanted := rows * n + columns)
        return np.where(keys[at] == wanted, values[at], np.nan)

    return look_up
