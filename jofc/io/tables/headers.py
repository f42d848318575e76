"""Decide whether a grid's first row and first column are labels. A doubtful case is refused."""

import re

import numpy as np

from .cells import has_decimals, is_number, is_placeholder, is_text, is_whole
from .grid import Grid
from .options import ReadOptions

_NAMES_A_KEY = re.compile(
    r"(?i:(.*[\W_])?(id|name|label|index|key|object|item|sample|subject)s?|(sample|row)(id|names?))"
    r"|.*[a-z]I[dD]|(?i:#?[fi]id)|No\.?|Nr\.?"
)
_NAMES_AN_ID = re.compile(r"(?i:(.*[\W_])?id)|.*[a-z]I[dD]|(?i:#?[fi]id)")
_NAMES_FEATURES = re.compile(r"#?((OTU|ASV|Feature) ?ID|Geneid|clade_name)")
"""How BIOM, QIIME 2, featureCounts and MetaPhlAn head the first column of a table of counts."""
_UNNAMED = ("", "X", "...1", "Unnamed: 0")
"""What R and pandas call a column that had no heading."""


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
    header = _table_header(grid, top, side, options)
    return header, _table_row_labels(grid, top[0] if header else None, side, options)


def has_header_over(data: Grid, whole: Grid, label_column: int, options: ReadOptions) -> bool:
    """Whether the first row is a header. `data` is `whole` without its columns of labels."""
    if options.labels != "auto":
        return options.labels in ("both", "columns")
    (corner, *side), names = whole.column(label_column), data.row(0)
    if not corner or names_a_key(corner) or (options.is_matrix and len(data) == data.width + 1):
        return True
    if options.has_categories:
        return not any(map(is_number, names))
    return _table_header(whole, [corner, *names], side, options)


def names_an_id(heading: str) -> bool:
    return _NAMES_AN_ID.fullmatch(heading) is not None


def names_a_key(heading: str) -> bool:
    """Whether a first column under this heading holds labels, even if they are numbers."""
    return _NAMES_A_KEY.fullmatch(heading) is not None


def names_features(heading: str) -> bool:
    """Whether the rows under this heading are features, and the columns samples."""
    return _NAMES_FEATURES.match(heading) is not None


def has_row_counter(grid: Grid, options: ReadOptions) -> bool:
    """R and pandas number the rows of a data frame, even if its first column labels them."""
    if grid.width < 3 or len(grid) < 3:
        return False
    corner, heading, *_ = grid.row(0)
    if corner not in _UNNAMED or not is_text(heading) or not all(map(is_whole, grid.column(0)[1:])):
        return False
    second = grid.column(1)[1:]
    if options.has_categories and not are_keys(second):
        return False
    return mostly_text(second) or (names_a_key(heading) and are_keys(second))


def has_short_header(grid: Grid) -> bool:
    """R's write.table leaves out the corner."""
    *names, last = grid.row(0)
    lengths = grid.row_lengths
    if last or not all(names) or (lengths[1:] < grid.width).all():
        return False
    side = grid.column(0)[1:]
    is_short = bool(lengths[0] < grid.width and (lengths[1:] == grid.width).all())
    if mostly_text(names[1:]) or (is_short and are_keys(names)):
        return not any(map(has_decimals, side))
    return is_short and set(names) == set(side)


def _labels_around_empty_corner(
    grid: Grid, top: list[str], side: list[str], options: ReadOptions
) -> bool:
    """An empty corner marks labels, unless it is a missing value among numbers."""
    if any(map(is_text, top + side)) or counts_up(top):
        return True
    is_empty_diagonal = options.shape == "square" and not grid.occupied.diagonal().any()
    if is_empty_diagonal and not are_keys(top):
        return False
    if is_empty_diagonal or not are_keys(side):
        raise _doubt(grid, options, "the first row and column", "both", "none")
    return True


def _matrix_labels(grid: Grid, top: list[str], side: list[str]) -> tuple[bool, bool]:
    """A matrix is square, so its shape tells what the cells do not."""
    surplus = len(grid) - grid.width
    if surplus == 1 and all(top) and (are_keys(top) or mostly_text(top[1:])):
        return True, mostly_text(side)
    if surplus == -1 and are_keys([top[0], *side]):
        return mostly_text(top[1:]), True
    repeats_side = set(top[1:]) == set(side) and are_keys(side)
    if surplus == 0 and is_text(top[0]) and repeats_side:
        return True, True
    header = mostly_text(top[1:])
    return header, mostly_text(side) or (header and surplus == 0)


def _table_header(grid: Grid, top: list[str], side: list[str], options: ReadOptions) -> bool:
    names = top[1:]
    if mostly_text(names) and mostly_text(top):
        return True
    if names_a_key(top[0]) and are_keys(names):
        return True
    if is_text(top[0]) and not any(map(is_text, side)) and are_keys(names):
        return True
    numbers = names if is_text(top[0]) else top
    if len(numbers) > 2 and counts_up(numbers[: max(3, len(numbers) - 1)]):
        without, with_header = ("rows", "both") if is_text(top[0]) else ("none", "columns")
        raise _doubt(grid, options, "the first row", with_header, without)
    if options.transpose and is_text(top[0]) and are_keys(names):
        raise _doubt(grid, options, "the first row", "both", "rows")
    return False


def _table_row_labels(
    grid: Grid, heading: str | None, side: list[str], options: ReadOptions
) -> bool:
    column = side if heading is not None else [grid.row(0)[0], *side]
    if mostly_text(column) or names_a_key(heading or ""):
        return True
    if len(column) > 2 and are_keys(column) and all(map(is_whole, column)):
        padded = any(cell != str(int(cell)) for cell in column)
        if padded or counts_up(sorted(column, key=int)):
            with_labels, without = ("rows", "none") if heading is None else ("both", "columns")
            raise _doubt(grid, options, "the first column", with_labels, without)
    return False


def mostly_text(cells: list[str]) -> bool:
    """One slip among numbers does not make them labels."""
    numbers = sum(map(is_number, cells))
    texts = len(cells) - numbers - sum(map(is_placeholder, cells))
    return numbers == 0 if texts == 1 else texts > 0 and texts >= numbers


def are_keys(cells: list[str]) -> bool:
    """Whether the cells could tell objects apart."""
    return all(cells) and len(set(cells)) == len(cells) and not any(map(has_decimals, cells))


def counts_up(cells: list[str]) -> bool:
    return all(map(is_whole, cells)) and bool((np.diff([float(c) for c in cells]) == 1).all())


def _doubt(grid: Grid, options: ReadOptions, what: str, if_labels: str, if_data: str) -> ValueError:
    return ValueError(
        f"{grid.place(0, 0)}: {what} may hold labels or data; for labels, use "
        f"{options.flag('labels', if_labels)}; for data, use {options.flag('labels', if_data)}"
    )
