"""Two controls, which show the range of each score."""

from typing import Self

import numpy as np

from ..data.dataset import Array
from .classical import InnerProducts, ViewByView, scaling_axes


class Consensus:
    """A control: all of an object's points get one place, by classical scaling of the mean view.
    So its fitted points agree perfectly, whatever the views say."""

    def __init__(self, n_components: int) -> None:
        self.n_components = n_components

    def fit_transform(self, views: list[Array]) -> Array:
        products = InnerProducts(np.ma.masked_invalid(views).mean(axis=0).filled(np.nan)).matrix
        return np.array([products @ scaling_axes(products, self.n_components)] * len(views))


class Random(ViewByView):
    """A control: every point is drawn at random, so its scores are those of chance."""

    def __init__(self, n_components: int, random_state: int | None = None) -> None:
        self.n_components = n_components
        # A stream of its own, since a simulation may have drawn its data from the same seed.
        self._random = np.random.default_rng(np.random.default_rng(random_state).integers(2**63))

    def fit(self, views: list[Array]) -> Self:
        return self

    def place(self, view: int, rows: Array) -> Array:
        return self._random.normal(size=(len(rows), self.n_components))
