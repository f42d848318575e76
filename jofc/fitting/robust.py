"""A robust fit: a loose fit shows how far sound points lie apart, which sets the price."""

from collections.abc import Callable
from dataclasses import replace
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

WEIGHT_PER_OBJECT = 100
"""A robust fit multiplies w by this and by n. Holding tightly costs it no further updates."""
_LOOSE = 0.1
"""The loose fit's mw/n: enough to give the views one shape, and too little to move a point far."""
_LOOSE_TOL, _LOOSE_MAX_ITER = 1e-4, 300
_ALIGNMENTS = 4
_FALSE_SHARE, _DEGREES_OF_FREEDOM = 0.001, 10
"""The price is such that this share of sound objects would lose a point, if the noise followed a
t distribution with so many degrees of freedom."""
_LEAST_DISTANCE = 0.02
"""No point is released for less than this share of a typical dissimilarity. Where the views agree
exactly, their points still differ by what the loose fit left undone."""


class RobustFit(NamedTuple):
    """The result, in the units of the views."""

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
) -> RobustFit:
    """All of the starts go to the loose fit, and `descend_with` goes on from the best one."""
    if isinstance(problem.pair_pass, ListPass):
        raise ValueError(
            "a robust fit (--robust) needs at least a fifth of all pairs, and these views have "
            "fewer; leave robust out, or give more pairs"
        )
    observed, present = problem.observed, problem.present
    model = JointStress(
        problem.pair_pass, weight_matrix(_LOOSE * observed.n / observed.m, observed.m), present
    )
    rough = replace(
        options, solver="lbfgs", stop="relative", tol=_LOOSE_TOL, max_iter=_LOOSE_MAX_ITER
    )
    loose = descend(problem, model, rough, random)
    start = aligned(model.embedding(loose.solution.x), present)

    least = _LEAST_DISTANCE * observed.root_mean_squares.mean()
    holding = Holding(w, observed.n * max(_farthest_sound(start, present), least**2), observed.n)
    robust = RobustStress(problem.pair_pass, present, holding, start.mean(axis=1)[..., None])
    onward = replace(options, init=start * observed.unit, n_init=1)
    descent = descend_with(problem, robust, onward, random)

    solution = replace(descent.solution, passes=descent.solution.passes + loose.solution.passes[-1])
    return RobustFit(
        replace(descent, solution=solution, starts=loose.starts),
        robust.embedding(solution.x) * observed.unit,
        robust.released(solution.x),
        holding.price * observed.unit * observed.unit,
    )


def aligned(embedding: Array, present: Array) -> Array:
    """Shift and turn each view onto the views' median, by the half of its points that agree best.

    A loose fit matches the views by least squares, so their odd points put the sound ones askew.
    """
    points, d = embedding.copy(), embedding.shape[2]
    shared = present & (present.sum(axis=0) > 1)
    for _ in range(_ALIGNMENTS):
        middle = np.median(points, axis=0)
        for view in np.flatnonzero(shared.sum(axis=1) > 2 * d):  # Fewer would not fix a rotation.
            gaps = ((points[view] - middle) ** 2).sum(axis=1)
            best = shared[view] & (gaps <= np.median(gaps[shared[view]]))
            ours, theirs = points[view, best], middle[best]
            rotation, _ = orthogonal_procrustes(ours - ours.mean(0), theirs - theirs.mean(0))
            points[view] = (points[view] - ours.mean(0)) @ rotation + theirs.mean(0)
    return points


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
