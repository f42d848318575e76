"""Lists of pairs: two labels and a value in each row, perhaps among other columns."""

import re
import unicodedata
import warnings
from dataclasses import replace

import numpy as np
from scipy import sparse

from .cells import has_decimals, is_number, is_text
from .file_table import FileTable
from .grid import Grid
from .options import ReadOptions
from .value_columns import choose_value, known_tool, names_a_measure

MOST_COLUMNS = 40
_SAMPLED_ROWS = 50
_LABEL_HEADINGS = (("source", "target"), ("iid1", "iid2"), ("ref_file", "query_file"))


def pair_table(grid: Grid, options: ReadOptions) -> FileTable | None:
    """A sparse square matrix of the listed pairs, or None if the grid is no such list."""
    if options.shape == "any" or options.labels != "auto":
        return None
    if not 3 <= grid.width <= MOST_COLUMNS or len(grid) < 2:
        return None
    sample = [grid.row(row) for row in range(1, min(len(grid), _SAMPLED_ROWS))]
    columns = [list(column) for column in zip(*sample, strict=True)]
    top = grid.row(0)
    is_short = grid.row_lengths[0] == grid.width - 1 and all(map(is_text, top[:-1]))
    top = ["", *top[:-1]] if is_short and grid.width > 3 else top
    ends = _label_columns(grid, top, columns)
    if not _lists_pairs(grid, top, columns, ends, options):
        return None
    has_counter = ends == (1, 2) or not top[0]
    others = [at for at in range(has_counter, grid.width) if at not in ends]
    numeric = [at for at in others if grid.width == 3 or _mostly_numbers(columns[at])]
    if not numeric:
        return None
    has_header = is_short or _has_header(grid, top, ends, numeric)
    value = choose_value(grid, top if has_header else None, columns, numeric, options.value_column)
    table = _matrix(grid.part(int(has_header)), ends, value.column, options)
    return replace(table, form=value.form, similarity=value.similarity)


def _label_columns(grid: Grid, top: list[str], columns: list[list[str]]) -> tuple[int, int]:
    headings = [heading.casefold().lstrip("#") for heading in top]
    for first, second in _LABEL_HEADINGS:
        if first in headings and second in headings:
            return headings.index(first), headings.index(second)
    # R and pandas put a name or a number of its own before each row.
    if grid.width > 3 and len(set(columns[0])) == len(columns[0]):
        meet = not set(columns[1]).isdisjoint(columns[2])
        has_words = _mostly_words(columns[2]) and (meet or _mostly_words(columns[1]))
        if (top[1] and not top[0]) or (has_words and set(columns[0]).isdisjoint(columns[1])):
            return 1, 2
    return 0, 1


def _lists_pairs(
    grid: Grid,
    top: list[str],
    columns: list[list[str]],
    ends: tuple[int, int],
    options: ReadOptions,
) -> bool:
    firsts, seconds = (columns[at] for at in ends)
    are_words = _mostly_words(seconds)
    if not (are_words or all(firsts + seconds)):
        return False
    if not are_words and any(map(has_decimals, seconds)):
        return False
    if (are_words and grid.width - ends[0] == 3) or grid.origin.endswith(".edgelist"):
        return True
    firsts, seconds = (grid.column(at) for at in ends)
    repeats = [len(set(column)) < len(column) for column in (firsts, seconds)]
    meet = not set(firsts[1:]).isdisjoint(seconds[1:]) and firsts[1:] != seconds[1:]
    # Objects may be numbered, so the header may have to tell the list from a small matrix.
    measures = [names_a_measure(heading) for heading in top[ends[0] :]]
    is_headed = any(measures[2:]) and not any(measures[:2])
    is_headed |= (top[ends[0]].casefold(), top[ends[1]].casefold()) in _LABEL_HEADINGS
    if meet and is_headed and not _is_small_matrix(grid):
        return True
    if are_words:
        is_star = any(repeats) and (options.shape == "new" or known_tool(columns))
        return bool(meet or all(repeats) or is_star)
    if not repeats[0] or len(grid) <= grid.width + 1 or not (meet or grid.width == 3):
        return False
    if any(map(is_text, seconds[1:])):
        return True
    message = f"{grid.origin}: read as a list of pairs; for a table of features, give a metric"
    warnings.warn(message, stacklevel=2)
    return True


def _is_small_matrix(grid: Grid) -> bool:
    """Under a header, with labels down its side or with a diagonal of 0."""
    if len(grid) == grid.width + 1:
        return all(grid.row(j + 1)[j] == "0" for j in range(grid.width))
    return grid.row(0)[1] in grid.column(0)[1:]


def _has_header(grid: Grid, top: list[str], ends: tuple[int, int], numeric: list[int]) -> bool:
    names, first = {top[at] for at in ends}, top[numeric[0]]
    if "" in names or grid.row_lengths[0] < 3:
        return True
    are_headings = 2 * sum(is_text(top[at]) for at in numeric) >= len(numeric)
    if are_headings and not re.search(r"^#|\d", first):
        return True
    objects = {label for at in ends for label in grid.column(at)[1:]}
    if are_headings:  # Or a pair with a slip in its value.
        return not names <= objects
    # pandas heads an unnamed column of values "0". As a pair, that row would be tied to no other.
    return re.fullmatch(r"0([.,]0*)?", first) is not None and names.isdisjoint(objects)


def _mostly_words(cells: list[str]) -> bool:
    return 2 * sum(map(is_text, cells)) > len(cells)


def _mostly_numbers(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) > sum(map(is_text, cells))


def _matrix(grid: Grid, ends: tuple[int, int], column: int, options: ReadOptions) -> FileTable:
    unlabelled = ~grid.occupied[:, ends].all(axis=1)
    for row in np.flatnonzero((grid.row_lengths <= column) | unlabelled)[:1]:
        lacking = next(at for at in (*ends, column) if not grid.occupied[row, at])
        raise ValueError(
            f"{grid.place(row, lacking)}: a pair needs two labels and a value; complete the row "
            "or remove it"
        )
    one_column = replace(grid, columns=grid.columns[column : column + 1])
    values = one_column.numbers(options.decimal, marks=True)[:, 0]
    names = [name for pair in zip(*map(grid.column, ends), strict=True) for name in pair]
    composed = {name: unicodedata.normalize("NFC", name) for name in dict.fromkeys(names)}
    index = {label: j for j, label in enumerate(dict.fromkeys(composed.values()))}
    first, second = np.array([index[composed[name]] for name in names]).reshape(-1, 2).T
    labels, n = list(index), len(index)
    rows = np.flatnonzero(~np.isnan(values))
    _, once, pair = np.unique(
        first[rows] * n + second[rows], return_index=True, return_inverse=True
    )
    kept = rows[once]
    for at in np.flatnonzero(values[rows] != values[kept][pair])[:1]:
        row = kept[pair[at]]
        raise ValueError(
            f"{grid.place(row, column)}: the pair {labels[first[row]]!r}, {labels[second[row]]!r} "
            f"is {values[row]:g} here and {values[rows[at]]:g} further down; keep one"
        )
    matrix = sparse.coo_array((values[kept], (first[kept], second[kept])), shape=(n, n))
    return FileTable(grid.origin, matrix, labels, labels)
