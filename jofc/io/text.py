"""Delimited text: find the delimiter, set comments aside, and split the rest into cells."""

import csv
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from ..labels import Table
from .decoding import read_lines
from .grid import SEPARATOR, Grid, is_number, is_text
from .layout import grid_table
from .phylip import is_phylip, phylip_table
from .request import Entry, Request

_DELIMITERS = "\t;,| "
_SAMPLED_LINES = 20
_SAMPLED_CHARACTERS = 2000
_EXCEL_HINT = re.compile(r'"?sep=."?')


def entries(path: Path) -> dict[str, Entry]:
    return {"": lambda request: _read(path, request)}


def _read(path: Path, request: Request) -> Table:
    lines = {
        number: line
        for number, line in enumerate(read_lines(path, request.encoding), 1)
        if line and not line.isspace() and not _EXCEL_HINT.fullmatch(line)
    }
    plain = {number: line for number, line in lines.items() if not _is_comment(line)}
    if request.shape != "any" and is_phylip(plain):
        return phylip_table(str(path), plain, request)
    delimiter = _find_delimiter(list((plain or lines).values()))
    _drop_comments(lines, plain, delimiter)
    del plain
    rows = dict(_joined_rows(path, lines, delimiter))
    return grid_table(Grid.of(str(path), delimiter, rows), request)


def _is_comment(line: str) -> bool:
    return line.lstrip(" ").startswith("#") and not line.startswith("#N/A")


def _rough_cells(line: str, delimiter: str) -> list[str]:
    """Cells that are good enough to count and classify: quoted text becomes one letter."""
    line = re.sub(r'"([^"]*)"', lambda quoted: "x" if is_text(quoted[1]) else "0", line)
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def _find_delimiter(lines: list[str]) -> str:
    """The one that leaves the least text among the numbers, well below any title or header."""
    later = lines[len(lines) // 2 :]
    sample = [line[:_SAMPLED_CHARACTERS] for line in later[:_SAMPLED_LINES]]

    def misfit(delimiter: str) -> int:
        rows = [_rough_cells(line, delimiter) for line in sample]
        if all(len(row) < 2 for row in rows):
            return _SAMPLED_LINES * _SAMPLED_CHARACTERS
        return sum(sum(map(is_text, row[1:])) if len(row) > 1 else 2 for row in rows)

    return min(_DELIMITERS, key=misfit)


def _drop_comments(lines: dict[int, str], plain: dict[int, str], delimiter: str) -> None:
    """Keep a line with # only if it is a header, as QIIME's is, or a row labelled like "#1"."""
    first = next(iter(plain), 0)
    top = _rough_cells(plain.get(first, ""), delimiter)
    header = max((number for number in lines if number < first), default=None)
    for number in lines.keys() - plain.keys():
        cells = _rough_cells(lines[number], delimiter)
        is_row = any(map(is_number, cells[1:])) and not any(map(is_text, cells[1:]))
        if is_row and re.match(r"#\S", cells[0]):
            continue
        fits = len(cells) == len(top) > 1 and all(cells[1:]) and delimiter != " "
        if number == header and fits and not any(map(is_text, top[1:])):
            lines[number] = re.sub(r"^ *#( +|$)", "", lines[number])
        else:
            del lines[number]


def _joined_rows(path: Path, lines: dict[int, str], delimiter: str) -> Iterator[tuple[int, str]]:
    """Each row's number and cells. `lines` is consumed, so that the text is not held twice."""
    remaining = ((number, lines.pop(number)) for number in list(lines))
    for number, line in remaining:
        if SEPARATOR in line:
            raise ValueError(f"{path}, row {number}: a control character; save the file again")
        if '"' not in line:
            yield number, _joined(line, delimiter)
            continue
        if delimiter == " ":
            line = line.strip()
        # Only the part up to the last quote needs the CSV parser, and mostly that is one label.
        end = line.find(delimiter, line.rfind('"'))
        if end < 0 or line.count('"', 0, end) % 2:
            end = len(line)
        following = (f" {later}" for _, later in remaining)
        try:
            cells = _quoted_cells(line[:end], following, delimiter)
        except csv.Error:
            raise ValueError(
                f"{path}, row {number}: a quotation mark is never closed; close or remove it"
            ) from None
        rest = [_joined(line[end + 1 :], delimiter)] if end < len(line) else []
        yield number, SEPARATOR.join(cells + rest)


def _joined(line: str, delimiter: str) -> str:
    return SEPARATOR.join(line.split()) if delimiter == " " else line.replace(delimiter, SEPARATOR)


def _quoted_cells(start: str, following: Iterator[str], delimiter: str) -> list[str]:
    # R's write.table escapes a quote with a backslash, where CSV doubles it.
    start = re.sub(rf'\\"(?!$|[{delimiter}]|"[^{delimiter}])', '""', start)
    start = re.sub(rf'" +(?=$|[{delimiter}])', '"', start)
    source = chain([start], following)
    return next(csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True))
