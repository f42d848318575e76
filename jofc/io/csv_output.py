"""Write a table that a spreadsheet opens without running any of it."""

import csv
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

_FORMULA = re.compile(r"(?![-+][\d.]+(e[-+]?\d+)?( ± [-+\d.e]+)?\Z)(\s*[-+=@]|[\t\r])")
"""Text that starts as a formula does, unless it is a number with or without its error."""


def write_table(path: str | os.PathLike[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Write records as UTF-8 CSV, with text in quotes and an empty cell for None or NaN.

    The columns are the keys of all rows or, if `rows` is an iterator, of the first. Text that a
    spreadsheet would run as a formula gets an apostrophe in front.
    """
    records = iter(rows)
    first = next(records, None)
    known = rows if isinstance(rows, Sequence) else [first or {}]
    columns = list(dict.fromkeys(column for row in known for column in row))
    with Path(path).open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(map(_cell, columns))
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        for row in chain([first] if first else [], records):
            writer.writerow([_cell(row.get(column)) for column in columns])


def _cell(value: Any) -> Any:
    if isinstance(value, float) and math.isnan(value):
        return None
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
