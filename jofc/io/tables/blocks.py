"""The block of a table's measurements, and what empty cells or text set apart from it."""

from itertools import pairwise

import numpy as np

from ...views import Array
from .cells import are_words
from .grid import Grid, near_edges
from .headers import mostly_text
from .options import ReadOptions

_SAMPLED_CELLS = 100


def beyond_gap(places: Array) -> list[int]:
    """Given the numbers of rows or columns, the minority that follows the only gap among them."""
    steps = np.diff(places)
    gaps = np.flatnonzero(steps > steps.min(initial=places[-1]))
    if len(gaps) != 1 or 2 * (gaps[0] + 1) <= len(places):
        return []
    return list(range(gaps[0] + 1, len(places)))


def beyond_text(count: int, text: list[int]) -> list[int]:
    """Of so many rows or columns, those outside the longest run that has none of `text`."""
    runs = [range(before + 1, after) for before, after in pairwise([-1, *text, count])]
    longest = max(runs, key=len)
    return [at for run in runs if run is not longest for at in run]


def without_empty_columns(grid: Grid) -> tuple[Grid, list[str]]:
    """Under a header, they only part the others. Also returns the headings that they set apart."""
    headings = grid.row(0)
    if all(headings[1:]) or not mostly_text(headings[:_SAMPLED_CELLS]):
        return grid, []
    grid = grid.with_columns(np.flatnonzero(grid.occupied.any(axis=0)).tolist())
    headings = grid.row(0)
    return grid, [headings[at] for at in beyond_gap(grid.columns)]


def rows_of_text(body: Grid, appended: list[int], options: ReadOptions) -> list[int]:
    """The few rows near the top or the bottom that describe the columns, as a row of groups does.

    In the rows that are `appended` after a gap, numbers may stand among the text.
    """
    rows, sample, found = near_edges(len(body)), body.left_part(_SAMPLED_CELLS), []
    for row in rows:
        cells = sample.row(row)
        if are_words(cells, options.missing) or (row in appended and mostly_text(cells)):
            found.append(row)
    return found if body.width > 1 and 2 * len(found) < len(rows) else []
