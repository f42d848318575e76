"""The pass over a list of pairs: `pairs`' stress and force, with a weight u on each term.

stress  = Σ u (d(j, l) − δ)²
force_j = Σ_l u (d(j, l) − δ) / d(j, l) · (x_l − x_j)
"""

import numpy as np

from ..views import Array
from .compiler import compiled
from .pairs import TINY


@compiled
def list_pass(
    ends: Array, delta: Array, weights: Array, x: Array, lift: float, force: Array
) -> float:
    """Write `force` and return the stress. `ends` is (pairs, 2); `x` and `force` are (n, d).

    Empty `weights` are all 1. An empty `delta` is all 0, which makes the force −Lx for the
    weights' Laplacian L.
    """
    force[:] = 0
    stress = 0.0
    for pair in range(len(ends)):
        j, l = np.uint64(ends[pair, 0]), np.uint64(ends[pair, 1])
        squared_distance = TINY + lift
        for k in range(x.shape[1]):
            squared_distance += (x[j, k] - x[l, k]) ** 2
        distance = np.sqrt(squared_distance)
        misfit = distance - (delta[pair] if len(delta) else 0.0)
        weighted = misfit * (weights[pair] if len(weights) else 1.0)
        stress += weighted * misfit
        tension = weighted / distance
        for k in range(x.shape[1]):
            pull = tension * (x[j, k] - x[l, k])
            force[j, k] -= pull
            force[l, k] += pull
    return stress
