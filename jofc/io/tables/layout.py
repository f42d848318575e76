"""From a grid of cells to a table: its labels, and rows that form a triangle."""

from dataclasses import replace

import numpy as np

from ...notices import warn
from ...views import PRECOMPUTED, Array
from ...views.labels import few
from ...views.matrices import first_true
from .blocks import beyond_gap, beyond_text, rows_of_text, without_empty_columns
from .cells import is_text
from .columns import Columns, skipped_labels
from .file_table import COLUMNS, ROWS, FileTable
from .grid import Grid
from .headers import find_labels, has_header_over, has_row_counter, has_short_header, names_features
from .margins import declared_similarity, without_notes, without_titles
from .mixed import mixed_labels, mixed_values
from .options import ReadOptions
from .pairs import pair_table
from .side_columns import SideColumns, joined_labels, side_columns
from .two_headers import with_one_header


def grid_table(whole: Grid, options: ReadOptions) -> FileTable:
    """The table in a text file or a sheet, without any title above it or notes below it."""
    grid = untitled = without_titles(without_notes(whole))
    if (options.metric != PRECOMPUTED or options.has_categories) and options.labels == "auto":
        grid = with_one_header(grid, options.missing)
    table = pair_table(grid, options) or labelled_table(grid, options)
    if options.is_matrix and not table.similarity:
        table = replace(table, similarity=declared_similarity(whole, grid))
    if len(grid) < len(untitled):
        table = table.noting(f"with a header of {1 + len(untitled) - len(grid)} rows")
    if (last := grid.rows[-1]) < whole.rows[-1]:
        return table.noting(f"with notes below row {grid.lines[last]}")
    return table


def labelled_table(grid: Grid, options: ReadOptions) -> FileTable:
    """A grid that is nothing but data and their labels."""
    if len(grid) == 1 and is_text(grid.row(0)[-1]):
        raise ValueError(f"{grid.origin} holds one row of text; check that it was saved completely")
    corner = grid.row(0)[0]
    if options.metric != PRECOMPUTED and not options.transpose and names_features(corner):
        warn(
            f"{grid.origin}: the rows under {corner!r} were taken for the objects; if the objects "
            f"are the samples in its columns, use {options.flag('transpose', 'yes')}"
        )
    appended: list[str] = []
    if options.has_numeric_features:
        grid, appended = without_empty_columns(grid)
    cornered = grid.with_corner()
    is_chosen = bool(options.label_columns or options.skip_columns)
    if options.labels == "auto" and not is_chosen and has_row_counter(cornered, options):
        grid = cornered = cornered.part(first_column=1)
        options = replace(options, labels="both")
    columns = cornered.as_columns()
    side = side_columns(columns, options, appended)
    if side.labels:
        table = _labelled_by(cornered, columns, side, options)
    else:
        data = cornered.without_columns(side.skipped) if side.skipped else grid
        table = _labelled_at_its_edges(data, options)
    apart = [columns.headings[at] for at in beyond_text(cornered.width, side.text)]
    return replace(
        table,
        beyond_gap=table.beyond_gap | {(COLUMNS, heading) for heading in appended},
        beyond_text=table.beyond_text | {(COLUMNS, heading) for heading in apart},
    )


def _labelled_at_its_edges(grid: Grid, options: ReadOptions) -> FileTable:
    """At most the first row and the first column hold labels."""
    _require_no_empty_column(grid)
    if options.has_categories:
        grid = grid.with_corner()
    has_header, has_labels = (mixed_labels if options.has_categories else find_labels)(
        grid, options
    )
    body = grid.part(int(has_header), int(has_labels))
    _require_data(body)
    rows = _row_labels(grid.part(int(has_header)), [0]) if has_labels else None
    columns = _column_labels(grid, has_labels) if has_header else None
    if grid.row(0) == rows:  # A triangle without its diagonal, under a header without a corner.
        columns = None
    return _table(body, rows, columns, options)


def _labelled_by(
    grid: Grid, columns: Columns, side: SideColumns, options: ReadOptions
) -> FileTable:
    """The columns of labels are known, and need not come first."""
    data = grid.without_columns(side.all)
    _require_no_empty_column(data)
    is_named = any(not name.isdigit() for name in options.label_columns)
    first_row = int(is_named or has_header_over(data, grid, side.labels[0], options))
    body, sides = data.part(first_row), grid.part(first_row)
    _require_data(body)
    rows = _row_labels(sides, side.labels)
    headings = _column_labels(data, has_row_labels=False) if first_row else None
    if headings and options.is_matrix:
        # A printed matrix heads its columns with the numbers or the codes that start its rows.
        for at in side.all:
            label_of = dict(zip(sides.column(at), rows, strict=True))
            if len(label_of) == len(rows) and label_of.keys() >= set(headings):
                headings = [label_of[heading] for heading in headings]
                break
    names = [columns.headings[at] if first_row else str(columns.numbers[at]) for at in side.labels]
    return _table(body, rows, headings, options).noting(f"labelled by column {few(names)}")


