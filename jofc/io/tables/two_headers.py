"""A header that takes two rows: groups above the names, or units or types below them."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from .cells import are_words, is_number, is_text
from .grid import Grid
from .headers import are_keys, names_a_key

_DESCRIBES = re.compile(
    r"#\D.*|units?|types?|categorical|numeric|string|number|integer|text|factor|[(\[<].*[)\]>]",
    re.IGNORECASE,
)
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 20, 100


def with_one_header(grid: Grid, missing: Sequence[str] = ()) -> Grid:
    """The row that tells the columns apart becomes the header. If neither does, both are joined.

    `missing` has the user's codes for a missing value.
    """
    while len(grid) > 3 and grid.width > 1 and _has_second_header(grid, missing):
        upper, lower = grid.row(0), grid.row(1)
        if _lower_names_columns(upper, lower):
            headings = lower
        elif are_keys(upper[1:]):
            headings = [upper[0] or lower[0], *upper[1:]]
        else:
            # The heading of a group stands only above its first column.
            groups: Iterator[str] = accumulate(upper[1:], lambda before, group: group or before)
            parts = zip(groups, lower[1:], strict=True)
            headings = [lower[0] or upper[0], *("_".join(filter(None, pair)) for pair in parts)]
        grid = grid.without_rows([1]).with_header(headings)
    return grid


def _lower_names_columns(upper: list[str], lower: list[str]) -> bool:
    are_types = [bool(_DESCRIBES.fullmatch(cell)) for cell in lower[1:]]
    if not are_keys(lower[1:]) or all(are_types):
        return False
    if not are_keys(upper[1:]):
        return True
    return names_a_key(lower[0]) and not (names_a_key(upper[0]) and any(are_types))


def _has_second_header(grid: Grid, missing: Sequence[str]) -> bool:
    rows = range(min(len(grid), _SAMPLED_ROWS))
    upper, lower, *below = map(grid.left_part(_SAMPLED_COLUMNS).row, rows)
    if not any(map(is_text, upper[1:])):
        return False
    columns = list(zip(*below, strict=True))
    over_numbers = [
        heading
        for heading, cells in zip(lower[1:], columns[1:], strict=True)
        if 2 * sum(map(is_number, cells)) > len(cells)
    ]
    # A heading is none of the categories in its column.
    recurs = any(
        is_text(cell) and cell in cells for cell, cells in zip(lower, columns, strict=True)
    )
    if recurs or any(map(is_number, over_numbers)):
        return False
    if not lower[0] and are_keys(list(columns[0])):  # No object lacks a label.
        return True
    if lower[0] and not any(lower[1:]):  # pandas gives the heading of the labels a row of its own.
        return names_a_key(lower[0])
    is_heading = _heads_labels(lower[0]) or lower[0] == upper[0] != ""
    if is_heading and not any(map(_heads_labels, columns[0][1:])):
        return not any(map(is_number, lower))
    if not all(are_words([cell], missing) for cell in over_numbers):
        return False
    if are_keys(upper[1:]):
        return len(over_numbers) > 1
    has_categories = any(len(set(cells)) < len(cells) for cells in columns)
    return bool(over_numbers) or (has_categories and are_keys(lower))


def _heads_labels(cell: str) -> bool:
    return names_a_key(cell) or _DESCRIBES.fullmatch(cell) is not None
