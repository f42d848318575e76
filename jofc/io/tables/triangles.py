"""Fill a matrix from the words of a format that declares its size and its triangle."""

from collections.abc import Collection
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa

from ...views import Array
from ...views.memory import require_memory
from .cells import NotANumberError, find_decimal_mark, to_numbers
from .grid import WAY_OUT
from .options import ReadOptions

Part: TypeAlias = Literal["lower", "upper", "both"]
_BYTES_PER_CELL = 10
"""A value, and two marks for the part that it lies in."""


class Word(NamedTuple):
    line: int
    text: str


def row_length(row: int, n: int, part: Part, diagonal: bool) -> int:
    return {"lower": row, "upper": n - row - 1, "both": n - 1}[part] + int(diagonal)


def in_words(part: Part, diagonal: bool) -> str:
    shape = {"lower": "a lower triangle", "upper": "an upper triangle", "both": "a square"}[part]
    return shape if diagonal else f"{shape} without its diagonal"


def numbers(
    origin: str, words: list[Word], options: ReadOptions, missing: Collection[str]
) -> Array:
    """`missing` has the format's own marks for a missing value."""
    if not words:
        return np.empty(0)
    cells = pa.array(["" if word in missing else word for _, word in words])

    def place(at: int) -> str:
        return f"{origin}, row {words[at].line}"

    mark = options.decimal or find_decimal_mark([cells], ".", place)
    try:
        return to_numbers(
            cells, mark, grouped=bool(options.decimal), marks=True, missing=options.missing
        )
    except NotANumberError as error:
        raise ValueError(
            f"{place(error.index)}: {words[error.index].text[:40]!r} is not a number; correct it, "
            "or look for a value that was lost or added before it"
        ) from None


def filled(origin: str, values: Array, n: int, part: Part, diagonal: bool) -> Array:
    """A square array from values in reading order, with NaN where the file has none."""
    require_memory(_BYTES_PER_CELL * n * n, f"reading {origin}", WAY_OUT)
    below = np.tri(n, k=-1, dtype=bool)
    given = {"lower": below, "upper": below.T, "both": below | below.T}[part].copy()
    np.fill_diagonal(given, diagonal)
    if len(values) != given.sum():
        raise ValueError(
            f"{origin} has {len(values):,} values, and {in_words(part, diagonal)} of {n:,} objects "
            f"has {given.sum():,}; check that the file is complete and its format rightly declared"
        )
    matrix = np.full((n, n), np.nan)
    matrix[given] = values
    return matrix


def evident_triangle(words: list[Word], n: int, diagonal: bool) -> Part | None:
    """The triangle whose rows are exactly the lines, if only one is."""
    lengths = np.unique([line for line, _ in words], return_counts=True)[1].tolist()
    rising = list(range(1, n + int(diagonal)))
    if len(rising) > 1 and lengths in (rising, rising[::-1]):
        return "lower" if lengths == rising else "upper"
    return None


def require_declared(origin: str, words: list[Word], n: int, part: Part, diagonal: bool) -> None:
    """Both triangles have as many values, so a wrong declaration would scramble them unseen."""
    if (seen := evident_triangle(words, n, diagonal)) not in (None, part):
        raise ValueError(
            f"{origin}, row {words[0].line}: the rows form the {seen} triangle, but the file's "
            f"format says {part!r}; correct the format"
        )
