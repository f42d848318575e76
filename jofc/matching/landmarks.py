"""The first steps of an audit: choose landmarks, find the related views, and describe each."""

import zlib
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import chdtri

from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from ..views.sources import Source
from .association import RELATED, associations
from .filling import filled
from .geometry import describe, parts, quantiles
from .ordering import fingerprints, shuffled

FEWEST_OBJECTS = 20
"""Two views must share so many objects, or the spread of their disagreement is a guess."""
FEWEST_PAIRS = 8
"""An object with fewer dissimilarities to the landmarks counts as absent from a view."""
NEIGHBOURS = 10
"""Enough neighbours for a stable median, and few enough to lie in the object's own cluster."""
_ALL_LANDMARKS = 1200
"""Up to so many objects, all are landmarks. The cost is cubic in this number."""
_FEWEST_LANDMARKS, _MOST_LANDMARKS, _ENTRIES = 250, 750, 4_000_000
"""Among more objects, landmarks times objects is kept near the last number, which bounds the time.
The fewest still support the scorer's 100 axes, and the most take about half a second a view."""
_COMPARED_WITH = 3
"""A view is compared with its closest few views: enough to outvote it, at a linear cost."""
_DIMENSIONS = 10
"""Ranks become the distances of a Gaussian cloud of this dimension, between flat and uniform."""
_GRID = 4096
"""The steps in the table of those distances."""
_STEP_PAIRS = 40
"""So many of the closest pairs show how large one rounding step is."""
_STORED_BYTES, _WORKING_BYTES = 22, 24
"""For each entry of a block: what a description keeps, and what making one needs besides."""


