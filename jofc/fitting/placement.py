"""Out-of-sample embedding: place new objects among fixed points, a chunk at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..kernels.layout import BAND, aligned_empty
from ..kernels.lowering import ROWS
from ..kernels.placing import place_objects
from ..kernels.threads import Team
from ..notices import progress, warn
from ..views import Array
from ..views.newcomers import Incoming
from ..views.rounding import beyond_rounding
from ..weights import coupling
from .holding import Holding, released
from .observed import safe_unit
from .ordinal import tie_bounds
from .packed import pad_points
from .placement_rules import CoupledPoints, PlacementRule, equal_rows
from .regression import Regression
from .scaling import Scaling

_ENTRIES_PER_CHUNK = 250_000
"""A chunk's dissimilarities then stay in the processor's cache."""
_MAX_ITER = 1000
_IMPLAUSIBLE = 10.0
"""By the triangle inequality, an object's entries differ by at most the cloud's width."""
_FURTHEST = 1e9
"""In widths of the cloud. A larger entry counts as this, which float32 can still square."""
_FLAT = 1e-6
"""Lateration ignores a direction in which the cloud has less than this share of its width."""


class Placed(NamedTuple):
    """Where k objects were placed, and how well they fit there."""

    points: Array
    """(m, k, d)"""
    present: Array
    """(m, k) whether a view observed the object."""
    released: Array
    """(m, k) whether the point has left its object, as only a robust model lets it."""
    stress: Array
    """(k,) the terms of σ that involve each object, with those between views counted twice.

    Summed over the fitted objects, each pair's term is met from both ends. Doubling the others
    keeps the balance of the fit's own stress."""
    squares: Array
    """(k,) each object's weighted Σδ²."""


