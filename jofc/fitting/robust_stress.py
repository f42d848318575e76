"""The stress of a robust fit, in which a point may leave its object at a fixed price.

`RobustStress.majorize` is its update, and `reference.robust_iterates` is the same in plain NumPy.
"""

import numpy as np

from ..views import Array
from .holding import Holding, mean_of, offsets, released
from .observed import Pass
from .solvers import Point


class RobustStress:
    """Fidelity, plus w times the held pairs' squared distances, plus the price of the releases.

    Points are shaped (m, d, n). A descent centres each view of its start, which would undo their
    alignment, so `centres` (m, d, 1) says where they were.
    """

    def __init__(self, pair_pass: Pass, present: Array, holding: Holding, centres: Array) -> None:
        self._pair_pass, self._present, self._holding = pair_pass, present, holding
        self._centres, self._held = centres, present
        self.fidelity, self.groups = np.ones(len(present)), np.zeros(len(present), int)

    def evaluate(self, x: Array, forces: bool = True) -> Point:
        """The stress is that of the cheapest choice at x. The force is that of the next choice.

        Where w is large, a released point could never come back by small steps. So the next choice,
        the point's `target`, is made for the places that the points would go to at w = 0.
        """
        holding, present = self._holding, self._present
        fidelity, force = self._pair_pass(x, forces)
        held, misfit = self._held_at(x), float(fidelity.sum())
        stress = misfit + float(holding.cost(x, held, present, moving=False).sum())
        held = holding.choose(x + force / holding.n, present, moving=True, rival=held)
        force = force - holding.stiffness(held, present) * offsets(x, held)
        return Point(x, stress, force, held, misfit)

    def majorize(self, point: Point) -> Array:
        assert point.target is not None
        self._held = point.target
        return np.asarray(point.x + self.precondition(point, point.force))

    def precondition(self, point: Point, force: Array) -> Array:
        assert point.target is not None
        return self._holding.gather(force / self._holding.n, point.target, self._present)

    def parameters(self, points: Array) -> Array:
        points = points + self._centres
        self._held = self._holding.choose(points, self._present, moving=True)
        return self._holding.gather(points, self._held, self._present)

    def points(self, x: Array) -> Array:
        return x

    def embedding(self, x: Array) -> Array:
        """A point that its view never observed goes to the held ones, or to all if none is held."""
        staying = self._present & ~self.released(x)
        followed = np.where(staying.any(axis=0), staying, self._present)
        return np.ascontiguousarray(np.where(self._present[:, None], x, mean_of(x, followed)).mT)

    def released(self, x: Array) -> Array:
        """(m, n) the points of x that have left their object."""
        return released(self._held_at(x), self._present)

    def _held_at(self, x: Array) -> Array:
        return self._holding.choose(x, self._present, moving=False, rival=self._held)
