"""Objects to place out of sample, read as rows of dissimilarities to the fixed objects."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from ..notices import warn
from . import PRECOMPUTED, Array, Schema, SparseMatrix
from .alignment import all_labels, all_missing, as_features, features_at, rows_at
from .arguments import as_matrix, in_order_of, table_for
from .categories import encoded
from .labels import few, positions, require_distinct
from .matrices import Sparse, condensed_objects
from .sources import Features, Source
from .tables import PairTable, Table, moved, with_gaps


class Incoming(ABC):
    """`k` objects. They are read a chunk at a time, so their rows are never all in memory."""

    k: int
    is_sparse = False

    def read(
        self, chunk: slice, m: int, *, listed: bool
    ) -> tuple[Array | None, list[Array | None]]:
        """The fixed objects that the chunk has entries for, or None for all, and each view's.

        Only sparse input can be read `listed`, which leaves out the other fixed objects.
        """
        return None, [self.rows(view, chunk) for view in range(m)]

    @abstractmethod
    def rows(self, view: int, chunk: slice) -> Array | None:
        """The chunk's dissimilarities to the fixed objects; None if the view was not observed."""

    @abstractmethod
    def describe(self, view: int | None, row: int) -> str:
        """How a message refers to an object, in one view or in all."""

    @abstractmethod
    def describe_fixed(self, column: int) -> str:
        """How a message refers to a fixed object."""


class NewObjects(Incoming):
    """The argument of `transform`, after its labels have been matched."""

    def __init__(
        self,
        arrays: list[Array | None],
        labels: list[str] | None,
        schema: Schema,
        n: int,
        landmarks: Array | None,
        features: list[Array | None],
    ) -> None:
        self._labels, self._schema = labels, schema
        self._landmarks = landmarks
        self._fitted = [
            None
            if table is None
            else Features(table, schema.names[i], landmarks, schema.metrics[i], schema.levels(i))
            for i, table in enumerate(features)
        ]
        given = [(view, array) for view, array in enumerate(arrays) if array is not None]
        if not given:
            raise ValueError("every view is None; give the new objects in at least one view")
        self.k = given[0][1].shape[0] if given[0][1].ndim > 1 else 1
        lists_pairs = [sparse.issparse(a) and features[i] is None for i, a in enumerate(arrays)]
        self.is_sparse = landmarks is None and all(lists_pairs[view] for view, _ in given)
        for view, array in given:
            self._check_shape(view, array, n, features[view])
        self._arrays: list[Any] = [
            _compressed(array) if lists_pairs[i] else array for i, array in enumerate(arrays)
        ]

    def _check_shape(self, view: int, array: Array, n: int, features: Array | None) -> None:
        if features is not None:
            widths, column = [features.shape[1]], "feature"
        elif self._landmarks is not None:
            widths, column = [n, len(self._landmarks)], "fitted object"
        else:
            widths, column = [n], "fitted object"
        if array.shape not in [(self.k, width) for width in widths]:
            raise ValueError(
                f"view {self._schema.names[view]}: shape {array.shape} should be "
                f"({self.k}, {widths[0]}): a row per new object and a column per {column}"
            )

    def read(
        self, chunk: slice, m: int, *, listed: bool
    ) -> tuple[Array | None, list[Array | None]]:
        if not listed:
            return super().read(chunk, m, listed=False)
        stored = {}
        for view, matrix in enumerate(self._arrays):
            if matrix is not None:
                part = slice(*matrix.indptr[[chunk.start, chunk.stop]])
                stored[view] = matrix.indices[part], matrix.data[part]
        columns = np.unique(np.concatenate([indices for indices, _ in stored.values()]))
        rows = np.full((m, 1, len(columns)), np.nan)
        for view, (indices, values) in stored.items():
            rows[view, 0, columns.searchsorted(indices)] = values
        return columns, list(rows)

    def rows(self, view: int, chunk: slice) -> Array | None:
        array, fitted = self._arrays[view], self._fitted[view]
        if array is None:
            return None
        if fitted is not None:
            names = self._labels[chunk] if self._labels else np.arange(chunk.start, chunk.stop)
            return fitted.distances_from(Features(array[chunk], fitted.name, names, fitted.metric))
        part = with_gaps(array[chunk]) if sparse.issparse(array) else array[chunk]
        if self._landmarks is not None and array.shape[1] > len(self._landmarks):
            return np.asarray(part[:, self._landmarks])
        return np.asarray(part)

    def describe(self, view: int | None, row: int) -> str:
        name = repr(self._labels[row]) if self._labels else row
        place = "" if view is None else f"view {self._schema.names[view]}: "
        return f"{place}new object {name}"

    def describe_fixed(self, column: int) -> str:
        index = column if self._landmarks is None else self._landmarks[column]
        return self._schema.object_name(index)


def _compressed(matrix: SparseMatrix) -> SparseMatrix:
    """Compressed rows. An entry stored twice counts once, where SciPy would add the two."""
    stored = matrix.tocoo()
    _, once = np.unique(stored.row * np.int64(matrix.shape[1]) + stored.col, return_index=True)
    return sparse.csr_array((stored.data[once], (stored.row[once], stored.col[once])), matrix.shape)


