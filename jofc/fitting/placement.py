"""Out-of-sample embedding: place new objects among fixed points, a chunk at a time."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..kernels.layout import BAND, aligned_empty
from ..kernels.lowering import ROWS
from ..kernels.placing import place_objects
from ..kernels.threads import Team
from ..views import Array
from ..views.newcomers import Incoming
from ..views.rounding import beyond_rounding
from ..weights import follow_others, partial_inverse
from .missing import presence_patterns
from .observed import safe_unit
from .packed import pad_points
from .scaling import Scaling

_ENTRIES_PER_CHUNK = 250_000
_MAX_ITER = 1000
_IMPLAUSIBLE = 10.0
"""By the triangle inequality, an object's entries differ by at most the cloud's width."""
_FURTHEST = 1e9
"""In widths of the cloud. A larger entry counts as this, which float32 can still square."""


class Placed(NamedTuple):
    points: Array
    """(m, k, d)"""
    present: Array
    """(m, k) whether a view observed the object."""
    stress: Array
    """(k,) the terms of σ that involve each object."""
    squares: Array
    """(k,) each object's weighted Σδ²."""


class Placer:
    """Places objects against `embedding` (m, n, d). No step mixes one object with another."""

    def __init__(
        self,
        embedding: Array,
        weights: Array,
        scaling: Scaling,
        dtype: DTypeLike,
        tol: float = 1e-9,
    ) -> None:
        self._tol, self._scaling, self._dtype = tol, scaling, dtype
        self._unit = safe_unit(float(np.abs(embedding).max()))
        self._weights = np.ascontiguousarray(weights)
        self._points = embedding / self._unit
        self._width = np.linalg.norm(np.ptp(self._points, axis=1), axis=1).max() or np.inf
        widths = self._width * self._unit / scaling.factors
        self._reach = [curve[0, -1] for curve in scaling.curves] if scaling.curves else widths
        """Per view, the cloud's width in the units of the input."""
        self._whole = _Anchors(self._points, dtype)

    def place(
        self, incoming: Incoming, team: Team, random: np.random.RandomState | None = None
    ) -> Placed:
        (m, n, d), k = self._points.shape, incoming.k
        out = Placed(np.empty((m, k, d)), np.empty((m, k), dtype=bool), np.empty(k), np.empty(k))
        draws = None if random is None else random.standard_normal((k, 1, m, d)) * self._whole.size
        # Objects with few pairs go one by one, each against its own partners alone.
        size = 1 if incoming.is_sparse else max(1, _ENTRIES_PER_CHUNK // (m * n))

        def run(first: int) -> list[str]:
            chunk = slice(first, min(first + size, k))
            columns, rows = incoming.read(chunk, m)
            anchors = self._whole
            if columns is not None and len(columns):
                anchors = _Anchors(self._points[:, columns], self._dtype)
            delta, counts, doubts = self._gather(incoming, chunk, rows, columns, anchors)
            starts = anchors.starts(delta, counts) if draws is None else draws[chunk]
            points, stress = self._descend(delta, counts, starts, anchors.x)
            out.points[:, chunk] = points.transpose(1, 0, 2) * self._unit
            out.present[:, chunk], out.stress[chunk] = counts.T > 0, stress * self._unit**2
            np.fmax(delta, 0, out=delta)
            squares = np.einsum("oil,oil->oi", delta, delta) @ self._weights.diagonal()
            out.squares[chunk] = squares * self._unit**2
            return doubts

        if doubts := [doubt for some in team.map(run, range(0, k, size)) for doubt in some]:
            more = f" (so has each of {len(doubts) - 1:,} more rows)" if len(doubts) > 1 else ""
            warnings.warn(
                f"{doubts[0]}{more}, far beyond the fitted objects' range, which spoils its place; "
                "if that is a code for an unknown value, make it NaN",
                stacklevel=3,
            )
        return out

    def _gather(
        self,
        incoming: Incoming,
        chunk: slice,
        rows: list[Array | None],
        columns: Array | None,
        anchors: "_Anchors",
    ) -> tuple[Array, Array, list[str]]:
        """Checked dissimilarities in the kernel's layout, their counts, and the doubtful ones."""
        m, n, _ = anchors.points.shape
        delta = aligned_empty((chunk.stop - chunk.start, m, anchors.x.shape[2]), anchors.x.dtype)
        delta[..., n:] = np.nan
        counts, doubts = np.zeros((len(delta), m), dtype=int), []

        def entry(view: int, given: Array, row: Any, column: int) -> str:
            other = incoming.describe_fixed(column if columns is None else columns[column])
            name = incoming.describe(view, chunk.start + row)
            return f"{name} has dissimilarity {given[row, column]:g} in column {other}"

        for view, given in enumerate(rows):
            if given is None or not given.size:
                delta[:, view] = np.nan
                continue
            counts[:, view], reach = n, self._reach[view]
            if not (given.min() >= 0 and given.max() <= min(_IMPLAUSIBLE * reach, 1e300)):
                low, high = (f.reduce(given, axis=1, keepdims=True) for f in (np.fmin, np.fmax))
                bad = np.isinf(given) | beyond_rounding(np.minimum(given, 0), high.clip(0))
                for row, column in np.argwhere(bad)[:1]:
                    raise ValueError(
                        f"{entry(view, given, row, column)}; it must be finite and "
                        "at least 0, or NaN if it is missing"
                    )
                odd = high > np.minimum(_IMPLAUSIBLE * (reach + low), _FURTHEST * reach)
                doubts += [
                    entry(view, given, row, int(np.nanargmax(given[row])))
                    for row in np.flatnonzero(odd)
                ]
                given = np.clip(given, 0, _FURTHEST * reach, dtype=float)
                counts[:, view] -= np.isnan(given).sum(axis=1)
            if self._scaling.curves:
                given = self._scaling.apply(view, given)
            np.multiply(given, self._scaling.factors[view] / self._unit, out=delta[:, view, :n])
        for row in np.flatnonzero(~counts.any(axis=1))[:1]:
            raise ValueError(
                f"{incoming.describe(None, chunk.start + row)} has no observed dissimilarity to "
                "a fitted object, so nothing fixes its place; leave it out"
            )
        return delta, counts, doubts

    def _descend(self, delta: Array, counts: Array, starts: Array, x: Array) -> tuple[Array, Array]:
        placed, stresses = np.empty_like(starts[:, 0], order="C"), np.empty(len(starts))
        partial = [
            (objects, follow_others(self._weights, pattern))
            for pattern, objects in presence_patterns(counts.T > 0)
        ]
        for objects, follow in partial:
            starts[objects] = follow @ starts[objects]
        distinct: dict[tuple[int, ...], int] = {}
        which = [distinct.setdefault(tuple(row), len(distinct)) for row in counts.tolist()]
        inverses = np.array([partial_inverse(self._weights, np.array(row)) for row in distinct])
        scratch = aligned_empty(x.shape[2:], x.dtype)
        problem = (delta, x, self._weights, counts, inverses, np.array(which))
        place_objects(*problem, starts, self._tol, _MAX_ITER, placed, stresses, scratch)
        for objects, follow in partial:
            placed[objects] = follow @ placed[objects]
        return placed, stresses


class _Anchors:
    """Fixed (m, n, d) points, in the kernel's layout and ready for lateration."""

    def __init__(self, points: Array, dtype: DTypeLike) -> None:
        self.points, self.x = points, pad_points(points.mT, dtype, ROWS * BAND)
        # Lateration: δ² − ‖x‖² = ‖y‖² − 2x·y is linear in y and ‖y‖², and exact for exact data.
        self._norms = (self.points**2).sum(axis=2)
        self.size = float(np.sqrt(self._norms.mean())) or 1.0
        constant = np.full((*self._norms.shape, 1), self.size)
        self._design = np.concatenate([-2 * self.points, constant], axis=2)
        self._solution = np.linalg.pinv(self._design, rtol=1e-6)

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
                fitted[row] = np.linalg.lstsq(self._design[view, seen], target[row, seen], 1e-6)[0]
                nearest[row] = seen[ours[row, seen].argmin()] if len(seen) else 0
            starts[:, 0, view], starts[:, 1, view] = fitted[:, :d], self.points[view, nearest]
        return starts
