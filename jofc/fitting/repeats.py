"""Judge whether a fit's several starts found its best solution more than once."""

from collections.abc import Sequence

import numpy as np

from ..views import Array

SAME_STRESS = 0.001
"""A start reached the best stress if its Stress-1 is higher by at most this much. Stress-1 is
usually reported to three decimals."""
SAME_SHAPE = 0.05
"""A start reached the best shape if its Procrustes distance from it is at most this. The points
are then typically a twentieth of the cloud's radius apart, which hardly shows in a plot."""


def compare_starts(
    stress1: Array, embeddings: Sequence[Array], best: int, groups: Array
) -> dict[str, Array]:
    """Compare each start's (m, n, d) solution with the best one.

    `groups` numbers the sets of views that share an orientation. Where no weight joins two sets,
    each may turn on its own, and the larger of their distances counts.
    """
    members = [groups == group for group in np.unique(groups)]
    distance = np.array(
        [
            max(procrustes_distance(points[views], embeddings[best][views]) for views in members)
            for points in embeddings
        ]
    )
    return {
        "stress1": stress1,
        "distance": distance,
        "same_stress": stress1 <= stress1[best] + SAME_STRESS,
        "same_shape": distance <= SAME_SHAPE,
    }


def procrustes_distance(first: Array, second: Array) -> float:
    """The root sum of squares between two clouds of size 1 after the best match, from 0 to 1.

    The match may shift, turn, reflect and scale. This is the root of SciPy's `disparity`, which
    refuses a cloud whose points all coincide.
    """
    ours, theirs = _standardized(first), _standardized(second)
    if not ours.any() and not theirs.any():
        return 0.0
    correlation = np.linalg.svd(ours.T @ theirs, compute_uv=False).sum()
    return float(np.sqrt(max(1 - correlation**2, 0)))


def _standardized(cloud: Array) -> Array:
    points = cloud.reshape(-1, cloud.shape[-1])
    points = points - points.mean(axis=0)
    return np.asarray(points / (np.linalg.norm(points) or 1.0))