class OtherObjects(Incoming):
    """Some objects of the views given to `fit`, against those of them that were fitted."""

    def __init__(self, sources: Sequence[Source], objects: Array, fixed: Array) -> None:
        self._sources, self._objects, self._fixed = sources, objects, fixed
        self._blocks = [source.blocks_against(fixed) for source in sources]
        self.k = len(objects)

    def rows(self, view: int, chunk: slice) -> Array:
        return self._blocks[view](self._objects[chunk])

    def describe(self, view: int | None, row: int) -> str:
        source = self._sources[view or 0]
        place = "" if view is None else f"view {source.name}: "
        return f"{place}object {source.object_name(self._objects[row])}"

    def describe_fixed(self, column: int) -> str:
        return self._sources[0].object_name(self._fixed[column])


def as_rows(views: Any, schema: Schema, n: int) -> list[Table | None]:
    """The argument of `score`, in the form that `transform` takes.

    A view of the n fitted objects may be condensed, a triangle or a list of pairs, as `fit` takes
    it. It then gets each pair in the rows of both its objects.
    """
    is_stack = isinstance(views, np.ndarray)
    tables = _tables(list(views) if is_stack else views, schema)
    return [
        _with_both_directions(table, schema, n) if table and metric == PRECOMPUTED else table
        for table, metric in zip(tables, schema.metrics, strict=True)
    ]


def _with_both_directions(table: Table, schema: Schema, n: int) -> Table:
    if table.values.ndim == 1 and condensed_objects(len(table.values)) == n:
        return replace(table, values=squareform(table.values, checks=False))
    firsts, seconds = set(table.rows or ()), set(table.columns or ())
    if isinstance(table, PairTable):
        is_of_fitted = firsts | seconds == set(schema.labels or ())
    else:
        is_of_fitted = table.values.shape == (n, n) and firsts == seconds
    if not is_of_fitted:
        return table
    table = as_matrix(table)
    values = table.values
    if sparse.issparse(values):
        with suppress(ValueError):  # An asymmetric matrix holds n new objects.
            values = Sparse(values, table.origin, None).symmetric
    elif (gaps := np.isnan(values)).any() and not (np.abs(values - values.T) > 0).any():
        values = np.where(gaps, values.T, values)
    return replace(table, values=values)


def match_new(
    new: Any, schema: Schema, n_objects: int
) -> tuple[list[Array | None], list[str] | None]:
    """The argument of `transform` as one array (or None) per view, and the new objects' labels.

    Labelled columns are put in the model's order, and labelled rows are matched across views.
    `NewObjects` checks the arrays' shapes against the `n_objects` that were fitted.
    """
    tables = {
        view: _in_model_order(table, schema, view)
        for view, table in enumerate(_tables(new, schema))
        if table is not None
    }
    labels = all_labels(list(tables.values()))
    arrays: list[Array | None] = [None] * len(schema.names)
    for view, table in tables.items():
        arranged = rows_at if schema.metrics[view] == PRECOMPUTED else features_at
        arrays[view] = arranged(table, labels)
    return arrays, labels


def _tables(new: Any, schema: Schema) -> list[Table | None]:
    each = in_order_of(schema.names, new, "the input")
    return [
        None if view is None else table_for(view, f"view {name!r}", metric)
        for view, name, metric in zip(each, schema.names, schema.metrics, strict=True)
    ]


def _in_model_order(table: Table, schema: Schema, view: int) -> Table:
    if schema.metrics[view] != PRECOMPUTED:
        table = _columns_at(as_features(table), schema.columns[view], "feature")
        return encoded(table, schema.levels(view))
    if isinstance(table, PairTable):
        table = _new_objects_first(table, schema)
    return _columns_at(table, schema.labels, "fitted object")


def _new_objects_first(pairs: PairTable, schema: Schema) -> Table:
    """A listed pair may name its new object first or second."""
    if schema.labels is None:
        raise ValueError(
            f"{pairs.origin} lists pairs by label, and the fitted objects have no labels; give an "
            "array with one column per fitted object"
        )
    fitted = set(schema.labels)
    if fitted.issuperset(pairs.columns or ()):
        return pairs.as_listed()
    everyone = pairs.over_all_objects()
    labels, values = everyone.rows or [], everyone.values
    if sparse.issparse(values):
        values = Sparse(values, pairs.origin, labels).symmetric
    new = [row for row, label in enumerate(labels) if label not in fitted]
    return Table(pairs.origin, values[new], [labels[row] for row in new], labels)


def _columns_at(table: Table, known: list[str] | None, kind: str) -> Table:
    """With the columns `known`. A new object may lack a fitted object, but not a feature."""
    if known is None or table.columns is None or table.columns == known:
        return table
    require_distinct(table.columns, table.origin, "column")
    found = np.array(positions(table.columns, known), dtype=int)
    absent = [known[i] for i in np.setdiff1d(np.arange(len(known)), found)]
    if len(absent) == len(known) or (absent and kind == "feature"):
        raise ValueError(
            f"{table.origin} lacks the column {few(absent)}; give one row per new object and one "
            f"column per {kind}"
        )
    # Distances among the new objects themselves are expected, and are not used.
    unknown = [label for label, at in zip(table.columns, found, strict=True) if at < 0]
    among_new = positions(unknown, table.rows or [])
    if strays := [label for label, at in zip(unknown, among_new, strict=True) if at < 0]:
        warn(f"{table.origin}: ignored the column {few(strays)}, which the model does not know")
    if not absent and (kind == "feature" or not sparse.issparse(table.values)):
        values = table.values[:, np.argsort(found)[len(unknown) :]]
    elif sparse.issparse(table.values):
        values = moved(table.values, None, list(found), len(known))
    else:
        values = all_missing((len(table.values), len(known)), table.origin)
        values[:, found[found >= 0]] = table.values[:, found >= 0]
    return replace(table, values=values, columns=known)
