"""The `pair_weights` argument of `fit`: a weight per pair, in the views' shapes."""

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
from .tables import PairTable, Table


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
        listed = view.values.copy()
        listed.data = weights.values  # type: ignore[misc]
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
    j, other = np.divmod(keys, source.n)
    below, above = _entries(weights, j, other), _entries(weights, other, j)
    low, found = np.fmin(below, above), np.fmax(below, above)
    if sparse.issparse(weights.array):
        low[np.isnan(low)] = found[np.isnan(found)] = 0
    faults = {
        "it must be finite and at least 0; a weight of 0 leaves the pair out": ~(
            (low >= 0) & (found < np.inf)
        ),
        "its mirror image differs; make the weights symmetric": low < found * (1 - 1e-6),
    }
    for fault, broken in faults.items():
        if (at := first_true(broken)) is not None:
            pair = f"({source.object_name(j[at])}, {source.object_name(other[at])})"
            value = found[at] if np.isinf(found[at]) else low[at]
            raise ValueError(f"view {source.name}: the weight of {pair} is {value:g}; {fault}")
    kept = found > 0
    return keys[kept], values[kept], np.empty(0) if (found[kept] == 1).all() else found[kept]


def _entries(weights: Matrix, rows: Array, columns: Array) -> Array:
    """NaN where a sparse matrix stores nothing."""
    array, n = weights.array, weights.n
    if sparse.issparse(array):
        stored = array.tocoo()
        keys = np.append(stored.row.astype(np.int64) * n + stored.col, n * n)
        order, wanted = np.argsort(keys), rows * n + columns
        at = order[np.searchsorted(keys[order], wanted)]
        return np.where(keys[at] == wanted, np.append(stored.data, 0)[at], np.nan)
    if array.ndim == 1:
        return np.asarray(array[condensed_index(n, rows, columns)], dtype=float)
    return np.asarray(array[rows, columns], dtype=float)
