"""The out-of-sample iteration. Each new object is solved on its own, against fixed points x.

    σ(y) = Σ_i w_ii Σ_l (‖y_i − x_il‖ − δ_il)² + Σ_{i<h} w_ih ‖y_i − y_h‖²

With force = −½ ∇σ, the paper's update is y + L₂₂⁻¹ force.
"""

import numpy as np

from ..views import Array
from . import blocks as b
from .compiler import compiled, inlined, subroutine
from .lowering import ROWS
from .pairs import TINY

_LONGEST_STEP = 100.0
"""In plain updates. A longer one comes from a curvature that is mostly rounding."""
_SAME_BASIN = 1e-3
"""A start is dropped when its gap to a known minimum is worth only this share of its stress."""


@inlined
def _fidelity(delta: Array, x: Array, y: Array, force: Array, kept: Array) -> float:
    """One view's term and its force. A block is here a run of ROWS vectors."""
    d, n = x.shape
    step = b.block_columns(x)
    squares = b.filled(x, 0.0)
    for l in range(0, n, ROWS * step):
        squared_distance = b.filled(x, TINY)
        for k in range(d):
            gap = b.load(x, k * n + l, step) - b.filled(x, y[k])
            squared_distance += gap * gap
        inverse = b.inverse_root(squared_distance)
        distance, target = squared_distance * inverse, b.load(delta, l, step)
        if len(delta) > n:
            target = b.clip(distance, target, b.load(delta, n + l, step))
        misfit = b.where_observed(target, distance - target)
        squares += misfit * misfit
        b.store(kept, l, step, misfit * inverse)
    for k in range(d):
        pull, y_k = b.filled(x, 0.0), b.filled(x, y[k])
        for l in range(0, n, ROWS * step):
            pull += b.load(kept, l, step) * (b.load(x, k * n + l, step) - y_k)
        force[k] = b.total(pull)
    return b.total(squares)  # type: ignore[no-any-return]


@subroutine
def _evaluate(
    delta: Array, x: Array, w: Array, observed: Array, y: Array, force: Array, scratch: Array
) -> float:
    m, d = y.shape
    stress = 0.0
    for i in range(m):
        force[i] = 0.0
        if observed[i]:
            stress += w[i, i] * _fidelity(delta[i], x[i], y[i], force[i], scratch)
        for k in range(d):
            force[i, k] *= w[i, i]
            for h in range(m):
                gap = y[h, k] - y[i, k]
                force[i, k] += w[i, h] * gap
                stress += 0.5 * w[i, h] * gap * gap
    return stress


@inlined
def _inner(left: Array, right: Array) -> float:
    result = 0.0
    for i in range(left.shape[0]):
        for k in range(left.shape[1]):
            result += left[i, k] * right[i, k]
    return result


@inlined
def _move(start: Array, length: float, direction: Array, out: Array) -> None:
    for i in range(start.shape[0]):
        for k in range(start.shape[1]):
            out[i, k] = start[i, k] + length * direction[i, k]


@inlined
def _multiply(matrix: Array, force: Array, out: Array) -> None:
    """An (m, m) matrix mixes the views, and an (md, md) one mixes all coordinates."""
    rows, columns = len(matrix), force.size // len(matrix)
    given, product = force.ravel(), out.ravel()
    product[:] = 0.0
    for i in range(rows):
        for h in range(rows):
            for k in range(columns):
                product[i * columns + k] += matrix[i, h] * given[h * columns + k]


@inlined
def _copy(points: Array, out: Array) -> None:
    _move(points, 0.0, points, out)


@compiled
def place_objects(
    delta: Array,
    x: Array,
    w: Array,
    counts: Array,
    inverses: Array,
    pattern: Array,
    starts: Array,
    tol: float,
    max_iter: int,
    placed: Array,
    stresses: Array,
    scratch: Array,
) -> None:
    """Descend from each of an object's starts and keep the best in `placed` and `stresses`.

    `delta` is (k, m, padded n), `x` is (m, d, padded n) and `starts` is (k, starts, m, d). Object o
    has `counts[o]` observed entries per view, and its L₂₂⁻¹ is `inverses[pattern[o]]`. The update
    is stretched by the Barzilai-Borwein rule, and taken plain when that would raise the stress.

    If `delta`'s rows are twice that long, each distance is free between the entries of the row's
    first and second halves, as those of tied pairs are in an ordinal fit.
    """
    m, d = x.shape[0], x.shape[1]
    work = np.zeros((5, m, d))
    y, force, trial, trial_force, update = work[0], work[1], work[2], work[3], work[4]
    for o in range(len(delta)):
        inverse, lowest = inverses[pattern[o]], np.inf
        for start in range(starts.shape[1]):
            _copy(starts[o, start], y)
            stress = _evaluate(delta[o], x, w, counts[o], y, force, scratch)
            stretch = 1.0
            for _ in range(max_iter):
                _multiply(inverse, force, update)
                sure_gain = _inner(update, force)
                if sure_gain <= tol * stress:
                    break
                if lowest <= stress:
                    _move(y, -1.0, placed[o], trial)
                    if _inner(trial, trial) * x.shape[2] < _SAME_BASIN * stress:
                        break  # On its way to the minimum that an earlier start found.
                _move(y, stretch, update, trial)
                trial_stress = _evaluate(delta[o], x, w, counts[o], trial, trial_force, scratch)
                if trial_stress < stress:
                    curvature = (sure_gain - _inner(update, trial_force)) / (stretch * sure_gain)
                    stretch = 1.0 / curvature if curvature > 0 else 2.0 * stretch
                    stretch = min(max(stretch, 1.0), _LONGEST_STEP)
                    y, trial, force, trial_force = trial, y, trial_force, force
                    stress = trial_stress
                elif stretch > 1.0:
                    stretch = 1.0
                else:
                    break
            if start == 0 or stress < lowest:
                lowest = stresses[o] = stress
                _copy(y, placed[o])
