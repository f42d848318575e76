"""Ordinal (non-metric) fits, in which only the order of each view's dissimilarities counts.

The stress is that of a metric fit with each δ replaced by a disparity d̂. A view's disparities are
the values nearest to its distances that rise with δ and keep the view's Σδ². Holding that sum stops
a view from shrinking to nothing, and lets w mean what it does in a metric fit (de Leeuw 1977).

Since the disparities minimize the stress of the given points, its gradient may treat them as fixed,
and an update that lowers the metric stress lowers the ordinal one. So an ordinal fit is any metric
objective on a working copy of the views, whose values are refitted before each pass.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..kernels.layout import BAND, aligned_empty, padded
from ..kernels.lowering import ROWS
from ..kernels.ordinal import listed_distances, packed_distances
from ..kernels.threads import Team
from ..views import Array
from ..views.labels import few
from ..views.memory import require_memory
from ..views.sources import Source
from .observed import Observed, Pass
from .ordinal_regression import (
    MOST_SORTED_PAIRS,
    BinnedRegression,
    Levels,
    Regression,
    SortedRegression,
)
from .packed import Packed, pad_points
from .pair_list import NO_VALUES, PairList
from .scaling import Scaling
from .smoothing import MOST_DIMENSIONS, smoothed_steps
from .solvers import Objective, Point, Steps, Stopping, lbfgs_steps, lbfgs_steps_after, minimize

_BYTES_PER_BIN_NUMBER = 2
_PAIRS_PER_THREAD = 200_000
_METRIC_TOL, _METRIC_MAX_ITER = 1e-3, 100
"""The metric fit only has to find the right valley."""
_ROUNDING = 1e-6
"""Values this close, in proportion, are the same tie. It covers input in float32."""
_COLLAPSES = {0.02: 0.05, 0.1: 0.5}
"""A view is degenerate if, within a key's part of a typical distance, it has that share of its
pairs. The first catches a group that became a point, and the second a far outlier."""
_SHRINKAGE = 5.0
"""Pairs count as collapsed only if they are this many times nearer than their δ suggests."""
_ZERO_STRESS, _PAIRS_PER_COORDINATE = 1e-3, 3
"""With fewer pairs than this, many arrangements of the points have the same perfect order."""


@dataclass(frozen=True)
class OrdinalFit:
    """What an ordinal fit learned about each view, in the units of the input and the embedding."""

    curves: list[Array]
    """(2, knots) broken lines from a dissimilarity to its disparity, or to a tie's mean one."""
    ties: list[Array]
    """(3, count) the tied dissimilarities, and the least and greatest disparity of each."""
    stress1: Array
    """(m,) Kruskal's Stress-1."""
    warnings: list[str]


