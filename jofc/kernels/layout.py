"""The packed lower triangle: row j holds δ(j, l) for l < j, then NaN up to a whole block.

NaN also marks a missing pair, so one test in the kernels covers both.
"""

import math

import numpy as np
from numba.extending import register_jitable
from numpy.typing import DTypeLike

from ..views import Array
from .blocks import prefetch_entry
from .compiler import compiled, inlined, summing

_LINE_BYTES = 64
BAND = 16
"""Rows come in bands of one length: a multiple of the widest block, which is float32's."""
_TILE, _AHEAD = 128, 2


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


@inlined
def _bits(value: float) -> int:
    """Numbers of at least 0 are ordered as their bits are, and a maximum of integers vectorises."""
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


@summing
def pack_rows(
    source: Array, n: int, factor: float, first: int, last: int, packed: Array, rest: Array
) -> tuple[float, float, float, float, int]:
    """Copy rows first..last of a flat square or condensed matrix, times `factor`.

    `rest`, unless it is empty, gets what rounding to `packed`'s precision took away.
    Returns what validation needs, so that the input is read once: the least and greatest entry,
    the greatest asymmetry, the sum of squares packed and the number of missing pairs.
    """
    square, u = source.size == n * n, np.uint64  # Unsigned indices need no test for wrapping.
    negative = greatest = asymmetry = missing = 0
    squares = 0.0
    tile, values = np.empty((_TILE, _TILE + 8), source.dtype), np.empty(_TILE)
    for top in range(first, min(last, n), _TILE):
        bottom = min(top + _TILE, last, n)
        for left in range(0, bottom, _TILE):
            # The upper triangle is turned into a tile, whose rows then mirror the lower one's.
            for l in range(left, min(left + _TILE, bottom)):
                run, skip = l * n if square else l * (2 * n - l - 3) // 2 - 1, max(top, l + 1)
                for j in range(skip, bottom, 8):
                    prefetch_entry(source, run + _AHEAD * (n if square else n - l) + j)
                for j in range(skip, bottom):
                    tile[u(j - top), u(l - left)] = source[u(run + j)]
            for j in range(max(top, left + 1), bottom):
                count, row, at = u(min(_TILE, j - left)), u(j * n + left), u(row_start(j) + left)
                for l in range(0, _TILE if square else 0, 8):
                    prefetch_entry(source, (j + _AHEAD) * n + left + l)
                for l in range(0, _TILE, BAND):
                    prefetch_entry(packed, row_start(j + _AHEAD) + left + l)
                    prefetch_entry(rest, row_start(j + _AHEAD) + left + l)
                # Most runs are plain: no NaN, nothing below 0, and equal to their mirror images.
                odd, most, sum_of_run = 0, 0, 0.0
                for l in range(count):
                    value: float = np.float64(tile[u(j - top), l])
                    odd += (value != (source[row + l] if square else value)) | (value < 0)
                    most = max(most, _bits(value))
                    values[l] = value = factor * value
                    sum_of_run += value * value
                if odd:
                    most, sum_of_run = 0, 0.0
                    for l in range(count):
                        above = np.float64(tile[u(j - top), l])
                        below = np.float64(source[row + l]) if square else above
                        below = above if np.isnan(below) else below
                        above = below if np.isnan(above) else above
                        absent = np.isnan(below)
                        value = 0.0 if absent else 0.5 * below + 0.5 * above
                        asymmetry = max(asymmetry, 0 if absent else _bits(abs(below - above)))
                        negative, most = max(negative, _bits(-value)), max(most, _bits(value))
                        value = factor * (value if value > 0 else 0.0)
                        sum_of_run += value * value
                        missing += absent
                        values[l] = below if absent else value
                greatest, squares = max(greatest, most), squares + sum_of_run
                for l in range(count):
                    packed[at + l] = values[l]
                for l in range(count if len(rest) else u(0)):
                    rest[at + l] = values[l] - packed[at + l]
    for j in range(first, last):
        for l in range(row_start(j) + (j if j < n else 0), row_start(j) + row_length(j)):
            packed[l] = np.nan
            if len(rest):
                rest[l] = 0
    extremes = np.array([negative, greatest, asymmetry]).view(np.float64)
    return -extremes[0], extremes[1], extremes[2], squares, missing


@compiled
def read_columns(packed: Array, rest: Array, objects: Array, out: Array) -> None:
    """Write each of `objects`' dissimilarities to all n objects in its row of `out`."""
    for l in range(out.shape[1]):
        start = row_start(l)
        for row, j in enumerate(objects):
            at = np.uint64(start + j if j < l else row_start(j) + l)
            value = np.float64(packed[at]) + (rest[at] if len(rest) else 0.0)
            out[row, l] = 0.0 if j == l else value
