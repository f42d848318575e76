"""From a grid of cells to a table: its labels, and rows that form a triangle."""

import warnings
from dataclasses import replace

import numpy as np

from ...views import Array
from .cells import is_text
from .file_table import FileTable
from .grid import Grid
from .headers import find_labels, has_row_counter, has_short_header
from .margins import without_notes, without_titles
from .options import ReadOptions
from .pairs import pair_table


def grid_table(whole: Grid, options: ReadOptions) -> FileTable:
    grid = without_titles(without_notes(whole))
    table = pair_table(grid, options) or labelled_table(grid, options)
    if (last := grid.rows[-1]) < whole.rows[-1]:
        return replace(table, form=f"{table.form}, with notes below row {grid.lines[last]}")
    return table


def labelled_table(grid: Grid, options: ReadOptions) -> FileTable:
    """A grid that is nothing but numbers and their labels."""
    _require_one_block(grid)
    if options.labels == "auto" and has_row_counter(cornered := grid.with_corner()):
        grid, options = cornered.part(first_column=1), replace(options, labels="both")
    has_header, has_labels = find_labels(grid, options)
    body = grid.part(int(has_header), int(has_labels))
    if not len(body) or not body.width:
        raise ValueError(f"{grid.origin} holds no table of numbers; check how it was saved")
    rows = _row_labels(grid.part(int(has_header))) if has_labels else None
    columns = _column_labels(grid, has_labels) if has_header else None
    if grid.row(0) == rows:  # A triangle without its diagonal, under a header without a corner.
        columns = None
    values = body.numbers(options.decimal, marks=options.shape != "any")
    if options.shape == "any":
        _warn_of_empty_rows(body, rows)
    form = "a table" if (body.row_lengths == body.width).all() else "a triangle"
    return FileTable(grid.origin, _arranged(body, values, options), rows, columns, form)


def _require_one_block(grid: Grid) -> None:
    if len(grid) == 1 and is_text(grid.row(0)[-1]):
        raise ValueError(f"{grid.origin} holds one row of text; check that it was saved completely")
    for column in np.flatnonzero(~grid.occupied.any(axis=0))[:1]:
        raise ValueError(
            f"{grid.place(0, column)}: the column is empty; remove it or, if it stands for an "
            "object, fill it with NA"
        )


def _row_labels(grid: Grid) -> list[str]:
    labels = grid.column(0)
    if "" in labels:
        raise ValueError(f"{grid.place(labels.index(''), 0)}: the row has no label; give it one")
    return labels


def _column_labels(grid: Grid, has_row_labels: bool) -> list[str]:
    header = grid.row(0)
    if has_row_labels and has_short_header(grid):
        return header[:-1]
    if "" in header[has_row_labels:]:
        column = header.index("", has_row_labels)
        below = np.flatnonzero(grid.occupied[:, column])
        raise ValueError(
            f"{grid.place(below[0] if len(below) else 0, column)}: the header has no label for "
            "this column; add one, or remove the cell"
        )
    return header[has_row_labels:]


def _arranged(body: Grid, values: Array, options: ReadOptions) -> Array:
    """Rows of unequal length are a triangle, or else a fault."""
    lengths, n = body.row_lengths, len(body)
    if (lengths == body.width).all():
        return values
    if options.shape != "any" and lengths.max() in (n - 1, n):
        steps = np.diff(lengths)
        if (steps == 1).all():
            return values
        if (steps == -1).all():
            for row, length in enumerate(lengths):
                values[row] = np.roll(values[row], body.width - length)
            return values
    # The row to blame is the first that breaks the pattern which most rows follow.
    ramp = np.arange(n)
    patterns = [np.full(n, np.bincount(lengths).argmax()), np.full(n, body.width)]
    if options.shape == "square" and n > 2:
        patterns += [ramp, ramp + 1, lengths[0] - ramp]
    broken = [pattern for pattern in patterns if (pattern != lengths).any()]
    expected = min(broken, key=lambda pattern: (pattern != lengths).sum())
    if options.shape == "square" and set(np.diff(lengths)) in ({1}, {-1}) and n > 2:
        raise ValueError(
            f"{body.place(n - 1, 0)}: the triangle ends after {n:,} rows and has {body.width:,} "
            "columns; check that the file is complete"
        )
    row = int(np.argmax(expected != lengths))
    raise ValueError(
        f"{body.place(row, min(lengths[row], expected[row]))}: the row has {lengths[row]:,} "
        f"values where {expected[row]:,} are expected; give each row a cell per column, with NA "
        "for a missing value"
    )


def _warn_of_empty_rows(body: Grid, labels: list[str] | None) -> None:
    """Without labels, to skip a row of empty cells moves every later object up by one."""
    if labels is None:
        for gap in np.flatnonzero(np.diff(body.rows) > 1)[:1]:
            warnings.warn(
                f"{body.origin}, row {body.lines[body.rows[gap] + 1]}: skipped an empty row; if "
                "it stands for an object, fill it with NA",
                stacklevel=2,
            )
