"""Separate maps, turned onto each other."""

from typing import Any, Self

import numpy as np
from scipy.linalg import orthogonal_procrustes

from jofc import JOFC

from ..data.dataset import Array


class Procrustes(JOFC):
    """It embeds each view by itself, as JOFC does at w = 0, and rotates each map onto the first."""

    def fit(self, views: Any, y: None = None, *, pair_weights: Any = None) -> Self:
        super().fit(views, pair_weights=pair_weights)
        self.embedding_ = aligned(self.embedding_)
        return self


def aligned(embedding: Array) -> Array:
    """Each view's points, rotated onto the first view's."""
    return np.array([x @ orthogonal_procrustes(x, embedding[0])[0] for x in embedding])
