"""Delimited text: find the delimiter, set comments aside, and split the rest into cells."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from ..tables.cells import is_number, is_text, is_whole
from ..tables.file_table import FileTable
from ..tables.grid import SEPARATOR, Grid
from ..tables.layout import grid_table
from ..tables.options import ReadOptions
from .decoding import read_lines
from .entries import Entry
from .phylip import is_phylip, phylip_table
from .suffixes import text_format

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "blanks"}
_SAMPLED_LINES = 20
_SAMPLED_CHARACTERS = 2000
_BEFORE_DECIMAL_COMMA = re.compile(r"[;\t]-?\d+$")
_NETWORKX_WEIGHT = re.compile(r" \{(?:.*, )?'weight': (?:np\.\w+\()?([^,)}]+).*\}$")
_EXCEL_HINT = re.compile(r'"?sep=."?')


def entries(path: Path) -> dict[str, Entry]:
    def read(options: ReadOptions) -> FileTable:
        return text_table(path, read_lines(path, options.encoding), options)

    return {"": Entry(read, cells=partial(_text_cells, path))}


def text_table(path: Path, text: list[str], options: ReadOptions) -> FileTable:
    """`text` is consumed."""
    lines = numbered(path, text)
    if reader := text_format(next(iter(lines.values()), "")):
        table: FileTable = reader.read(path, lines, options)
        return table
    plain = {number: line for number, line in lines.items() if not _is_comment(line)}
    if options.shape != "any" and is_phylip(plain):
        count = next(iter(plain))  # Below it, # can only start a name.
        return phylip_table(str(path), {k: v for k, v in lines.items() if k >= count}, options)
    delimiter = _find_delimiter(list((plain or lines).values()))
    _drop_comments(lines, plain, delimiter)
    del plain
    grid = Grid.of(str(path), delimiter, dict(_joined_rows(path, lines, delimiter)))
    return grid_table(grid, options).within(f"text split by {_DELIMITERS[delimiter]}")


def numbered(path: Path, text: list[str]) -> dict[int, str]:
    """The lines that hold anything, by number. `text` is emptied, so that it is not held twice."""
    lines = {
        number: line
        for number, line in enumerate(text, 1)
        if line and not line.isspace() and not _EXCEL_HINT.fullmatch(line)
    }
    text.clear()
    for number, line in lines.items():
        if "\0" in line or SEPARATOR in line:
            raise ValueError(f"{path}, row {number}: a control character; save the file again")
        if line.endswith("}"):
            lines[number] = _NETWORKX_WEIGHT.sub(r" \1", line)
    return lines


def _text_cells(path: Path, encoding: str | None) -> Grid:
    """Without numbers to go by, the delimiter is the one that gives the rows one width."""
    lines = numbered(path, read_lines(path, encoding))
    plain = [line for line in lines.values() if not _is_comment(line)] or list(lines.values())
    sample = plain[len(plain) // 4 :][:_SAMPLED_LINES]
    widths = {mark: [len(_rough_cells(line, mark)) for line in sample] for mark in _DELIMITERS}
    splitting = [mark for mark, found in widths.items() if 2 * found.count(1) < len(found)]
    splitting = [mark for mark in splitting if mark != " "] or splitting or ["\t"]
    delimiter = min(splitting, key=lambda mark: len(set(widths[mark])))
    width = max(widths[delimiter], default=0)
    for number, line in list(lines.items()):
        fits = delimiter != " " and len(_rough_cells(line, delimiter)) == width > 1
        if line.startswith("#q2:") or (_is_comment(line) and not (fits and line[1:2].strip())):
            del lines[number]
    return Grid.of(str(path), delimiter, dict(_joined_rows(path, lines, delimiter)))


def _is_comment(line: str) -> bool:
    return line.lstrip(" ").startswith("#") and not line.startswith("#N/A")


def _rough_cells(line: str, delimiter: str) -> list[str]:
    """Cells that are good enough to count and classify: quoted text becomes one letter."""
    line = re.sub(r'"([^"]*)"', lambda quoted: "x" if is_text(quoted[1]) else "0", line)
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def _find_delimiter(lines: list[str]) -> str:
    """The one that leaves the least text among the numbers, well below any title or header."""
    if headed := _delimiter_of_header(lines[:_SAMPLED_LINES]):
        return headed
    for first in (len(lines) // 2, 0):
        sample = [line[:_SAMPLED_CHARACTERS] for line in lines[first : first + _SAMPLED_LINES]]
        splits = {mark: [_rough_cells(line, mark) for line in sample] for mark in _DELIMITERS}
        if found := [mark for mark, rows in splits.items() if max(map(len, rows), default=0) > 1]:
            with_numbers = [mark for mark in found if _frees_numbers(splits[mark])]
            return min(with_numbers or found, key=lambda mark: sum(map(_misfit, splits[mark])))
    return "\t"


def _delimiter_of_header(lines: list[str]) -> str | None:
    """Where the cells hold much text, a header of words that is as wide as most rows decides."""
    for mark in "\t;," if lines and len(lines[0]) < _SAMPLED_CHARACTERS else "":
        header, *rows = (_rough_cells(line[:_SAMPLED_CHARACTERS], mark) for line in lines)
        fitting = [cells for cells in rows if len(cells) == len(header)]
        is_header = len(header) > 2 and all(map(is_text, header[1:]))
        is_header = is_header and not any(map(is_number, lines[0].split()))
        if is_header and 2 * len(fitting) > len(rows) and _frees_numbers(fitting):
            return mark
    return None


def _frees_numbers(rows: list[list[str]]) -> bool:
    return 2 * sum(any(map(is_number, cells[1:])) for cells in rows) >= len(rows)


def _misfit(cells: list[str]) -> int:
    if len(cells) < 2:
        return 2
    return sum(map(is_text, cells[1:])) + 2 * bool(_BEFORE_DECIMAL_COMMA.search(cells[0]))


def _drop_comments(lines: dict[int, str], plain: dict[int, str], delimiter: str) -> None:
    """Keep a line with # only if it is a header, as QIIME's is, or a row labelled like "#1"."""
    first = next(iter(plain), 0)
    top = _rough_cells(plain.get(first, ""), delimiter)
    header = max((number for number in lines if number < first), default=None)
    for number in lines.keys() - plain.keys():
        cells = _rough_cells(lines[number], delimiter)
        if _is_row(cells):
            continue
        fits = len(cells) == len(top) > 1 and all(cells[1:]) and delimiter != " "
        heads_pairs = fits and is_text(top[1]) and any(map(is_number, top[2:]))
        heads_pairs = heads_pairs and all(map(is_text, cells)) and bool(cells[0][1:2].strip())
        if number == header and fits and (heads_pairs or not any(map(is_text, top[1:]))):
            lines[number] = re.sub(r"^ *#( +|$)", "", lines[number])
        else:
            del lines[number]


def _is_row(cells: list[str]) -> bool:
    """A label that starts with #, and then numbers, or the rest of a pair."""
    if len(cells) == 1:
        return is_whole(cells[0][1:])
    values = cells[2:] if len(cells) == 3 else cells[1:]
    is_numeric = any(map(is_number, values)) and not any(map(is_text, values))
    return is_numeric and re.match(r"#\S", cells[0]) is not None


def _joined_rows(path: Path, lines: dict[int, str], delimiter: str) -> Iterator[tuple[int, str]]:
    """Each row's number and cells. `lines` is consumed, so that the text is not held twice."""
    remaining = ((number, lines.pop(number)) for number in list(lines))
    for number, line in remaining:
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
