"""A robust fit: a loose fit shows how far sound points lie apart, which sets the price."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import orthogonal_procrustes
from scipy.special import fdtri

from ..views import Array
from ..weights import weight_matrix
from .descent import Descent, Model, Options, descend
from .holding import Holding
from .joint_stress import JointStress
from .pair_list import ListPass
from .problem import Problem
from .robust_stress import RobustStress
from .scaling import Scaling

WEIGHT_PER_OBJECT = 100
"""A robust fit multiplies w by this and by n. Holding tightly costs it no further updates."""
_LOOSE = 0.1
"""The loose fit's mw/n: enough to give the views one shape, and too little to move a point far."""
_LOOSE_TOL, _LOOSE_MAX_ITER = 1e-4, 300
_ALIGNMENTS, _FAR = 4, 2.0
"""In an alignment, a point is far if it lies this many times the median distance away."""
_FALSE_SHARE, _DEGREES_OF_FREEDOM = 0.001, 10
"""The price is such that this share of sound objects would lose a point, if the noise followed a
t distribution with so many degrees of freedom."""
_LEAST_DISTANCE = 0.02
"""No point is released for less than this share of a typical dissimilarity. Where the views agree
exactly, their points still differ by what the loose fit left undone."""


class RobustFit(NamedTuple):
    """The result, in the units of the views."""

    problem: Problem
    descent: Descent
    embedding: Array
    released: Array
    price: float


def fit_robustly(
    problem: Problem,
    w: float,
    options: Options,
    random: np.random.RandomState,
    descend_with: Callable[[Problem, Model, Options, np.random.RandomState], Descent],
    *,
    rescale: bool,
) -> RobustFit:
    """All of the starts go to the loose fit, and `descend_with` goes on from the best one.

    Odd points enlarge their view, so that `normalize` shrinks its sound ones. `rescale` mends that.
    """
    if isinstance(problem.pair_pass, ListPass):
        raise ValueError(
            "a robust fit (--robust) needs at least a fifth of all pairs, and these views have "
            "fewer; leave robust out, or give more pairs"
        )
    observed, present = problem.observed, problem.present
    loose, alone = _fit_loosely(problem, options, random)
    start, factors = _aligned(alone, present, rescale)
    if (factors != 1).any():
        problem, start = _rescaled(problem, start, factors)

    least = _LEAST_DISTANCE * observed.root_mean_squares.mean()
    holding = Holding(w, observed.n * max(_farthest_sound(start, present), least**2), observed.n)
    robust = RobustStress(problem.pair_pass, present, holding, start.mean(axis=1)[..., None])
    onward = replace(options, init=start * observed.unit, n_init=1)
    descent = descend_with(problem, robust, onward, random)

    passes = loose.solution.passes[-1] + 1 + descent.solution.passes
    return RobustFit(
        problem,
        replace(descent, solution=replace(descent.solution, passes=passes), starts=loose.starts),
        robust.embedding(descent.solution.x) * observed.unit,
        robust.released(descent.solution.x),
        holding.price * observed.unit * observed.unit,
    )


def _fit_loosely(
    problem: Problem, options: Options, random: np.random.RandomState
) -> tuple[Descent, Array]:
    """The loose fit, and the (m, n, d) points that one more update at w = 0 takes it to."""
    m, n = problem.present.shape
    model = JointStress(problem.pair_pass, weight_matrix(_LOOSE * n / m, m), problem.present)
    rough = replace(
        options, solver="lbfgs", stop="relative", tol=_LOOSE_TOL, max_iter=_LOOSE_MAX_ITER
    )
    loose = descend(problem, model, rough, random)
    _, force = problem.pair_pass(loose.solution.x)
    return loose, model.embedding(loose.solution.x + force / n)


def _aligned(embedding: Array, present: Array, rescale: bool) -> tuple[Array, Array]:
    """Shift, turn and perhaps scale each view onto the views' median. Also return the factors.

    A loose fit matches the views by least squares, so their odd points put the sound ones askew.
    Here the points that lie far from the median have no say.
    """
    points, (m, _, d) = embedding.copy(), embedding.shape
    shared, factors = present & (present.sum(axis=0) > 1), np.ones(m)
    for _ in range(_ALIGNMENTS):
        middle = np.median(points, axis=0)
        for view in np.flatnonzero(shared.sum(axis=1) > 2 * d):  # Fewer would not fix a rotation.
            gaps = np.linalg.norm(points[view] - middle, axis=1)
            near = shared[view] & (gaps <= _FAR * np.median(gaps[shared[view]]))
            centre = middle[near].mean(axis=0)
            points[view] -= points[view, near].mean(axis=0)
            ours, theirs = points[view, near], middle[near] - centre
            rotation, overlap = orthogonal_procrustes(ours, theirs)
            factor = np.linalg.norm(theirs) / np.linalg.norm(ours) if rescale and overlap else 1.0
            points[view] = factor * points[view] @ rotation + centre
            factors[view] *= factor
    return points, factors


def _rescaled(problem: Problem, start: Array, factors: Array) -> tuple[Problem, Array]:
    """Multiply the views by the factors that their `start` has had, but keep Σδ² over them all."""
    observed = problem.observed
    common = np.sqrt(observed.squares.sum() / (observed.squares @ factors**2))
    for view, factor in enumerate(common * factors):
        observed.remap(view, partial(np.multiply, factor))
    scaling = Scaling(problem.scaling.factors * common * factors)
    return replace(problem, scaling=scaling), common * start


def _farthest_sound(embedding: Array, present: Array) -> float:
    """The squared distance from its object's true place that a sound point hardly ever exceeds."""
    m, _, d = embedding.shape
    squares = [
        ((embedding[:view] - embedding[view]) ** 2).sum(axis=2)[present[:view] & present[view]]
        for view in range(m)
    ]
    if not (pooled := np.concatenate(squares)).size:
        return 0.0
    rare, usual = fdtri(d, _DEGREES_OF_FREEDOM, [1 - _FALSE_SHARE / m, 0.5])
    return float(np.median(pooled) / 2 * rare / usual)  # Both points of a pair have noise.
