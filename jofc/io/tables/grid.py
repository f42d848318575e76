"""The cells of a text file or a sheet.

A row is one string until Arrow converts it, since a Python string for each cell would
take several times the memory and the time.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...views import Array
from ...views.memory import require_memory
from .cells import (
    NAME_THE_MARK,
    NotANumberError,
    are_words,
    as_text,
    find_decimal_mark,
    is_number,
    may_mean_missing,
    missing_words,
    to_numbers,
)
from .columns import Columns
from .options import ReadOptions

SEPARATOR = "\x1f"
"""Joins a row's cells."""

WAY_OUT = "save it as .npy, which is read from disk as needed"
_BYTES_PER_CELL = 12
_CELLS_PER_BLOCK, _BYTES_PER_BLOCK = 2**15, 2**19
_MOST_LABEL_COLUMNS = 32
NEAR_AN_EDGE = 40
"""Annotations are looked for in so many rows or columns at each side of a table."""
_SAMPLED_ROWS = 20


@dataclass(frozen=True)
class Grid:
    """A rectangle of trimmed cells, which remembers where each was in the file."""

    origin: str
    delimiter: str | None
    """None for a sheet."""
    joined: list[str]
    """Over the whole file: the rows, padded to one width."""
    filled: Array
    """Over the whole file: whether a cell holds anything."""
    lines: Array
    """Over the whole file: each row's number."""
    lengths: Array
    """Over the whole file: how many cells each row had before it was padded."""
    rows: Array
    """Which of the file's rows belong to this grid."""
    columns: Array
    """Which of the file's columns belong to this grid, in rising order."""
    comments: tuple[str, ...] = ()
    """The file's first lines that start with # and are no part of the table."""

    @classmethod
    def of(cls, origin: str, delimiter: str | None, rows: dict[int, str]) -> "Grid":
        """From joined cells by row number, which are consumed. Empty margins are left out."""
        if not rows:
            raise ValueError(f"{origin} holds no table; check that it was saved completely")
        lines, joined = np.array(list(rows)), [_trimmed(rows.pop(line)) for line in list(rows)]
        lengths, has_text = _measured(joined)
        width = int(lengths.max())
        require_memory(_BYTES_PER_CELL * width * len(joined), f"reading {origin}", WAY_OUT)
        filled = np.arange(width) < lengths[:, None]
        filled[filled] = has_text
        for row in np.flatnonzero(lengths < width).tolist():
            joined[row] += SEPARATOR * (width - int(lengths[row]))
        used = np.flatnonzero(filled.any(axis=1))
        whole = cls(origin, delimiter, joined, filled, lines, lengths, used, np.arange(width))
        return whole.tight()

    @classmethod
    def of_values(cls, origin: str, rows: Iterable[list[Any]]) -> "Grid":
        """From the typed cells of a sheet or a data frame."""
        return cls.of(origin, None, dict(enumerate(map(_joined_values, rows), 1)))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    @cached_property
    def occupied(self) -> Array:
        """Whether each cell holds anything."""
        return self.filled[self.rows].take(self.columns, axis=1)

    @property
    def row_lengths(self) -> Array:
        """How many cells, empty or not, each row has here."""
        return np.searchsorted(self.columns, self.lengths[self.rows])

    def part(self, first_row: int = 0, first_column: int = 0) -> "Grid":
        return replace(self, rows=self.rows[first_row:], columns=self.columns[first_column:])

    def with_columns(self, kept: list[int]) -> "Grid":
        return replace(self, columns=self.columns[kept])

    def left_part(self, width: int) -> "Grid":
        return replace(self, columns=self.columns[:width])

    def without_columns(self, dropped: list[int]) -> "Grid":
        return replace(self, columns=np.delete(self.columns, dropped))

    def without_rows(self, dropped: list[int]) -> "Grid":
        return replace(self, rows=np.delete(self.rows, dropped)) if dropped else self

    def as_columns(self) -> Columns:
        """With the first row taken for headings."""
        body, numbers = self.part(1), (self.columns + 1).tolist()
        return Columns(self.origin, self.row(0), body.column, numbers, body.columns_of_text)

    def columns_of_text(self) -> list[int]:
        """Those near either side that hold text and no numbers."""
        sample = [self.row(row) for row in range(0, len(self), len(self) // _SAMPLED_ROWS + 1)]
        likely = [at for at in near_edges(self.width) if are_words([row[at] for row in sample])]
        # The first column mostly holds labels, and it would be slow to check them all.
        return [at for at in likely if not at or are_words([*set(self.column(at))])]

    def with_header(self, headings: list[str]) -> "Grid":
        """With other cells in its first row."""
        cells = np.full(self.filled.shape[1], "", dtype=object)
        cells[self.columns] = headings
        joined, filled, first = self.joined.copy(), self.filled.copy(), self.rows[0]
        joined[first], filled[first] = SEPARATOR.join(cells), cells != ""
        return replace(self, joined=joined, filled=filled)

    def with_corner(self) -> "Grid":
        """With the empty first cell of a header that is one short, as R's write.table leaves it."""
        lengths, first = self.row_lengths, self.rows[0]
        if len(self) < 2 or lengths[0] != self.width - 1 or (lengths[1:] < self.width).any():
            return self
        joined, filled, whole_lengths = self.joined.copy(), self.filled.copy(), self.lengths.copy()
        joined[first] = SEPARATOR + joined[first].removesuffix(SEPARATOR)
        filled[first] = np.roll(filled[first], 1)
        whole_lengths[first] += 1
        return replace(self, joined=joined, filled=filled, lengths=whole_lengths)

    def tight(self) -> "Grid":
        """Without empty columns at either side."""
        used = np.flatnonzero(self.occupied.any(axis=0))
        if not len(used):
            raise ValueError(f"{self.origin} holds no table of numbers; check how it was saved")
        return replace(self, columns=self.columns[used[0] : used[-1] + 1])

    def row(self, index: int) -> list[str]:
        if not self.width:
            return []
        first, end = int(self.columns[0]), int(self.columns[-1]) + 1
        cells: list[str] = self.joined[self.rows[index]].split(SEPARATOR, end)
        if end - first == self.width:
            return cells[first:end]
        return [cells[at] for at in self.columns.tolist()]

    def column(self, index: int) -> list[str]:
        at = int(self.columns[index])
        return [_cell(self.joined[row], at) for row in self.rows.tolist()]

    def place(self, row: int, column: int) -> str:
        """How a message refers to a cell, which may lie beyond the last column."""
        number = self.columns[column] + 1 if column < self.width else self.columns[-1] + 2
        return f"{self.origin}, row {self.lines[self.rows[row]]}, column {number}"

    def numbers(self, options: ReadOptions, *, marks: bool) -> Array:
        """Every cell as a float. Thousands may be grouped only if the decimal mark was named."""
        mark = options.decimal or self._decimal_mark()
        values, first = np.empty((len(self), self.width)), 0
        may_be_plain = mark == "." and not missing_words(options.missing)
        for rows in self._blocks():
            found = self._plain_numbers(rows) if may_be_plain else None
            if found is None:
                may_be_plain = False  # A failed attempt is slow, and the next would fail too.
                try:
                    found = to_numbers(
                        self._cells(rows),
                        mark,
                        grouped=bool(options.decimal),
                        marks=marks,
                        missing=options.missing,
                    )
                except NotANumberError as error:
                    row, column = divmod(error.index, self.width)
                    raise self._not_a_number(first + row, column, options) from None
            values[first : first + len(rows)] = found.reshape(len(rows), self.width)
            first += len(rows)
        return values

    def _decimal_mark(self) -> str:
        customary = "," if self.delimiter == ";" else "."
        if customary == "." and not any("," in row for row in self.joined):
            return "."
        blocks = map(self._cells, self._blocks())
        return find_decimal_mark(blocks, customary, lambda at: self.place(*divmod(at, self.width)))

    def _blocks(self) -> Iterator[list[str]]:
        """The rows, so many at a time that their cells stay in the cache."""
        step = max(1, _CELLS_PER_BLOCK // self.filled.shape[1])
        for first in range(0, len(self), step):
            yield [self.joined[row] for row in self.rows[first : first + step].tolist()]

    def _is_ours(self, n_rows: int) -> Array:
        """For each cell of so many whole rows, whether it lies in one of this grid's columns."""
        is_ours = np.zeros((n_rows, self.filled.shape[1]), dtype=bool)
        is_ours[:, self.columns] = True
        return is_ours.ravel()

    def _cells(self, rows: list[str]) -> pa.Array:
        """In reading order. Arrow's own split takes three times as long as this."""
        text, separators = _cut(rows)
        offsets = pa.py_buffer(separators - np.arange(len(separators)))
        content = pa.py_buffer(text.replace(SEPARATOR.encode(), b""))
        cells = pa.LargeStringArray.from_buffers(len(separators) - 1, offsets, content)
        return cells.filter(self._is_ours(len(rows)))

    def _plain_numbers(self, rows: list[str]) -> Array | None:
        """The usual case, done quickly: each cell is empty or a number such as -1.5e3.

        Arrow converts the cells where they are, so that no text is copied.
        """
        text, separators = _cut(rows)
        # Cells and separators alternate, and all but our cells are marked as null.
        offsets = np.repeat(separators, 2)[1:]
        offsets[::2] += 1
        is_valid = np.zeros(len(offsets) - 1, dtype=bool)
        is_valid[::2] = self._is_ours(len(rows)) & (np.diff(separators) > 1)
        validity = pa.py_buffer(np.packbits(is_valid, bitorder="little"))
        pieces = pa.LargeStringArray.from_buffers(
            len(is_valid) - 1, pa.py_buffer(offsets), pa.py_buffer(text), validity
        )
        try:
            parsed = pieces.cast(pa.float64())
        except pa.ArrowInvalid:
            return None
        numbers = np.frombuffer(parsed.buffers()[1], count=len(pieces))[::2]
        found = np.where(is_valid[::2], numbers, np.nan).reshape(len(rows), -1)
        return found.take(self.columns, axis=1)

    def _not_a_number(self, row: int, column: int, options: ReadOptions) -> ValueError:
        cell = self.row(row)[column]
        cure = "correct it or, if it stands for a missing value, write NA"
        if may_mean_missing(cell):
            cure += f" or use {options.flag_adding('missing', [cell])}"
        if is_number(cell) and not cell.endswith("*"):
            cure = f"if thousands are grouped, {NAME_THE_MARK}"
        elif self.columns[column] and are_words(self.column(column)):
            cure = f"the whole column is text; {self._cures_for_text(column, options)}"
        elif self.width > 1 and not (row and column):
            cure += "; if it is a label, say where the labels are with --labels"
        return ValueError(f"{self.place(row, column)}: {cell[:40]!r} is not a number; {cure}")

    def _cures_for_text(self, column: int, options: ReadOptions) -> str:
        numbers = [str(self.columns[at] + 1) for at in sorted({column, *self.columns_of_text()})]
        cures = []
        if len(numbers) < self.width:
            others = " with the other columns of text" if len(numbers) > 1 else ""
            cures.append(
                f"to leave it out{others}, use {options.flag_adding('skip_columns', numbers)}"
            )
        elif options.is_matrix:
            cures.append(options.as_sorting())
        if len(set(self.column(column))) == len(self):
            labels = options.flag("label_columns", str(self.columns[column] + 1))
            rows = "features" if options.transpose else "objects"
            cures.append(f"if it names the {rows}, use {labels}")
        if len(numbers) == self.width or not (options.is_matrix or options.ignores_text):
            cures.append(f"to compare it as categories, use {options.flag('metric', 'gower')}")
        return "; ".join(cures)


def near_edges(count: int) -> list[int]:
    """The first and the last of so many rows or columns."""
    return sorted({*range(count)[:NEAR_AN_EDGE], *range(count)[-NEAR_AN_EDGE:]})


def _joined_values(row: list[Any]) -> str:
    """Arrow spells measurements several times as fast as Python, but long ids in its own way."""
    rest = row[_MOST_LABEL_COLUMNS:]
    if set(map(type, rest)) != {float} or all(map(float.is_integer, rest)):
        return SEPARATOR.join(map(as_text, row))
    spelt = pa.array(rest, pa.float64()).cast(pa.string())
    joined = pc.binary_join(pa.ListArray.from_arrays([0, len(rest)], spelt), SEPARATOR)[0].as_py()
    return SEPARATOR.join([*map(as_text, row[:_MOST_LABEL_COLUMNS]), joined])


def _cell(row: str, at: int) -> str:
    """One of a row's cells. Splitting would copy the rest of the row, which may be long."""
    start = 0
    for _ in range(at):
        start = row.index(SEPARATOR, start) + 1
    end = row.find(SEPARATOR, start)
    return row[start:] if end < 0 else row[start:end]


def _trimmed(row: str) -> str:
    """Mostly only the label has blanks, and the rest of the row need not be split."""
    first, separator, rest = row.partition(SEPARATOR)
    if " " in rest or "\t" in rest or not rest.isascii():
        rest = SEPARATOR.join(map(str.strip, rest.split(SEPARATOR)))
    return f"{first.strip()}{separator}{rest}"


def _measured(rows: list[str]) -> tuple[Array, Array]:
    """The number of cells in each row, and for each cell in turn whether it holds anything."""
    lengths, has_text = [], []
    step = max(1, _BYTES_PER_BLOCK // (1 + max(map(len, rows))))
    for first in range(0, len(rows), step):
        some = rows[first : first + step]
        _, separators = _cut(some)
        sizes = [len(row) if row.isascii() else len(row.encode(errors="replace")) for row in some]
        row_ends = np.cumsum(np.array(sizes) + 1)
        lengths.append(np.diff(np.searchsorted(separators, row_ends), prepend=0))
        has_text.append(np.diff(separators) > 1)
    return np.concatenate(lengths), np.concatenate(has_text)


def _cut(rows: list[str]) -> tuple[bytes, Array]:
    """The rows' bytes with a separator before and after each cell, and the separators' places."""
    text = SEPARATOR.join(["", *rows, ""]).encode(errors="replace")
    return text, np.flatnonzero(np.frombuffer(text, np.uint8) == ord(SEPARATOR))
