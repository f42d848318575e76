"""Delimited text: find the delimiter, set comments aside, and split the rest into cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path

from ..tables.cells import is_number, is_text, is_whole
from ..tables.file_table import FileTable
from ..tables.grid import SEPARATOR, Grid
from ..tables.headers import names_a_key
from ..tables.layout import grid_table
from ..tables.options import ReadOptions
from .entries import Entry, Format
from .input_file import InputFile

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "blanks"}
_SAMPLED_LINES = 20
_SAMPLED_CHARACTERS = 2000
_UNSPLIT_MISFIT = 2
"""Worse than one cell of text after the label, which a list of pairs has."""
_BEFORE_DECIMAL_COMMA = re.compile(r"[;\t]-?\d+$")
_NETWORKX_WEIGHT = re.compile(r" \{(?:.*, )?'weight': (?:np\.\w+\()?([^,)}]+).*\}$")
_EXCEL_HINT = re.compile(r'"?sep=."?')
_NO_TABLE = re.compile(
    r'\{\s*("|$)|\[\s*([\[{]|$)|<\?xml|<!doctype|<html|%PDF|##fileformat=|version https://git-lfs',
    re.IGNORECASE,
)
"""How JSON, XML, a web page, PDF, VCF and a pointer of Git LFS start."""


def _may_be_table(file: InputFile) -> bool:
    return file.top_lines is not None and not _NO_TABLE.match(file.first_line)


def _entries(file: InputFile) -> dict[str, Entry]:
    def read(options: ReadOptions) -> FileTable:
        return text_table(file.path, file.lines(options.encoding), options)

    return {"": Entry(read, cells=partial(text_cells, file))}


def text_table(path: Path, text: list[str], options: ReadOptions) -> FileTable:
    """`text` is consumed."""
    lines = numbered(path, text)
    plain = {number: line for number, line in lines.items() if not is_comment(line)}
    find_delimiter = _evenest_delimiter if options.has_categories else _find_delimiter
    delimiter = find_delimiter(list((plain or lines).values()))
    comments = _drop_comments(lines, plain, delimiter)
    del plain
    grid = Grid.of(str(path), delimiter, dict(_joined_rows(path, lines, delimiter)))
    grid = replace(grid, comments=tuple(comments[:_SAMPLED_LINES]))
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


def text_cells(file: InputFile, encoding: str | None) -> Grid:
    """The cells of a table that may be all text."""
    path = file.path
    lines = numbered(path, file.lines(encoding))
    plain = [line for line in lines.values() if not is_comment(line)] or list(lines.values())
    delimiter = _evenest_delimiter(plain)
    width = max(_sampled_widths(plain, delimiter), default=0)
    first = next((number for number, line in lines.items() if not is_comment(line)), None)
    has_plain_header = first is not None and names_a_key(_rough_cells(lines[first], delimiter)[0])
    for number, line in list(lines.items()):
        fits = delimiter != " " and len(_rough_cells(line, delimiter)) == width > 1
        fits = fits and not (has_plain_header and number < (first or 0))
        if line.startswith("#q2:") or (is_comment(line) and not (fits and line[1:2].strip())):
            del lines[number]
    return Grid.of(str(path), delimiter, dict(_joined_rows(path, lines, delimiter)))


def is_comment(line: str) -> bool:
    return line.lstrip(" ").startswith("#") and not line.startswith("#N/A")


def _rough_cells(line: str, delimiter: str) -> list[str]:
    """Cells that are good enough to count and classify: quoted text becomes one letter."""
    line = re.sub(r'"([^"]*)"', lambda quoted: "x" if is_text(quoted[1]) else "0", line)
    return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]


def _evenest_delimiter(lines: list[str]) -> str:
    """Without numbers to go by, the delimiter is the one that gives the rows one width."""
    widths = {mark: _sampled_widths(lines, mark) for mark in _DELIMITERS}
    splitting = [mark for mark, found in widths.items() if 2 * found.count(1) < len(found)]
    splitting = [mark for mark in splitting if mark != " "] or splitting or ["\t"]
    return min(splitting, key=lambda mark: len(set(widths[mark])))


def _sampled_widths(lines: list[str], delimiter: str) -> list[int]:
    below_any_title = lines[len(lines) // 4 :]
    return [len(_rough_cells(line, delimiter)) for line in below_any_title[:_SAMPLED_LINES]]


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
    if not lines or len(lines[0]) >= _SAMPLED_CHARACTERS:
        return None
    for mark in "\t;,":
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
    """How badly a delimiter splits a line: the cells of text that it leaves after the label."""
    if len(cells) < 2:
        return _UNSPLIT_MISFIT
    cuts_a_number = _BEFORE_DECIMAL_COMMA.search(cells[0])
    return sum(map(is_text, cells[1:])) + (_UNSPLIT_MISFIT if cuts_a_number else 0)


def _drop_comments(lines: dict[int, str], plain: dict[int, str], delimiter: str) -> list[str]:
    """Keep a line with # only if it is a header, as QIIME's is, or a row labelled like "#1".

    Returns the lines that were dropped.
    """
    if len(plain) == len(lines):
        return []
    top = {
        number: _rough_cells(line, delimiter)
        for number, line in islice(plain.items(), _SAMPLED_LINES)
    }
    marked = {
        number: _rough_cells(lines[number], delimiter) for number in lines if number not in plain
    }
    header, dropped = _commented_header(marked, top, delimiter), []
    for number, cells in marked.items():
        if _is_row(cells):
            continue
        if number == header:
            lines[number] = re.sub(r"^ *#( +|$)", "", lines[number])
        else:
            dropped.append(lines.pop(number))
    return dropped


def _commented_header(
    comments: dict[int, list[str]], top: dict[int, list[str]], delimiter: str
) -> int | None:
    """The comment that is the header. Titles may precede it, and other comments follow it."""
    width = max(map(len, top.values()), default=0)
    for number, cells in top.items():
        is_title = 2 * sum(map(bool, cells)) <= width and not any(map(is_number, cells[1:]))
        if not is_title:
            below = [row for at, row in top.items() if at >= number][:2]
            above = [at for at in comments if at < number]
            keyed = [at for at in above if names_a_key(comments[at][0])]
            fitting = (at for at in keyed + above[-1:] if _heads(comments[at], below, delimiter))
            return next(fitting, None)
    return None


def _heads(comment: list[str], rows: list[list[str]], delimiter: str) -> bool:
    """Whether the cells of a comment are the header of the rows, one or two, that follow it."""
    first = rows[0]
    if not comment[-1] and not first[-1]:  # Some programs end each line with a delimiter.
        comment, first = comment[:-1], first[:-1]
    if not (len(comment) == len(first) > 1 and all(comment[1:])):
        return False
    if delimiter == " " and not names_a_key(comment[0]):  # Prose has blanks too.
        return False
    if not any(map(is_text, first[1:])):
        return True
    starts_with_name = bool(comment[0][1:2].strip())
    if not starts_with_name:
        return False
    if not any(map(is_number, first[1:])):
        return names_a_key(comment[0]) and bool(first[0]) and not names_a_key(first[0])
    is_like_next = [*map(is_text, rows[0][1:])] == [*map(is_text, rows[-1][1:])]
    return is_like_next or (is_text(first[1]) and all(map(is_text, comment)))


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


FORMAT = Format(
    name="delimited text", suffixes=(".csv", ".tsv", ".txt"), sniff=_may_be_table, read=_entries
)
