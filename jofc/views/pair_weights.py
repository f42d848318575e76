"""The `pair_weights` argument of `fit`: a weight per pair, in the views' shapes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from . import Array, Views
from .alignment import pairs_at
from .arguments import by_name
from .labels import few
from .matrices import Matrix, Source
from .tables import as_table, square


def match_weights(given: Any, views: Any, matched: Views) -> list[Matrix | None]:
    """Each view's weights, in the order of objects that `matched` has. None is all 1.

    Weights without labels follow the rows and columns of their view as it was passed.
    """
    named, names = by_name(list(given) if isinstance(given, Views) else given), matched.names
    if isinstance(given, Mapping):
        if unknown := [name for name in named if name not in names]:
            raise ValueError(f"pair_weights names {few(unknown)}; the views are {few(names)}")
    elif len(named) != len(names):
        raise ValueError(f"pair_weights has {len(named)} entries for {len(names)} views")
    else:
        named = dict(zip(names, named.values(), strict=True))
    passed = by_name(views) if matched.labels and not isinstance(views, Views) else {}
    found: list[Matrix | None] = []
    for name, columns in zip(names, matched.schema.columns, strict=True):
        if named.get(name) is None:
            found.append(None)
            continue
        table = as_table(named[name], f"pair_weights of view {name!r}")
        size = Matrix(table.values, f"{name}'s pair_weights", None).n
        if passed and not (table.rows or table.columns):
            view = as_table(passed[name], name)
            values = table.values if table.values.ndim == 2 else squareform(table.values, checks=0)
            if size != len(view.rows or view.columns or ()):
                raise ValueError(f"{table.origin} are for {size} objects; give the view's shape")
            table = replace(table, values=values, rows=view.rows)
            table = replace(table, columns=None if columns else view.columns)
        if table.rows or table.columns:
            table = square(table)
            if matched.labels and (strays := sorted({*(table.rows or ())} - {*matched.labels})):
                raise ValueError(f"{table.origin}: no view has the object {few(strays)}")
        found.append(Matrix(pairs_at(table, matched.labels), name, matched.labels))
    return found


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
        for at in np.flatnonzero(broken)[:1]:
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
        low, high = np.minimum(rows, columns), np.maximum(rows, columns)
        return np.asarray(array[low * (2 * n - low - 3) // 2 + high - 1], dtype=float)
    return np.asarray(array[rows, columns], dtype=float)
