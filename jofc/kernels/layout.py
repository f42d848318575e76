"""The packed lower triangle: row j holds δ(j, l) for l < j, then NaN up to a whole block.

NaN also marks a missing pair, so one test in the kernels covers both.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import DTypeLike

from ..views import Array
from .blocks import prefetch_entry, transpose_square
from .compiler import compiled, inlined, subroutine, summing
from .lowering import ROWS

_LINE_BYTES = 64
BAND = 16
"""Rows come in bands of one length: a multiple of the widest block, which is float32's."""
_TILE, _AHEAD = 128, 4
"""Packing works on square tiles of this side, and asks for memory this many rows ahead."""
_PER_LINE = _LINE_BYTES // 8
_index = np.uint64
"""An unsigned index needs no test for wrapping, which would keep its loop from vectorising."""


def padded(n: int, multiple: int = BAND) -> int:
    return -(-n // multiple) * multiple


@register_jitable  # type: ignore[untyped-decorator]
def row_length(j: int) -> int:
    return (j // BAND + 1) * BAND


@register_jitable  # type: ignore[untyped-decorator]
def row_start(j: int) -> int:
    band = j // BAND
    return BAND * BAND * band * (band + 1) // 2 + (j % BAND) * (band + 1) * BAND


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """An array on a vector boundary: a load that straddles two cache lines costs double."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.empty(size + _LINE_BYTES, np.uint8)
    skip = -raw.ctypes.data % _LINE_BYTES
    return raw[skip : skip + size].view(dtype).reshape(shape)


class Entries(NamedTuple):
    """What validation needs to know of the entries that were packed."""

    least: float
    greatest: float
    asymmetry: float
    """The greatest difference between an entry and its mirror image."""
    squares: float
    """The sum of the squares of the packed values."""
    missing: int


def pack_rows(
    source: Array, n: int, factor: float, first: int, last: int, packed: Array, rest: Array
) -> Entries:
    """Copy rows first..last of a flat square or condensed matrix, times `factor`, in one reading.

    `rest`, unless it is empty, gets what rounding to float32 took away.
    """
    # A tile's rows are padded, since rows a power of two apart evict each other from the cache.
    tile = np.empty((_TILE, _TILE + _PER_LINE), source.dtype)
    extremes = np.zeros(3, np.int64)
    # Numba compiles a test for None away. Any other test would slow the innermost loop.
    lost = rest if len(rest) else None
    squares, missing = _pack(source, n, factor, first, last, packed, lost, tile, extremes)
    negative, greatest, asymmetry = extremes.view(np.float64).tolist()
    return Entries(-negative, greatest, asymmetry, squares, missing)


@summing
def _pack(
    source: Array,
    n: int,
    factor: float,
    first: int,
    last: int,
    packed: Array,
    rest: Array | None,
    tile: Array,
    extremes: Array,
) -> tuple[float, int]:
    """Returns Σδ² and the missing pairs. `extremes` gets −least, greatest and asymmetry as bits."""
    is_square, end = source.size == n * n, min(last, n)
    squares, missing = 0.0, 0
    for top in range(first, end, _TILE):
        bottom = min(top + _TILE, end)
        for left in range(0, bottom, _TILE):
            _mirror_tile(source, n, top, bottom, left, tile)
            for j in range(max(top, left + 1), bottom):
                # A run is the part of row j that lies in this tile.
                count, mirrored = _index(min(_TILE, j - left)), _index(j - top)
                row, at = _index(j * n + left), _index(row_start(j) + left)
                ahead = row_start(j + _AHEAD) + left
                if is_square:
                    for l in range(0, _TILE, _PER_LINE):
                        prefetch_entry(source, (j + _AHEAD) * n + left + l)
                for l in range(0, _TILE, BAND):
                    prefetch_entry(packed, ahead + l)
                    if rest is not None:
                        prefetch_entry(rest, ahead + l)
                # Most runs are plain: no NaN, nothing below 0, and equal to their mirror images.
                odd, greatest, sum_of_run = 0, 0, 0.0
                for l in range(count):
                    value: float = np.float64(tile[mirrored, l])
                    odd += (value != (source[row + l] if is_square else value)) | (value < 0)
                    greatest = max(greatest, _bits(value))
                    value = factor * value
                    _put(value, packed, rest, at + l)
                    sum_of_run += value * value
                if odd:
                    sum_of_run, absent = _mend_run(
                        source,
                        is_square,
                        row,
                        tile[mirrored, :count],
                        factor,
                        packed,
                        rest,
                        at,
                        extremes,
                    )
                    missing += absent
                else:
                    extremes[1] = max(extremes[1], greatest)
                squares += sum_of_run
    _pad_rows(n, first, last, packed, rest)
    return squares, missing


@subroutine
def _mirror_tile(source: Array, n: int, top: int, bottom: int, left: int, tile: Array) -> None:
    """Turn a tile of the upper triangle, so that its rows mirror the lower one's."""
    width = tile.shape[1]
    for l in range(left, min(left + _TILE, bottom), ROWS):
        # Whole squares above the diagonal are turned in registers, and the rest entry by entry.
        first = min(max(top, l + ROWS), bottom)
        last = bottom - (bottom - first) % ROWS
        for row in range(l, l + ROWS):
            start, ahead = _upper_row(source, n, row), _upper_row(source, n, row + ROWS + _AHEAD)
            for j in range(first, bottom, _PER_LINE):
                prefetch_entry(source, ahead + j)
            for j in range(max(top, row + 1), first):
                tile[j - top, row - left] = source[start + j]
            for j in range(last, bottom):
                tile[j - top, row - left] = source[start + j]
        a, b = _upper_row(source, n, l), _upper_row(source, n, l + 1)
        c, d = _upper_row(source, n, l + 2), _upper_row(source, n, l + 3)
        for j in range(first, last, ROWS):
            at = (j - top) * width + l - left
            transpose_square(source, a + j, b + j, c + j, d + j, tile, at, width)


@inlined
def _upper_row(source: Array, n: int, l: int) -> int:
    """Entry (l, j > l) of a flat square or condensed matrix is this far in, plus j."""
    return l * n if source.size == n * n else l * (2 * n - l - 3) // 2 - 1


@subroutine
def _mend_run(
    source: Array,
    is_square: bool,
    row: np.uint64,
    mirror: Array,
    factor: float,
    packed: Array,
    rest: Array | None,
    at: np.uint64,
    extremes: Array,
) -> tuple[float, int]:
    """Pack the means of a run and its mirror image, or whichever of the two is not NaN."""
    negative, greatest, asymmetry = extremes[0], extremes[1], extremes[2]
    squares, missing = 0.0, 0
    for l in range(_index(len(mirror))):
        above = np.float64(mirror[l])
        below = np.float64(source[row + l]) if is_square else above
        below = above if np.isnan(below) else below
        above = below if np.isnan(above) else above
        absent = np.isnan(below)
        value = 0.0 if absent else 0.5 * below + 0.5 * above
        asymmetry = max(asymmetry, 0 if absent else _bits(abs(below - above)))
        negative, greatest = max(negative, _bits(-value)), max(greatest, _bits(value))
        value = factor * (value if value > 0 else 0.0)
        squares += value * value
        missing += absent
        _put(below if absent else value, packed, rest, at + l)
    extremes[0], extremes[1], extremes[2] = negative, greatest, asymmetry
    return squares, missing


@subroutine
def _pad_rows(n: int, first: int, last: int, packed: Array, rest: Array | None) -> None:
    for j in range(first, last):
        for l in range(row_start(j) + (j if j < n else 0), row_start(j) + row_length(j)):
            packed[l] = np.nan
            if rest is not None:
                rest[l] = 0


@inlined
def _put(value: float, packed: Array, rest: Array | None, at: np.uint64) -> None:
    packed[at] = value
    if rest is not None:
        rest[at] = value - np.float32(value)


@inlined
def _bits(value: float) -> int:
    """Numbers of at least 0 are ordered as their bits are, and a maximum of integers vectorises."""
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


@compiled
def read_columns(packed: Array, rest: Array, objects: Array, out: Array) -> None:
    """For each view, write the dissimilarities of `objects` to all n objects in `out`."""
    for view in range(len(out)):
        for l in range(out.shape[2]):
            start = row_start(l)
            for row, j in enumerate(objects):
                at = _index(start + j if j < l else row_start(j) + l)
                value = np.float64(packed[view, at]) + (rest[view, at] if rest.size else 0.0)
                out[view, row, l] = 0.0 if j == l else value
