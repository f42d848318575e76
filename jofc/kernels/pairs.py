"""The pass over pairs: one view's raw stress and its gradient, together.

With d(j, l) = ‖x_j − x_l‖, and sums over the observed pairs,

    stress  = Σ_{l<j} (d(j, l) − δ(j, l))²
    force_j = Σ_l (d(j, l) − δ(j, l)) / d(j, l) · (x_l − x_j)

The force is −½ ∇stress, which is the paper's B(X)X − (nI − J)X. Leaving a missing pair out is the
same as filling it with its current distance. A pair's "tension" is its factor (d − δ) / d.
Each value below is a block of pairs (see `blocks`).
"""

import numpy as np

from ..views import Array
from . import blocks as b
from .compiler import compiled, inlined
from .layout import row_length, row_start
from .lowering import ROWS

STRIP = 512
"""Columns handled at a time, so that their tensions stay in the first-level cache."""
TINY = 1e-36
"""Added to squared distances: coincident points then exert no force, in place of 0/0."""


@inlined
def _sweep_rows(
    delta: Array,
    rest: Array,
    x: Array,
    lift: float,
    first: int,
    last: int,
    force: Array,
    kept: Array,
) -> float:
    d, n = x.shape
    step = b.block_columns(x)
    stress = 0.0
    for j in range(first, last, ROWS):
        at, length = row_start(j), row_length(j)
        for left in range(0, length, STRIP):
            right = min(left + STRIP, length)
            squares = b.filled(x, 0.0)
            for l in range(left, right, step):
                squared_distance = b.filled(x, TINY + lift)
                for k in range(d):
                    gap = b.by_row(x, k * n + j) - b.by_column(x, k * n + l)
                    squared_distance += gap * gap
                b.prefetch(delta, at + ROWS * length + l, length)
                given = b.load_exact(x, delta, rest, at + l, length)
                inverse = b.inverse_root(squared_distance)
                misfit = b.where_observed(given, squared_distance * inverse - given)
                squares += misfit * misfit
                b.store(kept, (l - left) * ROWS, step, misfit * inverse)
            stress += b.total(squares)
            for k in range(len(force)):
                x_j, force_j = b.by_row(x, k * n + j), b.filled(x, 0.0)
                for l in range(left, right, step):
                    tension = b.load(kept, (l - left) * ROWS, step)
                    gap = x_j - b.by_column(x, k * n + l)
                    force_j -= tension * gap
                    b.add_column_products(force, k * n + l, tension, gap)
                b.add_row_sums(force, k * n + j, force_j)
    return stress


@compiled
def pair_pass(
    delta: Array,
    rest: Array,
    x: Array,
    lift: float,
    parts: Array,
    force: Array,
    stress: Array,
    scratch: Array,
) -> None:
    """For each part (view, first row, last row), write that part's own force and stress.

    `delta` is (m, packed size), `x` is (m, d, padded n) and `scratch` has ROWS * STRIP entries.
    `lift` is added to every squared distance: 0 for the stress itself (see `smoothing`).
    The pass has `x`'s precision. If `delta` has less, `rest` holds the digits that it lacks.
    A `force` of no dimensions asks for the stress alone.
    """
    for part in range(len(parts)):
        view, first, last = parts[part, 0], parts[part, 1], parts[part, 2]
        force[part] = 0
        stress[part] = _sweep_rows(
            delta[view], rest[view], x[view], lift, first, last, force[part], scratch
        )


def sum_parts(parts: Array, n: int) -> Array:
    """(m, d, n) in float64, from (m, parts, d, padded n)."""
    if parts.shape[1] == 1:  # As in any small fit, which then has one kernel less to compile.
        return parts[:, 0, :, :n].astype(float)
    total = np.zeros((len(parts), parts.shape[2], n))  # Allocating in a kernel is slow to compile.
    _add_parts(parts, total)
    return total


@compiled
def _add_parts(parts: Array, total: Array) -> None:
    m, d, n = total.shape
    for view in range(m):
        for part in range(parts.shape[1]):
            for k in range(d):
                for j in range(n):
                    total[view, k, j] += parts[view, part, k, j]
