"""From a table as it was saved to a full, symmetric matrix of dissimilarities."""

import math
import warnings
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from ..views import Array
from ..views.matrices import with_gaps
from ..views.memory import require_memory
from ..views.rounding import beyond_rounding
from .conversion import GRAPH_KINDS, Conversion, largest, refuse, stored
from .meaning import require_dissimilarities, warn_if_doubtful, with_identities_marked
from .tables.completion import completed, squared
from .tables.file_table import FileTable

_MAPPED_SAMPLE = 1000
_STRIP = 64
_DENSE_UP_TO = 2000
_SPARSE_BELOW = 0.1
"""Above `_DENSE_UP_TO` objects, a matrix stays sparse if it stores less than this share."""
_NEGATIVE = (
    "is negative; if it is noise around 0, as Fst and cross-validated distances have, use "
    "--convert clip, which makes it 0; if it is a code for a missing pair, write NA"
)


def dissimilarities(
    table: FileTable, conversion: Conversion, symmetrize: bool
) -> tuple[FileTable, Conversion]:
    """The checked matrix, and the conversion with the constants that it used."""
    if conversion.kind == "none" and not symmetrize and _can_stay_on_disk(table):
        return table, conversion
    is_listed = sparse.issparse(table.values)
    table = _square(with_identities_marked(table))
    refuse(table, np.isinf(stored(table.values)), "is not finite; write NA for a missing pair")
    if conversion.kind in ("none", "clip"):
        require_dissimilarities(table, symmetrize)
    symmetric = _symmetric_sparse if sparse.issparse(table.values) else _symmetric
    table = replace(table, values=symmetric(table, symmetrize))
    conversion = conversion.fitted_to(table)
    if conversion.kind == "clip":
        warn_of_clipping(replace(table, values=_without_diagonal(table.values)), directions=2)
    table = replace(table, values=_without_diagonal(conversion.apply(table)))
    _require_no_negatives(table)
    if conversion.kind == "none":
        warn_if_doubtful(table)
    if is_listed and conversion.kind not in GRAPH_KINDS:
        _warn_of_unlisted(table, conversion)
    return table, conversion


def dense(table: FileTable) -> FileTable:
    """With NaN for what a sparse matrix does not store."""
    if not sparse.issparse(table.values):
        return table
    require_memory(
        8 * math.prod(table.values.shape), f"reading {table.origin}", "use fewer objects"
    )
    return replace(table, values=with_gaps(table.values))


def warn_of_clipping(table: FileTable, directions: int = 1) -> None:
    values = stored(table.values)
    if len(negative := values[values < 0]):
        warnings.warn(
            f"{table.origin}: {len(negative) // directions:,} negative value(s) became 0; the "
            f"least was {negative.min():.3g}, and the largest value is {largest(values):.3g}",
            stacklevel=2,
        )


def _square(table: FileTable) -> FileTable:
    way_out = "save it as a full, symmetric .npy of dissimilarities, which is read as needed"
    size = math.prod(table.values.shape)
    if sparse.issparse(table.values):
        table = squared(table)
        if table.values.shape[0] > _DENSE_UP_TO and table.values.size < _SPARSE_BELOW * size:
            return table
    require_memory(3 * 8 * size, f"checking {table.origin}", way_out)
    return completed(dense(table))


def _can_stay_on_disk(table: FileTable) -> bool:
    """A mapped matrix is judged by a corner, since a fit checks whatever it goes on to read."""
    values = table.values
    if not isinstance(values, np.memmap) or values.ndim == 1:
        return isinstance(values, np.memmap)
    if values.shape[0] != values.shape[1]:
        return False
    corner = np.asarray(values[:_MAPPED_SAMPLE, :_MAPPED_SAMPLE], dtype=float)
    errors = np.r_[corner.diagonal(), (corner - corner.T).ravel()]
    gaps = np.isnan(corner)
    is_full = (gaps == gaps.T).all() and not gaps.diagonal().any()
    return bool(is_full and not beyond_rounding(errors, largest(corner)).any())


def _symmetric(table: FileTable, symmetrize: bool) -> Array:
    values = table.values
    if symmetrize:
        return np.asarray((values + values.T) / 2)
    top = largest(values)
    for first in range(0, len(values), _STRIP):  # A whole transpose would not stay in cache.
        strip = slice(first, first + _STRIP)
        gaps = values[strip, first:] - values[first:, strip].T
        if gaps.any() and (differs := beyond_rounding(gaps, top)).any():
            row, column = (first + np.argwhere(differs)[0]).tolist()
            _refuse_asymmetry(table, row, column, values[row, column], values[column, row])
    return values


def _symmetric_sparse(table: FileTable, symmetrize: bool) -> Any:
    """Every stored pair in both directions. Stored zeros stay."""
    matrix: Any = table.values
    n, seen = matrix.shape[0], ~np.isnan(matrix.data)
    down, across = (ends[seen].astype(np.int64) for ends in matrix.coords)
    values = matrix.data[seen]
    keys, place = np.unique(np.r_[down * n + across, across * n + down], return_inverse=True)
    means = np.bincount(place, np.tile(values, 2)) / np.bincount(place)
    gaps = 2 * (values - means[place[: len(values)]])
    for at in () if symmetrize else np.flatnonzero(beyond_rounding(gaps, largest(values)))[:1]:
        _refuse_asymmetry(table, down[at], across[at], values[at], values[at] - gaps[at])
    return sparse.coo_array((means, np.divmod(keys, n)), matrix.shape)


def _refuse_asymmetry(
    table: FileTable, row: int, column: int, value: float, mirror: float
) -> NoReturn:
    raise ValueError(
        f"{table.cell(row, column)}: {value:.9g} differs from its mirror image, {mirror:.9g}; "
        "correct it, average the two (--symmetrize) or, if one half of the matrix holds something "
        "else, such as p-values, empty that half"
    )


def _without_diagonal(matrix: Any) -> Any:
    """With a diagonal of 0, which a sparse matrix does not store."""
    if sparse.issparse(matrix):
        apart = matrix.row != matrix.col
        places = (matrix.row[apart], matrix.col[apart])
        return sparse.coo_array((matrix.data[apart], places), matrix.shape)
    if matrix.diagonal().any():
        matrix = matrix.copy()  # Another view may be read from the same variable.
        np.fill_diagonal(matrix, 0.0)
    return matrix


def _require_no_negatives(table: FileTable) -> None:
    values = stored(table.values)
    if (least := np.fmin.reduce(values, axis=None, initial=0)) < 0:
        top = largest(values)
        may_be_correlations = bool(0.25 * top < -least <= 1 and top <= 1)
        hint = "; for correlations, use --convert correlation" * may_be_correlations
        refuse(table, beyond_rounding(values.clip(max=0), top), _NEGATIVE + hint)


def _warn_of_unlisted(table: FileTable, conversion: Conversion) -> None:
    values, n = stored(table.values), table.values.shape[0]
    listed = len(values) if values.ndim == 1 else int((~np.isnan(values)).sum()) - n
    if absent := (n * (n - 1) - listed) // 2:
        hint = "; for shortest paths along the others, use --convert paths"
        warnings.warn(
            f"{table.origin}: {absent:,} unlisted pair(s) count as missing, not as 0"
            + hint * (conversion.kind == "none"),
            stacklevel=2,
        )
