"""Checked views as lists of pairs, for few pairs or weighted ones. Cost follows their number."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..kernels.listed import list_pass
from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from .observed import Observed, Pass, safe_unit

_PAIRS_PER_CALL, _MOST_PARTS = 30_000, 4
NO_VALUES = np.empty(0)


@dataclass
class PairList(Observed):
    """Per view: the (pairs, 2) objects j > l in rising order, their δ, and their weights."""

    ends: list[Array]
    delta: list[Array]
    weights: list[Array]
    """Empty for a view whose weights are all 1."""

    @classmethod
    def of(cls, n: int, views: Sequence[tuple[Array, Array, Array]]) -> "PairList":
        """From each view's keys j·n + l, dissimilarities and weights."""
        greatest = np.array([values.max(initial=0) for _, values, _ in views])
        unit = safe_unit(greatest.max())
        delta = [values / unit for _, values, _ in views]
        return cls(
            n,
            unit,
            np.array([values @ values for values in delta]),
            np.array([math.comb(n, 2) - len(values) for values in delta]),
            greatest,
            [np.stack(np.divmod(keys, n), axis=1, dtype=np.int32) for keys, _, _ in views],
            delta,
            [weights for _, _, weights in views],
        )

    def pair_weights(self, view: int) -> Array:
        return self.weights[view] if self.weights[view].size else np.ones(len(self.delta[view]))

    def weighted_sums(self) -> tuple[Array, Array]:
        weights = list(map(self.pair_weights, range(self.m)))
        squares = [u @ delta**2 for u, delta in zip(weights, self.delta, strict=True)]
        return np.array([u.sum() for u in weights]), np.array(squares)

    def values(self, view: int) -> Array:
        return self.delta[view].copy()

    def slots(self) -> tuple[int, list[Any]]:
        keys = np.concatenate([ends[:, 0] * np.int64(self.n) + ends[:, 1] for ends in self.ends])
        order = np.argsort(keys, kind="stable")  # Merges the views' sorted runs.
        keys[order] = np.cumsum(np.diff(keys[order], prepend=-1) > 0) - 1
        return int(keys.max(initial=-1)) + 1, np.split(keys, np.cumsum(self.counts)[:-1])

    def remap(self, view: int, function: Callable[[Array], Array]) -> None:
        self.delta[view] = values = function(self.delta[view])
        self.squares[view] = values @ values

    def by_object(self, view: int, values: Array | None = None) -> Array:
        """(n,) the sum of a value per pair, or else the number of pairs."""
        first, second = self.ends[view].T
        return np.asarray(np.bincount(first, values, self.n) + np.bincount(second, values, self.n))

    def object_squares(self, view: int, team: Team) -> Array:
        return self.by_object(view, self.delta[view] ** 2)

    def graph(self, view: int, values: Array) -> Any:
        """A value per pair, as a sparse lower triangle."""
        return sparse.csr_array((values, self.ends[view].T), shape=(self.n, self.n))

    def links(self) -> tuple[Array, Array, Array]:
        views = range(self.m)
        union: Any = sum(self.graph(view, np.ones(self.counts[view], bool)) for view in views)
        partners = np.diff(union.indptr) + np.bincount(union.indices, minlength=self.n)
        counts = np.array([self.by_object(view) for view in views])
        return counts, partners, connected_components(union, directed=False)[1]

    def square(self) -> Array:
        return self.as_squares(self.delta, np.nan)

    def as_squares(self, values: Sequence[Array], absent: float) -> Array:
        """(m, n, n) from a value per pair, with a diagonal of 0."""
        require_memory(
            16 * self.m * self.n**2, "this solver or start", "use the defaults for sparse views"
        )
        full = np.full((self.m, self.n, self.n), absent)
        for matrix, ends, given in zip(full, self.ends, values, strict=True):
            matrix[tuple(ends.T)] = matrix[tuple(ends.T[::-1])] = given
            np.fill_diagonal(matrix, 0)
        return full

    def pair_pass(self, d: int, team: Team) -> "ListPass":
        return ListPass(self, d, team)


class ListPass(Pass):
    """The kernel for lists of pairs, with its buffers."""

    def __init__(self, pairs: PairList, d: int, team: Team) -> None:
        views = range(pairs.m)
        self.degrees = np.array([pairs.by_object(i, pairs.pair_weights(i)) for i in views])
        """(m, n) the sum of each object's weights."""
        super().__init__(pairs, bound=2 * self.degrees.max())
        count = int(np.clip(pairs.counts.max() // _PAIRS_PER_CALL, 1, -(-_MOST_PARTS // pairs.m)))
        self._parts = [
            (view, slice(*span))
            for view in views
            for span in pairwise(np.linspace(0, pairs.counts[view], count + 1).astype(int))
        ]
        self._pairs, self._force = pairs, np.empty((len(self._parts), pairs.n, d))
        self._team = team if pairs.counts.sum() > _PAIRS_PER_CALL else Team()

    def __call__(self, x: Array, forces: bool = True) -> tuple[Array, Array]:
        return self._sweep(x, self._pairs.delta)

    def laplacian(self, x: Array) -> Array:
        """Each view's points times the Laplacian of its weights."""
        return -self._sweep(x, [NO_VALUES] * len(x))[1]

    def _sweep(self, x: Array, delta: list[Array]) -> tuple[Array, Array]:
        (m, d, n), pairs, points = x.shape, self._pairs, np.ascontiguousarray(x.mT)

        def run(part: int) -> float:
            view, some = self._parts[part]
            given = pairs.ends[view][some], delta[view][some], pairs.weights[view][some]
            return list_pass(*given, points[view], self.lift, self._force[part])

        stress = np.reshape(self._team.map(run, range(len(self._parts))), (m, -1)).sum(axis=1)
        return stress, np.ascontiguousarray(self._force.reshape(m, -1, n, d).sum(axis=1).mT)
