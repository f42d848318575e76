"""From a table as it was saved to a full, symmetric matrix of dissimilarities."""

import math
import warnings
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import squareform

from ..views import Array
from ..views.memory import require_memory
from ..views.sources import ROUNDING
from ..views.tables import Table, square
from .conversion import Conversion, refuse
from .formats.named_arrays import is_vector

_MAPPED_SAMPLE = 1000
_STRIP = 64
_NEITHER, _BEFORE, _AFTER = (0, 0), (1, 0), (0, 1)


def dissimilarities(
    table: Table, conversion: Conversion, symmetrize: bool
) -> tuple[Table, Conversion]:
    """The checked matrix, and the conversion with the constants that it used."""
    if conversion.kind == "none" and not symmetrize and _can_stay_on_disk(table):
        return table, conversion
    way_out = "save it as a full, symmetric .npy of dissimilarities, which is read as needed"
    require_memory(3 * 8 * table.values.size, f"checking {table.origin}", way_out)
    table = completed(table)
    refuse(table, np.isinf(table.values), "is not finite; write NA for a missing pair")
    if conversion.kind == "none":
        _require_zero_diagonal(table)
    table = replace(table, values=_symmetric(table, symmetrize))
    conversion = conversion.fitted_to(table.values)
    values = conversion.apply(table)
    if values.diagonal().any():
        values = values.copy()  # Another view may be read from the same variable.
        np.fill_diagonal(values, 0.0)
    refuse(
        table,
        values < -_tolerance(values),
        "is negative; correct it, write NA if it is missing, or convert the matrix "
        "(--convert similarity or --convert correlation)",
    )
    if conversion.kind == "none" and _looks_like_a_graph(values):
        warnings.warn(
            f"{table.origin} holds only 0 and 1, and 0 was read as no distance; if it is a graph, "
            "use --convert adjacency",
            stacklevel=2,
        )
    return replace(table, values=values), conversion


def completed(table: Table) -> Table:
    """A square array from a condensed vector or a triangle. One value serves both ways."""
    table = replace(table, values=np.asarray(table.values, dtype=float))
    table = _from_condensed(table) if is_vector(table.values) else _with_diagonal(table)
    table = square(table)
    values = table.values
    if len(values) > 2 and (empty := _zero_half(values)) is not None:
        warnings.warn(f"{table.origin}: one half is all 0, so the other was used", stacklevel=2)
        values = np.where(empty, np.nan, values)
    if (gaps := np.isnan(values)).any():
        values = np.where(gaps, values.T, values)
    return replace(table, values=values)


def _can_stay_on_disk(table: Table) -> bool:
    """A mapped matrix is judged by a corner, since a fit checks whatever it goes on to read."""
    values = table.values
    if not isinstance(values, np.memmap) or values.ndim == 1:
        return isinstance(values, np.memmap)
    corner = np.asarray(values[:_MAPPED_SAMPLE, :_MAPPED_SAMPLE])
    return (
        values.shape[0] == values.shape[1]
        and not corner.diagonal().any()
        and np.allclose(corner, corner.T, rtol=0, atol=_tolerance(corner), equal_nan=True)
    )


def _from_condensed(table: Table) -> Table:
    size = table.values.size
    n = (1 + math.isqrt(1 + 8 * size)) // 2
    if size < 3 or n * (n - 1) // 2 != size or len(table.rows or range(n)) != n or table.columns:
        return _with_diagonal(replace(table, values=table.values.reshape(len(table.values), -1)))
    values = squareform(table.values.ravel())
    np.fill_diagonal(values, np.nan)
    return replace(table, values=values)


def _with_diagonal(table: Table) -> Table:
    """Add the row and the column that a triangle lacks when it is saved without its diagonal."""
    values, rows, columns = table.values, table.rows, table.columns
    n_rows, n_columns = values.shape
    if rows and columns:
        return table if rows == columns else _from_staggered(table, rows, columns)
    if n_rows == n_columns + 1 and columns is None:
        paddings = [(_NEITHER, _AFTER), (_NEITHER, _BEFORE)]
    elif n_rows == n_columns and not (rows or columns) and _diagonal_varies(values):
        paddings = [(_BEFORE, _AFTER), (_AFTER, _BEFORE)]
    else:
        return table
    for padding in paddings:
        if _is_triangle(padded := np.pad(values, padding, constant_values=np.nan)):
            if n_rows == n_columns:
                message = f"read as a triangle of {len(padded):,} objects without its diagonal"
                warnings.warn(f"{table.origin}: {message}", stacklevel=2)
            return replace(table, values=padded)
    return table


def _from_staggered(table: Table, rows: list[str], columns: list[str]) -> Table:
    """As R prints a dist object: each axis may lack the first or the last object."""
    for labels in (rows, columns, [columns[0], *rows], [rows[0], *columns]):
        ends = {(*labels,): _NEITHER, (*labels[1:],): _BEFORE, (*labels[:-1],): _AFTER}
        if (down := ends.get((*rows,))) and (across := ends.get((*columns,))):
            padded = np.pad(table.values, (down, across), constant_values=np.nan)
            if _is_triangle(padded):
                return Table(table.origin, padded, labels, labels)
    return table


def _diagonal_varies(values: Array) -> bool:
    """A true diagonal is all 0, or all the largest similarity."""
    return bool(
        np.fmax.reduce(values.diagonal()) - np.fmin.reduce(values.diagonal()) > _tolerance(values)
    )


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


def _require_zero_diagonal(table: Table) -> None:
    diagonal = table.values.diagonal()
    for j in np.flatnonzero(np.abs(diagonal) > _tolerance(table.values))[:1]:
        raise ValueError(
            f"{table.cell(j, j)}: the diagonal is {diagonal[j]:g}, not 0; for similarities use "
            "--convert similarity or --convert correlation, and for features give --metric"
        )


def _symmetric(table: Table, symmetrize: bool) -> Array:
    values = table.values
    if symmetrize:
        return np.asarray((values + values.T) / 2)
    allowed = _tolerance(values)
    for first in range(0, len(values), _STRIP):  # A whole transpose would not stay in cache.
        strip = slice(first, first + _STRIP)
        differs = np.abs(values[strip, first:] - values[first:, strip].T) > allowed
        if differs.any():
            row, column = (first + np.argwhere(differs)[0]).tolist()
            raise ValueError(
                f"{table.cell(row, column)}: {values[row, column]:.9g} differs from its mirror "
                f"image, {values[column, row]:.9g}; correct it, or average the two (--symmetrize)"
            )
    return values


def _looks_like_a_graph(values: Array) -> bool:
    return bool(
        np.isin(values[0], (0, 1)).all()
        and np.isin(values, (0, 1)).all()
        and len(values) < (values == 0).sum() < values.size
    )


def _tolerance(values: Array) -> float:
    return ROUNDING * abs(float(np.fmax.reduce(values, axis=None)))