class Disparities:
    """A working copy of the views, which holds the disparities of the points last given.

    The views must already be at one scale, since each keeps its sum of squares.
    """

    def __init__(self, observed: Observed, sources: Sequence[Source], team: Team) -> None:
        assert isinstance(observed, Packed | PairList)
        self._observed, self._team = observed, team
        self._names = [source.name for source in sources]
        self._squares = observed.weighted_sums()[1]
        self.working = _working_copy(observed)
        self._regressions = [self._regression(view) for view in range(observed.m)]
        for name, regression in zip(self._names, self._regressions, strict=True):
            if regression.level_count < 2:
                raise ValueError(
                    f"view {name}: all its dissimilarities are equal, so they have no order for "
                    "an ordinal fit to follow; leave the view out"
                )

    def _regression(self, view: int) -> Regression:
        observed = self._observed
        if isinstance(observed, Packed):
            read, weights = partial(observed.values, view), NO_VALUES
        else:
            read, weights = partial(_listed_values, observed, view), observed.weights[view]
        if observed.counts[view] <= MOST_SORTED_PAIRS:
            return SortedRegression(read(slice(None)), weights)
        return BinnedRegression(read, len(observed.delta[view]), weights, self._team)

    def reset(self) -> None:
        """Hold the dissimilarities themselves, which makes the stress the metric one."""
        for view in range(self._observed.m):
            self.working.delta[view][:] = self._observed.delta[view]

    def refit(self, points: Array) -> None:
        """Hold the disparities of (m, d, n) points."""
        for view, regression in enumerate(self._regressions):
            self._write_distances(view, points[view])
            typical = math.sqrt(2 * points[view].var(axis=1).sum()) or 1.0
            regression.refit(self.working.delta[view], self._squares[view], typical)

    def _write_distances(self, view: int, x: Array) -> None:
        out = self.working.delta[view]
        if isinstance(self.working, PairList):
            listed_distances(np.ascontiguousarray(x), self.working.ends[view], out)
            return
        count, n = min(self._team.size, 1 + len(out) // _PAIRS_PER_THREAD), x.shape[1]
        rows = [padded(round(n * math.sqrt(i / count)), ROWS) for i in range(count + 1)]
        x = pad_points(x, out.dtype, BAND)
        self._team.map(lambda span: packed_distances(x, *span, out), list(pairwise(rows)))

    def conclude(self, points: Array, scaling: Scaling, present: Array) -> OrdinalFit:
        """The transformations of the final (m, d, n) points.

        `scaling` was applied to the views, and the (m, n) `present` says which objects each has.
        """
        self.refit(points)
        unit, d = self._observed.unit, points.shape[1]
        curves, ties, stress1, faults = [], [], [], {}
        for view, regression in enumerate(self._regressions):
            levels = regression.levels()
            given = _as_given(levels.dissimilarity * unit, scaling, view)
            curves.append(_broken_line(given, levels.mean * unit))
            ranges = np.array([given, levels.least * unit, levels.greatest * unit])
            ties.append(ranges[:, levels.is_tie & (levels.least < levels.greatest)])
            stress1.append(levels.stress1)
            if fault := degeneracy(levels, d * int(present[view].sum())):
                faults[self._names[view]] = fault
        return OrdinalFit(curves, ties, np.array(stress1), _one_warning(faults))


class OrdinalStress:
    """A metric objective on `disparities.working`, with the disparities refitted to each x.

    `points_of` turns the objective's x into (m, d, n) points.
    """

    def __init__(
        self, metric: Objective, disparities: Disparities, points_of: Callable[[Array], Array]
    ) -> None:
        self.metric, self.disparities, self.points_of = metric, disparities, points_of

    def evaluate(self, x: Array, forces: bool = True) -> Point:
        self.disparities.refit(self.points_of(x))
        return self.metric.evaluate(x, forces)

    def majorize(self, point: Point) -> Array:
        return self.metric.majorize(point)

    def precondition(self, point: Point, force: Array) -> Array:
        return self.metric.precondition(point, force)


def ordinal_steps(
    pair_pass: Pass, stopping: Stopping, rivals: Sequence[Array], objective: Objective, point: Point
) -> Steps:
    """`lbfgs_steps`, after a whole metric fit as one update if it lowers the ordinal stress.

    Metric passes cost a fraction of ordinal ones, and their smoothing escapes poor minima. But
    the values may mislead them, so the descent goes on from one of the `rivals` if that is better.
    """
    assert isinstance(objective, OrdinalStress)
    smooth = objective.points_of(point.x).shape[1] <= MOST_DIMENSIONS
    rough = Stopping("relative", _METRIC_TOL, _METRIC_MAX_ITER, 0, stopping.sum_of_squares)
    objective.disparities.reset()
    steps = partial(smoothed_steps, pair_pass, rough) if smooth else lbfgs_steps
    solution = minimize(objective.metric, point.x, steps, rough)
    yield from lbfgs_steps_after(solution, stopping, objective, point, rivals)


def tie_bounds(ties: Array, given: Array, mapped: Array) -> tuple[Array, Array]:
    """The least and greatest disparity of each `given` value. Without a tie, both are `mapped`."""
    if not ties.size:
        return mapped, mapped
    values, least, greatest = ties
    # Tied values were scaled for the fit and back, which may have changed their last digits.
    nearest = np.searchsorted((values[:-1] + values[1:]) / 2, given)
    is_tied = np.abs(given - values[nearest]) <= _ROUNDING * values[nearest]
    return np.where(is_tied, least[nearest], mapped), np.where(is_tied, greatest[nearest], mapped)


def degeneracy(levels: Levels, coordinates: int) -> str | None:
    """Say why a view's stress says nothing about its map, if that is so.

    A collapse is reported at any stress, since a fit can stop before the stress has reached 0.
    Tied pairs are judged one by one, since a single far object can hold up their mean.
    """
    pairs, cells = levels.count.sum(), levels.cells
    distance = cells.disparity / levels.typical
    given = cells.dissimilarity / math.sqrt(levels.count @ levels.dissimilarity**2 / pairs)
    is_shrunk = _SHRINKAGE * distance < given
    for reach, least_share in _COLLAPSES.items():
        share = cells.weight[is_shrunk & (distance < reach)].sum() / cells.weight.sum()
        if share >= least_share:
            return (
                f"the ordinal fit is degenerate: {share:.0%} of the pairs have collapsed to almost "
                f"no distance, so its Stress-1 of {levels.stress1:.4f} is no sign of a good map. "
                "This happens when groups, or single objects, differ more from all others than "
                "those do among themselves; fit each group alone, leave out the outliers, or use "
                "a metric fit"
            )
    if levels.stress1 < _ZERO_STRESS and pairs < _PAIRS_PER_COORDINATE * coordinates:
        return (
            f"the ordinal fit is degenerate: the order of {pairs:.0f} dissimilarities is too "
            f"little to fix {coordinates} coordinates, so other maps have a stress near 0 too; "
            "use fewer dimensions, more objects, or a metric fit"
        )
    return None


def _one_warning(faults: dict[str, str]) -> list[str]:
    """The first degenerate view's fault, and the names of the others. There may be dozens."""
    if not faults:
        return []
    first, *others = faults
    more = f". The fit is degenerate in view(s) {few(others)} too" if others else ""
    return [f"view {first}: {faults[first]}{more}"]


def _working_copy(observed: Packed | PairList) -> Packed | PairList:
    """Views of the same shape, with room for other values."""
    bytes_per_pair = observed.delta[0].itemsize + _BYTES_PER_BIN_NUMBER
    require_memory(
        bytes_per_pair * sum(map(len, observed.delta)),
        f"an ordinal fit of {observed.m} view(s) of {observed.n:,} objects",
        "set n_landmarks (--landmarks)",
    )
    if isinstance(observed, PairList):
        return replace(observed, delta=[np.empty_like(values) for values in observed.delta])
    delta = aligned_empty(observed.delta.shape, observed.delta.dtype)
    return replace(observed, delta=delta, rest=np.empty((observed.m, 0), delta.dtype))


def _listed_values(observed: PairList, view: int, part: slice) -> Array:
    return observed.delta[view][part]


def _as_given(values: Array, scaling: Scaling, view: int) -> Array:
    """Undo `normalize`."""
    if scaling.curves is None:
        return np.asarray(values / scaling.factors[view])
    return np.asarray(np.interp(values, *scaling.curves[view][::-1]))


def _broken_line(given: Array, disparities: Array) -> Array:
    """(2, knots) from a dissimilarity of 0 on, without the knots inside level stretches."""
    if given[0] > 0:
        given, disparities = np.append(0, given), np.append(0, disparities)
    disparities = np.maximum.accumulate(disparities)  # A mean may dip in its last digit.
    rises = np.diff(disparities) > 0
    return np.array([given, disparities])[:, np.append(True, rises) | np.append(rises, True)]
