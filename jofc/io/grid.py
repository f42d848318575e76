"""The cells of a text file or a sheet, and the numbers in them.

The cells are one Arrow array, since a Python string for each would take several times as long.
"""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..memory import require_memory
from ..views import Array
from .decoding import WAY_OUT

SEPARATOR = "\x1f"
"""Joins a row's cells on their way into a grid."""

_MISSING_WORDS = ("NA", "NaN", "N/A", "#N/A", "<NA>", "NULL", "None")
MISSING = {"", *(form for w in _MISSING_WORDS for form in (w, w.lower(), w.upper()))}
_PLAIN_NUMBER = r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?)"
_LOOSE_NUMBER = re.compile(
    r"[-+−]?((\d[\d.,]*([ '\xa0\u202f]\d{3})*([.,]\d+)?|[.,]\d+)(e[-+]?\d+)?|inf(inity)?)",
    re.IGNORECASE | re.ASCII,
)
_BYTES_PER_CELL = 32


def is_number(cell: str) -> bool:
    """With either decimal mark, and with or without grouped thousands."""
    return _LOOSE_NUMBER.fullmatch(cell) is not None


def is_text(cell: str) -> bool:
    return cell not in MISSING and not is_number(cell)


def has_decimals(cell: str) -> bool:
    return is_number(cell) and ("." in cell or "," in cell)


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 20


@dataclass(frozen=True)
class Grid:
    """A rectangle of trimmed cells, which remembers where each was in the file."""

    origin: str
    delimiter: str | None
    """None for a sheet."""
    cells: Any
    filled: Array
    """Over the whole file: whether a cell holds anything."""
    lines: Array
    """Over the whole file: each row's number."""
    lengths: Array
    """Over the whole file: how many cells each row had before it was padded."""
    rows: Array
    columns: range

    @classmethod
    def of(cls, origin: str, delimiter: str | None, rows: dict[int, str]) -> "Grid":
        """From joined cells by row number, which are consumed. Empty margins are left out."""
        if not rows:
            raise ValueError(f"{origin} holds no table; check that it was saved completely")
        lines = np.fromiter(rows, int)
        lengths = np.array([row.count(SEPARATOR) + 1 for row in rows.values()])
        width = int(lengths.max())
        require_memory(_BYTES_PER_CELL * width * len(rows), f"reading {origin}", WAY_OUT)
        spaced = any(" " in row or "\t" in row or not row.isascii() for row in rows.values())
        padded = (
            rows.pop(line) + SEPARATOR * (width - length)
            for line, length in zip(lines.tolist(), lengths.tolist(), strict=True)
        )
        cells = pc.split_pattern(pa.array(padded, pa.large_string()), SEPARATOR).values
        if spaced:
            cells = pc.utf8_trim_whitespace(cells)
        filled = pc.not_equal(cells, "").to_numpy(zero_copy_only=False).reshape(-1, width)
        occupied = np.flatnonzero(filled.any(axis=1))
        return cls(origin, delimiter, cells, filled, lines, lengths, occupied, range(width)).tight()

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def occupied(self) -> Array:
        return self.filled[self.rows, self.columns.start : self.columns.stop]

    @property
    def row_lengths(self) -> Array:
        """How many cells, empty or not, each row has here."""
        return np.asarray((self.lengths[self.rows] - self.columns.start).clip(0, self.width))

    def part(self, first_row: int = 0, first_column: int = 0) -> "Grid":
        return replace(self, rows=self.rows[first_row:], columns=self.columns[first_column:])

    def tight(self) -> "Grid":
        """Without empty columns at either side."""
        used = np.flatnonzero(self.occupied.any(axis=0))
        if not len(used):
            raise ValueError(f"{self.origin} holds no table of numbers; check how it was saved")
        return replace(self, columns=self.columns[used[0] : used[-1] + 1])

    def row(self, index: int) -> list[str]:
        start = self.rows[index] * self.filled.shape[1] + self.columns.start
        return list(self.cells.slice(start, self.width).to_pylist())

    def column(self, index: int) -> Any:
        return self.cells.take(self.rows * self.filled.shape[1] + self.columns[index])

    def place(self, row: int, column: int) -> str:
        line = self.lines[self.rows[row]]
        return f"{self.origin}, row {line}, column {self.columns.start + column + 1}"

    def numbers(self, decimal: str | None) -> Array:
        """Every cell as a float, correctly rounded, with NaN for a missing one."""
        chosen = np.zeros(self.filled.shape, dtype=bool)
        chosen[self.rows, self.columns.start : self.columns.stop] = True
        cells = self.cells.filter(pa.array(chosen.ravel()))
        # A cast is slow to fail, so what is known not to be a number is taken out first.
        missing = pc.is_in(cells, pa.array(sorted(MISSING), cells.type))
        if missing.true_count:
            cells = pc.if_else(missing, None, cells)
        values = None
        if decimal != "," and (decimal or self.delimiter != ";"):
            values = _cast(cells)
        if values is None:
            values = self._local_numbers(cells, decimal)
        return values.reshape(len(self), self.width)

    def _local_numbers(self, cells: Any, decimal: str | None) -> Array:
        """Numbers with a decimal comma, grouped thousands or a typeset minus."""
        written = cells
        cells = pc.replace_substring(cells, "−", "-")
        if decimal is None:
            decimal = self._decimal_mark(cells)
        else:
            group = r"[., '\x{a0}\x{202f}]".replace(decimal, "")
            grouped = _matching(cells, rf"[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+([{decimal}]\d*)?")
            cells = pc.if_else(grouped, pc.replace_substring_regex(cells, group, ""), cells)
        if decimal == ",":
            # A point is out of place then, and must not pass for a decimal mark.
            cells = pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")
        if (values := _cast(cells)) is not None:
            return values
        at = pc.index(_matching(cells, _PLAIN_NUMBER), False).as_py()
        cell = written[at].as_py()
        cure = "correct it, or write NA for a missing value"
        if is_number(cell):
            cure = "if thousands are grouped, name the decimal mark (--decimal . or --decimal ,)"
        elif at % self.width and all(map(is_text, self.column(at % self.width).to_pylist())):
            cure = "the whole column is text, so remove it or make it the first, for labels"
        elif at < self.width or at % self.width == 0:
            cure += "; if it is a label, say where the labels are (--labels)"
        place = self.place(*divmod(at, self.width))
        raise ValueError(f"{place}: {cell[:40]!r} is not a number; {cure}")

    def _decimal_mark(self, cells: Any) -> str:
        marked = {mark: pc.match_substring(cells, mark) for mark in ".,"}
        mark = max(marked, key=lambda mark: marked[mark].true_count)
        customary = "," if self.delimiter == ";" else "."
        count = marked[mark].true_count
        if count and mark != customary:
            thousands = _matching(cells, rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+")
            if thousands.true_count == count:
                at = pc.index(thousands, True).as_py()
                raise ValueError(
                    f"{self.place(*divmod(at, self.width))}: {cells[at].as_py()!r} may have "
                    "decimals or thousands; name the decimal mark (--decimal . or --decimal ,)"
                )
        return mark


def _matching(cells: Any, pattern: str) -> Any:
    return pc.match_substring_regex(cells, f"^({pattern})$", ignore_case=True)


def _cast(cells: Any, block: int = 2**16) -> Array | None:
    values = np.empty(len(cells))
    try:
        for start in range(0, len(cells), block):
            some = cells.slice(start, block).cast(pa.float64())
            values[start : start + block] = some.to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return values
