"""From a table as it was saved to a table of features, with a row for each object."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..notices import warn
from ..views.features import DENSE_CELLS, dense_if_small
from ..views.labels import few, only_count
from .conversion import refuse
from .measurements import only_measurements
from .missing_codes import warn_of_far_cells
from .selection import Found
from .tables.cells import as_text, plain_spelling
from .tables.file_table import COLUMNS, ROWS, FileTable
from .tables.headers import names_an_id
from .tables.options import ReadOptions

_SUMMARY_ROWS = ("total", "sum", "mean", "average")
_FEWEST_COUNTED = 5
"""Fewer measurements than this may well count upwards by chance."""


def read_features(
    found: Found, options: ReadOptions, vector_axis: int = 1, fitted: Sequence[str] = ()
) -> FileTable:
    """Objects by features, with NaN for an unknown cell. A vector gains an axis.

    A large sparse table stays sparse, and one with categories is an array of objects. `fitted`
    names the features that a model was fitted to.
    """
    table = found.read(options)
    if table.values.ndim == 1:
        table = replace(table, values=np.expand_dims(table.values, vector_axis))
    is_turned = options.transpose or table.objects_in_columns
    if options.labels == "auto" and found.entry.cells:
        table = _without_ids(table, options)
    if is_listed := sparse.issparse(table.values):
        if math.prod(table.values.shape) > DENSE_CELLS:
            table = table.transposed() if is_turned else table
            return replace(table, values=dense_if_small(table.values))
        table = replace(table, values=dense_if_small(table.values).astype(float))
    is_in_memory = not isinstance(table.values, np.memmap)
    if is_in_memory and table.values.dtype.kind != "O" and table.values.size:
        table = only_measurements(table, options, COLUMNS if is_turned else ROWS, fitted)
    elif table.rows and table.rows[-1].casefold() in _SUMMARY_ROWS:
        warn(
            f"{table.origin}: the row {table.rows[-1]!r} was read as data; if it sums up the "
            f"others, use {options.flag_adding('skip_rows', table.rows[-1:])}"
        )
    if is_turned:
        table = table.transposed()
    if is_in_memory and not is_listed:
        _check_cells(table, options)
    return table


def features_in_words(table: FileTable) -> str:
    """How many features there are, and which of them are categories."""
    counted = f"{table.values.shape[1]:,} feature(s)"
    if not (categories := np.flatnonzero(_holds_text(table)).tolist()):
        return counted
    names = [table.columns[at] if table.columns else str(at + 1) for at in categories]
    return f"{counted}, with categories in {few(names)}"


def _holds_text(table: FileTable) -> list[bool]:
    if table.values.dtype.kind != "O":
        return [False] * table.values.shape[1]
    return [any(isinstance(cell, str) for cell in column) for column in table.values.T]


def _without_ids(table: FileTable, options: ReadOptions) -> FileTable:
    """A column of distinct whole numbers that is headed as ids is no feature, wherever it is."""
    headings, holds_text = table.columns or [], _holds_text(table)
    for at, heading in enumerate(headings):
        if len(headings) == 1 or holds_text[at]:
            continue
        cells = table.values[:, at]
        if not names_an_id(heading) and not _counts_rows(cells):
            continue
        ids = [as_text(float(value)) for value in cells]
        if not names_an_id(heading) or len(set(ids)) < len(ids) or not all(map(str.isdigit, ids)):
            skip = options.flag_adding("skip_columns", [heading])
            warn(
                f"{table.origin}: the column {heading!r} may hold ids, and was read as a feature; "
                f"to leave it out, use {skip}"
            )
            continue
        has_names = table.rows is not None and not only_count(table.rows)
        is_labelled = has_names or bool(options.label_columns)
        fate = "left out" if is_labelled else "taken for the labels"
        warn(f"{table.origin}: the column {heading!r} was {fate}; if it is a feature, rename it")
        rest = replace(
            table,
            values=np.delete(table.values, at, axis=1),
            rows=table.rows if is_labelled else ids,
            columns=headings[:at] + headings[at + 1 :],
        )
        return _without_ids(rest, options)
    return table


def _counts_rows(cells: np.ndarray) -> bool:
    if len(cells) < _FEWEST_COUNTED or cells[0] not in (0, 1):
        return False
    return bool((np.diff(cells) == 1).all())


def _is_like_dissimilarities(table: FileTable) -> bool:
    """A metric that was meant for one file may have been given for all."""
    values = table.values
    if len(values) != values.shape[1] or values.diagonal().any():
        return False
    return np.array_equal(values, values.T, equal_nan=True)


def _warn_of_doubtful_categories(table: FileTable, options: ReadOptions) -> None:
    for at, cells in enumerate(table.values.T):
        names = sorted({cell for cell in cells if isinstance(cell, str)})
        heading = table.columns[at] if table.columns else str(at + 1)
        spellings = Counter(map(plain_spelling, names))
        del spellings[""]  # Signs such as + and - differ in nothing but punctuation.
        if alike := [name for name in names if spellings[plain_spelling(name)] > 1]:
            warn(
                f"{table.origin}, column {heading!r}: {few(alike)} were read as different "
                "categories; spell them alike if they are the same"
            )
        elif table.columns and len(names) == len(cells) > 3:
            warn(
                f"{table.origin}, column {heading!r}: every object has a category of its own; if "
                f"this column names the objects, use {options.flag('label_columns', heading)}"
            )


def _check_cells(table: FileTable, options: ReadOptions) -> None:
    if table.values.dtype.kind == "O":
        _warn_of_doubtful_categories(table, options)
        numbers = np.where(np.vectorize(isinstance)(table.values, str), 0, table.values)
        table = replace(table, values=numbers.astype(float))
    refuse(table, np.isinf(table.values), "is not finite; correct it, or write NA")
    warn_of_far_cells(table, options)
    if options.n_views > 1 and _is_like_dissimilarities(table):
        warn(
            f"{table.origin} looks like a matrix of dissimilarities, but its columns were read as "
            f"features; if it is one, use {options.flag('metric', 'precomputed')}"
        )
    gaps = np.isnan(table.values)
    gaps[gaps.all(axis=1)] = False  # An absent object, which the fit reports.
    if count := gaps.sum():
        message = (
            f"{table.cell(*divmod(int(gaps.argmax()), gaps.shape[1]))}: the first of {count:,} "
            "missing cell(s); each pair of objects is compared on the features that both have"
        )
        if table.has_blanks is not False and not (table.values < 0).any():
            message += f"; if an empty cell means 0, use {options.flag('blanks', 'zero')}"
        warn(message)
