"""Validated views in the kernels' layout, and the passes that threads make over them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from ..kernels.layout import BAND, aligned_empty, pack_rows, padded, row_start
from ..kernels.lowering import ROWS
from ..kernels.pairs import STRIP, pair_pass
from ..kernels.products import squared_product
from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from ..views.sources import Source

_PAIRS_PER_CALL = 150_000
_MOST_PARTS = 64
_SAFE_RANGE = 2.0**20


@dataclass
class Packed:
    """m packed triangles. The kernels see dissimilarities divided by `unit`, a power of two."""

    delta: Array
    n: int
    unit: float
    squares: Array
    """Per view, Σδ² over the observed pairs."""
    n_missing: Array

    @property
    def m(self) -> int:
        return len(self.delta)

    @property
    def n_observed(self) -> int:
        return self.m * math.comb(self.n, 2) - int(self.n_missing.sum())

    @property
    def root_mean_squares(self) -> Array:
        pairs = np.maximum(math.comb(self.n, 2) - self.n_missing, 1)
        return np.asarray(np.sqrt(self.squares / pairs))

    def rows(self) -> Iterator[tuple[int, Array]]:
        """Each j with the (m, j) entries δ(j, l < j), not copied."""
        for j in range(1, self.n):
            yield j, self.delta[:, row_start(j) : row_start(j) + j]

    def square(self) -> Array:
        """All views as an (m, n, n) array."""
        full = np.zeros((self.m, self.n, self.n), self.delta.dtype)
        for j, row in self.rows():
            full[:, j, :j] = full[:, :j, j] = row
        return full

    def rescale(self, factors: Array) -> None:
        self.delta *= factors[:, None].astype(self.delta.dtype)
        self.squares = self.squares * factors**2

    def squared_product(self, views: Array, vectors: Array, team: Team) -> Array:
        """`vectors` (count, n) times the entrywise square of the mean of `views`."""
        spans = _row_spans(self.n, _MOST_PARTS // 4)
        source = pad_points(vectors, self.delta.dtype)
        out = aligned_empty((len(spans), *source.shape), source.dtype)

        def run(part: int) -> None:
            scratch = aligned_empty((ROWS * STRIP,), source.dtype)
            squared_product(self.delta, views, source, *spans[part], out[part], scratch)

        team.map(run, range(len(spans)))
        return np.asarray(out.sum(axis=0, dtype=float)[:, : self.n])


class PairPass:
    """The kernel with its buffers: points (m, d, n) in, each view's stress and force out."""

    def __init__(self, packed: Packed, d: int, team: Team) -> None:
        m, n, dtype = packed.m, packed.n, packed.delta.dtype
        # Each part has a force of its own; together they stay small beside the packed copy.
        spans = _row_spans(n, min(_MOST_PARTS // m, max(4, n // (20 * d))))
        parts = np.array([(view, *span) for view in range(m) for span in spans])
        self.packed, self._team = packed, team
        self.lift = 0.0
        """Added to every squared distance, to smooth the stress."""
        width = padded(n) | BAND  # Rows a power of two apart would evict each other from the cache.
        self._x = pad_points(np.zeros((m, d, width)), dtype)
        self._force = aligned_empty((m, len(spans), d, width), dtype)
        self._stress = np.empty((m, len(spans)))
        forces, stresses = self._force.reshape(-1, d, width), self._stress.reshape(-1)
        together = max(1, _PAIRS_PER_CALL * len(spans) // packed.delta.shape[1])
        self._calls = [
            (parts[some], forces[some], stresses[some], scratch)
            for first in range(0, len(parts), together)
            for some in [slice(first, first + together)]
            for scratch in [aligned_empty((ROWS * STRIP,), dtype)]
        ]

    def __call__(self, x: Array) -> tuple[Array, Array]:
        delta, n = self.packed.delta, self.packed.n
        self._x[..., :n] = x
        self._team.map(lambda call: pair_pass(delta, self._x, self.lift, *call), self._calls)
        return self._stress.sum(axis=1), self._force[..., :n].sum(axis=1, dtype=float)


def pad_points(points: Array, dtype: DTypeLike, multiple: int = BAND) -> Array:
    """An aligned copy whose last axis is filled with zeros up to a whole block."""
    n = points.shape[-1]
    copy = aligned_empty((*points.shape[:-1], padded(n, multiple)), dtype)
    copy[..., :n], copy[..., n:] = points, 0
    return copy


def _row_spans(n: int, most: int) -> list[tuple[int, int]]:
    """Cut the triangle's rows into a power of two of spans with about equally many pairs."""
    wanted = min(most, n * n // 2 // max(_PAIRS_PER_CALL, 128 * n))
    count = 2 ** max(0, wanted.bit_length() - 1)
    return list(pairwise(padded(round(n * math.sqrt(i / count)), ROWS) for i in range(count + 1)))


def safe_unit(largest: float) -> float:
    """A power of two to divide by, where squares would otherwise leave float32's range."""
    if largest == 0 or 1 / _SAFE_RANGE < largest < _SAFE_RANGE:
        return 1.0
    return 2.0 ** round(math.log2(largest))


def pack(sources: Sequence[Source], dtype: DTypeLike, team: Team, unit: float = 1.0) -> Packed:
    """Check the views and copy them, in one reading."""
    m, n = len(sources), sources[0].n
    size = row_start(padded(n, ROWS))
    require_memory(
        1.1 * m * size * np.dtype(dtype).itemsize,
        f"a fit of {m} view(s) of {n:,} objects",
        "set n_landmarks, or halve it with dtype float32",
    )
    packed = Packed(aligned_empty((m, size), dtype), n, unit, np.zeros(m), np.zeros(m, int))
    largest = max(_pack_view(source, packed, view, team) for view, source in enumerate(sources))
    if safe_unit(largest) != unit:
        del packed
        return pack(sources, dtype, team, safe_unit(largest))
    return packed


def _pack_view(source: Source, packed: Packed, view: int, team: Team) -> float:
    matrix = np.asarray(source.matrix())
    if matrix.dtype not in (np.float32, np.float64):
        matrix = matrix.astype(float)
    flat = (matrix.T if matrix.flags.f_contiguous else matrix).ravel().view()
    flat.flags.writeable = False  # One compiled variant then serves read-only input too.
    found = np.array(
        team.map(
            lambda span: pack_rows(flat, packed.n, 1 / packed.unit, *span, packed.delta[view]),
            _row_spans(packed.n, _MOST_PARTS),
        )
    )
    least, greatest, asymmetry, squares, missing = found.T
    source.check_entries(matrix, least.min(), greatest.max(), asymmetry.max())
    packed.squares[view], packed.n_missing[view] = squares.sum(), missing.sum()
    return float(greatest.max())
