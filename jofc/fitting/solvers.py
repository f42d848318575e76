"""The iteration loops and the stopping rule, for any objective that can be majorized."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

import numpy as np
from scipy.linalg.blas import daxpy
from tqdm import tqdm

from ..views import Array

_NEGLIGIBLE_STRESS = 1e-6
_MEMORY = 5
_SUFFICIENT_DECREASE = 1e-4


@dataclass(frozen=True)
class Point:
    """An objective evaluated at `x`."""

    x: Array
    stress: float
    force: Array
    """−½ ∇stress, shaped like `x`."""
    target: Array | None = None
    """Anything more of the pass that the objective's `majorize` needs."""


class Objective(Protocol):
    def evaluate(self, x: Array) -> Point:
        """One pass over the pairs."""

    def majorize(self, point: Point) -> Array:
        """A next x whose stress is no higher."""

    def precondition(self, point: Point, force: Array) -> Array:
        """Apply the inverse of the majorizing quadratic's matrix."""


Steps = Iterator[tuple[Point, int]]
"""The iterates, each with the number of passes that it cost."""


def guttman_steps(objective: Objective, point: Point) -> Steps:
    """Plain majorization: the paper's iteration."""
    while True:
        point = objective.evaluate(objective.majorize(point))
        yield point, 1


def lbfgs_steps(objective: Objective, point: Point) -> Steps:
    """L-BFGS from the majorizer's matrix, falling back on a plain step: the stress never rises."""
    memory: deque[tuple[Array, Array, float]] = deque(maxlen=_MEMORY)
    scale = 1.0
    while True:
        new, passes = None, 0
        if memory:
            direction = _two_loop(objective, point, memory, scale)
            new, passes = _line_search(objective, point, direction)
        if new is None:
            memory.clear()
            new, passes = objective.evaluate(objective.majorize(point)), passes + 1
        if new.stress <= point.stress:  # Only rounding can make a plain step fail this.
            step, change = (new.x - point.x).ravel(), point.force - new.force
            curvature = float(step @ change.ravel())
            if curvature > 0:
                memory.append((step, change.ravel(), curvature))
                scale = curvature / float(np.vdot(change, objective.precondition(new, change)))
            else:
                scale *= 2  # The stress is concave here, so longer steps pay.
            point = new
        yield point, passes


def _two_loop(
    objective: Objective, point: Point, memory: deque[tuple[Array, Array, float]], scale: float
) -> Array:
    direction, amounts = point.force.flatten(), []
    for step, change, curvature in reversed(memory):
        amounts.append(step @ direction / curvature)
        direction = daxpy(change, direction, a=-amounts[-1])
    direction = scale * objective.precondition(point, direction.reshape(point.x.shape)).ravel()
    for step, change, curvature in memory:
        direction = daxpy(step, direction, a=amounts.pop() - change @ direction / curvature)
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
        length *= max(0.1, length * slope / (2 * (length * slope - gain)))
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
    x: Array
    stress: Array
    """At the start and after each update, like `clock` and `passes`."""
    clock: Array
    passes: Array
    converged: bool


def minimize(
    objective: Objective,
    start: Array,
    steps: Callable[[Objective, Point], Steps],
    stopping: Stopping,
    verbose: int = 0,
) -> Solution:
    """Iterate until `stopping` says so. A long fit shows its progress in a terminal."""
    point = objective.evaluate(start)
    records = [(point.stress, time.perf_counter(), 1)]
    converged = False
    # `disable=None` leaves the bar out unless standard error is a terminal.
    options = {"disable": False} if verbose else {"disable": None, "delay": 2, "leave": False}
    with tqdm(desc="jofc", unit=" updates", **options) as bar:
        for new, passes in islice(steps(objective, point), stopping.max_iter):
            converged = stopping.reached(point.stress, new.stress)
            point = new
            records.append((point.stress, time.perf_counter(), records[-1][2] + passes))
            if not bar.disable:
                stress1 = np.sqrt(point.stress / (stopping.sum_of_squares or 1))
                bar.set_postfix_str(f"Stress-1 {stress1:.6f}", refresh=False)
                bar.update()
            if converged:
                break
    stress, clock, passes_so_far = map(np.array, zip(*records, strict=True))
    return Solution(point.x, stress, clock, passes_so_far, converged)
