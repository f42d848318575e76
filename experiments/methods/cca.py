"""Separate maps, aligned by canonical correlation analysis."""

from typing import Any, Self

import numpy as np

from jofc import JOFC

from ..data.dataset import Array
from .classical import ViewByView, canonical_axes


class CCA(ViewByView):
    """It embeds each view by itself, and aligns the maps by canonical correlation analysis.

    `options` are those of JOFC, which makes each map and places new objects in it.
    """

    def __init__(self, n_components: int, random_state: int | None = None, **options: Any) -> None:
        self.n_components = n_components
        self._options = {"random_state": random_state, **options}

    def fit(self, views: list[Array]) -> Self:
        self._models = [JOFC(self.n_components, **self._options).fit([view]) for view in views]
        bases, triangles = np.linalg.qr(np.array([model.embedding_[0] for model in self._models]))
        _, directions = canonical_axes(list(bases), self.n_components)
        self._maps = np.linalg.pinv(triangles) @ np.array(directions)
        return self

    def fit_transform(self, views: list[Array]) -> Array:
        separate = np.array([model.embedding_[0] for model in self.fit(views)._models])
        return np.asarray(separate @ self._maps)

    def place(self, view: int, rows: Array) -> Array:
        return np.asarray(self._models[view].transform([rows])[0] @ self._maps[view])
