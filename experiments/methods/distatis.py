"""DISTATIS, of Abdi, O'Toole, Valentin and Edelman (2005)."""

from typing import Self

import numpy as np

from ..data.dataset import Array
from .classical import InnerProducts, ViewByView, leading, scaling_axes


class Distatis(ViewByView):
    """It makes a classical scaling of a weighted mean of the views, in which a view that is like
    the others counts more, and projects each view onto that map."""

    def __init__(self, n_components: int) -> None:
        self.n_components = n_components

    def fit(self, views: list[Array]) -> Self:
        self._products = [InnerProducts(view) for view in views]
        self._sizes = [leading(one.matrix, 1)[0][0] for one in self._products]
        scaled = np.array([one.matrix for one in self._products])
        scaled /= np.reshape(self._sizes, (-1, 1, 1))
        flat = scaled.reshape(len(views), -1)
        flat = flat / np.linalg.norm(flat, axis=1, keepdims=True)
        first = leading(flat @ flat.T, 1)[1][:, 0]  # Of the RV coefficients between the views.
        self.weights_ = first / first.sum()
        compromise = np.tensordot(self.weights_, scaled, axes=1)
        self._axes = scaling_axes(compromise, self.n_components)
        return self

    def place(self, view: int, rows: Array) -> Array:
        return np.asarray(self._products[view].of(rows) / self._sizes[view] @ self._axes)
