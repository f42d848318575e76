"""From a table as it was saved to a full, symmetric matrix of dissimilarities."""

import math
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
from scipy import sparse

from ..notices import warn
from ..views import Array
from ..views.matrices import first_true, with_gaps
from ..views.memory import require_memory
from ..views.rounding import beyond_rounding
from ..views.tables import DENSE_UP_TO, SPARSE_BELOW
from . import meaning
from .conversion import GRAPH_KINDS, Conversion, largest, refuse, stored
from .missing_codes import warn_of_far_pairs, with_gaps_zero
from .tables.completion import completed, squared
from .tables.file_table import FileTable, Similarity
from .tables.options import ReadOptions

_SAMPLED_OBJECTS = 1000
_STRIP = 64
"""A matrix is compared with its transpose so many rows at a time, which stay in the cache."""
_COPIES_WHILE_CHECKING = 3


@dataclass(frozen=True)
class CheckedMatrix:
    table: FileTable
    conversion: Conversion
    """With the constants that it used."""
    n_unlisted: int = 0
    """How many pairs a list or a sparse matrix lacks."""


def dissimilarities(
    table: FileTable, conversion: Conversion, options: ReadOptions
) -> CheckedMatrix:
    """Complete a matrix, check that it holds what the user said, and convert it."""
    is_as_saved = conversion.kind == "none" and not (options.symmetrize or options.ignore_diagonal)
    if is_as_saved and options.blanks != "zero" and _can_stay_on_disk(table):
        return CheckedMatrix(table, conversion)
    is_listed = sparse.issparse(table.values)
    table = _square(meaning.with_identities_marked(table, options), options)
    if conversion.kind in ("none", "clip"):
        meaning.require_dissimilarities(table, options)
    elif conversion.kind not in GRAPH_KINDS:
        meaning.warn_of_needless_conversion(table, options)
        if not table.similarity and meaning.may_be_percentages(table):
            table = replace(table, similarity=Similarity("its values are percentages", 100))
    has_diagonal = meaning.has_zero_diagonal(table)
    if options.ignore_diagonal:
        table = replace(table, values=_without_diagonal(table.values))
    refuse(table, np.isinf(stored(table.values)), "is not finite; write NA for a missing pair")
    symmetric = _symmetric_sparse if sparse.issparse(table.values) else _symmetric
    table = replace(table, values=symmetric(table, options))
    if options.blanks == "zero":
        table = with_missing_pairs_zero(table, options)

    conversion = conversion.fitted_to(table, options)
    if conversion.kind not in GRAPH_KINDS:
        pairs = replace(table, values=_without_diagonal(table.values))
        # Among similarities, a largest value that the diagonal has too only marks duplicates.
        is_on_diagonal = largest(table.values.diagonal()) >= largest(pairs.values)
        if not table.similarity and not is_on_diagonal:
            warn_of_far_pairs(pairs, options)
        if conversion.kind == "clip":
            warn_of_clipping(pairs, directions=2)
    table = replace(table, values=_without_diagonal(conversion.apply(table, options)))
    meaning.require_no_negatives(table, has_diagonal, options)
    if conversion.kind == "none":
        meaning.warn_of_graph(table, options)
    if is_listed and conversion.kind not in GRAPH_KINDS:
        return CheckedMatrix(table, conversion, _announce_unlisted(table, options))
    return CheckedMatrix(table, conversion)


def dense(table: FileTable) -> FileTable:
    """With NaN for what a sparse matrix does not store."""
    if not sparse.issparse(table.values):
        return table
    needed = 8 * math.prod(table.values.shape)
    require_memory(needed, f"reading {table.origin}", "use fewer objects")
    return replace(table, values=with_gaps(table.values))


def with_missing_pairs_zero(table: FileTable, options: ReadOptions) -> FileTable:
    """A diagonal that the file lacks stays unknown."""
    if options.missing:
        raise ValueError(
            f"{table.origin}: in a matrix, --blanks zero would also make the codes of --missing 0; "
            "leave one of the two out"
        )
    table = dense(table)
    filled = with_gaps_zero(table)
    if options.shape == "square":
        np.fill_diagonal(filled.values, table.values.diagonal())
    return filled


def warn_of_clipping(table: FileTable, directions: int = 1) -> None:
    values = stored(table.values)
    if len(negative := values[values < 0]):
        warn(
            f"{table.origin}: {len(negative) // directions:,} negative value(s) became 0; the "
            f"least was {negative.min():.3g}, and the largest value is {largest(values):.3g}"
        )


