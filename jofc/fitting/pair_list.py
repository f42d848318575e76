"""Checked views as lists of pairs, for few pairs or weighted ones. Cost follows their number."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..kernels.listed import list_pass
from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from .observed import Observed, Pass, safe_unit
from .packed import Packed, empty_packed, row_starts, too_wide_to_split

_PAIRS_PER_CALL, _MOST_PARTS = 30_000, 4
"""A thread is worth starting for so many pairs. Each part of a pass needs a force of its own."""
_BYTES_TO_MERGE, _BYTES_TO_LINK = 48, 36
"""Per pair, the temporary arrays of `slots` and of `links`."""
_COPIES_OF_POINTS, _COPIES_OF_BLOCKS = 36, 6
"""What the solver's memory and forces take, and what inverting each object's m x m block does."""
_WAY_OUT = "use fewer objects or pairs"
NO_VALUES = np.empty(0)


@dataclass
class PairList(Observed):
    """Per view: the (pairs, 2) objects j > l in rising order, their δ, and their weights."""

    ends: list[Array]
    delta: list[Array]
    weights: list[Array]
    """Empty for a view whose weights are all 1."""

    @classmethod
    def of(cls, n: int, views: Iterable[tuple[Array, Array, Array]]) -> "PairList":
        """From each view's keys j·n + l, dissimilarities and weights."""
        ends, delta, weights = [], [], []
        for keys, values, its_weights in views:
            require_memory(8 * len(keys), "listing the pairs", _WAY_OUT)
            ends.append(np.empty((len(keys), 2), np.int32))
            first, second = ends[-1].T
            np.divmod(keys, n, out=(first, second), casting="unsafe")
            delta.append(values)
            weights.append(its_weights)
            del keys  # The next view is listed only now, and can have their memory.
        greatest = np.array([values.max(initial=0) for values in delta])
        if (unit := safe_unit(greatest.max())) != 1:
            require_memory(8 * sum(map(len, delta)), "rescaling the pairs", _WAY_OUT)
            delta = [values / unit for values in delta]
        squares = np.array([values @ values for values in delta])
        n_missing = np.array([math.comb(n, 2) - len(values) for values in delta])
        return cls(n, unit, squares, n_missing, greatest, ends, delta, weights)

    def require_room(self, bytes_per_pair: float, what: str) -> None:
        """Check for the memory of a step that takes so much for each pair of the fullest view."""
        require_memory(bytes_per_pair * self.counts.max(), what, _WAY_OUT)

    def packed(self, precision: DTypeLike = float) -> Packed:
        """The same dissimilarities as packed triangles, without their weights."""
        if too_wide_to_split(precision, self.greatest):
            precision = float
        packed = empty_packed(self.m, self.n, precision, self.unit)
        packed.squares[:], packed.n_missing[:] = self.squares, self.n_missing
        packed.greatest[:], packed.delta[:], packed.rest[:] = self.greatest, np.nan, 0
        starts = row_starts(self.n)
        for view in range(self.m):
            for part in self.parts(view):
                first, second = self.ends[view][part].T
                packed.write(view, starts[first] + second, self.delta[view][part])
        return packed

    def pair_weights(self, view: int) -> Array:
        return self.weights[view] if self.weights[view].size else np.ones(len(self.delta[view]))

    def weighted_sums(self) -> tuple[Array, Array]:
        totals, squares = self.counts.astype(float), self.squares.copy()
        for view, (weights, delta) in enumerate(zip(self.weights, self.delta, strict=True)):
            if weights.size:
                totals[view] = weights.sum()
                squares[view] = np.einsum("j,j,j", weights, delta, delta)
        return totals, squares

    def values(self, view: int, part: slice = slice(None)) -> Array:
        return self.delta[view][part].copy()

    def size(self, view: int) -> int:
        return len(self.delta[view])

    def slots(self) -> tuple[int, list[Array]]:
        require_memory(_BYTES_TO_MERGE * self.counts.sum(), "pooling the views' pairs", _WAY_OUT)
        keys = np.concatenate([ends[:, 0] * np.int64(self.n) + ends[:, 1] for ends in self.ends])
        order = np.argsort(keys, kind="stable")  # Merges the views' sorted runs.
        keys[order] = np.cumsum(np.diff(keys[order], prepend=-1) > 0) - 1
        return int(keys.max(initial=-1)) + 1, np.split(keys, np.cumsum(self.counts)[:-1])

    def remap(self, view: int, function: Callable[[Array], Array]) -> None:
        self.require_room(8, "normalizing")
        values = np.empty(self.size(view))  # The old values may be those that a view has cached.
        for part in self.parts(view):
            values[part] = function(self.delta[view][part])
        self.delta[view] = values
        self.squares[view] = values @ values

    def by_object(self, view: int, values: Array | None = None) -> Array:
        """(n,) the sum of a value per pair, or else the number of pairs."""
        self.require_room(8, "counting the pairs")  # NumPy counts with 64-bit indices.
        first, second = self.ends[view].T
        return np.asarray(np.bincount(first, values, self.n) + np.bincount(second, values, self.n))

    def object_squares(self, view: int, team: Team) -> Array:
        self.require_room(8, "looking for outliers")
        return self.by_object(view, self.delta[view] ** 2)

    def graph(self, view: int, values: Array) -> Any:
        """A value per pair, as a sparse lower triangle."""
        return sparse.csr_array((values, self.ends[view].T), shape=(self.n, self.n))

    def links(self) -> tuple[Array, Array, Array]:
        views = range(self.m)
        most = min(self.counts.sum(), math.comb(self.n, 2))
        require_memory(_BYTES_TO_LINK * most, "linking the objects", _WAY_OUT)
        union: Any = sum(self.graph(view, np.ones(self.counts[view], bool)) for view in views)
        partners = np.diff(union.indptr) + np.bincount(union.indices, minlength=self.n)
        counts = np.array([self.by_object(view) for view in views])
        return counts, partners, connected_components(union, directed=False)[1]

    def square(self) -> Array:
        return self.as_squares(self.delta, np.nan)

    def as_squares(self, values: Sequence[Array], absent: float) -> Array:
        """(m, n, n) from a value per pair, with a diagonal of 0."""
        require_memory(
            8 * (self.m + 2) * self.n**2, "this solver", "use the defaults for sparse views"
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
        floats = pairs.m * pairs.n * (_COPIES_OF_POINTS * d + _COPIES_OF_BLOCKS * pairs.m)
        require_memory(8 * floats, f"a fit of {pairs.n:,} objects", "use fewer objects")
        weights = [given if given.size else None for given in pairs.weights]
        self.degrees = np.array([pairs.by_object(i, weights[i]) for i in views], dtype=float)
        """(m, n) the sum of each object's weights."""
        super().__init__(pairs, bound=2 * self.degrees.max())
        most_per_view = math.ceil(_MOST_PARTS / pairs.m)
        count = int(np.clip(pairs.counts.max() // _PAIRS_PER_CALL, 1, most_per_view))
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
