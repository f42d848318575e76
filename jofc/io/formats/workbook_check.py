"""Find in an .xlsx what calamine would read as an empty cell, or could not hold in memory."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from ...views.memory import require_memory

_BOOK, _PARTS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_BYTES_PER_CELL = 48
_LONGEST_CELL = 40_000
"""In bytes of XML. Excel allows a formula about 8,000 characters."""
_PLACE = re.compile(rb' r="([A-Z]{1,3})(\d+)"')
_ERROR = re.compile(rb't="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(#(?!N/A)[^<]*)')
_NO_RESULT = re.compile(rb"<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*(?:<v ?/>|<v></v>)?\s*</c>")


def sheet_faults(path: Path, archive: zipfile.ZipFile) -> dict[str, str]:
    """By sheet, the place and the cure of the first cell that only seems to be missing."""
    faults = {}
    for name, xml in _sheets(archive):
        way_out = "delete the stray cells far below or beside its table"
        require_memory(_BYTES_PER_CELL * _area(xml), f"reading {path}:{name}", way_out)
        if fault := next(_faults(xml), None):
            faults[name] = fault
    return faults


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    if not {_BOOK, _PARTS} <= set(archive.namelist()):
        return
    parts = {p.get("Id"): p.get("Target", "") for p in ElementTree.fromstring(archive.read(_PARTS))}
    for sheet in ElementTree.fromstring(archive.read(_BOOK)).iterfind(".//{*}sheet"):
        part = next(parts[value] for key, value in sheet.items() if key.endswith("}id"))
        yield (
            sheet.get("name", ""),
            archive.read(part[1:] if part.startswith("/") else f"xl/{part}"),
        )


def _area(xml: bytes) -> int:
    """Calamine holds the whole rectangle up to the last value."""
    height = width = start = 0
    for end in re.finditer(b"</row>", xml):
        if (value := xml.rfind(b"</c>", start, end.start())) >= 0:
            row, column = _place(xml, value)
            height, width = max(height, row), max(width, column)
        start = end.end()
    return height * width


def _faults(xml: bytes) -> Iterator[str]:
    for found in _ERROR.finditer(xml):
        error = found[1].decode(errors="replace")
        yield f"{_named(xml, found)}: {error!r} is not a number; correct it, or write NA"
    for found in _NO_RESULT.finditer(xml):
        if b't="str"' not in xml[xml.rfind(b"<c ", 0, found.start()) : found.start()]:
            yield (
                f"{_named(xml, found)}: a formula without its result; open the workbook in a "
                "spreadsheet program and save it"
            )


def _named(xml: bytes, found: re.Match[bytes]) -> str:
    return "row {}, column {}".format(*_place(xml, found.end()))


def _place(xml: bytes, inside: int) -> tuple[int, int]:
    """Of the cell that this offset is in, or zeros if the cell does not state it."""
    found = _PLACE.search(xml, xml.rfind(b"<c ", max(0, inside - _LONGEST_CELL), inside), inside)
    if found is None:
        return 0, 0
    letters = enumerate(reversed(found[1]))
    return int(found[2]), sum((letter - ord("@")) * 26**power for power, letter in letters)
