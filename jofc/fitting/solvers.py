"""The iteration loops and the stopping rule, for any objective that can be majorized."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.blas import daxpy, ddot

from ..views import Array

_NEGLIGIBLE_STRESS = 1e-6
"""A fit whose stress is this share of Σδ² counts as near-perfect."""
_MEMORY = 5
"""How many past updates L-BFGS keeps. More hardly save a pass."""
_SUFFICIENT_DECREASE = 1e-4
"""Armijo's rule: a step must gain this share of what its slope promises."""
_SHORTEST_RETRY = 0.1
"""A step that fails is tried again at no less than this share of its length."""


class Point(NamedTuple):
    """An objective evaluated at `x`."""

    x: Array
    stress: float
    force: Array
    """−½ ∇stress, shaped like `x`."""
    target: Array | None = None
    """Anything more of the pass that the objective's `majorize` needs."""
    misfit: float = 0.0
    """The views' own stresses summed, for the objectives that are smoothed."""


class Objective(Protocol):
    def evaluate(self, x: Array, forces: bool = True) -> Point:
        """One pass over the pairs. Without `forces`, only the point's stress means anything."""

    def majorize(self, point: Point) -> Array:
        """A next x whose stress is no higher."""

    def precondition(self, point: Point, force: Array) -> Array:
        """Apply the inverse of the majorizing quadratic's matrix."""


Steps = Iterator[tuple[Point, int]]
"""The iterates, each with the number of passes that it cost."""
Solver = Callable[[Objective, Point], Steps]


def guttman_steps(objective: Objective, point: Point) -> Steps:
    """Plain majorization: the paper's iteration."""
    while True:
        point = objective.evaluate(objective.majorize(point))
        yield point, 1


def lbfgs_steps(objective: Objective, point: Point) -> Steps:
    """L-BFGS from the majorizer's matrix, falling back on a plain step: the stress never rises."""
    memory = _Memory(objective)
    while True:
        new, passes = None, 0
        if memory.updates:
            new, passes = _line_search(objective, point, memory.direction(point))
        if new is None:
            memory.updates.clear()
            new, passes = objective.evaluate(objective.majorize(point)), passes + 1
        if new.stress <= point.stress:  # Only rounding can make a plain step fail this.
            memory.learn(point, new)
            point = new
        yield point, passes


class _Update(NamedTuple):
    """A past step and how it changed the force, both flat, and their inner product."""

    step: Array
    change: Array
    curvature: float


class _Memory:
    """The last few updates of L-BFGS.

    BLAS is called directly, since NumPy's overhead would cost a small fit more than its passes.
    """

    def __init__(self, objective: Objective) -> None:
        self._objective, self._scale = objective, 1.0
        self.updates: deque[_Update] = deque(maxlen=_MEMORY)

    def learn(self, old: Point, new: Point) -> None:
        step, change = (new.x - old.x).ravel(), old.force - new.force
        curvature = ddot(step, change.ravel())
        if curvature > 0:
            self.updates.append(_Update(step, change.ravel(), curvature))
            self._scale = curvature / np.vdot(change, self._objective.precondition(new, change))
        else:
            self._scale *= 2  # The stress is concave here, so longer steps pay.

    def direction(self, point: Point) -> Array:
        """The two-loop recursion. `daxpy(x, y, size, a)` adds a·x to y in place."""
        direction, size, amounts = point.force.flatten(), point.x.size, []
        for step, change, curvature in reversed(self.updates):
            amounts.append(ddot(step, direction) / curvature)
            direction = daxpy(change, direction, size, -amounts[-1])
        direction *= self._scale
        direction = self._objective.precondition(point, direction.reshape(point.x.shape)).ravel()
        for step, change, curvature in self.updates:
            amount = amounts.pop() - ddot(change, direction) / curvature
            direction = daxpy(step, direction, size, amount)
        return direction.reshape(point.x.shape)


