"""Descend from each start of a fit, and keep the solution of least stress."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from ..kernels.threads import Team
from ..views import Array
from .observed import Observed, Pass
from .precision import descend_in_two_precisions
from .repeats import compare_starts
from .scaling import Scaling
from .smoothing import smoothed_steps
from .solvers import Objective, Solution, Solver, Stopping, guttman_steps, lbfgs_steps, minimize


@dataclass(frozen=True)
class Problem:
    """The views of one fit: checked, scaled and ready for passes over their pairs."""

    observed: Observed
    present: Array
    """(m, n) whether a view has any pair of an object."""
    scaling: Scaling
    pair_pass: Pass
    team: Team


class Model(Objective, Protocol):
    """An objective whose parameters stand for an embedding."""

    fidelity: Array
    """(m,) the weight of each view's stress."""

    @property
    def groups(self) -> Array:
        """(m,) a number for each set of views that share an orientation."""

    def parameters(self, points: Array) -> Array:
        """The parameters that come nearest to (m, d, n) points."""

    def points(self, x: Array) -> Array:
        """The (m, d, n) points of the parameters."""

    def embedding(self, x: Array) -> Array:
        """The (m, n, d) points as they are reported, up to a rotation."""


@dataclass(frozen=True)
class Options:
    """The estimator's parameters that govern a descent."""

    solver: str
    stop: str
    tol: float
    max_iter: int
    smooth: bool
    """Whether the accelerated solver begins with a descent on a smoothed stress."""
    verbose: int


@dataclass(frozen=True)
class Descent:
    """The best solution, in the kernels' units, and how it compares with the others."""

    solution: Solution
    stress1: float
    starts: dict[str, Array] | None
    scaling: Scaling
    """What takes a view's dissimilarities to the values that the distances were fitted to."""


def descend(problem: Problem, model: Model, starts: Iterable[Array], options: Options) -> Descent:
    """Minimize the model's stress from each of the (m, d, n) starts."""
    observed, pair_pass = problem.observed, problem.pair_pass
    squares = float(model.fidelity @ observed.weighted_sums()[1])
    # Divided twice, since the square of the unit could overflow.
    pair_count = math.comb(observed.m * observed.n, 2) / observed.unit / observed.unit
    stopping = Stopping(options.stop, options.tol, options.max_iter, pair_count, squares)
    solver = _solver(problem, options, stopping)

    def solve(start: Array) -> Solution:
        run: Callable[[Objective], Solution] = partial(
            minimize, start=start, solver=solver, stopping=stopping, verbose=options.verbose
        )
        return descend_in_two_precisions(run, model, pair_pass, squares)

    solutions = [solve(model.parameters(points)) for points in starts]
    stresses = np.array([solution.stress[-1] for solution in solutions])
    best, stress1 = int(stresses.argmin()), np.sqrt(stresses.clip(0) / (squares or 1))
    compared = None
    if len(solutions) > 1:
        embeddings = [model.embedding(solution.x) for solution in solutions]
        compared = compare_starts(stress1, embeddings, best, model.groups)
    return Descent(solutions[best], float(stress1[best]), compared, problem.scaling)


def _solver(problem: Problem, options: Options, stopping: Stopping) -> Solver:
    if options.solver != "lbfgs":
        return guttman_steps
    if options.smooth:
        return partial(smoothed_steps, problem.pair_pass, stopping)
    return lbfgs_steps
