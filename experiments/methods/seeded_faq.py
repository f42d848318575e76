"""Seeded graph matching, applied to dissimilarities."""

import numpy as np
from scipy.optimize import quadratic_assignment

from ..data.dataset import Array


class SeededFAQ:
    """Fast approximate quadratic assignment, from SciPy. It keeps the known pairs, and reorders the
    other objects so that the two matrices agree best."""

    def __init__(self, random_state: int | None = None) -> None:
        self.random_state = random_state

    def pair(self, views: list[Array], known: int) -> Array:
        options = {
            "maximize": True,
            "partial_match": np.column_stack([np.arange(known), np.arange(known)]),
            "rng": np.random.default_rng(self.random_state),
        }
        return np.asarray(quadratic_assignment(*views, options=options).col_ind[known:] - known)
