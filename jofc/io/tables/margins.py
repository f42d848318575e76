"""Set aside the titles above a table and the notes below it."""

import re
from dataclasses import replace

import numpy as np

from .cells import is_number, is_text
from .grid import Grid

_MOST_ROWS = 30
"""Neither the titles nor the notes are expected to take more rows than this."""
_STARTS_A_NOTE = re.compile(
    r"(notes?|sources?|abbreviations?|legend)\s*[:.]|[*†‡]|(\S+ ){3,}\S+\w\.$", re.IGNORECASE
)


def without_notes(grid: Grid) -> Grid:
    """A note has no numbers in the table's columns, and follows a gap or reads like one."""
    first = len(grid)
    while first > max(2, len(grid) - _MOST_ROWS) and _is_prose(grid, first - 1):
        first -= 1
    steps = np.diff(grid.lines[grid.rows])
    for row in range(first, len(grid)):
        cells = [cell for cell in grid.row(row) if cell]
        is_apart = steps[row - 1] > steps[max(0, row - 3) : row - 1].max()
        is_label = any(cells[0] in grid.row(above) for above in range(min(row, 3)))
        if not is_label and (is_apart or _STARTS_A_NOTE.match(" ".join(cells))):
            return replace(grid, rows=grid.rows[:row])
    return grid


def _is_prose(grid: Grid, row: int) -> bool:
    cells = [cell for cell in grid.row(row) if cell]
    words, numbers = sum(map(is_text, cells)), sum(map(is_number, cells))
    if grid.delimiter == " " and words > max(2, 2 * numbers):
        return bool(grid.row_lengths[row] != grid.row_lengths[len(grid) // 2])
    return words == len(cells)


def without_titles(grid: Grid) -> Grid:
    return grid.part(first_row=_count_titles(grid)).tight()


def _count_titles(grid: Grid) -> int:
    """Rows of words above the table, which are not as wide as it is."""
    if len(grid) < 2:
        return 0
    occupied = grid.occupied
    counts = occupied.sum(axis=1)
    lower_half = np.flatnonzero(occupied[len(grid) // 2 :].any(axis=0))
    width = lower_half[-1] + 1 - lower_half[0]
    for row in range(min(len(grid) - 1, _MOST_ROWS)):
        cells = [cell for cell in grid.row(row) if cell]
        words = sum(map(is_text, cells))
        if not is_text(cells[0]) or (words == 1 and len(cells) > 1 and not _over_header(grid, row)):
            return row
        starts_triangle = counts[row : row + 3].tolist() == [1, 2, 3] and len(grid) - row == width
        too_narrow = len(cells) < max(width - 1, min(width, 2))
        too_wide = grid.delimiter == " " and len(cells) > max(width, counts[row + 1] + 1)
        heads_one_column = width == 2 and grid.row(row).index(cells[0]) == lower_half[-1]
        if starts_triangle or heads_one_column or not (too_narrow or too_wide):
            return row
    return 0


def _over_header(grid: Grid, row: int) -> bool:
    below = grid.row(row + 1)[1:]
    return sum(map(is_text, below)) > sum(map(is_number, below))
