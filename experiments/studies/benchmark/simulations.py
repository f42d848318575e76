"""The simulated data that the benchmark times. All are seeded."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ...data.dataset import Array

PAIRS_EACH = 30
"""The pairs that each object brings to a sparse view."""
SPECIES = 60
_NOISE = 0.3
_NICHE_WIDTH, _PEAK_COUNT = 0.2, 30


def noisy_tables(n: int, m: int, dim: int) -> Array:
    """(m, n, dim) noisy copies of a Gaussian cloud."""
    random = np.random.default_rng(0)
    return random.normal(size=(n, dim)) + random.normal(0, _NOISE, (m, n, dim))


def condensed_views(n: int, m: int, dtype: str = "float64", dim: int = 5) -> list[Array]:
    """The distances within `noisy_tables`, made row by row so that no spare copy is held."""
    views = []
    for points in noisy_tables(n, m, dim):
        view, at = np.empty(n * (n - 1) // 2, dtype), 0
        for j in range(n - 1):
            row = cdist(points[j : j + 1], points[j + 1 :])[0]
            view[at : at + len(row)] = row
            at += len(row)
        views.append(view)
    return views


def species_counts(n: int) -> Array:
    """Counts at n sites along two gradients, on which each species has a best place."""
    random = np.random.default_rng(0)
    best_places, sites = random.random((SPECIES, 2)), random.random((n, 2))
    suitability = np.exp(-cdist(sites, best_places, "sqeuclidean") / _NICHE_WIDTH**2)
    return np.asarray(random.poisson(_PEAK_COUNT * suitability), dtype=float)


def sparse_views(n: int, m: int, graph: str) -> tuple[Array, list[sparse.coo_array]]:
    """A cloud and m exact views of it, each of "random" pairs or of the "nearest" neighbours."""
    random = np.random.default_rng(0)
    points, own, views = random.normal(size=(n, 3)), np.repeat(np.arange(n), PAIRS_EACH), []
    for _ in range(m):
        if graph == "random":
            others = random.integers(n, size=len(own))
        else:
            others = KDTree(points).query(points, PAIRS_EACH + 1)[1][:, 1:].ravel()
        lengths = np.linalg.norm(points[own] - points[others], axis=1)
        views.append(sparse.coo_array((lengths, (own, others)), shape=(n, n)))
    return points, views
