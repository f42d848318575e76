"""An array with its labels, made from whatever a user passed as a view."""

import sys
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from scipy import sparse

from . import Array
from .labels import few, only_count, positions, require_distinct


@dataclass(frozen=True)
class Table:
    """An array with whatever labels came with it."""

    origin: str
    """How a message refers to it: a file, or a view."""
    values: Array
    rows: list[str] | None = None
    columns: list[str] | None = None

    def cell(self, row: int, column: int) -> str:
        """How a message refers to an entry: by label, or else counting from 1."""
        down = row + 1 if self.rows is None else repr(self.rows[row])
        across = column + 1 if self.columns is None else repr(self.columns[column])
        return f"{self.origin}, row {down}, column {across}"


def as_table(view: Any, origin: str) -> Table:
    if isinstance(view, Table):
        return view
    try:
        if is_frame(view):
            values = view.to_numpy(dtype=float, na_value=np.nan)
            return Table(origin, values, [*map(str, view.index)], [*map(str, view.columns)])
        if is_data_array(view) and view.ndim == 2:
            axes = [view.indexes.get(dimension) for dimension in view.dims]
            rows, columns = (None if axis is None else [*map(str, axis)] for axis in axes)
            return Table(origin, view.to_numpy().astype(float, copy=False), rows, columns)
        if isinstance(view, np.ma.MaskedArray):
            view = np.ma.filled(view.astype(float), np.nan)
        values = view if isinstance(view, np.memmap) or sparse.issparse(view) else np.asarray(view)
    except (TypeError, ValueError) as error:
        hint = "; labels belong in the index" if is_frame(view) else ""
        raise ValueError(f"{origin} is not a table of numbers ({error}){hint}") from None
    if values.dtype.kind not in "biuf":
        raise ValueError(
            f"{origin} must be an array of real numbers, with NaN for a missing value; got "
            f"{type(view).__name__} of {values.dtype} (read_views reads files)"
        )
    return Table(origin, values)


def square(table: Table) -> Table:
    """A matrix over objects, with its columns in the order of its rows and labelled as they are."""
    n_rows, n_columns = table.values.shape
    if n_rows != n_columns:
        raise ValueError(
            f"{table.origin} has {n_rows} rows and {n_columns} columns of numbers, so it is not "
            "a matrix of pairs; look for a lost or an added row or, for a table of features, give "
            "a metric (--metric euclidean)"
        )
    if table.rows is None or table.columns is None:
        labels = table.rows or table.columns
        return replace(table, rows=labels, columns=labels)
    require_distinct(table.rows, table.origin, "row")
    require_distinct(table.columns, table.origin, "column")
    found = positions(table.columns, table.rows)
    if strays := [label for label, at in zip(table.columns, found, strict=True) if at < 0]:
        if only_count(table.columns) and len(strays) == n_columns:
            return replace(table, columns=table.rows)
        if only_count(table.rows) and len(strays) == n_columns:
            return replace(table, rows=table.columns)
        raise ValueError(
            f"{table.origin}: no row matches the column {few(strays)}; label the rows and columns "
            "alike or, for a table of features, give a metric (--metric euclidean)"
        )
    values = table.values
    if found != sorted(found):
        is_sparse = sparse.issparse(values)
        values = moved(values, None, found, n_rows) if is_sparse else values[:, np.argsort(found)]
    return replace(table, values=values, columns=table.rows)


def moved(matrix: Any, rows: list[int] | None, columns: list[int], width: int) -> Array:
    """A sparse matrix with each column, and each row if `rows` is given, at a new place.

    Columns sent to -1 are dropped. Stored zeros stay.
    """
    stored = matrix.tocoo()
    down = stored.row if rows is None else np.take(rows, stored.row)
    kept = (across := np.take(columns, stored.col)) >= 0
    shape = (matrix.shape[0] if rows is None else width, width)
    return cast(Array, sparse.coo_array((stored.data[kept], (down[kept], across[kept])), shape))


def is_frame(view: Any) -> bool:
    # Nobody holds a DataFrame without having imported pandas.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(view, pandas.DataFrame)


def is_data_array(view: Any) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(view, xarray.DataArray)
