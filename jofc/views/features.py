"""A view that is given as a table of features and a metric."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from . import Array, Levels, SparseMatrix, metrics
from .matrices import Source, first_true
from .memory import require_memory
from .sparse_metrics import SparseTable

DENSE_CELLS = 2**22
"""A sparse table with more cells than this stays sparse. As a dense one it would pass 32 MB."""
_PAIRS_AT_ONCE = 2**20
"""Bounds the temporary arrays of a block, of which a metric may make several."""
_BYTES_PER_PAIR = 9
"""A distance, and a mark for whether it is that of an object to itself."""
_TABLE_COPIES = 4
"""A metric that transforms the rows holds up to this many copies of them."""
_BYTES_PER_PAIR_IN_A_PART = 48
"""The temporary arrays of a metric, of which there are up to six."""
_MOST_NAMED = 50


class Features(Source):
    """An (n, p) table and a metric. NaN is an unknown cell, and a row of NaN an absent object.

    In a sparse table, what is not stored is 0, and an absent object's row stores nothing but NaN.
    """

    def __init__(
        self,
        array: Any,
        name: str,
        objects: list[str] | Array | None,
        metric: str,
        levels: Levels | None = None,
    ) -> None:
        if array.ndim != 2 or not array.shape[1]:
            raise ValueError(
                f"view {name}: metric {metric!r} needs a table of objects by features, "
                f"not shape {array.shape}"
            )
        super().__init__(_compressed(array) if sparse.issparse(array) else array, name, objects)
        self.n, self.metric, self._levels = array.shape[0], metrics.scipy_name(metric), levels

    @cached_property
    def present(self) -> Array:
        """(n,) whether the view has each object. Reading this also checks the cells."""
        self._check_cells()
        unknown, stored = self._unknown_and_stored()
        return np.asarray((unknown == 0) | (unknown < stored))

    @property
    def has_unknown_cells(self) -> Array:
        return np.asarray((self._unknown_and_stored()[0] > 0) & self.present)

    def kept_table(self) -> Array:
        if sparse.issparse(self.array):
            return self.array.copy()  # type: ignore[no-any-return]
        return np.array(self.array, dtype=float)

    def block(self, rows: Array, columns: Array) -> Array:
        self._require_room(len(rows), len(columns))
        return self._block(self.subset(columns), columns, rows)

    def blocks_against(self, columns: Array) -> Callable[[Array], Array]:
        self._require_room(1, len(columns))
        return partial(self._block, self.subset(columns), columns)

    def _require_room(self, n_rows: int, n_columns: int) -> None:
        require_memory(
            _BYTES_PER_PAIR * n_rows * n_columns + self._working_bytes(n_rows, n_columns),
            f"comparing {n_rows:,} with {n_columns:,} objects of view {self.name}",
            "use fewer objects, landmarks or features",
        )

    def _block(self, reference: "Features", columns: Array, rows: Array) -> Array:
        """`reference` holds the objects of `columns`."""
        found, step = np.empty((len(rows), len(columns))), _rows_at_once(len(columns))
        for first in range(0, len(rows), step):
            some = slice(first, first + step)
            found[some] = reference._distances_from(self.subset(rows[some]))
        found[np.equal.outer(rows, columns)] = 0
        return self._defined(found, self, rows, columns)

    def distances_from(self, others: "Features") -> Array:
        """(others.n, n). A metric that scales features takes its scales from this table alone."""
        found = self._distances_from(others)
        return self._defined(found, others, np.arange(others.n), np.arange(self.n))

    @cached_property
    def _is_plain(self) -> bool:
        """Whether the table is dense and complete, so that SciPy can compute each pair once."""
        return not sparse.issparse(self.array) and bool(np.isfinite(self.array).all())

    @property
    def matrix_bytes(self) -> int:
        if not self._is_plain:
            return _BYTES_PER_PAIR * self.n**2 + self._working_bytes(self.n, self.n)
        condensed = 4 * self.n**2 * (3 if self._levels else 1)
        return condensed + _TABLE_COPIES * 8 * int(self.array.size)

    def _working_bytes(self, n_rows: int, n_columns: int) -> int:
        """What `block` needs beside its result: copies of the rows, and a part's distances."""
        n_rows = min(n_rows, _rows_at_once(n_columns))
        # A stored cell has an index, and the common features of a sparse table are made dense.
        bytes_per_cell = 24 if sparse.issparse(self.array) else 8
        row_bytes = bytes_per_cell * self.array.size / self.n
        part_bytes = _BYTES_PER_PAIR_IN_A_PART * n_rows * n_columns
        return int(_TABLE_COPIES * row_bytes * (n_rows + n_columns) + part_bytes)

    def matrix(self) -> Array:
        require_memory(self.matrix_bytes, f"view {self.name}", "set n_landmarks (--landmarks)")
        if self._is_plain:
            self._check_cells()
            try:
                condensed = metrics.within(self._dense(self.array), self.metric, self._levels)
            except ValueError as error:
                self._refuse_metric(error)
            if np.isfinite(condensed.sum()):
                return condensed
        return self.block(np.arange(self.n), np.arange(self.n))

    def subset(self, indices: Array) -> "Features":
        objects = self._objects_at(indices)
        return Features(self.array[indices], self.name, objects, self.metric, self._levels)

    def _distances_from(self, others: "Features") -> Array:
        ours, theirs = self.present, others.present
        if ours.all() and theirs.all():
            return self._between(others.array)
        distances = np.full((others.n, self.n), np.nan)
        if ours.any() and theirs.any():
            distances[np.ix_(theirs, ours)] = self._between(others.array[theirs])
        return distances

    @cached_property
    def _present_rows(self) -> Any:
        return self.array if self.present.all() else self.array[self.present]

    @cached_property
    def _sparse_table(self) -> SparseTable:
        return SparseTable(sparse.csr_array(self._present_rows), self.metric)

    def _between(self, rows: Any) -> Array:
        """The distances from `rows` to the objects that this view has."""
        table = self._present_rows
        if sparse.issparse(rows) or sparse.issparse(table):
            rows = sparse.csr_array(rows)
            if self._sparse_table.can_compare(rows):
                return self._sparse_table.distances(rows)
        try:
            return metrics.between(self._dense(rows), self._dense(table), self.metric, self._levels)
        except ValueError as error:
            self._refuse_metric(error)

    def _dense(self, table: Any) -> Array:
        return np.asarray(dense_features(table, f"view {self.name}"), dtype=float)

    def _refuse_metric(self, error: ValueError) -> NoReturn:
        raise ValueError(
            f"view {self.name}: cannot use metric {self.metric!r} ({error}); choose aitchison, "
            "gower, hellinger or another of scipy.spatial.distance.pdist's"
        ) from None

    def _unknown_and_stored(self) -> tuple[Array, Array | int]:
        """For each object, the number of cells that are NaN, and the number that are stored."""
        if not sparse.issparse(self.array):
            return np.isnan(self.array).sum(axis=1), self.array.shape[1]
        starts = self.array.indptr
        unknown = np.flatnonzero(np.isnan(self.array.data))
        return np.diff(np.searchsorted(unknown, starts)), np.diff(starts)

    def _check_cells(self) -> None:
        cells = self.array.data if sparse.issparse(self.array) else self.array
        if (at := first_true(np.isinf(cells))) is not None:
            self._refuse_cell(at, "use NaN for a value that is not known")
        if self.metric in metrics.FOR_COMPOSITIONS and (at := first_true(cells < 0)) is not None:
            self._refuse_cell(
                at,
                f"the {self.metric} distance is for counts or proportions, so give the values "
                "before any logarithm or centring, or choose another metric",
            )

    def _refuse_cell(self, at: int, cure: str) -> NoReturn:
        if sparse.issparse(self.array):
            row, column = self.array.indptr.searchsorted(at, "right") - 1, self.array.indices[at]
        else:
            row, column = divmod(at, self.array.shape[1])
        raise ValueError(
            f"view {self.name}: feature {column} of object {self.object_name(row)} is "
            f"{self.array[row, column]}; {cure}"
        )

    def _defined(self, found: Array, others: "Features", rows: Array, columns: Array) -> Array:
        """`found`, unless the metric fails on a pair. Then name all the objects at fault."""
        if np.fmax.reduce(found, axis=None, initial=0) < np.inf:
            return found
        down, across = np.argwhere(np.isinf(found))[0]
        for table, j in ((others, rows[down]), (self, columns[across])):
            for kind, chosen in table._degenerate_rows().items():
                if chosen[j]:
                    raise ValueError(
                        f"view {self.name}: object(s) {table.some_objects(chosen, _MOST_NAMED)} "
                        f"are {kind}, so their {self.metric} distance is undefined; leave them "
                        "out, or choose another metric"
                    )
        raise ValueError(
            f"view {self.name}: the {self.metric} distance between objects "
            f"{others.object_name(rows[down])} and {self.object_name(columns[across])} is "
            "undefined (a constant column, or too few shared features?); choose another metric"
        )

    def _degenerate_rows(self) -> dict[str, Array]:
        """The kinds of rows on which the metric fails, each with a mark for every object."""
        if sparse.issparse(self.array):
            low, high = self.array.min(axis=1).toarray(), self.array.max(axis=1).toarray()
        else:
            low, high = np.fmin.reduce(self.array, axis=1), np.fmax.reduce(self.array, axis=1)
        if self.metric == "correlation":
            return {"constant": np.ravel(low == high)}
        if self.metric == "seuclidean":
            return {}
        return {"empty (all 0)": np.ravel((low == 0) & (high == 0))}


def _rows_at_once(n_columns: int) -> int:
    return max(1, _PAIRS_AT_ONCE // max(n_columns, 1))


def dense_if_small(table: Any) -> Any:
    if not sparse.issparse(table):
        return table
    return table.toarray() if math.prod(table.shape) <= DENSE_CELLS else _compressed(table)


def dense_features(table: Any, origin: str) -> Any:
    """In a sparse table of features, unlike one of pairs, what is not stored is 0."""
    if not sparse.issparse(table):
        return table
    way_out = "use fewer features, or a metric such as hellinger or cosine that keeps it sparse"
    require_memory(8 * math.prod(table.shape), f"{origin} as a dense table", way_out)
    return table.toarray()


def _compressed(table: SparseMatrix) -> SparseMatrix:
    """Compressed rows that store each cell once. They share the table's arrays where they can."""
    rows = table if isinstance(table, sparse.csr_array) else sparse.csr_array(table)
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows
