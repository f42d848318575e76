"""From a triangle or a condensed vector to a square matrix."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from ...notices import warn
from ...views import Array
from ...views.matrices import completed_triangle, condensed_objects
from ...views.rounding import beyond_rounding
from ...views.tables import square
from .file_table import FileTable
from .options import ReadOptions

_SAMPLED = 200
_NEITHER, _BEFORE, _AFTER = (0, 0), (1, 0), (0, 1)
"""Where `np.pad` adds a row or a column."""


def is_vector(values: Array) -> bool:
    return not sparse.issparse(values) and (values.ndim == 1 or 1 in values.shape)


def squared(table: FileTable, options: ReadOptions) -> FileTable:
    """With its columns in the order of its rows."""
    found = square(table, lambda: other_readings(table.values, options))
    table = replace(table, values=found.values, rows=found.rows, columns=found.columns)
    numbered = [label.partition(":") for label in table.rows or ()]
    names = [name.strip() for _, _, name in numbered]
    counts_up = all(number == str(at) for at, (number, _, _) in enumerate(numbered, 1))
    if len(names) > 2 and counts_up and all(names) and len(set(names)) == len(names):
        # SPSS numbers its cases, as in "1:Oslo", and other files would not match those labels.
        return replace(table, rows=names, columns=names).noting("without the labels' numbers")
    return table


def other_readings(values: Array, options: ReadOptions) -> str:
    """The advice for a table that may be no matrix of pairs, as far as its numbers allow it."""
    matrix: Any = values
    corner = (matrix.tocsr() if sparse.issparse(matrix) else matrix)[:_SAMPLED, :_SAMPLED]
    corner = corner.toarray() if sparse.issparse(corner) else corner
    known = corner[np.isfinite(corner)]
    as_features = "if it is a table of features, give a metric, such as"
    if (known % 1).any() or (known < 0).any():
        return f"{as_features} {options.flag('metric', 'euclidean')}"
    advice = (
        f"{as_features} {options.flag('metric', 'euclidean')} for measurements or "
        f"{options.flag('metric', 'hellinger')} for counts"
    )
    # Piles are numbered from 0 or 1, and there are fewer of them than objects.
    if known.max(initial=0) <= max(corner.shape):
        return f"{options.as_sorting()}; {advice}"
    return advice


def completed(table: FileTable, options: ReadOptions) -> FileTable:
    """A square array from a condensed vector or a triangle. One value serves both ways."""
    table = replace(table, values=np.asarray(table.values, dtype=float))
    table = (
        _from_condensed(table, options)
        if is_vector(table.values)
        else _with_diagonal(table, options)
    )
    table = squared(table, options)
    values = table.values
    if len(values) > 2 and (empty := _zero_half(values)) is not None:
        warn(f"{table.origin}: one half is all 0, so the other was used")
        values = np.where(empty, np.nan, values)
    elif options.convert not in ("adjacency", "paths"):  # A graph may have directed edges.
        values = completed_triangle(values, table.origin)
    if (gaps := np.isnan(values)).any():
        values = np.where(gaps, values.T, values)
    return replace(table, values=values)


def _from_condensed(table: FileTable, options: ReadOptions) -> FileTable:
    n = condensed_objects(table.values.size)
    if n < 3 or len(table.rows or range(n)) != n or table.columns:
        return _with_diagonal(
            replace(table, values=table.values.reshape(len(table.values), -1)), options
        )
    values = squareform(table.values.ravel())
    np.fill_diagonal(values, np.nan)
    return replace(table, values=values, form=f"{table.form}, condensed")


def _with_diagonal(table: FileTable, options: ReadOptions) -> FileTable:
    """Add the row and the column that a triangle lacks when it is saved without its diagonal."""
    values, rows, columns = table.values, table.rows, table.columns
    n_rows, n_columns = values.shape
    if rows and columns:
        return table if rows == columns else _from_staggered(table, rows, columns)
    if n_rows == n_columns + 1 and columns is None:
        paddings = [(_NEITHER, _AFTER), (_NEITHER, _BEFORE)]
    elif (
        n_rows == n_columns
        and not (rows or columns or options.ignore_diagonal)
        and _diagonal_varies(values)
    ):
        paddings = [(_BEFORE, _AFTER), (_AFTER, _BEFORE)]
    else:
        return table
    for padding in paddings:
        if _is_triangle(padded := np.pad(values, padding, constant_values=np.nan)):
            if n_rows == n_columns:
                warn(
                    f"{table.origin} was read as a triangle of {len(padded):,} objects without "
                    "its diagonal; if it has a diagonal that holds something else, use "
                    f"{options.flag('ignore_diagonal', 'yes')}"
                )
            return replace(table, values=padded)
    return table


def _from_staggered(table: FileTable, rows: list[str], columns: list[str]) -> FileTable:
    """As R prints a dist object: each axis may lack the first or the last object."""
    for labels in (rows, columns, [columns[0], *rows], [rows[0], *columns]):
        ends = {(*labels,): _NEITHER, (*labels[1:],): _BEFORE, (*labels[:-1],): _AFTER}
        if (down := ends.get((*rows,))) and (across := ends.get((*columns,))):
            padded = np.pad(table.values, (down, across), constant_values=np.nan)
            if _is_triangle(padded):
                return replace(table, values=padded, rows=labels, columns=labels)
    return table


def _diagonal_varies(values: Array) -> bool:
    """A true diagonal is all 0, or all the largest similarity."""
    spread = np.fmax.reduce(values.diagonal()) - np.fmin.reduce(values.diagonal())
    return bool(beyond_rounding(spread, np.fmax.reduce(values, axis=None)))


def _is_triangle(values: Array) -> bool:
    """Whether all values lie to one side of the diagonal."""
    seen = ~np.isnan(values)
    return not np.triu(seen).any() or not np.tril(seen).any()


def _zero_half(values: Array) -> Array | None:
    """The side of the diagonal that is all 0, as `tril` and `triu` leave it, if only one is."""
    if values[0, 1:].any() and values[1:, 0].any():
        return None
    below = np.tri(len(values), k=-1, dtype=bool)
    for half in (below, below.T):
        if not values[half].any() and np.nan_to_num(values[half.T]).any():
            return half
    return None
