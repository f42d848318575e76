"""A start for lists of pairs that forms no n x n array."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..kernels.threads import Team
from ..views import Array
from .classical_mds import landmark_mds
from .joint_stress import joint_stress
from .orientation import principal_axes
from .pair_list import NO_VALUES, PairList
from .solvers import Stopping, lbfgs_steps, minimize

_PIVOTS = 20
"""Shortest paths are found from this many objects, and from two more for each dimension."""
_SPARE_DIMENSIONS = 2
_SHORTEST_EDGE = 1e-12
"""SciPy would drop an edge of length 0."""
_TOL, _MAX_ITER = 1e-3, 100
_ROUGHER = 100
"""A start may count as perfect at this many times the stress at which a fit does."""


def sparse_start(pairs: PairList, d: int, team: Team) -> Array:
    """One (d, n) cloud for the views' pairs pooled, returned at each view's scale.

    Shortest paths from a few pivots unroll a graph of neighbours. They say little in a graph of
    random pairs, so a descent follows, with spare dimensions in which the cloud can untangle.
    """
    sizes = np.where(pairs.squares > 0, pairs.root_mean_squares, 1.0)
    pooled, roomy = _pooled(pairs, sizes), min(d + _SPARE_DIMENSIONS, pairs.n)
    paths, pivots = _paths_from_pivots(pooled, min(pairs.n, _PIVOTS + 2 * d))
    x = landmark_mds(paths[None], pivots, roomy)
    objective = joint_stress(pooled.pair_pass(roomy, team), np.ones((1, 1)), None)
    stopping = Stopping("relative", _TOL, _MAX_ITER, 0, _ROUGHER * pooled.squares.sum())
    x = minimize(objective, x, lbfgs_steps, stopping).x[0]
    cloud = principal_axes(x.T)[:, :d].T @ (x - x.mean(axis=1, keepdims=True))
    return np.asarray(sizes[:, None, None] * cloud)


def _pooled(pairs: PairList, sizes: Array) -> PairList:
    """One view with every pair that any has, at the mean of their values."""
    count, slots = pairs.slots()
    (total, seen), keys = np.zeros((2, count)), np.empty(count, np.int64)
    for at, ends, delta, size in zip(slots, pairs.ends, pairs.delta, sizes, strict=True):
        keys[at] = ends[:, 0] * np.int64(pairs.n) + ends[:, 1]
        total[at] += delta / size
        seen[at] += 1
    return PairList.of(pairs.n, [(keys, total / seen, NO_VALUES)])


def _paths_from_pivots(pooled: PairList, count: int) -> tuple[Array, Array]:
    """(count, n) path lengths, and the pivots: each is the object furthest from those before."""
    lower = pooled.graph(0, pooled.delta[0] + _SHORTEST_EDGE)
    graph, paths, pivots = lower + lower.T, np.empty((count, pooled.n)), np.empty(count, int)
    nearest = pooled.by_object(0, pooled.delta[0]) / pooled.by_object(0)
    for index in range(count):
        pivots[index] = nearest.argmax()
        paths[index] = dijkstra(graph, indices=pivots[index])
        nearest = np.minimum(nearest, paths[index]) if index else paths[index]
    return paths, pivots
