"""What an (m, n, d) embedding says about its objects and views."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from .fitting.agreement import as_embedding, incommensurability, matching_auc
from .views import Array
from .views.checks import check_choice
from .views.memory import require_memory

__all__ = [
    "ari_by_height",
    "departures",
    "incommensurability",
    "matching_auc",
    "merge_heights",
    "view_distances",
    "ward_linkage",
]


def departures(embedding: ArrayLike) -> Array:
    """(m, n) the distance of each point from the mean of its object's other points."""
    points = as_embedding(embedding)
    m = len(points)
    return np.asarray(np.linalg.norm(points - points.mean(axis=0), axis=2) * m / max(m - 1, 1))


def view_distances(embedding: ArrayLike, *, norm: str = "mean") -> Array:
    """(m, m) how far apart two views are.

    "mean" is the mean distance between an object's two points, and "frobenius" the norm of the
    difference between the two configurations, as in the paper.
    """
    check_choice("norm", norm, ["mean", "frobenius"])
    points = as_embedding(embedding)
    if norm == "frobenius":
        return np.asarray(squareform(pdist(points.reshape(len(points), -1))))
    return np.array([np.linalg.norm(points - view, axis=2).mean(axis=1) for view in points])


def ward_linkage(embedding: ArrayLike, *, convention: str = "ward.D2") -> Array:
    """SciPy's linkage matrix of all mn points; leaf `view * n + object` is one point.

    R's "ward.D2" is SciPy's Ward. Its older "ward.D" applies the same update to distances that
    are not squared, and gives much greater heights near the root.
    """
    check_choice("convention", convention, ["ward.D2", "ward.D"])
    points = as_embedding(embedding)
    points = points.reshape(-1, points.shape[2])
    require_memory(8 * len(points) ** 2, "Ward's clustering", "cluster a sample of the objects")
    distances = pdist(points)
    if convention == "ward.D2":
        return np.asarray(hierarchy.linkage(distances, "ward"))
    linkage = np.asarray(hierarchy.linkage(np.sqrt(distances, out=distances), "ward"))
    linkage[:, 2] **= 2
    return linkage


def merge_heights(linkage: Array, n_views: int) -> Array:
    """(n,) the height at which all of an object's points first share a cluster."""
    size = len(linkage) + 1
    leaves = np.arange(size).reshape(n_views, -1)
    cophenetic, heights = hierarchy.cophenet(linkage), np.zeros(leaves.shape[1])
    for low, high in combinations(leaves, 2):
        np.maximum(heights, cophenetic[low * (2 * size - low - 3) // 2 + high - 1], out=heights)
    return heights


def ari_by_height(linkage: Array, n_views: int, heights: Iterable[float]) -> Array:
    """The adjusted Rand index between the tree's clusters at each height and the objects."""
    from sklearn.metrics import adjusted_rand_score  # Slow to import, and a fit does not need it.

    objects = np.tile(np.arange((len(linkage) + 1) // n_views), n_views)
    cuts = (hierarchy.fcluster(linkage, height, "distance") for height in heights)
    return np.array([adjusted_rand_score(objects, clusters) for clusters in cuts])
