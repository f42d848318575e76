"""Decide whether a grid's first row and first column are labels. A doubtful case is refused."""

import re

import numpy as np

from .cells import has_decimals, is_number, is_text, is_whole
from .grid import Grid
from .options import ReadOptions

_NAMES_A_KEY = re.compile(
    r"(?i:(.*[\W_])?(id|name|label|index|key|object|item|sample|subject)s?|(sample|row)(id|names?))"
    r"|.*[a-z]I[dD]"
)
_UNNAMED = ("", "X", "...1", "Unnamed: 0")


def find_labels(grid: Grid, options: ReadOptions) -> tuple[bool, bool]:
    """Whether there is a header row, and whether there is a column of labels."""
    if options.labels != "auto":
        return options.labels in ("both", "columns"), options.labels in ("both", "rows")
    if len(grid) == 1 or grid.width == 1:
        leads = is_text(grid.row(0)[0])
        return leads and len(grid) > 1, leads and len(grid) == 1
    top, side = grid.row(0), grid.column(0)[1:]
    if not top[0] and all(top[1:]) and all(side):
        labelled = _labels_around_empty_corner(grid, top[1:], side, options)
        return labelled, labelled
    if has_short_header(grid):
        return True, True
    if options.shape == "square":
        return _matrix_labels(grid, top, side)
    header = _table_header(grid, top, side)
    if options.transpose and not header and is_text(top[0]) and _are_keys(top[1:]):
        raise _doubt(grid, "the first row", "both", "rows")
    return header, _table_row_labels(grid, top[0] if header else None, side)


def names_a_key(heading: str) -> bool:
    return _NAMES_A_KEY.fullmatch(heading) is not None


def has_row_counter(grid: Grid) -> bool:
    """R and pandas number the rows of a data frame, even if its first column labels them."""
    if grid.width < 3 or len(grid) < 3:
        return False
    corner, heading, *_ = grid.row(0)
    if corner not in _UNNAMED or not is_text(heading) or not all(map(is_whole, grid.column(0)[1:])):
        return False
    second = grid.column(1)[1:]
    return _mostly_text(second) or (names_a_key(heading) and _are_keys(second))


def has_short_header(grid: Grid) -> bool:
    """R's write.table leaves out the corner."""
    *names, last = grid.row(0)
    lengths = grid.row_lengths
    if last or not all(names) or (lengths[1:] < grid.width).all():
        return False
    side = grid.column(0)[1:]
    is_short = bool(lengths[0] < grid.width and (lengths[1:] == grid.width).all())
    if _mostly_text(names[1:]) or (is_short and _are_keys(names)):
        return not any(map(has_decimals, side))
    return is_short and set(names) == set(side)


def _labels_around_empty_corner(
    grid: Grid, top: list[str], side: list[str], options: ReadOptions
) -> bool:
    """An empty corner marks labels, unless it is a missing value among numbers."""
    if any(map(is_text, top + side)) or _counts_up(top):
        return True
    is_empty_diagonal = options.shape == "square" and not grid.occupied.diagonal().any()
    if is_empty_diagonal and not _are_keys(top):
        return False
    if is_empty_diagonal or not _are_keys(side):
        raise _doubt(grid, "the first row and column", "both", "none")
    return True


def _matrix_labels(grid: Grid, top: list[str], side: list[str]) -> tuple[bool, bool]:
    """A matrix is square, so its shape tells what the cells do not."""
    surplus = len(grid) - grid.width
    if surplus == 1 and all(top) and (_are_keys(top) or _mostly_text(top[1:])):
        return True, _mostly_text(side)
    if surplus == -1 and _are_keys([top[0], *side]):
        return _mostly_text(top[1:]), True
    repeats_side = set(top[1:]) == set(side) and _are_keys(side)
    if surplus == 0 and is_text(top[0]) and repeats_side:
        return True, True
    header = _mostly_text(top[1:])
    return header, _mostly_text(side) or (header and surplus == 0)


def _table_header(grid: Grid, top: list[str], side: list[str]) -> bool:
    names = top[1:]
    if _mostly_text(names) and _mostly_text(top):
        return True
    if names_a_key(top[0]) and _are_keys(names):
        return True
    if is_text(top[0]) and not any(map(is_text, side)) and _are_keys(names):
        return True
    numbers = names if is_text(top[0]) else top
    if len(numbers) > 2 and _counts_up(numbers[: max(3, len(numbers) - 1)]):
        without, with_header = ("rows", "both") if is_text(top[0]) else ("none", "columns")
        raise _doubt(grid, "the first row", with_header, without)
    return False


def _table_row_labels(grid: Grid, heading: str | None, side: list[str]) -> bool:
    column = side if heading is not None else [grid.row(0)[0], *side]
    if _mostly_text(column) or names_a_key(heading or ""):
        return True
    if len(column) > 2 and _are_keys(column) and all(map(is_whole, column)):
        padded = any(cell != str(int(cell)) for cell in column)
        if padded or _counts_up(sorted(column, key=int)):
            with_labels, without = ("rows", "none") if heading is None else ("both", "columns")
            raise _doubt(grid, "the first column", with_labels, without)
    return False


def _mostly_text(cells: list[str]) -> bool:
    """One slip among numbers does not make them labels."""
    texts = sum(map(is_text, cells))
    return texts > 0 and texts >= sum(map(is_number, cells)) + (texts == 1 < len(cells))


def _are_keys(cells: list[str]) -> bool:
    """Whether the cells could tell objects apart."""
    return all(cells) and len(set(cells)) == len(cells) and not any(map(has_decimals, cells))


def _counts_up(cells: list[str]) -> bool:
    return all(map(is_whole, cells)) and bool((np.diff([float(c) for c in cells]) == 1).all())


def _doubt(grid: Grid, what: str, if_labels: str, if_data: str) -> ValueError:
    return ValueError(
        f"{grid.place(0, 0)}: {what} may hold labels or data; say which "
        f"(--labels {if_labels} or --labels {if_data})"
    )
