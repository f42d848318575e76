"""Updates in float32, for as long as that can resolve them, and the result in float64."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..views import Array
from .observed import Pass
from .packed import SPLIT
from .solvers import Objective, Point, Solution

_FEWEST_OBJECTS = 257
"""With fewer, a pass is no longer most of an update."""
_FINEST_TOL = 1e-5
_NEAR_PERFECT = 1e-7
"""The share of Σδ² below which float32's rounding would show in the stress."""


def precision_for(dtype: Any, n: int, solver: str, stop: str, tol: float) -> DTypeLike:
    """Split views serve the accelerated solver, unless it is asked for digits that they lack."""
    is_coarse = (solver, stop) == ("lbfgs", "relative") and tol >= _FINEST_TOL
    mixed = is_coarse and n >= _FEWEST_OBJECTS and np.dtype(dtype) == np.float64
    return SPLIT if mixed else np.dtype(dtype)


def descend_in_two_precisions(
    descend: Callable[[Objective], Solution], objective: Objective, pair_pass: Pass, squares: float
) -> Solution:
    """`descend(objective)`, with a last stress that has all the digits of the views."""
    if not pair_pass.is_rough:
        return descend(objective)
    solution = descend(_Sharpening(objective, pair_pass, _NEAR_PERFECT * squares))
    if pair_pass.is_rough:
        pair_pass.set_precise(True)
        last = objective.evaluate(solution.x, forces=False).stress
        solution.passes[-1] += 1
        # The earlier values are as float32 saw them, and its rounding must not read as a rise.
        solution = replace(solution, stress=np.maximum(np.append(solution.stress[:-1], last), last))
    pair_pass.set_precise(False)
    return solution


class _Sharpening:
    """An objective that turns its pass precise once the stress falls below a floor."""

    def __init__(self, objective: Objective, pair_pass: Pass, floor: float) -> None:
        self._objective, self._pair_pass, self._floor = objective, pair_pass, floor

    def evaluate(self, x: Array, forces: bool = True) -> Point:
        point = self._objective.evaluate(x, forces)
        if self._pair_pass.is_rough and point.stress < self._floor:
            self._pair_pass.set_precise(True)
            point = self._objective.evaluate(x, forces)
        return point

    def majorize(self, point: Point) -> Array:
        return self._objective.majorize(point)

    def precondition(self, point: Point, force: Array) -> Array:
        return self._objective.precondition(point, force)