def _line_search(objective: Objective, point: Point, direction: Array) -> tuple[Point | None, int]:
    """The whole step, else the minimum of a parabola along it, else nothing."""
    slope, length = 2 * float(np.vdot(point.force, direction)), 1.0
    if not slope > 0:
        return None, 0
    for passes in (1, 2):
        trial = objective.evaluate(point.x + length * direction)
        gain = point.stress - trial.stress
        if gain >= _SUFFICIENT_DECREASE * length * slope:
            return trial, passes
        length *= max(_SHORTEST_RETRY, length * slope / (2 * (length * slope - gain)))
    return None, 2


def default_tol(rule: str, solver: str) -> float:
    """A plain step gains far less than an accelerated one at the same distance from the end."""
    return 1e-4 if (rule, solver) == ("relative", "lbfgs") else 1e-6


@dataclass(frozen=True)
class Stopping:
    """Stop after `max_iter` updates, or when one lowers the stress by at most `tol` x a yardstick.

    The paper's yardstick is the constant `pair_count`. The relative one is the stress itself,
    but no less than that of a near-perfect fit.
    """

    rule: str
    tol: float
    max_iter: int
    pair_count: float
    sum_of_squares: float

    def reached(self, before: float, after: float) -> bool:
        relative = max(after, _NEGLIGIBLE_STRESS * self.sum_of_squares)
        yardstick = self.pair_count if self.rule == "paper" else relative
        return self.tol > 0 and before - after <= self.tol * yardstick


@dataclass(frozen=True)
class Solution:
    """Where a descent ended, and the record of its way there."""

    x: Array
    stress: Array
    """At the start and after each update, like `clock` and `passes`."""
    clock: Array
    passes: Array
    converged: bool


def lbfgs_steps_after(
    shortcut: Solution,
    stopping: Stopping,
    objective: Objective,
    point: Point,
    rivals: Sequence[Array] = (),
) -> Steps:
    """`lbfgs_steps` from where a descent on an easier objective ended, if that is a real gain.

    The whole of that descent then counts as one update. Otherwise only its passes are counted.
    If one of the `rivals` has a lower stress than that descent's end, it takes its place.
    """
    candidates = [objective.evaluate(x) for x in (shortcut.x, *rivals)]
    new = min(candidates, key=lambda candidate: candidate.stress)
    spent = int(shortcut.passes[-1]) + len(candidates)
    # A slight gain would read as convergence, which only an update of this objective can show.
    if new.stress < point.stress and not stopping.reached(point.stress, new.stress):
        yield new, spent
        point, spent = new, 0
    for new, passes in lbfgs_steps(objective, point):
        yield new, passes + spent
        spent = 0


def minimize(
    objective: Objective,
    start: Array,
    solver: Solver,
    stopping: Stopping,
    on_update: Callable[[int, float], None] | None = None,
) -> Solution:
    """Iterate until `stopping` says so. `on_update` gets each update's number and stress.

    An accelerated step can overshoot a valley and so gain next to nothing. It ends the descent
    only if a plain step would gain little too. If not, L-BFGS begins afresh after that step.
    """
    point = objective.evaluate(start)
    stress, clock, passes = [point.stress], [time.perf_counter()], [1]
    steps, converged = solver(objective, point), False
    while not converged and len(stress) <= stopping.max_iter:
        point, cost = next(steps)
        converged = stopping.reached(stress[-1], point.stress)
        if converged and solver is not guttman_steps and _is_steep(objective, point, stopping):
            plain, cost = objective.evaluate(objective.majorize(point)), cost + 1
            if not stopping.reached(point.stress, plain.stress):
                point, steps, converged = plain, lbfgs_steps(objective, plain), False
        stress.append(point.stress)
        clock.append(time.perf_counter())
        passes.append(passes[-1] + cost)
        if on_update is not None:
            on_update(len(stress) - 1, point.stress)
    return Solution(point.x, np.array(stress), np.array(clock), np.array(passes), converged)


def _is_steep(objective: Objective, point: Point, stopping: Stopping) -> bool:
    """Whether the slope along a plain step promises a real gain. Finding it costs no pass."""
    slope = 2 * float(np.vdot(point.force, objective.precondition(point, point.force)))
    return not stopping.reached(point.stress, point.stress - slope)
