"""Lists of pairs: two labels and a value in each row."""

import unicodedata
import warnings
from dataclasses import replace

import numpy as np

from ...views.memory import require_memory
from ...views.tables import Table
from .cells import has_decimals, is_text
from .grid import Grid
from .options import Request

_SAMPLED_ROWS = 50
_LARGEST_MATRIX = 4
"""The rows of a matrix with three columns, counting a header."""


def as_pair_list(grid: Grid) -> Grid | None:
    """The three columns without their header, if that is what the grid is."""
    if grid.width not in (3, 4) or len(grid) < 2:
        return None
    three = grid.part(first_column=grid.width - 3)  # R and pandas add a column of row numbers.
    sample = [three.row(row) for row in range(1, min(len(grid), _SAMPLED_ROWS))]
    if not all(first and second for first, second, _ in sample):
        return None
    seconds = [second for _, second, _ in sample]
    texts = sum(map(is_text, seconds))
    if 2 * texts <= len(seconds):
        # Objects may be numbered. Without repeats, though, the first column labels rows.
        repeats = len(set(three.column(0))) < len(grid)
        if not repeats or len(grid) <= _LARGEST_MATRIX or any(map(has_decimals, seconds)):
            return None
        if not texts and grid.width == 4:
            return None
        if not texts:
            message = f"{grid.origin}: read as a list of pairs; for three features, give a metric"
            warnings.warn(message, stacklevel=2)
    top = grid.row(0)
    return three.part(first_row=int(is_text(top[-1]) or grid.row_lengths[0] < grid.width))


def pair_table(grid: Grid, request: Request) -> Table:
    """A square matrix with NaN for every pair that is not listed in that order."""
    for row in np.flatnonzero((grid.row_lengths < 3) | ~grid.occupied[:, :2].all(axis=1))[:1]:
        raise ValueError(
            f"{grid.place(row, grid.occupied[row].argmin())}: a pair needs two labels and a "
            "value; complete the row or remove it"
        )
    values = replace(grid, columns=grid.columns[2:]).numbers(request.decimal)[:, 0]
    names = [name for pair in zip(grid.column(0), grid.column(1), strict=True) for name in pair]
    composed = {name: unicodedata.normalize("NFC", name) for name in dict.fromkeys(names)}
    index = {label: j for j, label in enumerate(dict.fromkeys(composed.values()))}
    first, second = np.array([index[composed[name]] for name in names]).reshape(-1, 2).T
    labels = list(index)
    n = len(labels)
    require_memory(8 * n * n, f"the {n:,} objects of {grid.origin}", "use fewer objects")
    matrix = np.full((n, n), np.nan)
    matrix[first, second] = values
    kept = matrix[first, second]
    for row in np.flatnonzero((kept != values) & ~np.isnan(values))[:1]:
        raise ValueError(
            f"{grid.place(row, 2)}: the pair {labels[first[row]]!r}, {labels[second[row]]!r} is "
            f"{values[row]:g} here and {kept[row]:g} further down; keep one"
        )
    return Table(grid.origin, matrix, labels, labels)
