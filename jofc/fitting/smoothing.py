"""Distance smoothing: a first descent that lets points pass each other in few dimensions.

The stress has a sharp peak wherever two points meet, and in a plane those peaks trap a descent.
With each distance replaced by √(d² + ε²) they are rounded off. ε² is the start's mean squared
misfit, which is about what the omitted dimensions would have added.
"""

from .observed import Pass
from .solvers import Objective, Point, Steps, Stopping, lbfgs_steps, lbfgs_steps_after, minimize

MOST_DIMENSIONS = 3
"""With more, points have room to pass each other, and smoothing only costs time."""
_NEAR_FIT = 0.01
"""A start whose misfit is a smaller share of Σδ² is in the right valley already."""
_TOL, _MAX_ITER = 7e-5, 100
"""A looser tolerance saves passes, but more often stops on a plateau above the minimum."""


def smoothed_steps(
    pair_pass: Pass, stopping: Stopping, objective: Objective, point: Point
) -> Steps:
    """`lbfgs_steps`, after a whole smoothed descent as one update if it lowers the stress."""
    counts, squares = pair_pass.observed.weighted_sums()
    if point.misfit <= _NEAR_FIT * squares.sum():
        yield from lbfgs_steps(objective, point)
    else:
        rough = Stopping("relative", _TOL, _MAX_ITER, 0, stopping.sum_of_squares)
        pair_pass.lift = point.misfit / counts.sum()
        # The start's pass has already paid for one plain update.
        smoothed = minimize(objective, objective.majorize(point), lbfgs_steps, rough)
        pair_pass.lift = 0.0
        yield from lbfgs_steps_after(smoothed, stopping, objective, point)
