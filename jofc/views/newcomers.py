"""Objects to place out of sample, read as rows of dissimilarities to the fixed objects."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from . import PRECOMPUTED, Array, Schema, Views
from .alignment import all_labels, all_missing, rows_at
from .arguments import by_name
from .features import dense_features
from .labels import few, positions, require_distinct
from .matrices import Sparse, condensed_objects, with_gaps
from .sources import Features, Source
from .tables import Table, as_table, moved


class Incoming(ABC):
    """`k` objects. They are read a chunk at a time, so their rows are never all in memory."""

    k: int
    is_sparse = False

    def read(self, chunk: slice, m: int) -> tuple[Array | None, list[Array | None]]:
        """The fixed objects that the chunk has entries for, or None for all, and each view's."""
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
            None if table is None else Features(table, name, landmarks, metric)
            for table, name, metric in zip(features, schema.names, schema.metrics, strict=True)
        ]
        given = [(view, array) for view, array in enumerate(arrays) if array is not None]
        if not given:
            raise ValueError("every view is None; give the new objects in at least one view")
        self.k = given[0][1].shape[0] if given[0][1].ndim > 1 else 1
        self.is_sparse = landmarks is None and all(sparse.issparse(array) for _, array in given)
        for view, array in given:
            table = features[view]
            widths = [n] if table is None else [table.shape[1]]
            widths += [len(landmarks)] if table is None and landmarks is not None else []
            if array.shape not in [(self.k, width) for width in widths]:
                raise ValueError(
                    f"view {schema.names[view]}: shape {array.shape} should be "
                    f"({self.k}, {widths[0]}): a row per new object and a column per "
                    + ("fitted object" if table is None else "feature")
                )

        self._arrays: list[Any] = [
            _compressed(array) if sparse.issparse(array) else array for array in arrays
        ]

    def read(self, chunk: slice, m: int) -> tuple[Array | None, list[Array | None]]:
        if not self.is_sparse:
            return super().read(chunk, m)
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
        part = with_gaps(array[chunk]) if sparse.issparse(array) else array[chunk]
        if fitted is not None:
            names = self._labels[chunk] if self._labels else np.arange(chunk.start, chunk.stop)
            return fitted.distances_from(Features(part, fitted.name, names, fitted.metric))
        if self._landmarks is not None and array.shape[1] > len(self._landmarks):
            return np.asarray(part[:, self._landmarks])
        return np.asarray(part)

    def describe(self, view: int | None, row: int) -> str:
        name = repr(self._labels[row]) if self._labels else row
        return f"{'' if view is None else f'view {self._schema.names[view]}: '}new object {name}"

    def describe_fixed(self, column: int) -> str:
        index = column if self._landmarks is None else self._landmarks[column]
        return self._schema.object_name(index)


def _compressed(matrix: Any) -> Any:
    """Compressed rows. An entry stored twice counts once, where SciPy would add the two."""
    stored = matrix.tocoo()
    _, once = np.unique(stored.row * np.int64(matrix.shape[1]) + stored.col, return_index=True)
    return sparse.csr_array((stored.data[once], (stored.row[once], stored.col[once])), matrix.shape)


class OtherObjects(Incoming):
    """Some objects of the views given to `fit`, against those of them that were fitted."""

    def __init__(self, sources: Sequence[Source], objects: Array, fixed: Array) -> None:
        self._sources, self._objects, self._fixed = sources, objects, fixed
        self.k = len(objects)

    def rows(self, view: int, chunk: slice) -> Array:
        return self._sources[view].block(self._objects[chunk], self._fixed)

    def describe(self, view: int | None, row: int) -> str:
        source = self._sources[view or 0]
        place = "" if view is None else f"view {source.name}: "
        return f"{place}object {source.object_name(self._objects[row])}"

    def describe_fixed(self, column: int) -> str:
        return self._sources[0].object_name(self._fixed[column])


def as_rows(views: Any, schema: Schema, n: int) -> Any:
    """Views as `fit` takes them, with each pair in both its objects' rows. Other input stays."""
    if isinstance(views, Views):
        columns = [own or views.labels for own in views.schema.columns]
        parts = zip(views.names, views, columns, strict=True)
        views = [Table(f"view {name!r}", array, views.labels, own) for name, array, own in parts]
    rows = by_name(list(views) if isinstance(views, np.ndarray) else views)
    for name, view in rows.items() if set(schema.metrics) == {PRECOMPUTED} else ():
        if view is None:
            continue
        values = (table := as_table(view, f"view {name!r}")).values
        if values.ndim == 1 and condensed_objects(len(values)) == n:
            rows[name] = squareform(values, checks=False)
        elif sparse.issparse(values) and values.shape == (n, n) and table.rows == table.columns:
            with suppress(ValueError):  # Then they are n new objects.
                rows[name] = replace(table, values=Sparse(values, name, None).symmetric)
    return rows if isinstance(views, Mapping) else list(rows.values())


def match_new(
    new: Any, schema: Schema, n_objects: int
) -> tuple[list[Array | None], list[str] | None]:
    """The argument of `transform` as one array (or None) per view, and the new objects' labels.

    Labelled columns are put in the model's order, and labelled rows are matched across views.
    """
    named = by_name(new)
    if isinstance(new, Mapping):
        if unknown := [name for name in named if name not in schema.names]:
            raise ValueError(f"the model has no view {few(unknown)}; it has {few(schema.names)}")
        given = [named.get(name) for name in schema.names]
    elif len(given := list(named.values())) != len(schema.names):
        raise ValueError(
            f"the model has {len(schema.names)} views and {len(given)} were given; "
            "give None for a view that was not observed"
        )
    tables = {
        i: _in_model_order(as_table(view, f"view {schema.names[i]!r}"), schema, i, n_objects)
        for i, view in enumerate(given)
        if view is not None
    }
    labels = all_labels(list(tables.values()))
    return [rows_at(tables[i], labels) if i in tables else None for i in range(len(given))], labels


def _in_model_order(table: Table, schema: Schema, view: int, n_objects: int) -> Table:
    is_matrix = schema.metrics[view] == PRECOMPUTED
    if not is_matrix:
        table = replace(table, values=dense_features(table.values, table.origin))
    known = schema.labels if is_matrix else schema.columns[view]
    if known is None or table.columns is None or table.columns == known:
        return table
    require_distinct(table.columns, table.origin, "column")
    found = np.array(positions(table.columns, known), dtype=int)
    absent = [known[i] for i in np.setdiff1d(np.arange(len(known)), found)]
    if len(absent) == len(known) or (absent and not is_matrix):
        raise ValueError(
            f"{table.origin} lacks the column {few(absent)}; give one row per new object and one "
            f"column per {'fitted object' if is_matrix else 'feature'}"
        )
    # Distances among the new objects themselves are expected, and are not used.
    unknown = [label for label, at in zip(table.columns, found, strict=True) if at < 0]
    among_new = positions(unknown, table.rows or [])
    if strays := [label for label, at in zip(unknown, among_new, strict=True) if at < 0]:
        message = f"{table.origin}: ignored the column {few(strays)}, which the model does not know"
        warnings.warn(message, stacklevel=2)
    width = n_objects if is_matrix else len(known)
    if sparse.issparse(table.values):
        return replace(table, values=moved(table.values, None, list(found), width), columns=known)
    values = all_missing((len(table.values), width), table.origin)
    values[:, found[found >= 0]] = table.values[:, found >= 0]
    return replace(table, values=values, columns=known)
