"""The loops of an ordinal fit, which replace a view's distances d by its disparities d̂.

Each pair carries the number of its bin, a short range of dissimilarities. `tally` sums the
distances by bin, a monotone regression of those few sums gives each bin a range of disparities, and
`clip_to_bins` moves each distance into its bin's range. So no pass sorts anything.

Arrays with an entry per pair are flat, in the order of either layout. Empty `weights` are all 1.
"""

import numpy as np

from ..views import Array
from . import blocks as b
from .compiler import compiled, summing
from .layout import row_length, row_start
from .lowering import ROWS
from .pairs import TINY


@compiled
def packed_distances(x: Array, first: int, last: int, out: Array) -> None:
    """Write the distances of rows first..last of a packed triangle. `x` is (d, padded n)."""
    d, n = x.shape
    step = b.block_columns(x)
    for j in range(first, last, ROWS):
        at, length = row_start(j), row_length(j)
        for l in range(0, length, step):
            squared_distance = b.filled(x, TINY)
            for k in range(d):
                gap = b.by_row(x, k * n + j) - b.by_column(x, k * n + l)
                squared_distance += gap * gap
            b.store(out, at + l, length, squared_distance * b.inverse_root(squared_distance))


@compiled
def listed_distances(x: Array, ends: Array, out: Array) -> None:
    """Write the distance of each row of `ends`, which is (pairs, 2). `x` is (d, n)."""
    for pair in range(len(ends)):
        j, l = np.uint64(ends[pair, 0]), np.uint64(ends[pair, 1])
        squared_distance = TINY
        for k in range(len(x)):
            squared_distance += (x[k, j] - x[k, l]) ** 2
        out[pair] = np.sqrt(squared_distance)


@compiled
def assign_bins(
    delta: Array, edges: Array, guide: Array, stretch: float, bins: Array, totals: Array
) -> None:
    """Give each pair the number of `edges` at or below its δ, and add (1, δ) to that bin's totals.

    A missing pair gets the last bin. The search is short because the answer for δ lies between
    `guide[g]` and `guide[g + 1]`, where g is the whole part of `stretch` · (δ − the first edge).
    """
    one, last_guide = np.uint64(1), len(guide) - 2.0
    for pair in range(len(delta)):
        value = delta[pair]
        if np.isnan(value):
            bins[pair] = len(totals) - 1
            continue
        g = np.uint64(min(max(stretch * (value - edges[0]), 0.0), last_guide))
        low, high = np.uint64(guide[g]), np.uint64(guide[g + one])
        while low < high:
            middle = (low + high) >> one
            is_above = edges[middle] <= value
            low, high = (middle + one if is_above else low), (high if is_above else middle)
        bins[pair] = low
        totals[low, 0] += 1.0
        totals[low, 1] += value


@compiled
def tally(
    distances: Array, bins: Array, weights: Array, cells: Array, typical: float, totals: Array
) -> None:
    """Write each cell's Σu and Σud, for the pairs' weights u, in the rows of `totals`.

    Bin k has the cells from `cells[k]` up to `cells[k + 1]`. Where those are several, they sort
    the bin's pairs by d / (d + `typical`), which rises with d and stays below 1.
    """
    totals[:] = 0
    for pair in range(len(distances)):
        distance, k = np.float64(distances[pair]), np.uint64(bins[pair])
        cell = cells[k]
        if len(totals) >= len(cells):
            count = cells[k + np.uint64(1)] - cell
            cell += min(np.int64(count * distance / (distance + typical)), count - 1)
        weight = weights[pair] if len(weights) else 1.0
        totals[np.uint64(cell), 0] += weight
        totals[np.uint64(cell), 1] += weight * distance


@summing
def clip_to_bins(
    distances: Array, bins: Array, weights: Array, ranges: Array, factor: float
) -> float:
    """Replace d by `factor` · d̂, where d̂ is d clipped to its bin's row of `ranges`.

    Returns Σu(d − d̂)². The last bin's pairs, which are missing, become NaN.
    """
    misfit, missing = 0.0, len(ranges) - 1
    for pair in range(len(distances)):
        distance, k = distances[pair], np.uint64(bins[pair])
        disparity = min(max(distance, ranges[k, 0]), ranges[k, 1])
        misfit += (distance - disparity) ** 2 * (weights[pair] if len(weights) else 1.0)
        distances[pair] = np.nan if k == missing else factor * disparity
    return misfit
