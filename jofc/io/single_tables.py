"""Read one table that is no matrix of pairs: as it was saved, as features, or as text."""

import re
import warnings
from dataclasses import replace

import numpy as np

from ..views.features import dense_features
from ..views.labels import only_count
from ..views.tables import Table
from .arguments import Argument, split_argument
from .conversion import refuse
from .formats.suffixes import open_file
from .selection import Found, choose, composed, find_tables, only
from .tables.cells import as_text
from .tables.file_table import FileTable
from .tables.options import ReadOptions

_NAMES_AN_ID = re.compile(r"(?i:(.*[\W_])?id)|.*[a-z]I[dD]")


def read_table(
    path: Argument, *, labels: str = "auto", decimal: str | None = None, encoding: str | None = None
) -> Table:
    """One table of numbers, of any shape, as it was saved. The options are `read_views`'s."""
    found = find_tables([path])
    only(found[0].path, [table.key for table in found])
    table = found[0].read(ReadOptions("any", labels, decimal, encoding))
    values = dense_features(table.values, table.origin)
    return Table(table.origin, values, table.rows, table.columns)


def read_cells(path: Argument, *, encoding: str | None = None) -> list[list[str]]:
    """The trimmed cells of a text file, a sheet or a data frame, in rows of one length.

    A header is the first row. Comments, blank rows and titles are left out.
    """
    file, name = split_argument(path)
    entries = {key: entry for key, entry in open_file(file).items() if entry.cells}
    keys = choose(file, entries, name) if name and entries else list(entries)
    if not keys or (cells := entries[only(file, keys)].cells) is None:
        raise ValueError(f"{file} holds no table of text; save the table as CSV")
    grid = cells(encoding)
    is_title = (grid.occupied.sum(axis=1) == 1) & (grid.occupied[-1].sum() > 1)
    if grid.width == 2:  # The header of row names and one column has a single cell too.
        is_title &= grid.occupied[:, 0]
        is_title[0] &= grid.row_lengths[0] == 2 or " " in grid.row(0)[0]
    grid = grid.part(first_row=int(is_title.argmin())).tight().with_corner()
    return [composed(grid.row(row)) for row in range(len(grid))]


def read_features(found: Found, options: ReadOptions, vector_axis: int = 1) -> FileTable:
    """A table of objects by features, with NaN for an unknown cell. A vector gains an axis."""
    table = found.read(options)
    values = dense_features(table.values, table.origin)
    if values.ndim == 1:
        values = np.expand_dims(values, vector_axis)
    table = replace(table, values=values)
    if options.labels == "auto":
        table = _without_ids(table)
    if table.rows and table.rows[-1].casefold() in ("total", "sum", "mean", "average"):
        role = "a feature" if options.transpose else "an object"
        message = f"{table.origin}: the row {table.rows[-1]!r} was read as {role}"
        warnings.warn(f"{message}; remove it if it sums up the others", stacklevel=2)
    if options.transpose:
        table = transposed(table)
    if not isinstance(table.values, np.memmap):
        refuse(table, np.isinf(table.values), "is not finite; correct it, or write NA")
        _warn_of_gaps(table)
    return table


def transposed(table: FileTable) -> FileTable:
    form = f"{table.form}, transposed"
    return replace(table, values=table.values.T, rows=table.columns, columns=table.rows, form=form)


def _without_ids(table: FileTable) -> FileTable:
    """A column of distinct whole numbers that is headed as ids is no feature, wherever it is."""
    for at, heading in enumerate(columns := table.columns or []):
        if not _NAMES_AN_ID.fullmatch(heading) or len(columns) == 1:
            continue
        ids = [as_text(float(value)) for value in table.values[:, at]]
        if len(set(ids)) < len(ids) or not all(map(str.isdigit, ids)):
            message = f"the column {heading!r} was read as a feature; remove it if it is none"
            warnings.warn(f"{table.origin}: {message}", stacklevel=2)
            continue
        is_labelled = table.rows is not None and not only_count(table.rows)
        fate = "left out" if is_labelled else "taken for the labels"
        warnings.warn(
            f"{table.origin}: the column {heading!r} was {fate}; if it is a feature, rename it",
            stacklevel=2,
        )
        rest = replace(table, values=np.delete(table.values, at, axis=1))
        rows, columns = table.rows if is_labelled else ids, columns[:at] + columns[at + 1 :]
        return _without_ids(replace(rest, rows=rows, columns=columns))
    return table


def _warn_of_gaps(table: FileTable) -> None:
    gaps = np.isnan(table.values)
    gaps[gaps.all(axis=1)] = False  # An absent object, which the fit reports.
    if count := gaps.sum():
        warnings.warn(
            f"{table.cell(*divmod(int(gaps.argmax()), gaps.shape[1]))}: the first of {count:,} "
            "missing cell(s); each pair uses the features that both have, scaled up to all",
            stacklevel=2,
        )
