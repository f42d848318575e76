"""Write a table that a spreadsheet opens without running any of it."""

import csv
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

_FORMULA = re.compile(r"(?![-+][\d.]+(e[-+]?\d+)?( ± [-+\d.e]+)?\Z)(\s*[-+=@]|[\t\r])")
"""Text that starts as a formula does, unless it is a number with or without its error."""


def write_table(
    path: str | os.PathLike[str], rows: Iterable[Mapping[str, Any]] | Mapping[str, Iterable[Any]]
) -> None:
    """Write a table as CSV in UTF-8, so that a spreadsheet opens it without running any of it.

    Text is put in quotes, and None or NaN becomes an empty cell. Text that a spreadsheet would
    take for a formula gets an apostrophe in front.

    Parameters
    ----------
    path : str or path
        The file to write.
    rows : iterable of dicts, dict of columns, or DataFrame
        With a dict for each row, the columns are the keys of all the rows or, if `rows` is an
        iterator, of the first. Columns are quicker for a long table. An index is not written.

    Examples
    --------
    >>> write_table("sites.csv", [{"site": "=A1", "pH": 4.1}, {"site": "fen", "pH": None}])
    >>> print(Path("sites.csv").read_text())
    site,pH
    "'=A1",4.1
    "fen",""
    """
    if hasattr(rows, "items"):
        headings = [heading for heading, _ in rows.items()]
        lines: Iterable[Iterable[Any]] = zip(
            *(_column_cells(column) for _, column in rows.items()), strict=True
        )
    else:
        headings, lines = _from_records(rows)
    with Path(path).open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(map(_cell, headings))
        csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(lines)


def _from_records(rows: Iterable[Mapping[str, Any]]) -> tuple[list[str], Iterable[list[Any]]]:
    remaining = iter(rows)
    seen = list(remaining if isinstance(rows, Sequence) else islice(remaining, 1))
    headings = list(dict.fromkeys(heading for row in seen for heading in row))
    records = chain(seen, remaining)
    return headings, ([_cell(row.get(heading)) for heading in headings] for row in records)


def _column_cells(column: Any) -> list[Any]:
    """An array or a Series of numbers without gaps needs no look at each cell."""
    if not hasattr(column, "dtype"):
        return [_cell(value) for value in column]
    if hasattr(column, "isna") and column.isna().any():
        column = column.astype(object).where(column.notna(), None)
    is_plain = column.dtype.kind in "biuf" and (column == column).all()
    return list(column.tolist()) if is_plain else [_cell(value) for value in column.tolist()]


def _cell(value: Any) -> Any:
    if isinstance(value, float) and math.isnan(value):
        return None
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
