"""A table whose columns hold numbers or categories, as the Gower metric takes it."""

import numpy as np

from ...views import Array
from .cells import composed, is_missing, is_number
from .grid import Grid
from .headers import are_keys, counts_up, mostly_text, names_a_key
from .options import SORTING, ReadOptions


def mixed_labels(grid: Grid, options: ReadOptions) -> tuple[bool, bool]:
    """Whether there is a header row, and whether the first column holds labels.

    Text proves neither here. So a first row is a header unless it holds a number above numbers,
    and a first column labels the objects if no two of its cells are alike.
    """
    if options.labels != "auto":
        return options.labels in ("both", "columns"), options.labels in ("both", "rows")
    if options.convert == SORTING:
        return _labels_of_sorting(grid)
    top = grid.row(0)
    has_header = not top[0] or not any(map(is_number, top))
    first = grid.column(0)[int(has_header) :]
    is_headed_so = has_header and (not top[0] or names_a_key(top[0]))
    return has_header, grid.width > 1 and (is_headed_so or (mostly_text(first) and are_keys(first)))


def _labels_of_sorting(grid: Grid) -> tuple[bool, bool]:
    """Labels may be numbers and piles may be words, but only piles repeat."""
    corner, *names = grid.row(0)
    recur = [name in grid.column(at)[1:] for at, name in enumerate(names, 1)]
    are_numbered = len(names) > 2 and counts_up(names)
    are_names = are_keys(names) and (names_a_key(corner) or are_numbered or not all(recur))
    has_header = not corner or (are_names and not is_number(corner))
    return has_header, grid.width > 1 and are_keys(grid.column(0)[int(has_header) :])


def mixed_values(body: Grid, options: ReadOptions) -> Array:
    """An array of objects: text for a category, a float for a number, and NaN for a gap."""
    columns = list(zip(*map(body.row, range(len(body))), strict=True))
    declared = _declared_categories(body)
    categories = [
        at for at, cells in enumerate(columns) if at in declared or mostly_text(list(cells))
    ]
    numeric = [at for at in range(body.width) if at not in categories]
    values = np.empty((len(body), body.width), dtype=object)
    if numeric:
        values[:, numeric] = body.with_columns(numeric).numbers(options, marks=False)
    for at in categories:
        values[:, at] = [
            np.nan if _is_gap(cell, options) else cell for cell in composed(list(columns[at]))
        ]
    return values if categories else values.astype(float)


def _declared_categories(body: Grid) -> list[int]:
    """A comment below the header of QIIME 2's metadata gives the type of each column."""
    types = next((line.split("\t") for line in body.comments if line.startswith("#q2:types")), [])
    declared = {at for at, kind in enumerate(types) if kind.strip().casefold() == "categorical"}
    return [at for at, column in enumerate(body.columns.tolist()) if column in declared]


def _is_gap(cell: str, options: ReadOptions) -> bool:
    """Among categories such as "few" and "many", "none" is one more."""
    return cell in options.missing or (is_missing(cell) and cell.casefold() != "none")
