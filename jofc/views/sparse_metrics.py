"""Distances between the rows of sparse tables, at a cost that follows their stored cells."""

from functools import cached_property

import numpy as np
from scipy import sparse

from . import Array, SparseMatrix
from .metrics import AITCHISON, HELLINGER, pseudocount, undefined_as_infinite

_FROM_PRODUCTS = ("euclidean", "sqeuclidean", "cosine", "correlation", HELLINGER, AITCHISON)
_FROM_MINIMA = ("cityblock", "braycurtis")
_ROUNDING = 1e-13
"""Of |x|² + |y|², the share below which |x|² + |y|² − 2 x·y cannot be told from 0."""
_COMMON_SHARE = 0.125
"""A feature that this share of the rows have is multiplied sooner as a dense column."""
_DENSE_ROWS = 256
"""The common features of the rows to compare are made dense so many rows at a time."""


class SparseTable:
    """A table of compressed rows, prepared once for comparing many other rows with it."""

    def __init__(self, table: SparseMatrix, metric: str) -> None:
        self._given, self._metric = table, metric

    def can_compare(self, rows: SparseMatrix) -> bool:
        """Whether `distances` has a formula for this metric and these compressed rows."""
        table, metric = self._given, self._metric
        least = np.min([part.data.min(initial=0) for part in (rows, table)])
        if np.isnan(least):
            return False
        if metric == AITCHISON:  # Its formula here is that for a table with zeros.
            return bool(np.count_nonzero(table.data) < table.shape[0] * table.shape[1])
        return metric in (*_FROM_PRODUCTS, "jaccard") or (metric in _FROM_MINIMA and least >= 0)

    def distances(self, rows: SparseMatrix) -> Array:
        """What `metrics.between` gives for the dense forms of `rows` and the table."""
        with np.errstate(divide="ignore", invalid="ignore"):
            x = self._transformed(rows)
            if self._metric == "jaccard":
                found = self._jaccard(x)
            elif self._metric in _FROM_MINIMA:
                found = self._from_minima(x)
            else:
                found = self._from_products(x)
        return undefined_as_infinite(found)

    def _transformed(self, rows: SparseMatrix) -> SparseMatrix:
        """The values that the metric compares, in float64. Zeros stay zeros."""
        values = rows.data.astype(float)
        if self._metric == HELLINGER:
            values = np.sqrt(values / _per_cell(rows, _with_data(rows, values).sum(axis=1)))
        elif self._metric == AITCHISON:
            # log(x + c) and log(1 + x/c) differ by a constant, which the centring removes.
            values = np.log1p(values / self._pseudocount)
        elif self._metric == "jaccard":
            values = (values != 0).astype(float)
        return _with_data(rows, values)

    @cached_property
    def _pseudocount(self) -> float:
        return pseudocount(self._given.data)

    @cached_property
    def _sums_and_squares(self) -> tuple[Array, Array]:
        return _sums_and_squares(self._transformed(self._given))

    @cached_property
    def _by_feature(self) -> SparseMatrix:
        return self._transformed(self._given).T.tocsr()

    @cached_property
    def _is_common(self) -> Array:
        n, width = self._given.shape
        return np.asarray(np.bincount(self._given.indices, minlength=width) >= _COMMON_SHARE * n)

    @cached_property
    def _common_and_rare(self) -> tuple[Array, SparseMatrix]:
        """The table's common features as a dense array and the others as a sparse one, by row."""
        table, is_common = self._transformed(self._given), self._is_common
        return table[:, is_common].toarray().T, table[:, ~is_common].T.tocsr()

    def _products(self, x: SparseMatrix) -> Array:
        common, rare = self._common_and_rare
        products = (x[:, ~self._is_common] @ rare).toarray()
        for first in range(0, x.shape[0], _DENSE_ROWS):
            strip = slice(first, first + _DENSE_ROWS)
            products[strip] += x[strip][:, self._is_common].toarray() @ common
        return np.asarray(products)

    def _from_products(self, x: SparseMatrix) -> Array:
        metric, products = self._metric, self._products(x)
        (x_sums, xx), (y_sums, yy) = _sums_and_squares(x), self._sums_and_squares
        if metric in ("correlation", AITCHISON):  # Both centre each row.
            width = x.shape[1]
            products -= np.outer(x_sums, y_sums) / width
            xx, yy = xx - x_sums**2 / width, yy - y_sums**2 / width
        if metric in ("cosine", "correlation"):
            return np.asarray((1 - products / np.sqrt(np.outer(xx, yy))).clip(0, 2))
        sizes = xx[:, None] + yy
        squared = sizes - 2 * products
        squared[squared < _ROUNDING * sizes] = 0
        if metric in (HELLINGER, AITCHISON):  # An empty row has no proportions.
            squared[(x_sums == 0)[:, None] | (y_sums == 0)] = np.nan
        return np.asarray(squared if metric == "sqeuclidean" else np.sqrt(squared))

    def _jaccard(self, x: SparseMatrix) -> Array:
        both = self._products(x)
        either = x.sum(axis=1)[:, None] + self._sums_and_squares[0] - both
        return np.asarray((either - both) / either.clip(1))

    def _from_minima(self, x: SparseMatrix) -> Array:
        """For values of at least 0, Σ|x − y| = Σx + Σy − 2 Σ min(x, y)."""
        n = self._given.shape[0]
        minima = np.empty((x.shape[0], n))
        for row in range(x.shape[0]):
            cells = slice(x.indptr[row], x.indptr[row + 1])
            theirs = self._by_feature[x.indices[cells]]
            smaller = np.minimum(theirs.data, _per_cell(theirs, x.data[cells]))
            minima[row] = np.bincount(theirs.indices, smaller, minlength=n)
        totals = x.sum(axis=1)[:, None] + self._sums_and_squares[0]
        differences = (totals - 2 * minima).clip(0)
        return np.asarray(differences / totals if self._metric == "braycurtis" else differences)


def _sums_and_squares(rows: SparseMatrix) -> tuple[Array, Array]:
    return rows.sum(axis=1), _with_data(rows, rows.data**2).sum(axis=1)


def _per_cell(matrix: SparseMatrix, per_row: Array) -> Array:
    return np.repeat(per_row, np.diff(matrix.indptr))


def _with_data(matrix: SparseMatrix, data: Array) -> SparseMatrix:
    return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