def _table(
    body: Grid, rows: list[str] | None, columns: list[str] | None, options: ReadOptions
) -> FileTable:
    """`body` has nothing but the rows' data, though some rows may hold none."""
    dropped = skipped_labels(body.origin, options.skip_rows, rows, "row")
    appended: list[int] = []
    apart: list[int] = []
    if rows and options.has_numeric_features:
        appended = beyond_gap(body.lines[body.rows])
        text = rows_of_text(body, appended, options)
        apart = appended if set(text) & set(appended) else beyond_text(len(body), text)
        if unnamed := [rows[at] for at in text if at not in dropped]:
            warn(f"{body.origin}: these rows of text were left out: {few(unnamed)}")
        dropped += text
    labels = rows or []
    kept = np.delete(np.array(rows, dtype=object), dropped).tolist() if dropped else rows
    return replace(
        _parsed(body.without_rows(dropped), kept, columns, options),
        beyond_gap=frozenset((ROWS, labels[at]) for at in appended),
        beyond_text=frozenset((ROWS, labels[at]) for at in apart),
    )


def _parsed(
    body: Grid, rows: list[str] | None, columns: list[str] | None, options: ReadOptions
) -> FileTable:
    _require_data(body)
    if options.has_categories:
        values = mixed_values(body, options)
    else:
        values = body.numbers(options, marks=options.is_matrix)
    if not options.is_matrix and rows is None:
        _warn_of_empty_rows(body)
    form = "a table" if (body.row_lengths == body.width).all() else "a triangle"
    values, has_blanks = _arranged(body, values, options), not body.occupied.all()
    if not options.is_matrix and options.blanks == "zero":
        values[~body.occupied] = 0
        form, has_blanks = f"{form}, with its blanks read as 0", False
    return FileTable(body.origin, values, rows, columns, form, has_blanks=has_blanks)


def _require_data(body: Grid) -> None:
    if not len(body) or not body.width:
        raise ValueError(f"{body.origin} holds no table of numbers; check how it was saved")


def _require_no_empty_column(grid: Grid) -> None:
    _require_data(grid)
    if (column := first_true(np.asarray(~grid.occupied.any(axis=0)))) is not None:
        raise ValueError(
            f"{grid.place(0, column)}: the column is empty; remove it or, if it stands for an "
            "object, fill it with NA"
        )


def _row_labels(grid: Grid, columns: list[int]) -> list[str]:
    labels = joined_labels([grid.column(at) for at in columns])
    if "" in labels:
        place = grid.place(labels.index(""), columns[0])
        raise ValueError(f"{place}: the row has no label; give it one")
    return labels


def _column_labels(grid: Grid, has_row_labels: bool) -> list[str]:
    header, first = grid.row(0), int(has_row_labels)
    if has_row_labels and has_short_header(grid):
        return header[:-1]
    if "" in header[first:]:
        column = header.index("", first)
        row = first_true(grid.occupied[:, column]) or 0
        raise ValueError(
            f"{grid.place(row, column)}: the header has no label for this column; add one, or "
            "remove the cell"
        )
    return header[first:]


def _arranged(body: Grid, values: Array, options: ReadOptions) -> Array:
    """Rows of unequal length are a triangle, or else a fault."""
    lengths = body.row_lengths
    if (lengths == body.width).all():
        return values
    if options.is_matrix and lengths.max() in (len(body) - 1, len(body)):
        steps = np.diff(lengths)
        if (steps == 1).all():
            return values
        if (steps == -1).all():  # An upper triangle, whose rows belong at the right.
            for row, length in enumerate(lengths):
                values[row] = np.roll(values[row], body.width - length)
            return values
    raise _uneven_rows(body, options)


def _uneven_rows(body: Grid, options: ReadOptions) -> ValueError:
    """The row to blame is the first that breaks the pattern which most rows follow."""
    lengths, n = body.row_lengths, len(body)
    patterns = [np.full(n, np.bincount(lengths).argmax()), np.full(n, body.width)]
    if options.shape == "square" and n > 2:
        if set(np.diff(lengths)) in ({1}, {-1}):
            return ValueError(
                f"{body.place(n - 1, 0)}: the triangle ends after {n:,} rows and has "
                f"{body.width:,} columns; check that the file is complete"
            )
        ramp = np.arange(n)
        patterns += [ramp, ramp + 1, lengths[0] - ramp]
    broken = [pattern for pattern in patterns if (pattern != lengths).any()]
    expected = min(broken, key=lambda pattern: (pattern != lengths).sum())
    row = int(np.argmax(expected != lengths))
    return ValueError(
        f"{body.place(row, min(lengths[row], expected[row]))}: the row has {lengths[row]:,} "
        f"values where {expected[row]:,} are expected; give each row a cell per column, with NA "
        "for a missing value"
    )


def _warn_of_empty_rows(body: Grid) -> None:
    """Without labels, to skip a row of empty cells moves every later object up by one."""
    if (gap := first_true(np.diff(body.rows) > 1)) is not None:
        warn(
            f"{body.origin}, row {body.lines[body.rows[gap] + 1]}: skipped an empty row; if it "
            "stands for an object, fill it with NA"
        )
