"""Regularized canonical correlation analysis of classical-scaling coordinates, for m views."""

from itertools import combinations
from typing import Self

import numpy as np

from ..data.dataset import Array
from .classical import InnerProducts, ViewByView, canonical_axes, scaling_axes, unit_rows

_RIDGES, _LEARNING_SHARE = (0.001, 0.03, 0.3, 1.0, 3.0, 10.0), 0.75
"""Each ridge is tried on this share of the objects, and scored on the rest."""
_COORDINATES = 200
"""Of classical scaling. The ridge leaves further ones next to no weight."""


class RidgeCCA(ViewByView):
    """It gives each view up to 200 coordinates by classical scaling, and keeps the directions that
    correlate between the views (canonical correlation analysis). A penalty against overfitting is
    chosen on the fitted objects. Points are scaled to length 1, to compare them by their cosine.

    With `n_components=None`, it keeps as many directions as the smallest view has coordinates.
    """

    def __init__(self, n_components: int | None) -> None:
        self.n_components = n_components

    def fit(self, views: list[Array]) -> Self:
        if len(views) < 2:
            raise ValueError("canonical correlation analysis needs at least two views")
        self._products = [InnerProducts(view) for view in views]
        self._axes = []
        for products in self._products:
            axes = scaling_axes(products.matrix, _COORDINATES)
            self._axes.append(axes[:, axes.any(axis=0)])
        tables = [one.matrix @ axes for one, axes in zip(self._products, self._axes, strict=True)]
        self.ridge_ = max(_RIDGES, key=lambda ridge: self._merit(tables, ridge))
        self._maps = self._learn(tables, self.ridge_)
        return self

    def place(self, view: int, rows: Array) -> Array:
        return unit_rows(self._products[view].of(rows) @ self._axes[view] @ self._maps[view])

    def _learn(self, tables: list[Array], ridge: float) -> list[Array]:
        """For each centred table, the matrix that gives its points."""
        whiteners = []
        for table in tables:
            values, axes = np.linalg.eigh(table.T @ table)
            whiteners.append(axes / np.sqrt(np.abs(values) + ridge * values.mean()))
        count = self.n_components or min(table.shape[1] for table in tables)
        whitened = [table @ whitener for table, whitener in zip(tables, whiteners, strict=True)]
        weights, directions = canonical_axes(whitened, count)
        return [one @ other * weights for one, other in zip(whiteners, directions, strict=True)]

    def _merit(self, tables: list[Array], ridge: float) -> float:
        """The mean reciprocal rank of the partners among objects that were left out."""
        cut = int(_LEARNING_SHARE * len(tables[0]))
        centred = [table - table[:cut].mean(axis=0) for table in tables]
        maps = self._learn([table[:cut] for table in centred], ridge)
        points = [unit_rows(x[cut:] @ matrix) for x, matrix in zip(centred, maps, strict=True)]
        cosines = [one @ other.T for one, other in combinations(points, 2)]
        return float(np.mean([1 / (c >= c.diagonal()[:, None]).sum(axis=1) for c in cosines]))
