"""How well the views' points agree. A fit needs these, and `analysis` offers them to users."""

import numpy as np
from numpy.typing import ArrayLike

from ..views import Array


def incommensurability(embedding: ArrayLike) -> Array:
    """(n,) the mean distance between an object's m points; 0 when there is one view."""
    points = as_embedding(embedding)
    m = len(points)
    total = np.zeros(points.shape[1])
    for view in range(1, m):
        total += np.linalg.norm(points[:view] - points[view], axis=2).sum(axis=0)
    return total / max(m * (m - 1) // 2, 1)


def matching_auc(distances: ArrayLike) -> float:
    """The chance that a matched pair is closer than an unmatched one; ties count half.

    Entry (j, l) is the distance from object j in one view to object l in another.
    """
    between = np.asarray(distances, dtype=float)
    matched, unmatched = between.diagonal(), np.sort(between[~np.eye(len(between), dtype=bool)])
    closer = unmatched.searchsorted(matched, "left") + unmatched.searchsorted(matched, "right")
    return float(1 - closer.mean() / (2 * len(unmatched)))


def as_embedding(embedding: ArrayLike) -> Array:
    points = np.asarray(embedding, dtype=float)
    if points.ndim != 3:
        raise ValueError(f"an embedding has shape (views, objects, dimensions), not {points.shape}")
    return points
