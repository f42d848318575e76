"""Ways to compare an object of one view with one of another, through pairs taken as partners.

No measure uses an anchor of the object that it scores, so anchors are scored like new objects.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..views import Array
from .geometry import Geometry

_FOLDS = 5
_FLOOR = 1e-3
"""Squared distances far below this, where strangers have about 1, are all as good as 0."""


class Pairs(NamedTuple):
    """Objects of the first view, their partners in the second, and the trust in each, 0 to 1."""

    a: Array
    b: Array
    trust: Array

    def at(self, which: Array | slice) -> "Pairs":
        return Pairs(self.a[which], self.b[which], self.trust[which])


class _Projection(NamedTuple):
    centre: Array
    axes: Array

    def of(self, points: Array) -> Array:
        return np.asarray((points[:, : len(self.centre)] - self.centre) @ self.axes)


class Measures:
    """Each profile, and each ridge CCA of coordinates, by cosine and by Euclidean distance.

    The anchors must be landmarks, and the objects in an order that is as good as random.
    """

    def __init__(self, first: Geometry, second: Geometry, anchors: Pairs) -> None:
        self._anchors = anchors
        self._root = np.sqrt(anchors.trust / anchors.trust.sum()).astype(np.float32)
        self._profiles = list(zip(first.profiles, second.profiles, strict=True))
        self._coordinates = list(zip(first.coordinates, second.coordinates, strict=True))
        self._scales = [
            (self._scale(one, anchors.a), self._scale(other, anchors.b))
            for one, other in self._profiles
        ]
        self._folds = [
            [_cca(x, y, anchors.at(anchors.a % _FOLDS != fold)) for fold in range(_FOLDS)]
            for x, y in self._coordinates
        ]

    def __len__(self) -> int:
        return 2 * (len(self._profiles) + len(self._coordinates))

    def __call__(self, rows: Array, columns: Array, wanted: Array) -> Iterator[Array]:
        """Minus the log of each wanted distance, for the first view's rows by the second's."""
        a, b, _ = self._anchors
        own_rows = csr_array(rows[:, None] == a, dtype=np.float32)
        own_columns = csr_array(columns[:, None] == b, dtype=np.float32)
        by_cosine, by_distance = wanted.reshape(-1, 2).T
        for index in np.flatnonzero(by_cosine | by_distance).tolist():
            if index < len(self._profiles):
                (one, other), scales = self._profiles[index], self._scales[index]
                x = one[rows].take(a, axis=1) * scales[0]
                y = other[columns].take(b, axis=1) * scales[1]
                # The anchors of both objects are left out, from the product and from the lengths.
                x[own_rows.nonzero()] = y[own_columns.nonzero()] = 0
                xx = (_squares(x) - own_columns @ (x**2).T).T.copy()
                xy, yy = x @ y.T, _squares(y) - own_rows @ (y**2).T
            else:
                xy, xx, yy = self._canonical(index - len(self._profiles), rows, columns)
            if by_cosine[index]:
                yield -np.log(np.abs(1 - xy / np.sqrt(np.maximum(xx * yy, 1e-12))) + _FLOOR)
            if by_distance[index]:
                yield -np.log(np.abs((xx + yy) / 2 - xy) + _FLOOR)

    def _canonical(self, index: int, rows: Array, columns: Array) -> Array:
        one, other = self._coordinates[index]
        found = np.empty((3, len(rows), len(columns)), np.float32)
        for fold, (left, right) in enumerate(self._folds[index]):
            at = rows % _FOLDS == fold
            x, y = left.of(one[rows[at]]), right.of(other[columns])
            found[0, at], found[1, at], found[2, at] = x @ y.T, _squares(x)[:, None], _squares(y)
        return found

    def _scale(self, similarities: Array, anchors: Array) -> Array:
        """A factor per anchor, for its trust and to give a typical profile the length 1."""
        sample = similarities[:100, anchors] * self._root
        sample[np.arange(len(sample))[:, None] == anchors] = 0
        return np.asarray(self._root / (np.sqrt(_squares(sample).mean()) or 1))


def _squares(points: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", points, points))


def _cca(x: Array, y: Array, anchors: Pairs) -> tuple[_Projection, _Projection]:
    """Canonical variates, which ignore what only one view measures.

    Each is weighted as in the Gaussian likelihood ratio, by its correlation beyond chance.
    """
    k = max(anchors.trust.sum(), 1e-9)
    rank, share = max(1, int(k / 3)), (anchors.trust / k).astype(np.float32)
    x, y = x[anchors.a, :rank], y[anchors.b, :rank]
    left, right = _whitening(x, share), _whitening(y, share)
    u, found, v = np.linalg.svd((left.of(x).T * share) @ right.of(y), full_matrices=False)
    p, q = min(x.shape[1] / k, 0.4), min(y.shape[1] / k, 0.4)
    chance = (np.sqrt(p * (1 - q)) + np.sqrt(q * (1 - p))) ** 2
    squared = ((found**2 - chance) / (1 - chance)).clip(1e-6, 0.99)
    weights = np.sqrt(squared) / (1 - squared)
    scales = np.sqrt(weights / weights.sum()).astype(np.float32)
    return left._replace(axes=left.axes @ u * scales), right._replace(
        axes=right.axes @ v.T * scales
    )


def _whitening(points: Array, share: Array) -> _Projection:
    centre = share @ points
    values, axes = np.linalg.eigh(((points - centre).T * share) @ (points - centre))
    return _Projection(centre, axes / np.sqrt(np.abs(values) + 1e-5 * values.sum() + 1e-12))
