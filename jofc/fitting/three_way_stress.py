"""Three-way raw stress on the shared kernel: every view is a linear image of one group space."""

import numpy as np

from ..views import Array
from .observed import Pass
from .orientation import axis_signs, principal_axes
from .solvers import Point

_FLAT = 1e-12
"""A direction with a smaller share of the largest variance counts as unused."""


class ConstrainedStress:
    """The sum of the views' stresses at points A_i G, with G (d, n) and each A_i (d, d).

    The solvers see G and the A_i as one vector. With unit weights the majorizing function is
    n Σ ‖A_i G − X̄_i‖² plus a constant, where X̄_i is view i's Guttman transform. So no n x n
    matrix is inverted, and an iteration costs O(mn²d). For lists of pairs, a bound on their
    Laplacian takes the place of n.
    """

    def __init__(self, pair_pass: Pass, constraint: str, d: int) -> None:
        m, n = pair_pass.observed.m, pair_pass.observed.n
        self.fidelity, self.groups = np.ones(m), np.zeros(m, dtype=int)
        self._pair_pass, self._constraint, self._shape = pair_pass, constraint, (m, d, n)
        free = {"indscal": np.eye(d), "idioscal": np.ones((d, d)), "identity": np.zeros((d, d))}
        self._free = free[constraint]
        """(d, d) 1 for each entry of an A_i that the fit may change."""

    def parameters(self, points: Array) -> Array:
        """The parameters nearest to (m, d, n) points, with their mean as the group space."""
        m, d, _ = self._shape
        group = points.mean(axis=0)
        return _join(group, self._refit_maps(group, np.tile(np.eye(d), (m, 1, 1)), points))

    def points(self, x: Array) -> Array:
        group, maps = self._split(x)
        return np.asarray(maps @ group)

    def embedding(self, x: Array) -> Array:
        space, weights = self.standard_form(x)
        return np.asarray(space @ weights)

    def evaluate(self, x: Array, forces: bool = True) -> Point:
        group, maps = self._split(x)
        points = maps @ group
        stress, force = self._pair_pass(points, forces)
        on_maps = self._free * (force @ group.T)
        target = points + force / self._pair_pass.bound
        return Point(x, float(stress.sum()), _join((maps.mT @ force).sum(axis=0), on_maps), target)

    def majorize(self, point: Point) -> Array:
        """One least-squares step in G, then one in the A_i."""
        assert point.target is not None
        group, maps = self._split(point.x)
        group = group + self._split(self.precondition(point, point.force))[0]
        return _join(group, self._refit_maps(group, maps, point.target))

    def precondition(self, point: Point, force: Array) -> Array:
        (group, maps), (on_group, on_maps) = self._split(point.x), self._split(force)
        group_step = _inverse((maps.mT @ maps).sum(axis=0)) @ on_group
        return _join(group_step, self._map_step(group, on_maps)) / self._pair_pass.bound

    def standard_form(self, x: Array) -> tuple[Array, Array]:
        """The (n, d) group space and the (m, d, d) weights, in the one form that is reported.

        The weights are symmetric, not negative, and have the identity as their mean square.
        """
        group, maps = self._split(x)
        if self._constraint == "indscal":
            weights = np.abs(maps.diagonal(axis1=1, axis2=2))
            size = np.sqrt((weights**2).mean(axis=0))
            space, weights = group.T * size, weights / np.where(size > 0, size, 1)
            order = np.argsort(-space.var(axis=0), kind="stable")
            space = space[:, order]
            return space * axis_signs(space), weights[:, order, None] * np.eye(len(order))
        size = _root((maps.mT @ maps).mean(axis=0))
        axes = principal_axes(group.T @ size)
        if self._constraint == "idioscal":
            maps = maps @ _inverse(size) @ axes
            maps = _root(maps.mT @ maps)
        return group.T @ size @ axes, maps

    def _split(self, x: Array) -> tuple[Array, Array]:
        m, d, n = self._shape
        return x[: d * n].reshape(d, n), x[d * n :].reshape(m, d, d)

    def _map_step(self, group: Array, force: Array) -> Array:
        return np.asarray(force @ _inverse(self._free * (group @ group.T)))

    def _refit_maps(self, group: Array, maps: Array, target: Array) -> Array:
        return maps + self._map_step(group, self._free * ((target - maps @ group) @ group.T))


def _join(group: Array, maps: Array) -> Array:
    return np.concatenate([group.ravel(), maps.ravel()])


def _inverse(matrix: Array) -> Array:
    return np.linalg.pinv(matrix, rtol=_FLAT, hermitian=True)


def _root(matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray(vectors * np.sqrt(values.clip(0))[..., None, :] @ vectors.mT)
