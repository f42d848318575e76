"""fJOFC: the JOFC stress on the shared kernel, with the closed-form Guttman transform."""

import numpy as np

from ..views import Array
from ..weights import coupling, follow_others, partial_inverse, view_inverse
from .missing import presence_patterns
from .packed import PairPass
from .solvers import Point


class JointStress:
    """Fidelity plus commensurability of points x, shaped (m, d, n).

    For centred x, the paper's update (𝒲⁻¹ ⊗ I) B(X)X equals x + 𝒲⁻¹ force.
    """

    def __init__(self, pair_pass: PairPass, weights: Array, present: Array) -> None:
        n = present.shape[1]
        self._pair_pass = pair_pass
        self._fidelity, self._coupling = weights.diagonal(), coupling(weights)
        self._inverse = view_inverse(weights, n)
        # A point with no pairs adds nothing to the majorizer. Counting it in would only brake it.
        self._partial = [
            (objects, partial_inverse(weights, n * pattern), follow_others(weights, pattern))
            for pattern, objects in presence_patterns(present)
        ]

    def evaluate(self, x: Array) -> Point:
        fidelity, force = self._pair_pass(x)
        spread = x - x[0]  # The coupling ignores a common part; removing it keeps the digits.
        pull = _mix(self._coupling, spread)
        force *= self._fidelity[:, None, None]
        force -= pull
        return Point(x, float(self._fidelity @ fidelity + np.vdot(spread, pull)), force)

    def majorize(self, point: Point) -> Array:
        return np.asarray(point.x + self.precondition(point, point.force))

    def precondition(self, point: Point, force: Array) -> Array:
        step = _mix(self._inverse, force)
        for objects, inverse, _ in self._partial:
            step[..., objects] = _mix(inverse, force[..., objects])
        return step

    def settle(self, x: Array) -> Array:
        """Move each point that its view never observed to where the object's others put it."""
        for objects, _, follow in self._partial:
            x[..., objects] = _mix(follow, x[..., objects])
        return x


def _mix(matrix: Array, x: Array) -> Array:
    """Multiply along the views' axis."""
    return np.asarray(matrix @ x.reshape(len(x), -1)).reshape(x.shape)
