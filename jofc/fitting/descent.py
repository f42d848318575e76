"""Descend from each start of a fit, and keep the solution of least stress."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..notices import progress
from ..views import Array
from . import starts
from .order_start import order_start
from .ordinal import OrdinalFit, OrdinalStress, ordinal_steps
from .precision import descend_in_two_precisions
from .problem import Problem
from .repeats import compare_starts
from .scaling import Scaling
from .smoothing import smoothed_steps
from .solvers import Objective, Solution, Solver, Stopping, guttman_steps, lbfgs_steps, minimize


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

    n_components: int
    init: str | ArrayLike
    n_init: int
    solver: str
    stop: str
    tol: float
    max_iter: int
    smooth: bool
    """Whether a metric fit's rough descent, on a smoothed stress, is worth its time."""
    verbose: int
    is_tight: bool = False
    """Whether the weights hold the views together, as `starts.holds_tightly` judges."""

    @property
    def is_named_start(self) -> bool:
        """The user's own points are refined as they are, with no rough descent to move them far."""
        return isinstance(self.init, str)


@dataclass(frozen=True)
class Descent:
    """The best solution, in the kernels' units, and how it compares with the others."""

    solution: Solution
    stress1: float
    starts: dict[str, Array] | None
    scaling: Scaling
    """What takes a view's dissimilarities to the values that the distances were fitted to."""
    ordinal: OrdinalFit | None

    @property
    def ties(self) -> list[Array] | None:
        return None if self.ordinal is None else self.ordinal.ties


def descend(
    problem: Problem, model: Model, options: Options, random: np.random.RandomState
) -> Descent:
    """Minimize the model's stress from each start."""
    observed, pair_pass = problem.observed, problem.pair_pass
    squares = float(model.fidelity @ observed.weighted_sums()[1])
    # Divided twice, since the square of the unit could overflow.
    pair_count = math.comb(observed.m * observed.n, 2) / observed.unit / observed.unit
    stopping = Stopping(options.stop, options.tol, options.max_iter, pair_count, squares)
    objective: Objective = model
    if problem.disparities is not None:
        objective = OrdinalStress(model, problem.disparities, model.points)

    solutions: list[Solution] = []
    with progress("Embedding", verbose=options.verbose) as step:

        def show(update: int, stress: float) -> None:
            stress1 = math.sqrt(max(stress, 0) / (squares or 1))
            step.note(f"start {len(solutions) + 1}, update {update}, Stress-1 {stress1:.6f}")

        for points in _starts(problem, options, random):
            start = model.parameters(points)
            solver = _solver(problem, model, options, stopping, is_first=not solutions)
            run = partial(minimize, start=start, solver=solver, stopping=stopping, on_update=show)
            solutions.append(descend_in_two_precisions(run, objective, pair_pass, squares))

    stresses = np.array([solution.stress[-1] for solution in solutions])
    best, stress1 = int(stresses.argmin()), np.sqrt(stresses.clip(0) / (squares or 1))
    compared = None
    if len(solutions) > 1:
        embeddings = [model.embedding(solution.x) for solution in solutions]
        compared = compare_starts(stress1, embeddings, best, model.groups)
    if problem.disparities is None:
        return Descent(solutions[best], float(stress1[best]), compared, problem.scaling, None)

    points = model.points(solutions[best].x)
    ordinal = problem.disparities.conclude(points, problem.scaling, problem.present)
    reported = ordinal.stress1[0] if observed.m == 1 else stress1[best]
    scaling = Scaling(np.ones(observed.m), ordinal.curves)
    return Descent(solutions[best], float(reported), compared, scaling, ordinal)


def _starts(problem: Problem, options: Options, random: np.random.RandomState) -> Iterator[Array]:
    """The (m, d, n) points of `init`, and then random ones up to `n_init` in all."""
    observed, d, init = problem.observed, options.n_components, options.init
    if not isinstance(init, str):
        yield starts.given_start(init, observed, d)
    elif init == "random":
        yield starts.random_start(observed, d, random)
    elif init == "omnibus":
        yield starts.omnibus_start(observed, d, problem.team)
    else:
        # The paper's solvers keep the paper's start, and an ordinal fit has a shared one already.
        mean_only = options.is_tight and options.solver == "lbfgs" and problem.disparities is None
        yield starts.procrustes_start(observed, d, problem.team, mean_only=mean_only)
    for _ in range(options.n_init - 1):
        yield starts.random_start(observed, d, random)


def _solver(
    problem: Problem, model: Model, options: Options, stopping: Stopping, *, is_first: bool
) -> Solver:
    if options.solver != "lbfgs":
        return guttman_steps
    if options.is_named_start and problem.disparities is not None:
        rivals = []
        # Random starts get no rival, or they would not be independent tries.
        if is_first and options.init != "random":
            points = order_start(problem.observed, options.n_components, problem.team)
            rivals.append(model.parameters(points))
        return partial(ordinal_steps, problem.pair_pass, stopping, rivals)
    if options.is_named_start and options.smooth:
        return partial(smoothed_steps, problem.pair_pass, stopping)
    return lbfgs_steps
