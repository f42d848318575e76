"""Out-of-sample embedding: place new objects among fixed points, a chunk at a time."""

import numpy as np
from numpy.typing import DTypeLike

from ..kernels.layout import BAND, aligned_empty
from ..kernels.lowering import ROWS
from ..kernels.placing import place_objects
from ..kernels.threads import Team
from ..views import Array
from ..views.newcomers import Incoming
from ..views.rounding import ROUNDING
from ..weights import follow_others, partial_inverse
from .missing import presence_patterns
from .packed import pad_points, safe_unit

_ENTRIES_PER_CHUNK = 250_000
_MAX_ITER = 1000


class Placer:
    """Places objects against `embedding` (m, n, d). No step mixes one object with another."""

    def __init__(
        self, embedding: Array, weights: Array, scales: Array, dtype: DTypeLike, tol: float = 1e-9
    ) -> None:
        self._tol = tol
        self._unit = safe_unit(float(np.abs(embedding).max()))
        self._factors = scales / self._unit
        self._weights = np.ascontiguousarray(weights)
        self._points = embedding / self._unit
        self._x = pad_points(self._points.transpose(0, 2, 1), dtype, ROWS * BAND)
        # Lateration: δ² − ‖x‖² = ‖y‖² − 2x·y is linear in y and ‖y‖², and exact for exact data.
        self._norms = (self._points**2).sum(axis=2)
        self._size = float(np.sqrt(self._norms.mean())) or 1.0
        constant = np.full((*self._norms.shape, 1), self._size)
        self._design = np.concatenate([-2 * self._points, constant], axis=2)
        self._solution = np.linalg.pinv(self._design, rtol=1e-6)

    def place(
        self, incoming: Incoming, team: Team, random: np.random.RandomState | None = None
    ) -> tuple[Array, Array]:
        """The (m, k, d) points, and (m, k) whether a view observed the object."""
        (m, n, d), k = self._points.shape, incoming.k
        placed, present = np.empty((m, k, d)), np.empty((m, k), dtype=bool)
        draws = None if random is None else random.standard_normal((k, 1, m, d)) * self._size
        size = max(1, _ENTRIES_PER_CHUNK // (m * n))

        def run(first: int) -> None:
            chunk = slice(first, min(first + size, k))
            delta, counts = self._gather(incoming, chunk)
            starts = self._starts(delta[..., :n], counts) if draws is None else draws[chunk]
            placed[:, chunk] = self._descend(delta, counts, starts).transpose(1, 0, 2) * self._unit
            present[:, chunk] = counts.T > 0

        team.map(run, range(0, k, size))
        return placed, present

    def _gather(self, incoming: Incoming, chunk: slice) -> tuple[Array, Array]:
        """A chunk's checked dissimilarities in the kernel's layout, and how many are observed."""
        m, n, _ = self._points.shape
        delta = aligned_empty((chunk.stop - chunk.start, m, self._x.shape[2]), self._x.dtype)
        delta[..., n:] = np.nan
        counts = np.zeros((len(delta), m), dtype=int)
        for view in range(m):
            given, ours = incoming.rows(view, chunk), delta[:, view, :n]
            if given is None:
                continue
            np.multiply(given, self._factors[view], out=ours)
            counts[:, view] = n
            if not (ours.min() >= 0 and ours.max() < np.inf):
                allowed = ROUNDING * np.fmax.reduce(ours, axis=1, keepdims=True)
                for row, column in np.argwhere(np.isinf(ours) | (ours < -allowed.clip(0)))[:1]:
                    raise ValueError(
                        f"{incoming.describe(view, chunk.start + row)} has dissimilarity "
                        f"{given[row, column]:g} in column {column}; it must be finite and "
                        "at least 0, or NaN if it is missing"
                    )
                np.maximum(ours, 0, out=ours)
                counts[:, view] -= np.isnan(ours).sum(axis=1)
        for row in np.flatnonzero(~counts.any(axis=1))[:1]:
            raise ValueError(
                f"{incoming.describe(None, chunk.start + row)} has no observed dissimilarity to "
                "a fitted object, so nothing fixes its place; leave it out"
            )
        return delta, counts

    def _starts(self, delta: Array, counts: Array) -> Array:
        """(k, 2, m, d): by lateration, which has no mirror image, and at the nearest object."""
        m, n, d = self._points.shape
        starts = np.zeros((len(delta), 2, m, d))
        for view in np.flatnonzero(counts.any(axis=0)):
            ours = delta[:, view]
            target = np.square(ours, dtype=float)
            target -= self._norms[view]
            # One small product per object: a large one would round by position in the batch.
            fitted, nearest = (self._solution[view] @ target[..., None])[..., 0], ours.argmin(1)
            for row in np.flatnonzero(counts[:, view] < n):
                seen = np.flatnonzero(~np.isnan(ours[row]))
                fitted[row] = np.linalg.lstsq(self._design[view, seen], target[row, seen], 1e-6)[0]
                nearest[row] = seen[ours[row, seen].argmin()] if len(seen) else 0
            starts[:, 0, view], starts[:, 1, view] = fitted[:, :d], self._points[view, nearest]
        return starts

    def _descend(self, delta: Array, counts: Array, starts: Array) -> Array:
        placed = np.empty_like(starts[:, 0], order="C")
        partial = [
            (objects, follow_others(self._weights, pattern))
            for pattern, objects in presence_patterns(counts.T > 0)
        ]
        for objects, follow in partial:
            starts[objects] = follow @ starts[objects]
        distinct: dict[tuple[int, ...], int] = {}
        which = [distinct.setdefault(tuple(row), len(distinct)) for row in counts.tolist()]
        inverses = np.array([partial_inverse(self._weights, np.array(row)) for row in distinct])
        scratch = aligned_empty(self._x.shape[2:], self._x.dtype)
        problem = (delta, self._x, self._weights, counts, inverses, np.array(which))
        place_objects(*problem, starts, self._tol, _MAX_ITER, placed, scratch)
        for objects, follow in partial:
            placed[objects] = follow @ placed[objects]
        return placed
