"""Lists of pairs: two labels and a value in each row, perhaps among other columns."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...notices import warn
from ...views.matrices import first_true
from .cells import has_decimals, is_number, is_text
from .columns import Columns
from .file_table import FileTable
from .grid import Grid
from .options import ReadOptions
from .pair_programs import Program, plain_headings, program_of
from .side_columns import joined_labels
from .value_columns import Sample, choose_value, headerless_program, names_a_measure

MOST_COLUMNS = 40
"""A wider table is not searched for pairs."""
_SAMPLED_ROWS = 50


def pair_table(grid: Grid, options: ReadOptions) -> FileTable | None:
    """A sparse square matrix of the listed pairs, or None if the grid is no such list."""
    if not options.is_matrix or options.labels != "auto":
        return None
    if not 3 <= grid.width <= MOST_COLUMNS or len(grid) < 2:
        return None
    top = grid.row(0)
    is_short = grid.row_lengths[0] == grid.width - 1 and all(map(is_text, top[:-1]))
    if is_short and grid.width > 3:  # R's write.table has no heading for its row numbers.
        top = ["", *top[:-1]]
    rows = [grid.row(row) for row in range(1, min(len(grid), _SAMPLED_ROWS))]
    sampled = [list(column) for column in zip(*rows, strict=True)]
    columns = replace(grid.as_columns(), headings=top)
    ends = _pair_columns(grid, columns, sampled, options)
    if ends is None:
        return None
    has_counter = (ends == (1, 2) and not options.label_columns) or not top[0]
    skipped = columns.skipped(options.skip_columns)
    others = [at for at in range(int(has_counter), grid.width) if at not in (*ends, *skipped)]
    numeric = [at for at in others if grid.width == 3 or _mostly_numbers(sampled[at], options)]
    if not numeric:
        return None
    if options.skip_rows:
        raise ValueError(
            f"{grid.origin} is a list of pairs, whose rows have no labels of their own; use "
            f"{options.flag('skip_rows', 'none')}"
        )
    has_header = is_short or _has_header(grid, top, ends, numeric)
    value = choose_value(Sample(columns, has_header, sampled, numeric), options)
    body = grid.part(int(has_header))
    _require_whole_rows(body, ends, value.column)
    program = program_of(top) if has_header and not options.label_columns else None
    table = _matrix(body, _labels(body, top, ends, program), value.column, options)
    return replace(table, form=value.form, similarity=value.similarity)


def _pair_columns(
    grid: Grid, columns: Columns, sampled: list[list[str]], options: ReadOptions
) -> tuple[int, int] | None:
    """The two columns of labels, or None if the grid lists no pairs."""
    top = columns.headings
    if options.label_columns:
        chosen = [columns.find(name, "--label-columns") for name in options.label_columns]
        if len(chosen) != 2:
            return None
        # Two columns may also label the rows of a matrix together.
        ends, n_others = (chosen[0], chosen[1]), grid.width - 2
        could_be_matrix = len(grid) - n_others in (0, 1) and n_others > 1
        is_list = not could_be_matrix or _lists_pairs(grid, top, sampled, ends, options)
        return ends if is_list else None
    if program := program_of(top):
        first, second = map(plain_headings(top).index, program.labels)
        if program.name and not _is_small_matrix(grid):
            return first, second
        ends = (first, second)
    else:
        ends = (1, 2) if _starts_with_row_names(grid, top, sampled) else (0, 1)
    return ends if _lists_pairs(grid, top, sampled, ends, options) else None


def _starts_with_row_names(grid: Grid, top: list[str], sampled: list[list[str]]) -> bool:
    """R and pandas put a name or a number of their own before each row."""
    if grid.width == 3 or len(set(sampled[0])) < len(sampled[0]):
        return False
    share_labels = not set(sampled[1]).isdisjoint(sampled[2])
    has_words = _mostly_words(sampled[2]) and (share_labels or _mostly_words(sampled[1]))
    return bool(top[1] and not top[0]) or (has_words and set(sampled[0]).isdisjoint(sampled[1]))


def _lists_pairs(
    grid: Grid,
    top: list[str],
    sampled: list[list[str]],
    ends: tuple[int, int],
    options: ReadOptions,
) -> bool:
    firsts, seconds = (sampled[at] for at in ends)
    are_words = _mostly_words([cell for cell in seconds if cell not in options.missing])
    if not (are_words or all(firsts + seconds)):
        return False
    if not are_words and any(map(has_decimals, seconds)):
        return False
    if (are_words and grid.width - ends[0] == 3) or grid.origin.endswith(".edgelist"):
        return True
    firsts, seconds = (grid.column(at) for at in ends)
    repeats = [len(set(column)) < len(column) for column in (firsts, seconds)]
    share_labels = not set(firsts[1:]).isdisjoint(seconds[1:]) and firsts[1:] != seconds[1:]
    # Objects may be numbered, so the header may have to tell the list from a small matrix.
    measures = [names_a_measure(heading) for heading in top[ends[0] :]]
    is_headed = (any(measures[2:]) and not any(measures[:2])) or program_of(top) is not None
    if share_labels and is_headed and not _is_small_matrix(grid):
        return True
    if are_words:
        is_one_against_all = any(repeats) and (
            options.shape == "new" or headerless_program(sampled) is not None
        )
        return share_labels or all(repeats) or is_one_against_all
    if not repeats[0] or len(grid) <= grid.width + 1 or not (share_labels or grid.width == 3):
        return False
    if grid.width > 3 and (
        (ends[0] and _mostly_words(sampled[0])) or _repeat_a_pair(firsts, seconds)
    ):
        return False  # Small counts, or the piles of a sorting.
    if not any(map(is_text, seconds[1:])):
        warn(
            f"{grid.origin} was read as a list of pairs of numbered objects; if it is a table of "
            f"features, give a metric, such as {options.flag('metric', 'euclidean')}"
        )
    return True


def _repeat_a_pair(firsts: list[str], seconds: list[str]) -> bool:
    return len(set(zip(firsts, seconds, strict=True))) < len(firsts)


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


def _mostly_numbers(cells: list[str], options: ReadOptions) -> bool:
    words = [cell for cell in cells if is_text(cell) and cell not in options.missing]
    return sum(map(is_number, cells)) > len(words)


def _require_whole_rows(body: Grid, ends: tuple[int, int], value_column: int) -> None:
    is_unlabelled = ~body.occupied[:, ends].all(axis=1)
    if (row := first_true((body.row_lengths <= value_column) | is_unlabelled)) is not None:
        lacking = next(at for at in (*ends, value_column) if not body.occupied[row, at])
        raise ValueError(
            f"{body.place(row, lacking)}: a pair needs two labels and a value; complete the row "
            "or remove it"
        )


def _labels(
    body: Grid, top: list[str], ends: tuple[int, int], program: Program | None
) -> list[str]:
    """The first and the second label of the first pair, then those of the next, and so on."""

    def in_turn(first: int, second: int) -> list[str]:
        pairs = zip(body.column(first), body.column(second), strict=True)
        return [label for pair in pairs for label in pair]

    outer, headings = in_turn(*ends), plain_headings(top)
    if not (program and program.inner_labels and set(headings) >= set(program.inner_labels)):
        return outer
    inner = in_turn(*map(headings.index, program.inner_labels))
    n_objects = len(set(zip(outer, inner, strict=True)))
    for labels in (outer, inner):
        if len(set(labels)) == n_objects:
            return labels
    return joined_labels([outer, inner])


def _matrix(body: Grid, names: list[str], column: int, options: ReadOptions) -> FileTable:
    values = body.with_columns([column]).numbers(options, marks=True)[:, 0]
    composed = {name: unicodedata.normalize("NFC", name) for name in dict.fromkeys(names)}
    index = {label: j for j, label in enumerate(dict.fromkeys(composed.values()))}
    first, second = np.array([index[composed[name]] for name in names]).reshape(-1, 2).T
    labels, n = list(index), len(index)
    rows = np.flatnonzero(~np.isnan(values))
    _, once, pair = np.unique(
        first[rows] * n + second[rows], return_index=True, return_inverse=True
    )
    kept = rows[once]
    if (at := first_true(values[rows] != values[kept][pair])) is not None:
        row = kept[pair[at]]
        raise ValueError(
            f"{body.place(row, column)}: the pair {labels[first[row]]!r}, {labels[second[row]]!r} "
            f"is {values[row]:g} here and {values[rows[at]]:g} further down; keep one of them or, "
            "if other columns name the objects, choose those with --label-columns"
        )
    matrix = sparse.coo_array((values[kept], (first[kept], second[kept])), shape=(n, n))
    return FileTable(body.origin, matrix, labels, labels)
