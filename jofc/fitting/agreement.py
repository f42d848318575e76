"""How well the views' points agree. A fit needs these, and `analysis` offers them to users."""

import numpy as np
from numpy.typing import ArrayLike

from ..views import Array


def incommensurability(embedding: ArrayLike) -> Array:
    """Measure how far apart each object's points are.

    A large value says that the views disagree about the object. It ranks the objects and is no
    test: some object comes first even where the views differ only by noise. `jofc.audit` tests.

    Parameters
    ----------
    embedding : array-like of shape (m, n, d)
        The point of each of n objects in each of m views, such as a model's `embedding_`.

    Returns
    -------
    ndarray of shape (n,)
        The mean distance between an object's m points, which is 0 if there is one view.

    Examples
    --------
    >>> first, second = [[0, 0], [1, 1]], [[3, 4], [1, 1]]
    >>> incommensurability([first, second]).tolist()
    [5.0, 0.0]
    """
    points = as_embedding(embedding)
    m = len(points)
    total = np.zeros(points.shape[1])
    for view in range(1, m):
        total += np.linalg.norm(points[:view] - points[view], axis=2).sum(axis=0)
    return total / max(m * (m - 1) // 2, 1)


def matching_auc(distances: ArrayLike) -> float:
    """Measure how well distance tells the same object from different ones across two views.

    Parameters
    ----------
    distances : array-like of shape (n, n)
        Entry (j, l) is the distance from object j in one view to object l in the other.

    Returns
    -------
    float
        The area under the ROC curve: the chance that a random entry on the diagonal is less than
        a random entry off it, with ties counting half. 1 is perfect, and guessing gives 0.5.

    Examples
    --------
    >>> matching_auc([[1, 2], [4, 3]])
    0.75
    """
    between = np.asarray(distances, dtype=float)
    matched, unmatched = between.diagonal(), np.sort(between[~np.eye(len(between), dtype=bool)])
    closer = unmatched.searchsorted(matched, "left") + unmatched.searchsorted(matched, "right")
    return float(1 - closer.mean() / (2 * len(unmatched)))


def as_embedding(embedding: ArrayLike) -> Array:
    """The points as floats, checked to have three axes."""
    points = np.asarray(embedding, dtype=float)
    if points.ndim != 3:
        raise ValueError(f"an embedding has shape (views, objects, dimensions), not {points.shape}")
    return points
