"""PHYLIP and mothur distance files: a count, then a name and its distances for each object."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice, product, takewhile

from ..tables.cells import are_words, is_number, is_text, is_whole
from ..tables.file_table import FileTable
from ..tables.grid import SEPARATOR, Grid
from ..tables.layout import labelled_table
from ..tables.options import ReadOptions
from . import text
from .entries import Entry, Format
from .input_file import InputFile

_NAME_WIDTH = 10
"""Strict PHYLIP gives a name exactly this many characters, which may include blanks."""
_ROW_LENGTHS: tuple[Callable[[int, int], int], ...] = (
    lambda row, n: n,
    lambda row, n: row,
    lambda row, n: row + 1,
    lambda row, n: n - row - 1,
    lambda row, n: n - row,
)
"""Of a square, and of the lower and the upper triangle without and with the diagonal."""


def _is_phylip(file: InputFile) -> bool:
    """A count above rows that are split by blanks, and not one column of numbers."""
    top = list(islice((line for line in file.top_lines or () if not text.is_comment(line)), 4))
    return (
        len(top) > 2
        and is_whole(top[0].strip())
        and int(top[0]) > 1
        and any(len(line.split()) > 1 for line in top[1:])
    )


def _read(file: InputFile, options: ReadOptions) -> FileTable:
    if not options.is_matrix:
        return text.text_table(file.path, file.lines(options.encoding), options)
    lines = text.numbered(file.path, file.lines(options.encoding))
    # Below the count, # can only start a name.
    count_at = next(number for number, line in lines.items() if not text.is_comment(line))
    below = {number: line for number, line in lines.items() if number >= count_at}
    return _table(str(file.path), below, options)


def _table(origin: str, lines: dict[int, str], options: ReadOptions) -> FileTable:
    rows = _rows(origin, lines)
    labels = "none" if _is_unnamed_triangle(list(rows.values())) else "rows"
    table = labelled_table(Grid.of(origin, " ", rows), replace(options, labels=labels))
    return table.within("PHYLIP" if labels == "rows" else "text with a count")


def _rows(origin: str, lines: dict[int, str]) -> dict[int, str]:
    """The choice of shape and of names that ends every row with a line, and splits no name."""
    (first, count), *body = lines.items()
    n, furthest, with_text = int(count), (0, first), None
    splits = (_free_name, _name_before_tab, _fixed_name, _name_of_words)
    for split, length in product(splits, _ROW_LENGTHS):
        rows: dict[int, str] = {}
        cells: list[str] = []
        has_text = False
        for number, line in body:
            if not cells:
                start = number
            cells += line.split() if cells else split(line)
            wanted = 1 + length(len(rows), n)
            if len(cells) > wanted or len(rows) == n:
                break
            if len(cells) == wanted:
                has_text = has_text or any(map(is_text, cells[1:2]))
                rows[start], cells = SEPARATOR.join(cells), []
        if len(rows) == n and not cells:
            if not has_text:
                return rows
            with_text = with_text or rows
        furthest = max(furthest, (len(rows), start))
    if with_text:  # The text may be a code for a missing value, or a slip that is named later.
        return with_text
    raise ValueError(
        f"{origin}, row {furthest[1]}: the first line announces {n:,} objects, and the rows fit "
        f"that only up to object {furthest[0]:,}; correct the count or the row"
    )


def _is_unnamed_triangle(rows: list[str]) -> bool:
    """Orange's rows may have no names, and their first number must not pass for one."""
    ends = [row.rpartition(SEPARATOR)[2] for row in rows]
    is_diagonal = all(is_number(end) and not end.strip("0.,") for end in ends)
    return is_diagonal and SEPARATOR not in rows[0]


def _free_name(line: str) -> list[str]:
    name, tab, rest = line.strip().partition("\t")
    return [name, *rest.split()] if tab else line.split()


def _name_before_tab(line: str) -> list[str]:
    """The row of a triangle that has no values has no tab either."""
    name, _, rest = line.strip().partition("\t")
    return [name, *rest.split()]


def _name_of_words(line: str) -> list[str]:
    first, *rest = line.split()
    words = list(takewhile(lambda word: are_words([word]), rest))
    return [" ".join([first, *words]), *rest[len(words) :]]


def _fixed_name(line: str) -> list[str]:
    return [line[:_NAME_WIDTH], *line[_NAME_WIDTH:].split()]


FORMAT = Format(
    name="PHYLIP",
    suffixes=(".phy",),
    sniff=_is_phylip,
    read=lambda file: {"": Entry(partial(_read, file), cells=partial(text.text_cells, file))},
)
