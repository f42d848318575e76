"""Are two views related at all?"""

import numpy as np
from scipy.special import chdtrc

from ..views import Array

RELATED = 0.01
"""Views count as related when their p-value is below this."""
FEWEST = 8
"""With fewer objects, not even identical views would pass by a safe margin."""
_SWEEPS = 12


def associations(ranks: list[Array]) -> tuple[Array, Array]:
    """The unbiased distance correlation of each two square matrices, and its p-value: (m, m) each.

    Between unrelated views of k objects, k · correlation + 1 has a tail no heavier than χ²(1).
    NaN is a missing pair, and k is then the number of objects that would have as many pairs.
    """
    seen = np.array([~np.isnan(view) & ~np.eye(len(view), dtype=bool) for view in ranks])
    centred = np.array([_centred(view, at) for view, at in zip(ranks, seen, strict=True)])
    weights, centred = seen.reshape(len(ranks), -1).astype(float), centred.reshape(len(ranks), -1)
    squares = centred**2 @ weights.T
    spread = np.sqrt(squares * squares.T)
    correlation = np.clip(centred @ centred.T / np.where(spread > 1e-6, spread, np.inf), -1, 1)
    k = (1 + np.sqrt(1 + 4 * weights @ weights.T)) / 2
    correlation[k < FEWEST] = np.nan
    return correlation, chdtrc(1, np.maximum(k * correlation + 1, 0))


def _centred(square: Array, seen: Array) -> Array:
    """Less each object's own effect, so that every row's observed entries sum to 0."""
    values, counts = np.where(seen, square, 0).astype(float), np.maximum(seen.sum(axis=1), 1)
    weights, sums, effects = seen.astype(float), values.sum(axis=1), np.zeros(len(square))
    for _ in range(_SWEEPS):
        effects += (sums - weights @ effects - counts * effects) / counts / 1.5
    return np.asarray((values - effects - effects[:, None]) * seen)
