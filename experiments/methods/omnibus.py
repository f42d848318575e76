"""The omnibus embedding of Priebe, Marchette, Ma and Adali (2013), by classical scaling."""

from typing import Self

import numpy as np

from ..data.dataset import Array
from .classical import InnerProducts, ViewByView, scaling_axes


class Omnibus(ViewByView):
    """Omnibus MDS: classical scaling of one matrix that holds all views, with the mean of two
    views in the place between them."""

    def __init__(self, n_components: int) -> None:
        self.n_components = n_components

    def fit(self, views: list[Array]) -> Self:
        self._m = len(views)
        omnibus = np.block([[(one + other) / 2 for other in views] for one in views])
        self._products = InnerProducts(omnibus)
        self._axes = scaling_axes(self._products.matrix, self.n_components)
        return self

    def fit_transform(self, views: list[Array]) -> Array:
        points = self.fit(views)._products.matrix @ self._axes
        return np.asarray(points.reshape(len(views), -1, self.n_components))

    def place(self, view: int, rows: Array) -> Array:
        """A new object has one view only, so that row stands in for the others."""
        return np.asarray(self._products.of(np.tile(rows, self._m)) @ self._axes)
