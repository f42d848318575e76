"""Estimate the missing entries of a row from its other entries, by probabilistic PCA.

Squared distances in p dimensions have a rank of at most p + 2, so a few components fill them well.
"""

import numpy as np
from sklearn.utils.extmath import randomized_svd

from ..views import Array

_COMPONENTS = (3, 4, 6, 12, 24)
"""Rows with gaps are filled and decomposed in turns. Many components at first would fit the errors
of the first estimates, and keep them."""
_ENTRIES_PER_COMPONENT = 4
_LEAST_NOISE = 1e-10
"""In rows of size 1. It keeps the equations solvable where the components fit exactly."""


def principal_rows(rows: Array) -> tuple[Array, Array]:
    """The mean of the rows, and their main components in units of the noise that these leave."""
    gaps = np.isnan(rows)
    most = 1 + min(rows.shape) // _ENTRIES_PER_COMPONENT
    filled = np.where(gaps, np.nanmean(rows, axis=0), rows)
    for count in np.minimum(_COMPONENTS if gaps.any() else _COMPONENTS[-1:], most):
        mean = filled.mean(axis=0)
        scores, sizes, axes = randomized_svd(filled - mean, count, n_iter=2, random_state=0)
        noise = max(np.nanmean((rows - mean - scores * sizes @ axes) ** 2), _LEAST_NOISE)
        components = axes.T * sizes / np.sqrt(len(rows) * noise)
        filled = completed(rows, mean, components)
    return mean, components


def completed(rows: Array, mean: Array, components: Array) -> Array:
    """The rows with each NaN replaced by its expected value. No row affects another."""
    filled, prior = rows.copy(), np.eye(components.shape[1])
    for row in np.flatnonzero(np.isnan(rows).any(axis=1)):
        seen = ~np.isnan(rows[row])
        known = components[seen]
        scores = np.linalg.solve(known.T @ known + prior, (rows[row] - mean)[seen] @ known)
        filled[row] = np.where(seen, rows[row], mean + components @ scores)
    return filled
