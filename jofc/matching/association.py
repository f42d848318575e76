"""Are two views related at all?"""

import numpy as np
from scipy.special import chdtrc

from ..views import Array

RELATED = 0.01
"""Views count as related when their p-value is below this."""
FEWEST = 8
"""With fewer objects, not even identical views would pass by a safe margin."""
_SWEEPS, _DAMPING = 12, 1.5
"""Of the iteration that centres a view. With no missing pair, each sweep leaves a third of the
error, so twelve reach single precision."""
_MOST_PERMUTED = 150
"""Among more objects, the χ² bound refuses only views that are too weakly related to be of use."""
_MOST_GAPS = 0.05
"""A share of missing pairs that changes the spread of the permuted statistic by at most 3%."""
_DECISIVE = 1e-4
"""The permutations could give no smaller p-value, so they only check a bound that is below this."""
_CHECKED_PAIRS = 1_000_000
"""Permutations times pairs of objects, in that check. The bound fails where a few objects make the
whole association, and chance repeats that less often the more objects there are."""
_BATCH, _BATCHES, _ENOUGH = 100, 100, 30
"""Permutations are drawn in batches, until so many have done as well as the true pairing. That
gives the p-value to about a fifth of its size (Besag and Clifford, 1991)."""


def associations(ranks: list[Array]) -> tuple[Array, Array]:
    """The unbiased distance correlation of each two square matrices, and its p-value: (m, m) each.

    Between unrelated views of k objects, k · correlation + 1 has a tail no heavier than χ²(1).
    NaN is a missing pair, and k is then the number of objects that would have as many pairs.
    That bound is far too cautious for few objects, so there a permutation test replaces it, unless
    the bound is smaller than any p-value of that test and no permutation contradicts it.
    """
    seen = np.array([~np.isnan(view) & ~np.eye(len(view), dtype=bool) for view in ranks])
    centred = np.array([_centred(view, at) for view, at in zip(ranks, seen, strict=True)])
    weights, centred = seen.reshape(len(ranks), -1).astype(float), centred.reshape(len(ranks), -1)
    squares = centred**2 @ weights.T
    spread = np.sqrt(squares * squares.T)
    correlation = np.clip(centred @ centred.T / np.where(spread > 1e-6, spread, np.inf), -1, 1)
    k = (1 + np.sqrt(1 + 4 * weights @ weights.T)) / 2
    correlation[k < FEWEST] = np.nan
    p = chdtrc(1, np.maximum(k * correlation + 1, 0))
    squares = centred.reshape(seen.shape)
    for a, b in np.argwhere(np.triu(correlation > 0, 1)):
        shared = np.flatnonzero(seen[a].any(axis=1) & seen[b].any(axis=1))
        at = np.ix_(shared, shared)
        # Gaps in the same places would favour the true pairing, so many gaps keep the bound.
        n_gaps = len(shared) * (len(shared) - 1) - (seen[a][at] & seen[b][at]).sum()
        if len(shared) <= _MOST_PERMUTED and n_gaps <= _MOST_GAPS * len(shared) ** 2:
            p[a, b] = p[b, a] = _permutation_p(squares[a][at], squares[b][at], p[a, b])
    return correlation, p


def _permutation_p(one: Array, other: Array, bound: float) -> float:
    """The share of random pairings of the objects under which two centred views agree as well."""
    # The draws must not depend on the order in which the objects or the two views were given.
    order = np.argsort((one * other).sum(axis=1).round(9), kind="stable")
    fixed, moved = sorted((one, other), key=lambda view: float((view**4).sum()))
    fixed, moved = fixed[np.ix_(order, order)], moved[np.ix_(order, order)]
    rows, columns = np.triu_indices(len(order), 1)
    pairs, random = fixed[rows, columns], np.random.default_rng(0)
    # A pairing that ties with the true one counts, whatever the rounding.
    observed = pairs @ moved[rows, columns] * (1 - 1e-9)
    as_good = drawn = 0
    while as_good < _ENOUGH and drawn < _BATCH * _BATCHES:
        pairings = random.permuted(np.tile(np.arange(len(order)), (_BATCH, 1)), axis=1)
        as_good += int((moved[pairings[:, rows], pairings[:, columns]] @ pairs >= observed).sum())
        drawn += _BATCH
        is_checked = drawn >= min(_CHECKED_PAIRS / len(pairs), _BATCH * _BATCHES)
        if bound < _DECISIVE and is_checked and not as_good:
            return bound
    return (as_good + 1) / (drawn + 1)


def _centred(square: Array, seen: Array) -> Array:
    """Less each object's own effect, so that every row's observed entries sum to 0."""
    values, counts = np.where(seen, square, 0).astype(float), np.maximum(seen.sum(axis=1), 1)
    weights, sums, effects = seen.astype(float), values.sum(axis=1), np.zeros(len(square))
    for _ in range(_SWEEPS):
        effects += (sums - weights @ effects - counts * effects) / counts / _DAMPING
    return np.asarray((values - effects - effects[:, None]) * seen)
