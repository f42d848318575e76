"""Monotone regression of one view's distances on the order of its dissimilarities.

The fitted values are called disparities. Pairs with equal dissimilarities may take any order, which
is Kruskal's primary approach to ties. A small view is sorted, and a large one is counted into bins.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import isotonic_regression

from ..kernels.ordinal import assign_bins, clip_to_bins, tally
from ..kernels.threads import Team
from ..views import Array

MOST_SORTED_PAIRS = 2**15
"""All the pairs of 256 objects. Up to here, a sort in every pass takes about a millisecond."""
_SAMPLE = 2**16
"""The number of pairs from which the bins' edges are chosen."""
_QUANTILE_BINS, _EVEN_BINS = 3072, 1024
"""Bins of equal counts follow the bulk of the values, and those of equal width the tails."""
_LEAST_TIE = 1 / 2048
"""A smaller share of tied pairs is held to one disparity, which adds up to 0.0003 to Stress-1."""
_CELLS, _FEWEST_CELLS, _MOST_CELLS = 2**14, 16, 1024
"""Ties share the cells that sort their distances, in proportion to their sizes."""
_GUIDES = 2**16
"""The entries of the table that shortens the search for a pair's bin."""
_PAIRS_PER_PART, _MOST_PARTS = 200_000, 8
_PAIRS_PER_READ = 2**16

Reader = Callable[[slice], Array]
"""Gives a view's dissimilarities in float64 for some of its slots, with NaN where none is held."""


class Cells(NamedTuple):
    """The smallest sets of pairs that a regression tells apart: single pairs, or parts of bins."""

    dissimilarity: Array
    weight: Array
    disparity: Array


@dataclass(frozen=True)
class Levels:
    """A fitted regression, with an entry per distinct dissimilarity or bin, in rising order."""

    dissimilarity: Array
    count: Array
    is_tie: Array
    least: Array
    mean: Array
    greatest: Array
    """Like `least` and `mean`, of the level's disparities."""
    typical: float
    """The root mean square of all disparities."""
    stress1: float
    """Kruskal's Stress-1, √(Σ(d − d̂)² / Σd²)."""
    cells: Cells


class Regression(Protocol):
    level_count: int

    def refit(self, distances: Array, squares: float, typical: float) -> None:
        """Overwrite `distances` with their disparities, scaled so that Σud̂² is `squares`.

        `typical` is about the size of a distance. Slots that hold no pair become NaN.
        """

    def levels(self) -> Levels:
        """The regression that `refit` last made."""


class SortedRegression:
    """The exact regression. Only tied pairs are sorted again in each pass."""

    def __init__(self, delta: Array, weights: Array) -> None:
        observed = np.flatnonzero(~np.isnan(delta))
        self._slots, self._weights = observed[np.argsort(delta[observed], kind="stable")], weights
        self._values, self._firsts, self._counts = np.unique(
            delta[self._slots], return_index=True, return_counts=True
        )
        self.level_count = len(self._values)
        self._tied = np.flatnonzero(np.repeat(self._counts > 1, self._counts))
        level = np.repeat(np.arange(self.level_count), self._counts)
        self._level_of_tied = level[self._tied].astype(np.uint16)  # NumPy sorts these by radix.

    def refit(self, distances: Array, squares: float, typical: float) -> None:
        slots = self._slots.copy()
        by_distance = np.argsort(distances[slots[self._tied]])
        by_level = by_distance[np.argsort(self._level_of_tied[by_distance], kind="stable")]
        slots[self._tied] = slots[self._tied[by_level]]
        weights = self._weights[slots] if self._weights.size else np.ones(len(slots))
        ordered = distances[slots].astype(float)
        disparities = isotonic_regression(ordered, weights=weights).x
        self._stress1 = np.sqrt(weights @ (ordered - disparities) ** 2 / (weights @ ordered**2))
        self._disparities = disparities * np.sqrt(squares / (weights @ disparities**2))
        self._typical, self._ordered_weights = np.sqrt(squares / weights.sum()), weights
        distances[:] = np.nan
        distances[slots] = self._disparities

    def levels(self) -> Levels:
        return Levels(
            dissimilarity=self._values,
            count=self._counts,
            is_tie=self._counts > 1,
            least=self._disparities[self._firsts],
            mean=np.add.reduceat(self._disparities, self._firsts) / self._counts,
            greatest=self._disparities[self._firsts + self._counts - 1],
            typical=float(self._typical),
            stress1=float(self._stress1),
            cells=Cells(
                np.repeat(self._values, self._counts), self._ordered_weights, self._disparities
            ),
        )


