"""A start for ordinal fits that rests on the order of the dissimilarities, not on their values.

Values can mislead a start in two ways. They may be a steep function of the distances, so ranks take
their place. Or they may stop rising, as Bray-Curtis values do once two sites share no species,
which folds a long gradient. So the pairs at the greatest value are measured along chains of nearer
pairs, as in the extended dissimilarities of De'ath (1999).
"""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import gammaincinv

from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from .classical_mds import WAY_OUT, landmark_count, landmark_mds
from .observed import Observed
from .packed import Packed
from .pair_list import PairList
from .sparse_start import sparse_start
from .starts import is_sparse, spread_objects

_MORE_LANDMARKS = 16
"""Chains need more landmarks than lateration does, so that they leave no gap in a gradient."""
_SHARES = np.linspace(0, 1, 200, endpoint=False)
_BYTES_TO_RANK, _BYTES_PER_COLUMN_ENTRY = 96, 10
"""For each pair: the temporary arrays that rank one view, and each view's value with its marks."""


def order_start(observed: Observed, d: int, team: Team) -> Array:
    """(m, d, n) points: one cloud for all views, which must already be at one scale."""
    assert isinstance(observed, Packed | PairList)
    if isinstance(observed, PairList) and is_sparse(observed):
        return sparse_start(_ranked(observed, d), d, team)
    packed = observed.packed() if isinstance(observed, PairList) else observed
    order = np.argsort(sum(packed.object_squares(view, team) for view in range(packed.m)))
    landmarks = spread_objects(order, landmark_count(d) + _MORE_LANDMARKS)
    needed = (_BYTES_PER_COLUMN_ENTRY * packed.m + _BYTES_TO_RANK) * len(landmarks) * packed.n
    require_memory(needed, "the start", WAY_OUT)
    columns = packed.columns(landmarks, team)
    paths = _shortest_paths(_pooled_lengths(columns, d), landmarks)
    cloud = landmark_mds(paths[None], landmarks, d)[0]
    # The cloud is as large as the views on the pairs that they have.
    squared = cdist(cloud.T[landmarks], cloud.T, "sqeuclidean")
    ours = np.average(squared, weights=(~np.isnan(columns)).sum(axis=0)) or 1.0
    theirs = packed.squares.sum() / packed.counts.sum()
    return np.tile(cloud * np.sqrt(theirs / ours), (packed.m, 1, 1))


def _pooled_lengths(columns: Array, d: int) -> Array:
    """(k, n) lengths from the mean ranks of (m, k, n) dissimilarities.

    A pair's length is infinite if each view either lacks it or gives it its greatest value.
    """
    total, count = np.zeros((2, *columns.shape[1:]))
    is_near = np.zeros(total.shape, dtype=bool)
    for values in columns:
        seen = ~np.isnan(values)
        total[seen] += _shares_below(values[seen])
        count += seen
        is_near |= values < values.max(initial=0, where=seen)
    return np.where(is_near, _gaussian_lengths(total / np.maximum(count, 1), d), np.inf)


def _shortest_paths(lengths: Array, landmarks: Array) -> Array:
    """Shorten the landmarks' (k, n) lengths by chains on which every other object is a landmark.

    This is Floyd's algorithm on k rows, at a cost of k²n. SciPy's would take all n³ steps.
    """
    lengths[np.arange(len(landmarks)), landmarks] = 0
    for row in lengths:
        row[landmarks] = (row + lengths).min(axis=1)
    for row, landmark in zip(lengths, landmarks, strict=True):
        np.minimum(lengths, lengths[:, landmark, None] + row, out=lengths)
    # What no chain reaches is as far away as anything that one does.
    return np.asarray(np.minimum(lengths, lengths.max(where=np.isfinite(lengths), initial=0)))


def _ranked(pairs: PairList, d: int) -> PairList:
    """The same pairs with lengths made from their ranks, which keep each view's Σδ²."""
    pairs.require_room(_BYTES_TO_RANK + 8 * pairs.m, "ranking the pairs")
    ranked = []
    for values, squares in zip(pairs.delta, pairs.squares, strict=True):
        lengths = _gaussian_lengths(_shares_below(values), d)
        ranked.append(lengths * np.sqrt(squares / (lengths @ lengths)))
    return replace(pairs, delta=ranked)


def _shares_below(values: Array) -> Array:
    """The share of the values that lie below each, with ties counting half."""
    _, level, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - counts / 2)[level] / len(values))


def _gaussian_lengths(shares: Array, d: int) -> Array:
    """The distances in a Gaussian cloud that have these shares of its distances below them."""
    return np.asarray(np.interp(shares, _SHARES, _gaussian_quantiles(d)))


@cache
def _gaussian_quantiles(d: int) -> Array:
    return np.asarray(np.sqrt(gammaincinv(d / 2, _SHARES)))
