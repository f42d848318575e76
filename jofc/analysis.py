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
from .views.matrices import condensed_index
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
    """Measure how far each view's point lies from the same object's other points.

    With three views or more, this shows which view is the odd one out for an object.

    Parameters
    ----------
    embedding : array-like of shape (m, n, d)
        The point of each of n objects in each of m views, such as a model's `embedding_`.

    Returns
    -------
    ndarray of shape (m, n)
        The distance of each point from the mean of its object's other points.

    Examples
    --------
    One object lies on a line, where the third view puts it far from the first two.

    >>> departures([[[0]], [[0]], [[6]]]).tolist()
    [[3.0], [3.0], [6.0]]
    """
    points = as_embedding(embedding)
    m = len(points)
    return np.asarray(np.linalg.norm(points - points.mean(axis=0), axis=2) * m / max(m - 1, 1))


def view_distances(embedding: ArrayLike, *, norm: str = "mean") -> Array:
    """Measure how far apart every two views are in the embedding.

    Parameters
    ----------
    embedding : array-like of shape (m, n, d)
        The point of each of n objects in each of m views, such as a model's `embedding_`.
    norm : {"mean", "frobenius"}, default="mean"
        "mean" is the mean distance between an object's two points. "frobenius" is the root of the
        sum of their squares, which the paper uses to compare windows of a recording.

    Returns
    -------
    ndarray of shape (m, m)
        A symmetric matrix with a diagonal of 0.

    References
    ----------
    V. Lyzinski, Y. Park, C. E. Priebe and M. Trosset, "Fast Embedding for JOFC Using the Raw
    Stress Criterion", arXiv:1502.03391.

    Examples
    --------
    >>> first, second = [[0, 0], [1, 1]], [[3, 4], [1, 1]]
    >>> view_distances([first, second]).tolist()
    [[0.0, 2.5], [2.5, 0.0]]
    """
    check_choice("norm", norm, ["mean", "frobenius"])
    points = as_embedding(embedding)
    if norm == "frobenius":
        return np.asarray(squareform(pdist(points.reshape(len(points), -1))))
    return np.array([np.linalg.norm(points - view, axis=2).mean(axis=1) for view in points])


def ward_linkage(embedding: ArrayLike, *, convention: str = "ward.D2") -> Array:
    """Cluster all mn points of an embedding into a tree by Ward's method.

    Where the views agree about an object, its points join low in the tree. The memory needed
    grows with the square of mn.

    Parameters
    ----------
    embedding : array-like of shape (m, n, d)
        The point of each of n objects in each of m views, such as a model's `embedding_`.
    convention : {"ward.D2", "ward.D"}, default="ward.D2"
        The variant of the method, by its name in R. "ward.D2" is SciPy's. The older "ward.D"
        applies the same update to distances that are not squared, which gives much greater
        heights near the root.

    Returns
    -------
    ndarray of shape (mn - 1, 4)
        SciPy's linkage matrix. The point of object j in view i is leaf ``i * n + j``.

    References
    ----------
    F. Murtagh and P. Legendre, "Ward's hierarchical agglomerative clustering method: which
    algorithms implement Ward's criterion?", Journal of Classification 31 (2014).

    Examples
    --------
    The first merge joins leaves 0 and 2, the two points of the first object, at a height of 1.

    >>> ward_linkage([[[0], [10]], [[1], [12]]])[0, :3].tolist()
    [0.0, 2.0, 1.0]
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
    """Find how high in a tree each object's points come together.

    Parameters
    ----------
    linkage : ndarray of shape (mn - 1, 4)
        The tree of all points, from `ward_linkage`.
    n_views : int
        The number of views, m.

    Returns
    -------
    ndarray of shape (n,)
        The height at which all of an object's points first share a cluster.

    Examples
    --------
    >>> merge_heights(ward_linkage([[[0], [10]], [[1], [12]]]), n_views=2).tolist()
    [1.0, 2.0]
    """
    size = len(linkage) + 1
    leaves = np.arange(size).reshape(n_views, -1)
    cophenetic, heights = hierarchy.cophenet(linkage), np.zeros(leaves.shape[1])
    for first, second in combinations(leaves, 2):
        np.maximum(heights, cophenetic[condensed_index(size, first, second)], out=heights)
    return heights


def ari_by_height(linkage: Array, n_views: int, heights: Iterable[float]) -> Array:
    """Measure how well the clusters of a tree recover the objects, at each of several heights.

    Parameters
    ----------
    linkage : ndarray of shape (mn - 1, 4)
        The tree of all points, from `ward_linkage`.
    n_views : int
        The number of views, m.
    heights : iterable of float
        The heights at which to cut the tree into clusters.

    Returns
    -------
    ndarray
        For each height, the adjusted Rand index between the clusters and the objects. It is 1 if
        each cluster is the points of one object, and about 0 for clusters made at random.

    References
    ----------
    L. Hubert and P. Arabie, "Comparing partitions", Journal of Classification 2 (1985).

    Examples
    --------
    >>> tree = ward_linkage([[[0], [10]], [[1], [12]]])
    >>> ari_by_height(tree, n_views=2, heights=[0.5, 5, 50]).tolist()
    [0.0, 1.0, 0.0]
    """
    from sklearn.metrics import adjusted_rand_score  # Slow to import, and a fit does not need it.

    objects = np.tile(np.arange((len(linkage) + 1) // n_views), n_views)
    cuts = (hierarchy.fcluster(linkage, height, "distance") for height in heights)
    return np.array([adjusted_rand_score(objects, clusters) for clusters in cuts])
