"""How the m points of a new object are tied to each other, in JOFC and in INDSCAL."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from ..views import Array
from ..weights import follow_others, partial_inverse
from .missing import presence_patterns


class PlacementRule(Protocol):
    """In both methods, `counts` says how many dissimilarities an object has in each view."""

    weights: Array
    """(m, m) the weights of fidelity and commensurability in the object's stress."""

    def inverse(self, counts: Array) -> Array:
        """The matrix that turns one object's force into a step that cannot raise its stress."""

    def settle(self, points: Array, counts: Array) -> None:
        """Make k objects' (k, ..., m, d) points obey the rule, in place. `counts` is (k, m)."""

    def reconcile(self, points: Array, counts: Array) -> None:
        """Draw together (k, ..., m, d) points that were found for each view alone, in place."""


class CoupledPoints:
    """JOFC's rule: each view has a point of its own, and the weights draw them together."""

    def __init__(self, weights: Array) -> None:
        self.weights = np.ascontiguousarray(weights)

    def inverse(self, counts: Array) -> Array:
        """The paper's (m, m) L₂₂†."""
        return partial_inverse(self.weights, counts)

    def settle(self, points: Array, counts: Array) -> None:
        """A view that did not observe an object puts it where the other views do."""
        for pattern, objects in presence_patterns(counts.T > 0):
            points[objects] = follow_others(self.weights, pattern) @ points[objects]

    def reconcile(self, points: Array, counts: Array) -> None:
        """The update of a fit, with the given points as those that it would reach at w = 0."""
        for pattern, objects in equal_rows(counts):
            mixing = self.inverse(pattern) * pattern * self.weights.diagonal()
            points[objects] = mixing @ points[objects]

    def without(self, released: Array) -> "CoupledPoints":
        """The rule for an object whose points in the views that `released` marks have left it."""
        is_cut = (released | released[:, None]) & ~np.eye(len(released), dtype=bool)
        return CoupledPoints(np.where(is_cut, 0.0, self.weights))


class GroupPoint:
    """INDSCAL's rule: an object has one point g in the group space, which view i shows at gA_i."""

    def __init__(self, maps: Array) -> None:
        m, d, _ = maps.shape
        self.weights = np.eye(m)
        self._stacked = maps.mT.reshape(m * d, d)

    def inverse(self, counts: Array) -> Array:
        """The (md, md) matrix A(AᵀNA)†Aᵀ, for the stacked maps A and the counts N."""
        stacked = self._stacked
        curvature = stacked.T * np.repeat(counts, stacked.shape[1]) @ stacked
        return np.asarray(stacked @ np.linalg.pinv(curvature, hermitian=True) @ stacked.T)

    def settle(self, points: Array, counts: Array) -> None:
        """Take the group point that fits best, with the views weighed by their counts."""
        for pattern, objects in equal_rows(counts):
            projection = self.inverse(pattern) * np.repeat(pattern, points.shape[-1])
            chosen = points[objects]
            columns = chosen.reshape(-1, len(projection), 1)
            points[objects] = (projection @ columns).reshape(chosen.shape)

    def reconcile(self, points: Array, counts: Array) -> None:
        self.settle(points, counts)


def equal_rows(table: Array) -> Iterator[tuple[Array, Array]]:
    """Each distinct row, with a mark for the rows that equal it."""
    patterns, which = np.unique(table, axis=0, return_inverse=True)
    for index, pattern in enumerate(patterns):
        yield pattern, which == index
