"""PHYLIP and mothur distance files: a count, then a name and its distances for each object."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice, product

from ..tables.cells import is_number, is_whole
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
    """Only one choice of shape and of names lets every row end where a line does."""
    (first, count), *body = lines.items()
    n, furthest = int(count), (0, first)
    for split, length in product((_free_name, _fixed_name), _ROW_LENGTHS):
        rows: dict[int, str] = {}
        cells: list[str] = []
        for number, line in body:
            if not cells:
                start = number
            cells += line.split() if cells else split(line)
            wanted = 1 + length(len(rows), n)
            if len(cells) > wanted or len(rows) == n:
                break
            if len(cells) == wanted:
                rows[start], cells = SEPARATOR.join(cells), []
        if len(rows) == n and not cells:
            labels = "none" if _is_unnamed_triangle(list(rows.values())) else "rows"
            table = labelled_table(Grid.of(origin, " ", rows), replace(options, labels=labels))
            return table.within("PHYLIP" if labels == "rows" else "text with a count")
        furthest = max(furthest, (len(rows), start))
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


def _fixed_name(line: str) -> list[str]:
    return [line[:_NAME_WIDTH], *line[_NAME_WIDTH:].split()]


FORMAT = Format(
    name="PHYLIP",
    suffixes=(".phy",),
    sniff=_is_phylip,
    read=lambda file: {"": Entry(partial(_read, file), cells=partial(text.text_cells, file))},
)