class Landmarks:
    """A random order of the objects, and each view among the first of them, the landmarks.

    From here on, an object is numbered by its place in `order`.
    """

    def __init__(
        self, sources: Sequence[Source], labels: list[str] | None, seed: int, team: Team
    ) -> None:
        n, self._sources = sources[0].n, sources
        if n <= _ALL_LANDMARKS:
            self.count = n
            squares = team.map(lambda source: source.square(), sources)
            ranks = team.map(quantiles, squares)
            self.order = shuffled(np.sum(team.map(fingerprints, ranks), axis=0), labels, seed)
            at = np.ix_(self.order, self.order)
            self._squares, ranks = [one[at] for one in squares], [one[at] for one in ranks]
        else:
            self.count = int(np.clip(_ENTRIES // n, _FEWEST_LANDMARKS, _MOST_LANDMARKS))
            self.order = shuffled(np.zeros(n, np.uint64), labels, seed)
            chosen = self.order[: self.count]
            self._squares = team.map(lambda source: source.subset(chosen).square(), sources)
            ranks = team.map(quantiles, self._squares)
        self.association, self.p = associations(ranks)
        present = np.array([_is_present(square) for square in self._squares], dtype=int)
        self.can_compare = np.triu(present @ present.T >= FEWEST_OBJECTS, 1)

    def related_pairs(self) -> list[tuple[int, int]]:
        """The pairs of views to compare: each view with those most clearly related to it."""
        is_related = self.can_compare & (self.p < RELATED / max(1, self.can_compare.sum()))
        strength = np.where(is_related | is_related.T, self.association, -np.inf)
        is_chosen = np.argsort(np.argsort(-strength, kind="stable")) < _COMPARED_WITH
        return [(int(a), int(b)) for a, b in np.argwhere(is_related & (is_chosen | is_chosen.T))]

    def n_present(self, view: int) -> float:
        """How many objects a view has, judging by the landmarks."""
        return float(_is_present(self._squares[view]).mean() * len(self.order))

    def describe(self, views: list[int], team: Team) -> dict[int, "DescribedView"]:
        n_bytes = _STORED_BYTES * len(views) + _WORKING_BYTES * min(team.size, len(views))
        needed = n_bytes * len(self.order) * self.count
        require_memory(needed, "the audit", "audit fewer objects at a time")
        return dict(zip(views, team.map(self._described, views), strict=True))

    def _described(self, view: int) -> "DescribedView":
        source, square = self._sources[view], self._squares[view]
        ranks = np.empty((len(self.order), self.count), np.float32)
        is_zero = np.empty(ranks.shape, bool)
        # The parts are random samples of one distribution, so each can be ranked by itself.
        for rows in parts(ranks):
            block = np.vstack([square[rows], self._beyond_landmarks(source, rows)])
            ranks[rows], is_zero[rows] = quantiles(block), block <= 0
        return DescribedView(view, ranks, is_zero, source.has_unknown_cells[self.order])

    def _beyond_landmarks(self, source: Source, rows: slice) -> Array:
        others = self.order[max(rows.start, self.count) : rows.stop]
        if not len(others):
            return np.empty((0, self.count))
        block = source.block(others, self.order[: self.count])
        is_invalid = np.isinf(block) | (block < 0)
        if is_invalid.any():
            row, column = np.argwhere(is_invalid)[0]
            # This raises the view's own error, unless the value is a rounding of 0.
            source.subset(np.array([others[row], self.order[column]])).square()
        return block


class DescribedView:
    """One view of the objects that it has, on a scale that only the ranks decide.

    Each array has a row for each of `objects`, and the view's landmarks come first.
    """

    def __init__(self, index: int, ranks: Array, is_zero: Array, has_unknown_cells: Array) -> None:
        self.index, self.n_all = index, len(ranks)
        self.fingerprint = zlib.crc32(ranks[: ranks.shape[1]].tobytes())
        self.objects = np.flatnonzero(_is_present(ranks))
        self.landmarks = self.objects[self.objects < ranks.shape[1]]
        if len(self.objects) < len(ranks):
            at = np.ix_(self.objects, self.landmarks)
            ranks, is_zero = ranks[at], is_zero[at]
        self.has_unknown_cells = has_unknown_cells[self.objects]
        self.n_observed = (~np.isnan(ranks)).sum(axis=1)
        self.twin = np.where(is_zero.any(axis=1), is_zero.argmax(axis=1), np.arange(len(ranks)))
        """Objects that the view cannot tell apart have the same number here."""
        self.closest_pairs = _closest_pairs(ranks, is_zero)
        self.is_full_grid = len(np.unique(ranks[tuple(self.closest_pairs.T)])) == 1
        """Whether the closest pairs are all equally close, as neighbours on a grid are."""
        block = np.empty_like(ranks)
        for rows in parts(block):
            block[rows] = _gaussian_distances(ranks[rows])
        np.fill_diagonal(block, 0)
        is_complete = self.n_observed.min() == len(self.landmarks)
        block = block if is_complete else filled(block)
        self.spacing = np.concatenate([_log_spacing(block[rows]) for rows in parts(block)])
        self.geometry = describe(block, ranks if is_complete else None)
        np.fill_diagonal(block, np.inf)
        self._nearest = self.landmarks[block.argmin(axis=1)]
        self._share_closer = quantiles(block.min(axis=1))

    def copy_evidence(self, objects: Array) -> Array:
        """The log likelihood ratio that two samples of this view are of one object, for each two.

        Take the share of samples that have a closer neighbour than a given one has. It is uniform
        for an ordinary sample, and we take its logarithm to be uniform for a copy.
        """
        at = np.searchsorted(self.objects, objects)
        ratios = 1 / (self._share_closer[at] * np.log(len(self.objects)))
        found = (self._nearest[at, None] == objects) * np.log(ratios.clip(1))[:, None]
        return np.asarray(np.maximum(found, found.T))


def _is_present(block: Array) -> Array:
    return np.asarray((~np.isnan(block)).sum(axis=1) > FEWEST_PAIRS)


@cache
def _distance_table() -> Array:
    shares = (np.arange(_GRID + 1) + 0.5) / (_GRID + 1)
    return np.asarray(np.sqrt(chdtri(_DIMENSIONS, 1 - shares)))


def _gaussian_distances(ranks: Array) -> Array:
    """The distances that have these ranks in a Gaussian cloud, whatever the view's own warp."""
    table, place = _distance_table().astype(np.float32), ranks * _GRID
    below = np.fmin(place, _GRID - 1).astype(np.int32)
    return np.asarray(table.take(below) + (place - below) * np.diff(table).take(below))


def _closest_pairs(ranks: Array, is_zero: Array) -> Array:
    """The closest pairs of distinct landmarks, as (pairs, 2), if most dissimilarities are tied."""
    count = ranks.shape[1]
    pairs = np.argwhere(np.triu(~is_zero[:count] & ~np.isnan(ranks[:count]), 1))
    values = ranks[pairs[:, 0], pairs[:, 1]]
    if 2 * len(np.unique(values)) > len(values):
        return pairs[:0]
    # Of equally close pairs, those of the first landmarks are a random sample.
    return pairs[np.lexsort([pairs[:, 1], values])[:_STEP_PAIRS]]


def _log_spacing(block: Array) -> Array:
    """The log of each object's dissimilarity from the middle one of its neighbours."""
    middle = min(NEIGHBOURS, block.shape[1] // 4) // 2 + 1
    return np.asarray(np.log(np.partition(block, middle, axis=1)[:, middle]))
