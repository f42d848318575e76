"""Distances between the rows of sparse tables, at a cost that follows their stored cells."""

from typing import Any

import numpy as np
from scipy import sparse

from . import Array
from .metrics import AITCHISON, HELLINGER, pseudocount, undefined_as_infinite

_FROM_PRODUCTS = ("euclidean", "sqeuclidean", "cosine", "correlation", HELLINGER, AITCHISON)
_FROM_MINIMA = ("cityblock", "braycurtis")
_ROUNDING = 1e-13
"""Of |x|² + |y|², the share below which |x|² + |y|² − 2 x·y cannot be told from 0."""


def can_compare(metric: str, rows: Any, table: Any) -> bool:
    """Whether `between` has a formula for these compressed rows."""
    least = np.min([part.data.min(initial=0) for part in (rows, table)])
    if np.isnan(least):
        return False
    if metric == AITCHISON:  # Its formula here is that for a table with zeros.
        return bool(np.count_nonzero(table.data) < table.shape[0] * table.shape[1])
    return metric in (*_FROM_PRODUCTS, "jaccard") or (metric in _FROM_MINIMA and least >= 0)


def between(rows: Any, table: Any, metric: str) -> Array:
    """What `metrics.between` gives for the dense forms of two tables of compressed rows."""
    rows, table = rows.astype(float), table.astype(float)
    with np.errstate(divide="ignore", invalid="ignore"):
        if metric == "jaccard":
            found = _jaccard(rows, table)
        elif metric in _FROM_MINIMA:
            found = _from_minima(rows, table, metric)
        else:
            found = _from_products(rows, table, metric)
    return undefined_as_infinite(found)


def _from_products(x: Any, y: Any, metric: str) -> Array:
    is_empty = (x.sum(axis=1) == 0)[:, None] | (y.sum(axis=1) == 0)
    if metric == HELLINGER:
        x, y = (_with_data(z, np.sqrt(z.data / _per_cell(z, z.sum(axis=1)))) for z in (x, y))
    elif metric == AITCHISON:
        # log(x + c) and log(1 + x/c) differ by a constant, and the second keeps the zeros.
        added = pseudocount(y.data)
        x, y = (_with_data(z, np.log1p(z.data / added)) for z in (x, y))
    products = (x @ y.T).toarray()
    xx, yy = (_with_data(z, z.data**2).sum(axis=1) for z in (x, y))
    if metric in ("correlation", AITCHISON):  # Both centre each row.
        x_sums, y_sums, width = x.sum(axis=1), y.sum(axis=1), x.shape[1]
        products -= np.outer(x_sums, y_sums) / width
        xx, yy = xx - x_sums**2 / width, yy - y_sums**2 / width
    if metric in ("cosine", "correlation"):
        return np.asarray((1 - products / np.sqrt(np.outer(xx, yy))).clip(0, 2))
    sizes = xx[:, None] + yy
    squared = sizes - 2 * products
    squared[squared < _ROUNDING * sizes] = 0
    if metric in (HELLINGER, AITCHISON):
        squared[is_empty] = np.nan
    return np.asarray(squared if metric == "sqeuclidean" else np.sqrt(squared))


def _jaccard(x: Any, y: Any) -> Array:
    x, y = (_with_data(z, (z.data != 0).astype(float)) for z in (x, y))
    both = (x @ y.T).toarray()
    either = x.sum(axis=1)[:, None] + y.sum(axis=1) - both
    return np.asarray((either - both) / either.clip(1))


def _from_minima(x: Any, y: Any, metric: str) -> Array:
    """For values of at least 0, Σ|x − y| = Σx + Σy − 2 Σ min(x, y)."""
    by_feature, minima = y.T.tocsr(), np.empty((x.shape[0], y.shape[0]))
    for row in range(x.shape[0]):
        cells = slice(x.indptr[row], x.indptr[row + 1])
        theirs = by_feature[x.indices[cells]]
        smaller = np.minimum(theirs.data, _per_cell(theirs, x.data[cells]))
        minima[row] = np.bincount(theirs.indices, smaller, minlength=y.shape[0])
    totals = x.sum(axis=1)[:, None] + y.sum(axis=1)
    differences = (totals - 2 * minima).clip(0)
    return np.asarray(differences / totals if metric == "braycurtis" else differences)


def _per_cell(matrix: Any, per_row: Array) -> Array:
    return np.repeat(per_row, np.diff(matrix.indptr))


def _with_data(matrix: Any, data: Array) -> Any:
    return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
