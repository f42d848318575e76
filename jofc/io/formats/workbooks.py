"""Workbooks of Excel and LibreOffice: a view per sheet."""

import datetime
import zipfile
from functools import partial
from typing import Any

from ..tables.cells import is_number
from ..tables.file_table import FileTable
from ..tables.grid import Grid
from ..tables.layout import grid_table
from ..tables.options import ReadOptions
from .archives import require_room
from .entries import Entry, Format
from .input_file import InputFile, parsing
from .workbook_check import sheet_faults


def _entries(file: InputFile) -> dict[str, Entry]:
    """A sheet without numbers, such as one of notes, is no view."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    path, found, faults = file.path, {}, {}
    with parsing(path, "a workbook"), file.open() as content:
        if file.start.startswith(b"PK"):
            with zipfile.ZipFile(content) as archive:
                require_room(path, archive.infolist())
                faults = sheet_faults(path, archive)
        content.seek(0)
        with CalamineWorkbook.from_filelike(content) as book:
            for sheet in book.sheets_metadata:
                if sheet.typ != SheetTypeEnum.WorkSheet:
                    continue
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                origin = f"{path}:{sheet.name}"
                if any(cell != "" for row in rows for cell in row):
                    found[sheet.name] = Entry(
                        partial(_read, origin, rows, faults.get(sheet.name)),
                        cells=partial(_grid, origin, rows),
                        is_aside=not any(_is_number(cell) for row in rows for cell in row),
                    )
    return found


def _is_number(cell: Any) -> bool:
    return is_number(cell.strip()) if isinstance(cell, str) else isinstance(cell, int | float)


def _grid(origin: str, rows: list[list[Any]], encoding: str | None = None) -> Grid:
    return Grid.of_values(origin, (_with_times(row) for row in rows))


def _with_times(row: list[Any]) -> list[Any]:
    """A date that is a label has its time of day, as saved models know it."""
    if datetime.date not in set(map(type, row)):
        return row
    return [f"{cell} 00:00:00" if type(cell) is datetime.date else cell for cell in row]


def _read(origin: str, rows: list[list[Any]], fault: str | None, options: ReadOptions) -> FileTable:
    if fault:
        raise ValueError(f"{origin}, {fault}")
    return grid_table(_grid(origin, rows), options).within("workbook")


FORMAT = Format(
    name="Excel and LibreOffice",
    suffixes=(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    sniff=None,  # Their containers, zip and OLE, hold many other formats too.
    read=_entries,
)
