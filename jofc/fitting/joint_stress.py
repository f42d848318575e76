"""fJOFC: the JOFC stress on the shared kernel, with the closed-form Guttman transform.

`JointStress.majorize` is the update of the paper's Algorithm 2, and `reference.fjofc_iterates` is
the same update in plain NumPy.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ..views import Array
from ..weights import coupling, follow_others, joined_groups, partial_inverse, view_inverse
from .missing import presence_patterns
from .observed import Pass
from .pair_list import ListPass
from .solvers import Point

_CG_TOL, _CG_STEPS = 1e-13, 1000
"""Conjugate gradients run down to rounding, so that their result is the Guttman transform."""


def joint_stress(
    pair_pass: Pass, weights: Array, present: Array | None, exact: bool = False
) -> "JointStress":
    """The objective that suits the pass. None is every object present in every view."""
    if present is None:
        present = np.ones((pair_pass.observed.m, pair_pass.observed.n), dtype=bool)
    if isinstance(pair_pass, ListPass):
        return ListStress(pair_pass, weights, present, exact)
    return JointStress(pair_pass, weights, present)


class JointStress:
    """Fidelity plus commensurability of points x, shaped (m, d, n).

    For centred x, the paper's update (𝒲⁻¹ ⊗ I) B(X)X equals x + 𝒲⁻¹ force.
    """

    def __init__(self, pair_pass: Pass, weights: Array, present: Array) -> None:
        n = present.shape[1]
        self._pair_pass, self._weights = pair_pass, weights
        self.fidelity, self._coupling = weights.diagonal().copy(), coupling(weights)
        self._is_weighted = bool((self.fidelity != 1).any())
        self._inverse = view_inverse(weights, n)
        # A point with no pairs adds nothing to the majorizer. Counting it in would only brake it.
        self._partial = [
            (objects, partial_inverse(weights, n * pattern), follow_others(weights, pattern))
            for pattern, objects in presence_patterns(present)
        ]

    def evaluate(self, x: Array, forces: bool = True) -> Point:
        fidelity, force = self._pair_pass(x, forces)
        stress = float(self.fidelity.dot(fidelity))
        if self._is_weighted:
            force *= self.fidelity[:, None, None]
        if len(x) > 1:
            offsets = x - x[0]  # Small where w is large, so that w does not magnify rounding.
            pull = _mix(self._coupling, offsets)
            stress += float(np.vdot(offsets, pull))
            force -= pull
        return Point(x, stress, force, misfit=sum(fidelity.tolist()))

    def majorize(self, point: Point) -> Array:
        return np.asarray(point.x + self.precondition(point, point.force))

    def precondition(self, point: Point, force: Array) -> Array:
        step = _mix(self._inverse, force)
        for objects, inverse, _ in self._partial:
            step[..., objects] = _mix(inverse, force[..., objects])
        return step

    @property
    def groups(self) -> Array:
        return joined_groups(self._weights)

    def parameters(self, points: Array) -> Array:
        return self.settle(points)

    def points(self, x: Array) -> Array:
        return x

    def embedding(self, x: Array) -> Array:
        return np.ascontiguousarray(self.settle(x).mT)

    def settle(self, x: Array) -> Array:
        """Move each point that its view never observed to where the object's others put it."""
        for objects, _, follow in self._partial:
            x[..., objects] = _mix(follow, x[..., objects])
        return x


class ListStress(JointStress):
    """The same for lists of pairs, whose Laplacian V has no closed inverse.

    The preconditioner P inverts each object's m x m block of V. Since V ≤ 2P⁻¹, half a step of P
    is a majorization. `exact` takes the Guttman transform itself, by conjugate gradients.
    """

    def __init__(self, pair_pass: ListPass, weights: Array, present: Array, exact: bool) -> None:
        super().__init__(pair_pass, weights, present)
        self._laplacian, self._exact = pair_pass.laplacian, exact
        own = (self.fidelity * pair_pass.degrees.T)[:, :, None] * np.eye(len(weights))
        inverses = np.linalg.pinv(own + self._coupling, hermitian=True)
        self._blocks = np.ascontiguousarray(inverses.transpose(1, 2, 0))

    def majorize(self, point: Point) -> Array:
        if not self._exact:
            return np.asarray(point.x + self.precondition(point, point.force) / 2)
        shape, size = point.x.shape, (point.x.size,) * 2

        def times_v(flat: Array) -> Array:
            x = flat.reshape(shape)
            fidelity = self.fidelity[:, None, None] * self._laplacian(x)
            return np.ravel(fidelity + _mix(self._coupling, x))

        def times_p(force: Array) -> Array:
            return np.ravel(self.precondition(point, force.reshape(shape)))

        matrix, inverse = (LinearOperator(size, f, dtype=float) for f in (times_v, times_p))
        # Below the rounding of the force, the singular system has no solution to approach.
        floor = _CG_TOL * self._pair_pass.bound * np.linalg.norm(point.x)
        options = {"rtol": _CG_TOL, "atol": floor, "maxiter": _CG_STEPS, "M": inverse}
        return np.asarray(point.x + cg(matrix, point.force.ravel(), **options)[0].reshape(shape))

    def precondition(self, point: Point, force: Array) -> Array:
        step = np.einsum("ihj,hkj->ikj", self._blocks, force)
        return np.asarray(step - step.mean(axis=2, keepdims=True))  # Each view stays centred.


def _mix(matrix: Array, x: Array) -> Array:
    """Multiply along the views' axis."""
    return np.asarray(matrix.dot(x.reshape(len(x), -1)).reshape(x.shape))
