"""Ways to compare an object of one view with an object of another.

Two views share no coordinates, so they are compared through anchors: pairs that are taken to be
partners. No measure uses an anchor of an object that it scores, so the anchors themselves are
scored as fairly as new objects.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..views import Array
from .geometry import Geometry

_FOLDS = 5
"""Each CCA is fitted without one fold of the anchors, and so keeps four fifths of them."""
_FLOOR = 1e-3
"""Strangers have a squared distance of about 1. Far below this floor, all are as good as 0."""
_SCALE_SAMPLE = 100
"""So many objects give the typical length of a profile to within a few percent."""
_ANCHORS_PER_AXIS = 3
"""With fewer anchors for each axis, CCA finds strong correlations between any two views."""
_MOST_CORRELATION = 0.99
"""Of a squared canonical correlation, so that no single axis gets all the weight."""
_ROUNDING = 1e-5
"""A share of the total variance that single precision cannot tell from 0."""
_TINY = 1e-12
"""Stands in for 0 in a denominator."""


class Pairs(NamedTuple):
    """Objects of the first view, their partners in the second, and the trust in each, 0 to 1."""

    a: Array
    b: Array
    trust: Array

    def at(self, which: Array | slice) -> "Pairs":
        return Pairs(self.a[which], self.b[which], self.trust[which])

    def joined(self, other: "Pairs") -> "Pairs":
        return Pairs(*map(np.concatenate, zip(self, other, strict=True)))


class _Products(NamedTuple):
    """Inner products of the vectors x and y that stand for two objects. They broadcast."""

    xy: Array
    xx: Array
    yy: Array

    def by_cosine(self) -> Array:
        apart = self.xy / np.sqrt(np.maximum(self.xx, _TINY))
        apart /= np.sqrt(np.maximum(self.yy, _TINY))
        return _minus_log(np.subtract(1, apart, out=apart))

    def by_distance(self) -> Array:
        apart = self.xx / 2 - self.xy
        apart += self.yy / 2
        return _minus_log(apart)


def _minus_log(apart: Array) -> Array:
    """Computed in place, since these are the largest arrays."""
    np.abs(apart, out=apart)
    apart += _FLOOR
    return np.asarray(np.negative(np.log(apart, out=apart), out=apart))


class _Objects(NamedTuple):
    """Some objects of one view, with the anchors of which each is one end."""

    at: Array
    own: csr_array
    """(objects, anchors)"""
    own_entries: tuple[Array, ...]

    @classmethod
    def of(cls, at: Array, ends: csr_array) -> "_Objects":
        own = ends[at]
        return cls(at, own, own.nonzero())


class Measures:
    """Each profile and each CCA of two views, compared by cosine and by Euclidean distance.

    A measure is minus the log of such a distance, so it is large for partners. The objects must be
    in an order that is as good as random. Profiles use only the anchors that are landmarks in both
    views. `split` chooses one of five ways to divide the objects into the CCA's folds.
    """

    def __init__(self, first: Geometry, second: Geometry, anchors: Pairs, split: int = 0) -> None:
        listed = anchors.at((anchors.a < first.n_landmarks) & (anchors.b < second.n_landmarks))
        self._ends = _ends(len(first), listed.a), _ends(len(second), listed.b)
        objects = np.arange(len(first))
        folds = (objects + split * (objects // _FOLDS)) % _FOLDS
        self._comparisons: list[_Profiles | _Canonical] = [
            _Profiles(x, y, listed) for x, y in zip(first.profiles, second.profiles, strict=True)
        ]
        self._comparisons += [
            _Canonical(x, y, anchors, folds)
            for x, y in zip(first.coordinates, second.coordinates, strict=True)
        ]

    def __len__(self) -> int:
        return 2 * len(self._comparisons)

    def __call__(
        self, rows: Array, columns: Array, wanted: Array, *, paired: bool = False
    ) -> Iterator[Array]:
        """Each wanted measure, for the first view's `rows` by the second view's `columns`.

        With `paired`, each row is compared with the column in the same place only.
        """
        first, second = _Objects.of(rows, self._ends[0]), _Objects.of(columns, self._ends[1])
        choices = zip(self._comparisons, wanted.reshape(-1, 2), strict=True)
        for comparison, (by_cosine, by_distance) in choices:
            if not (by_cosine or by_distance):
                continue
            products = (comparison.paired if paired else comparison.crossed)(first, second)
            if by_cosine:
                yield products.by_cosine()
            if by_distance:
                yield products.by_distance()


def _ends(n: int, members: Array) -> csr_array:
    """An (objects, anchors) matrix with a 1 where the object is one end of the anchor."""
    k = len(members)
    return csr_array((np.ones(k, np.float32), (members, np.arange(k))), shape=(n, k))


class _Profiles:
    """Compares two objects by their similarities to the anchors, weighted by trust."""

    def __init__(self, x: Array, y: Array, anchors: Pairs) -> None:
        self._x, self._y, self._anchors = x, y, anchors
        self._x_scale = _unit_scale(x, anchors.a, anchors.trust)
        self._y_scale = _unit_scale(y, anchors.b, anchors.trust)

    def crossed(self, rows: _Objects, columns: _Objects) -> _Products:
        x, y = self._profiles(rows.at, columns.at)
        # The anchors of both objects are left out, from the product and from both lengths.
        x[rows.own_entries] = y[columns.own_entries] = 0
        xx, yy = _squares(x)[:, None], _squares(y)
        if columns.own.nnz:
            xx = xx - (columns.own @ np.square(x.T, order="C")).T
        if rows.own.nnz:
            yy = yy - rows.own @ np.square(y.T, order="C")
        return _Products(x @ y.T, xx, yy)

    def paired(self, rows: _Objects, columns: _Objects) -> _Products:
        x, y = self._profiles(rows.at, columns.at)
        for left_out in (rows.own_entries, columns.own_entries):
            x[left_out] = y[left_out] = 0
        return _Products(np.einsum("ij,ij->i", x, y), _squares(x), _squares(y))

    def _profiles(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        x = self._x[rows].take(self._anchors.a, axis=1).astype(np.float32, copy=False)
        y = self._y[columns].take(self._anchors.b, axis=1).astype(np.float32, copy=False)
        x *= self._x_scale
        y *= self._y_scale
        return x, y


def _unit_scale(similarities: Array, anchors: Array, trust: Array) -> Array:
    """A factor for each anchor, which weighs it by trust and gives a typical profile length 1."""
    root = np.sqrt(trust / trust.sum()).astype(np.float32)
    sample = similarities[:_SCALE_SAMPLE].take(anchors, axis=1) * root
    sample[np.arange(len(sample))[:, None] == anchors] = 0
    return np.asarray(root / (np.sqrt(_squares(sample).mean()) or 1))


class _Projection(NamedTuple):
    centre: Array
    axes: Array

    def of(self, points: Array) -> Array:
        return np.asarray((points[:, : len(self.centre)] - self.centre) @ self.axes)


class _Canonical:
    """Compares two objects by canonical variates, which ignore what only one view measures."""

    def __init__(self, x: Array, y: Array, anchors: Pairs, folds: Array) -> None:
        self._x, self._y, self._folds = x, y, folds
        self._fits = [_cca(x, y, anchors.at(folds[anchors.a] != fold)) for fold in range(_FOLDS)]

    def crossed(self, rows: _Objects, columns: _Objects) -> _Products:
        xy, yy = np.empty((2, len(rows.at), len(columns.at)), np.float32)
        xx, others = np.empty((len(rows.at), 1), np.float32), self._y[columns.at]
        for fold, (left, right) in enumerate(self._fits):
            in_fold = self._folds[rows.at] == fold
            x, y = left.of(self._x[rows.at[in_fold]]), right.of(others)
            xy[in_fold], xx[in_fold, 0], yy[in_fold] = x @ y.T, _squares(x), _squares(y)
        return _Products(xy, xx, yy)

    def paired(self, rows: _Objects, columns: _Objects) -> _Products:
        xy, xx, yy = np.empty((3, len(rows.at)), np.float32)
        for fold, (left, right) in enumerate(self._fits):
            in_fold = self._folds[rows.at] == fold
            x, y = left.of(self._x[rows.at[in_fold]]), right.of(self._y[columns.at[in_fold]])
            xy[in_fold], xx[in_fold], yy[in_fold] = (
                np.einsum("ij,ij->i", x, y),
                _squares(x),
                _squares(y),
            )
        return _Products(xy, xx, yy)


def _squares(points: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", points, points))


def _cca(x: Array, y: Array, anchors: Pairs) -> tuple[_Projection, _Projection]:
    """Each axis is weighted as in the Gaussian likelihood ratio, by its correlation past chance."""
    k = max(anchors.trust.sum(), _TINY)
    rank, share = max(1, int(k / _ANCHORS_PER_AXIS)), (anchors.trust / k).astype(np.float32)
    x, y = x[anchors.a, :rank], y[anchors.b, :rank]
    left, right = _whitening(x, share), _whitening(y, share)
    u, found, v = np.linalg.svd((left.of(x).T * share) @ right.of(y), full_matrices=False)
    # Wachter's limit of the largest squared canonical correlation between unrelated views.
    p, q = (min(points.shape[1] / k, 1 / _ANCHORS_PER_AXIS) for points in (x, y))
    chance = (np.sqrt(p * (1 - q)) + np.sqrt(q * (1 - p))) ** 2
    squared = ((found**2 - chance) / (1 - chance)).clip(_FLOOR**2, _MOST_CORRELATION)
    weights = np.sqrt(squared) / (1 - squared)
    scales = np.sqrt(weights / weights.sum()).astype(np.float32)
    return (
        _Projection(left.centre, left.axes @ u * scales),
        _Projection(right.centre, right.axes @ v.T * scales),
    )


def _whitening(points: Array, share: Array) -> _Projection:
    centre = share @ points
    values, axes = np.linalg.eigh(((points - centre).T * share) @ (points - centre))
    rounding = _ROUNDING * values.sum() + _TINY
    return _Projection(centre, axes / np.sqrt(np.abs(values) + rounding))