class Placer:
    """Places objects against `embedding` (m, n, d). No step mixes one object with another.

    `ties` are those of an ordinal fit. An entry that equals a tied dissimilarity is then met by any
    distance in that tie's range. `price` is that of a robust fit. With `regressions`, one for each
    view, the points are predicted, and the stress is only measured.
    """

    def __init__(
        self,
        embedding: Array,
        rule: PlacementRule,
        scaling: Scaling,
        dtype: DTypeLike,
        *,
        ties: list[Array] | None = None,
        price: float | None = None,
        regressions: Sequence[Regression] | None = None,
        tol: float = 1e-9,
    ) -> None:
        self._ties, self._price, self._regressions = ties, price, regressions
        self._rule, self._scaling, self._dtype, self._tol = rule, scaling, dtype, tol
        self._unit = safe_unit(float(np.abs(embedding).max()))
        self._points = embedding / self._unit
        width = np.linalg.norm(np.ptp(self._points, axis=1), axis=1).max() or np.inf
        self._reach = width * self._unit / scaling.factors
        """Per view, the cloud's width in the units of the input."""
        if regressions is not None:  # The points need not be in the units of the views.
            self._reach = np.array([regression.reach or np.inf for regression in regressions])
        elif scaling.curves:
            self._reach = np.array([curve[0, -1] or np.inf for curve in scaling.curves])
        self._all_anchors = _Anchors(self._points, dtype)

    def place(
        self, incoming: Incoming, team: Team, random: np.random.RandomState | None = None
    ) -> Placed:
        """With `random`, each object descends from a random start, as in the paper."""
        (m, n, d), k = self._points.shape, incoming.k
        present, has_left = np.zeros((2, m, k), dtype=bool)
        out = Placed(np.empty((m, k, d)), present, has_left, np.empty(k), np.empty(k))
        draws = None
        if random is not None:
            draws = random.standard_normal((k, 1, m, d)) * self._all_anchors.size
        # Objects with few pairs go one by one, each against its own partners alone.
        is_sparse = incoming.is_sparse and self._regressions is None
        size = 1 if is_sparse else max(1, _ENTRIES_PER_CHUNK // (m * n))

        def place_chunk(first: int) -> list[str]:
            objects = slice(first, min(first + size, k))
            columns, rows = incoming.read(objects, m, listed=is_sparse)
            anchors = self._all_anchors
            if columns is not None and len(columns):
                anchors = _Anchors(self._points[:, columns], self._dtype)
            chunk = _Chunk(incoming, objects, columns, rows)
            delta, counts, doubts = self._gather(chunk, anchors)
            if self._regressions is not None:
                starts, counts = self._predict(self._regressions, chunk, delta, counts)
            else:
                starts = anchors.starts(delta, counts) if draws is None else draws[objects]
            task = _Task(self._with_ranges(delta, rows), counts, starts, anchors.x)
            if self._price is None:
                points, stress = self._solve(task, self._rule)
            else:
                points, stress, out.released[:, objects] = self._solve_robustly(task, self._price)
            out.points[:, objects] = points.transpose(1, 0, 2) * self._unit
            out.present[:, objects] = counts.T > 0
            out.stress[objects] = stress * self._unit**2
            np.fmax(delta, 0, out=delta)  # A missing entry becomes 0.
            squares = np.einsum("oil,oil->oi", delta, delta) @ self._rule.weights.diagonal()
            out.squares[objects] = squares * self._unit**2
            step.update(len(points))
            return doubts

        with progress("Placing objects", k) as step:
            doubts = [doubt for some in team.map(place_chunk, range(0, k, size)) for doubt in some]
        if doubts:
            more = f" (so has each of {len(doubts) - 1:,} more rows)" if len(doubts) > 1 else ""
            warn(
                f"{doubts[0]}{more}, far beyond the fitted objects' range, which spoils its place; "
                "if that is a code for an unknown value, make it NaN"
            )
        return out

    def _gather(self, chunk: "_Chunk", anchors: "_Anchors") -> tuple[Array, Array, list[str]]:
        """Checked dissimilarities in the kernel's layout, their counts, and the doubtful ones."""
        m, n, _ = anchors.points.shape
        k = chunk.objects.stop - chunk.objects.start
        delta = aligned_empty((k, m, anchors.x.shape[2]), anchors.x.dtype)
        delta[..., n:] = np.nan
        counts = np.zeros((k, m), dtype=int)
        doubts: list[str] = []
        for view, given in enumerate(chunk.rows):
            if given is None or not given.size:
                delta[:, view] = np.nan
                continue
            counts[:, view], reach = n, self._reach[view]
            plausible = min(_IMPLAUSIBLE * reach, np.finfo(float).max)
            # NaN fails both comparisons, so missing entries take the careful path too.
            if not (given.min() >= 0 and given.max() <= plausible):
                doubts += chunk.check(view, given, reach)
                given = np.clip(given, 0, _FURTHEST * reach, dtype=float)
                counts[:, view] -= np.isnan(given).sum(axis=1)
            if self._scaling.curves:
                given = self._scaling.apply(view, given)
            np.multiply(given, self._scaling.factors[view] / self._unit, out=delta[:, view, :n])
        unobserved = ~counts.any(axis=1)
        if unobserved.any():
            name = chunk.incoming.describe(None, chunk.objects.start + int(unobserved.argmax()))
            raise ValueError(
                f"{name} has no observed dissimilarity to a fitted object, so nothing fixes its "
                "place; leave it out"
            )
        return delta, counts, doubts

    def _with_ranges(self, delta: Array, rows: list[Array | None]) -> Array:
        """If there are ties, rows of twice the length: the least targets, then the greatest."""
        if self._ties is None or not any(ties.size for ties in self._ties):
            return delta
        k, m, width = delta.shape
        ranges = aligned_empty((k, m, 2, width), delta.dtype)
        ranges[:] = delta[:, :, None]
        for view, given in enumerate(rows):
            if given is not None and given.size:
                n = given.shape[1]
                ties = self._ties[view] / [[1], [self._unit], [self._unit]]
                least, greatest = tie_bounds(ties, given, delta[:, view, :n])
                ranges[:, view, 0, :n], ranges[:, view, 1, :n] = least, greatest
        return ranges.reshape(k, m, -1)

    def _predict(
        self, regressions: Sequence[Regression], chunk: "_Chunk", delta: Array, counts: Array
    ) -> tuple[Array, Array]:
        """Each view's own (k, 1, m, d) points, and the counts without the views that gave none."""
        m, _, d = self._points.shape
        points, counts = np.zeros((len(delta), 1, m, d)), counts.copy()
        for view, regression in enumerate(regressions):
            rows = np.multiply(delta[:, view, regression.predictors], self._unit, dtype=float)
            seen = ~np.isnan(rows).all(axis=1)
            points[seen, 0, view] = regression.predict(rows[seen]) / self._unit
            counts[~seen, view] = 0
        if (unseen := ~counts.any(axis=1)).any():
            name = chunk.incoming.describe(None, chunk.objects.start + int(unseen.argmax()))
            raise ValueError(
                f"{name} has no dissimilarity to any of the fitted objects that the regression "
                "uses; give more of them, or fit with placing='stress' (--placing stress)"
            )
        return points, counts

    def _solve_robustly(self, task: "_Task", price: float) -> tuple[Array, Array, Array]:
        """Place each view's point alone, choose which to hold, and draw those together."""
        (m, n, _), rule, present = self._points.shape, self._rule, task.counts.T > 0
        assert isinstance(rule, CoupledPoints)
        holding = Holding(rule.weights[0, -1], price / self._unit / self._unit, n)
        points, stress = self._solve(task, rule.without(np.ones(m, dtype=bool)))
        held = holding.choose(points.transpose(1, 2, 0), present, moving=True)
        has_left = released(held, present)
        for pattern, some in equal_rows(has_left.T):
            delta = pad_points(task.delta[some], task.delta.dtype, 1)
            part = _Task(delta, task.counts[some], points[some, None], task.x)
            points[some], stress[some] = self._solve(part, rule.without(pattern))
        return points, stress + 2 * holding.price * (present & ~held).sum(axis=0), has_left

    def _solve(self, task: "_Task", rule: PlacementRule) -> tuple[Array, Array]:
        """The (k, m, d) points and their stresses, from each object's best start."""
        delta, counts, starts, x = task
        placed, stresses = np.empty_like(starts[:, 0], order="C"), np.empty(len(starts))
        max_iter = _MAX_ITER
        if self._regressions is not None:
            rule.reconcile(starts, counts)
            max_iter = 0
        rule.settle(starts, counts)
        # Objects with the same counts share an inverse.
        distinct: dict[tuple[int, ...], int] = {}
        which = [distinct.setdefault(tuple(row), len(distinct)) for row in counts.tolist()]
        inverses = np.array([rule.inverse(np.array(row)) for row in distinct])
        scratch = aligned_empty(x.shape[2:], x.dtype)
        problem = (delta, x, rule.weights, counts, inverses, np.array(which))
        place_objects(*problem, starts, self._tol, max_iter, placed, stresses, scratch)
        rule.settle(placed, counts)
        offsets = placed - placed[:, :1]
        return placed, stresses + (offsets * (coupling(rule.weights) @ offsets)).sum(axis=(1, 2))


class _Task(NamedTuple):
    """Some objects to place, as `place_objects` takes them."""

    delta: Array
    counts: Array
    starts: Array
    x: Array


@dataclass(frozen=True)
class _Chunk:
    """Some of the incoming objects, with each view's dissimilarities as they were given."""

    incoming: Incoming
    objects: slice
    columns: Array | None
    """The fixed objects that the rows refer to, or None for all."""
    rows: list[Array | None]

    def check(self, view: int, given: Array, reach: float) -> list[str]:
        """Refuse an impossible entry, and describe the implausible ones."""
        low = np.fmin.reduce(given, axis=1, keepdims=True)
        high = np.fmax.reduce(given, axis=1, keepdims=True)
        bad = np.isinf(given) | beyond_rounding(np.minimum(given, 0), high.clip(0))
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise ValueError(
                f"{self._describe(view, given, row, column)}; it must be finite and at least 0, "
                "or NaN if it is missing"
            )
        odd = high > np.minimum(_IMPLAUSIBLE * (reach + low), _FURTHEST * reach)
        return [
            self._describe(view, given, row, int(np.nanargmax(given[row])))
            for row in np.flatnonzero(odd).tolist()
        ]

    def _describe(self, view: int, given: Array, row: int, column: int) -> str:
        name = self.incoming.describe(view, self.objects.start + row)
        fixed = column if self.columns is None else self.columns[column]
        other = self.incoming.describe_fixed(fixed)
        return f"{name} has dissimilarity {given[row, column]:g} in column {other}"


class _Anchors:
    """Fixed (m, n, d) points, in the kernel's layout and ready for lateration."""

    def __init__(self, points: Array, dtype: DTypeLike) -> None:
        self.points, self.x = points, pad_points(points.mT, dtype, ROWS * BAND)
        # Lateration: δ² − ‖x‖² = ‖y‖² − 2x·y is linear in y and ‖y‖², and exact for exact data.
        self._norms = (self.points**2).sum(axis=2)
        self.size = float(np.sqrt(self._norms.mean())) or 1.0
        constant = np.full((*self._norms.shape, 1), self.size)
        self._design = np.concatenate([-2 * self.points, constant], axis=2)
        self._solution = np.linalg.pinv(self._design, rtol=_FLAT)

    def starts(self, delta: Array, counts: Array) -> Array:
        """(k, 2, m, d): by lateration, which has no mirror image, and at the nearest object."""
        m, n, d = self.points.shape
        starts = np.zeros((len(delta), 2, m, d))
        for view in np.flatnonzero(counts.any(axis=0)):
            ours = delta[:, view, :n]
            target = np.square(ours, dtype=float)
            target -= self._norms[view]
            # One small product per object: a large one would round by position in the batch.
            fitted, nearest = (self._solution[view] @ target[..., None])[..., 0], ours.argmin(1)
            for row in np.flatnonzero(counts[:, view] < n):
                seen = np.flatnonzero(~np.isnan(ours[row]))
                fitted[row] = np.linalg.lstsq(self._design[view, seen], target[row, seen], _FLAT)[0]
                nearest[row] = seen[ours[row, seen].argmin()] if len(seen) else 0
            starts[:, 0, view], starts[:, 1, view] = fitted[:, :d], self.points[view, nearest]
        return starts