def _square(table: FileTable, options: ReadOptions) -> FileTable:
    size = math.prod(table.values.shape)
    if sparse.issparse(table.values):
        table = squared(table, options)
        if table.values.shape[0] > DENSE_UP_TO and table.values.size < SPARSE_BELOW * size:
            return table
    way_out = "save it as a full, symmetric .npy of dissimilarities, which is read as needed"
    require_memory(_COPIES_WHILE_CHECKING * 8 * size, f"checking {table.origin}", way_out)
    return completed(dense(table), options)


def _can_stay_on_disk(table: FileTable) -> bool:
    """A mapped matrix is judged by a corner, since a fit checks whatever it goes on to read."""
    values = table.values
    if not isinstance(values, np.memmap):
        return False
    if values.ndim == 1:
        return True
    if values.shape[0] != values.shape[1]:
        return False
    corner = np.asarray(values[:_SAMPLED_OBJECTS, :_SAMPLED_OBJECTS], dtype=float)
    errors = np.r_[corner.diagonal(), (corner - corner.T).ravel()]
    gaps = np.isnan(corner)
    is_full = (gaps == gaps.T).all() and not gaps.diagonal().any()
    return bool(is_full and not beyond_rounding(errors, largest(corner)).any())


def _symmetric(table: FileTable, options: ReadOptions) -> Array:
    values = table.values
    if options.symmetrize:
        if options.convert in GRAPH_KINDS and not np.isnan(np.triu(values, 1)).any():
            # 0 is no edge here, and a mean with it would halve the length of a one-way edge.
            values = np.where(values == 0, values.T, values)
        return np.asarray((values + values.T) / 2)
    top = largest(values)
    for first in range(0, len(values), _STRIP):
        strip = slice(first, first + _STRIP)
        gaps = values[strip, first:] - values[first:, strip].T
        if gaps.any() and (differs := beyond_rounding(gaps, top)).any():
            row, column = (first + np.argwhere(differs)[0]).tolist()
            value, mirror = values[row, column], values[column, row]
            _refuse_asymmetry(table.cell(row, column), value, mirror, options)
    return values


def _symmetric_sparse(table: FileTable, options: ReadOptions) -> sparse.coo_array:
    """Every stored pair in both directions. Stored zeros stay."""
    matrix: sparse.coo_array = table.values
    n, seen = matrix.shape[0], ~np.isnan(matrix.data)
    down, across = (ends[seen].astype(np.int64) for ends in matrix.coords)
    values = matrix.data[seen]
    keys, place = np.unique(np.r_[down * n + across, across * n + down], return_inverse=True)
    means = np.bincount(place, np.tile(values, 2)) / np.bincount(place)
    if not options.symmetrize:
        gaps = 2 * (values - means[place[: len(values)]])
        if (at := first_true(beyond_rounding(gaps, largest(values)))) is not None:
            cell = table.cell(down[at], across[at])
            _refuse_asymmetry(cell, values[at], values[at] - gaps[at], options)
    return sparse.coo_array((means, np.divmod(keys, n)), matrix.shape)


def _refuse_asymmetry(cell: str, value: float, mirror: float, options: ReadOptions) -> NoReturn:
    readings = [
        "if both directions measure the same thing, use --symmetrize, which averages them",
        "if one half of the matrix holds something else, such as p-values, empty that half",
    ]
    if options.convert in GRAPH_KINDS:
        readings = ["to let every edge lead both ways, use --symmetrize"]
    elif 0 in (value, mirror):
        readings = [
            f"if 0 means that a value was not given, use {options.flag_adding('missing', ['0'])}",
            "if 0 is a measurement, use --symmetrize, which averages the two directions",
        ]
    fault = f"{cell}: {value:.9g} differs from its mirror image, {mirror:.9g}"
    raise ValueError("; ".join([fault, *readings]))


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


def _announce_unlisted(table: FileTable, options: ReadOptions) -> int:
    """Warn of the pairs that a list lacks, and return their number."""
    values, n = stored(table.values), table.values.shape[0]
    n_entries = len(values) if values.ndim == 1 else int((~np.isnan(values)).sum()) - n
    n_unlisted = math.comb(n, 2) - n_entries // 2
    if n_unlisted:
        message = (
            f"{table.origin}: {n_unlisted:,} unlisted pair(s) count as missing, not as 0, out of "
            f"{math.comb(n, 2):,} pairs"
        )
        if options.convert == "none":
            message += (
                "; if the listed pairs are the edges of a graph, and you want the lengths of its "
                f"shortest paths, use {options.flag('convert', 'paths')}"
            )
        elif options.convert == "similarity" and not options.missing:
            message += f"; if their similarity is 0, use {options.flag('blanks', 'zero')}"
        warn(message)
    return n_unlisted