class BinnedRegression:
    """The regression on a few thousand bins of dissimilarities, at a cost linear in the pairs.

    The pairs of an ordinary bin share one disparity. A common tied value has a bin of its own, cut
    into cells by distance, and its pairs keep their distances as far as the bins beside it allow.
    """

    def __init__(self, read: Reader, size: int, weights: Array, team: Team) -> None:
        self._weights, self._team = weights, team
        # The parts depend on the size alone, so that the sums do not depend on the threads.
        part_count = 2 ** (min(max(size // _PAIRS_PER_PART, 1), _MOST_PARTS).bit_length() - 1)
        cuts = [size * part // part_count for part in range(part_count + 1)]
        self._parts = [slice(*cut) for cut in pairwise(cuts)]

        edges, ties = _choose_edges(read(slice(0, size, (size // _SAMPLE) | 1)))
        self._bins = np.empty(size, np.uint16)
        counts, sums = self._assign(read, edges)
        tie_bins = np.searchsorted(edges, ties, side="right")
        cell_counts = np.ones(len(counts), np.int64)
        shares = counts[tie_bins] / counts.sum()
        cell_counts[tie_bins] = np.clip(shares * _CELLS, _FEWEST_CELLS, _MOST_CELLS)
        self._cells = np.append(0, np.cumsum(cell_counts))
        self._totals = np.empty((part_count, self._cells[-1], 2))

        self._used = np.flatnonzero(counts)
        self.level_count = len(self._used)
        values = sums / np.maximum(counts, 1)
        values[tie_bins] = ties
        # Rounding in a sum must not move a bin's mean out of the bin.
        self._values = values[:-1].clip(np.append(0, edges), np.append(edges, np.inf))[self._used]
        self._counts, self._is_tie = counts[self._used], cell_counts[self._used] > 1

    def _assign(self, read: Reader, edges: Array) -> tuple[Array, Array]:
        """Fill in the pairs' bins, and return each bin's count and Σδ. The last is for no pair."""
        stretch = _GUIDES / float(max(edges[-1] - edges[0], np.finfo(np.float32).tiny))
        guides = np.minimum(stretch * (edges - edges[0]), _GUIDES).astype(int)
        guide = np.append(0, np.cumsum(np.bincount(guides, minlength=_GUIDES + 1)))
        guide = guide.astype(np.uint16)

        def assign(part: slice) -> Array:
            totals = np.zeros((len(edges) + 2, 2))
            for first in range(part.start, part.stop, _PAIRS_PER_READ):
                some = slice(first, min(first + _PAIRS_PER_READ, part.stop))
                assign_bins(read(some), edges, guide, stretch, self._bins[some], totals)
            return totals

        counts, sums = np.sum(self._team.map(assign, self._parts), axis=0).T
        return counts, sums

    def refit(self, distances: Array, squares: float, typical: float) -> None:
        def pairs(part: int) -> tuple[Array, Array, Array]:
            some = self._parts[part]
            return distances[some], self._bins[some], self._weights[some]

        parts = range(len(self._parts))
        self._team.map(
            lambda part: tally(*pairs(part), self._cells, typical, self._totals[part]), parts
        )
        weights, sums = self._totals[:, :-1].sum(axis=0).T
        filled = np.flatnonzero(weights)
        self._cell_weights = weights[filled]
        self._fitted = isotonic_regression(
            sums[filled] / self._cell_weights, weights=self._cell_weights
        ).x
        self._firsts = np.searchsorted(filled, self._cells[self._used])
        self._fitted_squares = self._cell_weights @ self._fitted**2
        self._factor = np.sqrt(squares / self._fitted_squares)
        ranges = self._ranges().astype(distances.dtype)
        self._misfit = sum(
            self._team.map(lambda part: clip_to_bins(*pairs(part), ranges, self._factor), parts)
        )

    def _extremes(self) -> tuple[Array, Array]:
        """The fitted values of each used bin's first and last cell."""
        lasts = np.append(self._firsts[1:], len(self._fitted)) - 1
        return self._fitted[self._firsts], self._fitted[lasts]

    def _ranges(self) -> Array:
        """Each bin's least and greatest disparity. Ties fill the room between their neighbours."""
        least, greatest = self._extremes()
        is_tie = self._is_tie
        # Between two bins, the border is at the one that is no tie, and else halfway.
        way = (1.0 + is_tie[:-1] - is_tie[1:]) / 2
        borders = greatest[:-1] + way * (least[1:] - greatest[:-1])
        ranges = np.tile([0.0, np.inf], (len(self._cells) - 1, 1))
        ranges[self._used, 0] = np.where(is_tie, np.append(0, borders), least)
        ranges[self._used, 1] = np.where(is_tie, np.append(borders, np.inf), greatest)
        return ranges

    def levels(self) -> Levels:
        least, greatest = self._extremes()
        sums = np.add.reduceat(self._cell_weights * self._fitted, self._firsts)
        values = np.repeat(self._values, np.diff(self._firsts, append=len(self._fitted)))
        return Levels(
            dissimilarity=self._values,
            count=self._counts,
            is_tie=self._is_tie,
            least=self._factor * least,
            mean=self._factor * sums / np.add.reduceat(self._cell_weights, self._firsts),
            greatest=self._factor * greatest,
            typical=float(self._factor * np.sqrt(self._fitted_squares / self._cell_weights.sum())),
            # The misfits are orthogonal to the disparities, so the two sums add up to Σd².
            stress1=float(np.sqrt(self._misfit / (self._misfit + self._fitted_squares))),
            cells=Cells(values, self._cell_weights, self._factor * self._fitted),
        )


def _choose_edges(sample: Array) -> tuple[Array, Array]:
    """The lower ends of the bins after the first, and the tied values that have a bin each."""
    sample = np.sort(sample[~np.isnan(sample)])
    if not sample.size:
        return np.zeros(1), sample
    values, counts = np.unique(sample, return_counts=True)
    ties = values[counts > max(1, _LEAST_TIE * len(sample))]
    quantiles = sample[np.linspace(0, len(sample) - 1, _QUANTILE_BINS).astype(int)]
    even = np.linspace(sample[0], sample[-1], _EVEN_BINS)
    return np.unique(np.concatenate([quantiles, even, ties, np.nextafter(ties, np.inf)])), ties
