"""Excel workbooks: a view per sheet."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import openpyxl

from ...views.memory import require_memory
from ...views.tables import Table
from ..tables.cells import is_number
from ..tables.grid import SEPARATOR, WAY_OUT, Grid
from ..tables.layout import grid_table
from ..tables.options import Request
from .entries import Entry, parsing


def entries(path: Path) -> dict[str, Entry]:
    """The sheets that hold numbers, which leaves out empty ones and notes."""
    with _workbook(path, cached=True) as book:
        names = [
            sheet.title
            for sheet in book.worksheets
            if any(_holds_number(cell) for row in sheet.iter_rows() for cell in row)
        ]
    return {name: partial(_read_sheet, path, name) for name in names}


@contextmanager
def _workbook(path: Path, cached: bool) -> Iterator[Any]:
    """With `cached`, a formula's cell holds the result that was saved with it."""
    with parsing(path, "an Excel workbook"), warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
        size = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
        require_memory(2 * size, f"reading {path}", WAY_OUT)
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=cached)) as book:
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs state them wrongly.
            yield book


def _holds_number(cell: Any) -> bool:
    return is_number(_text(cell.value).strip())


def _text(value: Any) -> str:
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _read_sheet(path: Path, name: str, request: Request) -> Table:
    origin = f"{path}:{name}"
    with _workbook(path, cached=False) as book:
        rows, formulas = [], []
        for row in book[name].iter_rows():
            rows.append([cell.value for cell in row])
            formulas += [(cell.row, cell.column) for cell in row if cell.data_type == "f"]
    if formulas:
        with _workbook(path, cached=True) as book:
            results = list(book[name].iter_rows())
        for down, across in formulas:
            result = results[down - 1][across - 1]
            if result.value is None and result.data_type == "n":
                raise ValueError(
                    f"{origin}, row {down}, column {across}: a formula without its result; "
                    "open the workbook in a spreadsheet program and save it"
                )
            rows[down - 1][across - 1] = result.value
    width = max(map(len, rows))
    joined = {
        number: SEPARATOR.join(map(_text, row + [None] * (width - len(row))))
        for number, row in enumerate(rows, 1)
    }
    return grid_table(Grid.of(origin, None, joined), request)
