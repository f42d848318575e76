"""Set aside the titles above a table and the notes below it, and see what they say of it."""

import re
from dataclasses import replace

import numpy as np

from .cells import is_number, is_text, is_whole
from .file_table import Similarity
from .grid import Grid

_MOST_ROWS = 30
"""Neither the titles nor the notes are expected to take more rows than this."""
_MOST_TITLES = 5
"""A header is looked for in so many rows."""
_STARTS_A_NOTE = re.compile(
    r"(notes?|sources?|abbreviations?|legend)\s*[:.]|[*†‡]|(\S+ ){3,}\S+\w\.$", re.IGNORECASE
)
_SAYS_SIMILARITY = re.compile(
    r"\b(similarit(y|ies)|identit(y|ies)|correlations?|(?-i:ANI|AAI))\b", re.IGNORECASE
)
_SAYS_DISTANCE = re.compile(
    r"dissimilar|distance|divergence|\b1(00)? ?[-−–] ?[^\d ]", re.IGNORECASE
)
_SAYS_PERCENT = re.compile(r"\b0 ?(to|[-–]) ?100\b|per ?cent|(?<!\d)(?<!\d )%", re.IGNORECASE)


def without_notes(grid: Grid) -> Grid:
    """A note has no numbers in the table's columns, and follows a gap or reads like one."""
    first = len(grid)
    while first > max(2, len(grid) - _MOST_ROWS) and _is_prose(grid, first - 1):
        first -= 1
    steps = np.diff(grid.lines[grid.rows])
    for row in range(first, len(grid)):
        cells = [cell for cell in grid.row(row) if cell]
        is_apart = steps[row - 1] > steps[max(0, row - 3) : row - 1].max()
        is_label = any(cells[0] in grid.row(above) for above in range(min(row, _MOST_TITLES)))
        reads_as_note = _STARTS_A_NOTE.match(" ".join(cells)) or _is_unlike_a_label(grid, row)
        if not is_label and (is_apart or reads_as_note):
            return replace(grid, rows=grid.rows[:row])
    return grid


def _is_unlike_a_label(grid: Grid, row: int) -> bool:
    """A row of words is wordier than the labels above it, or a header lists those and not it."""
    cells = [cell for cell in grid.row(row) if cell]
    above = [grid.row(at) for at in range(max(1, row - _MOST_ROWS), row)]
    if grid.delimiter == " ":
        return len(cells) > 2 and any(map(is_number, above[-1])) and _is_ragged(grid, row)
    if len(cells) > 2:
        return False
    first = int(grid.occupied[row - 1].argmax())
    labels = [cells_above[first] for cells_above in above]
    if any(set(labels[-2:]) <= set(grid.row(top)) for top in range(min(row - 2, _MOST_TITLES))):
        return len(cells) == 1
    return len(cells[0].split()) > 1 + max(len(label.split()) for label in labels)


def _is_ragged(grid: Grid, row: int) -> bool:
    return bool(grid.row_lengths[row] != grid.row_lengths[len(grid) // 2])


def declared_similarity(whole: Grid, table: Grid) -> Similarity | None:
    """Whether the comments, titles, notes or corner of a table say that it holds similarities."""
    margins = np.flatnonzero(~np.isin(whole.rows, table.rows)).tolist()
    lines = [*whole.comments, *(" ".join(filter(None, whole.row(row))) for row in margins)]
    corner, *headings = table.row(0)
    if len(table) > 1 and headings and headings[0] == table.row(1)[0]:  # The corner is no label.
        lines.append(corner)
    said = [line for line in lines if _SAYS_SIMILARITY.search(line)]
    if not said or any(map(_SAYS_DISTANCE.search, [*lines, *headings[:_MOST_ROWS]])):
        return None
    top = 100 if any(map(_SAYS_PERCENT.search, said)) else None
    return Similarity(f"it says {said[0].lstrip('# ')[:60]!r}", top, is_from_title=True)


def _is_prose(grid: Grid, row: int) -> bool:
    cells = [cell for cell in grid.row(row) if cell]
    words, numbers = sum(map(is_text, cells)), sum(map(is_number, cells))
    if grid.delimiter == " " and words > max(2, 2 * numbers):
        return _is_ragged(grid, row)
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
    width = occupied[:, lower_half[0] : lower_half[-1] + 1].any(axis=0).sum()
    for row in range(min(len(grid) - 1, _MOST_ROWS)):
        cells = [cell for cell in grid.row(row) if cell]
        words = sum(map(is_text, cells))
        if all(map(is_whole, cells)) and len(cells) < width - 1 and _over_header(grid, row):
            continue  # The table's size, as in a GCT file.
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
