"""What the methods that rest on eigenvectors have in common."""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.linalg import eigh

from ..data.dataset import Array

_ROUNDING = 1e-9
"""An eigenvalue below this share of the largest one is rounding error."""


class ViewByView(ABC):
    """A method that learns a map from each view's dissimilarities to that view's points."""

    @abstractmethod
    def fit(self, views: list[Array]) -> Self:
        """Learn the maps."""

    @abstractmethod
    def place(self, view: int, rows: Array) -> Array:
        """The points of objects, from their dissimilarities to the fitted ones in one view."""

    def fit_transform(self, views: list[Array]) -> Array:
        return self.fit(views).transform(list(views))

    def transform(self, rows: list[Array | None]) -> Array:
        """A view that has not seen the objects gets the mean of their other points."""
        seen = {view: self.place(view, own) for view, own in enumerate(rows) if own is not None}
        mean = np.mean(list(seen.values()), axis=0)
        return np.array([seen.get(view, mean) for view in range(len(rows))])


class InnerProducts:
    """The inner products about the centroid that a view implies, as in classical scaling."""

    def __init__(self, view: Array) -> None:
        require_complete([view])
        self._mean_squares = (view**2).mean(axis=0)
        self.matrix = self.of(view)

    def of(self, rows: Array) -> Array:
        """Those between any objects and the view's own, by Gower's formula."""
        products = (self._mean_squares - rows**2) / 2
        return np.asarray(products - products.mean(axis=1, keepdims=True))


def scaling_axes(products: Array, count: int) -> Array:
    """The matrix that turns inner products into the first `count` coordinates of classical scaling.

    A coordinate for which there is no positive eigenvalue is 0.
    """
    values, vectors = leading(products, count)
    roots = np.sqrt(np.where(values > _ROUNDING * values[0], values, np.inf))
    return np.pad(vectors / roots, [(0, 0), (0, count - len(values))])


def leading(matrix: Array, count: int) -> tuple[Array, Array]:
    """At most `count` eigenvalues of a symmetric matrix, from the largest, and their vectors."""
    size = len(matrix)
    values, vectors = eigh(matrix, subset_by_index=[max(0, size - count), size - 1])
    return values[::-1], vectors[:, ::-1]


def canonical_axes(whitened: list[Array], count: int) -> tuple[Array, list[Array]]:
    """The directions along which m whitened tables covary most, and how much they covary there.

    They maximize the sum of the covariances between all pairs of tables. For two tables this is
    canonical correlation analysis. Each table gets its own part of each direction.
    """
    joined, ends = np.hstack(whitened), np.cumsum([0, *(table.shape[1] for table in whitened)])
    between = joined.T @ joined
    for first, last in pairwise(ends):
        between[first:last, first:last] = 0
    values, vectors = leading(between, count)
    return values.clip(0), [vectors[first:last] for first, last in pairwise(ends)]


def unit_rows(rows: Array) -> Array:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(np.finfo(float).tiny))


def require_complete(views: list[Array]) -> None:
    if any(np.isnan(view).any() for view in views):
        raise ValueError("this method needs views without missing pairs")
