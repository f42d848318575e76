"""The packed lower triangle: row j holds δ(j, l) for l < j, then NaN up to a whole block.

NaN also marks a missing pair, so one test in the kernels covers both.
"""

import math

import numpy as np
from numba.extending import register_jitable
from numpy.typing import DTypeLike

from ..views import Array
from .compiler import compiled

_LINE_BYTES = 64
BAND = 16
"""Rows come in bands of one length: a multiple of the widest block, which is float32's."""
_TILE = 128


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


@compiled
def pack_rows(
    source: Array, n: int, factor: float, first: int, last: int, packed: Array
) -> tuple[float, float, float, float, int]:
    """Copy rows first..last of a flat square or condensed matrix, times `factor`.

    Returns what validation needs, so that the input is read once: the least and greatest entry,
    the greatest asymmetry, the sum of squares packed and the number of missing pairs.
    """
    square = source.size == n * n
    least = greatest = asymmetry = squares = 0.0
    missing = 0
    tile = np.empty((_TILE, _TILE + 1), source.dtype)
    for top in range(first, min(last, n), _TILE):
        bottom = min(top + _TILE, last, n)
        for left in range(0, bottom, _TILE):
            # The upper triangle is copied run by run into a tile, where columns are cheap to read.
            for l in range(left, min(left + _TILE, bottom)):
                run = l * n if square else l * (2 * n - l - 3) // 2 - 1
                for j in range(max(top, l + 1), bottom):
                    tile[np.uint64(l - left), np.uint64(j - top)] = source[np.uint64(run + j)]
            for j in range(top, bottom):
                at = row_start(j)
                for l in range(left, min(left + _TILE, j)):
                    above = tile[np.uint64(l - left), np.uint64(j - top)]
                    below = source[np.uint64(j * n + l)] if square else above
                    value: float = np.float64(below)
                    if below != above:
                        if np.isnan(below) and np.isnan(above):
                            missing += 1
                            packed[at + l] = np.nan
                            continue
                        if np.isnan(below):
                            value = np.float64(above)
                        elif not np.isnan(above):
                            asymmetry = max(asymmetry, abs(value - above))
                            value = 0.5 * value + 0.5 * above
                    if value < 0.0:
                        least = min(least, value)
                        value = 0.0
                    if value > greatest:
                        greatest = value
                    value *= factor
                    squares += value * value
                    packed[np.uint64(at + l)] = value
    for j in range(first, last):
        for l in range(j if j < n else 0, row_length(j)):
            packed[row_start(j) + l] = np.nan
    return least, greatest, asymmetry, squares, missing
