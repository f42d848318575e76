"""Checked views as packed triangles, and the passes that threads make over them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..kernels.layout import BAND, aligned_empty, pack_rows, padded, read_columns, row_start
from ..kernels.lowering import ROWS
from ..kernels.pairs import STRIP, pair_pass, sum_parts
from ..kernels.products import squared_product
from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from ..views.sources import Source
from .observed import Observed, Pass, safe_unit

SPLIT = "split"
"""The precision of float64 in two float32 planes, of which most passes read only the first."""
_WORK_PER_PART, _PARTS_PER_CALL = 240_000, 16
"""Work is counted in pairs times (dimensions + 2)."""
_MOST_PARTS = 64
_ENTRIES_PER_THREAD = 50_000
"""Reading so many scattered entries is worth starting a thread."""
_WIDEST_SPLIT = 2.0**30
"""If one view is this many times larger than another, float32 cannot hold both in one unit."""
_BUFFER_SHARE = 0.1
"""The forces of a pass's parts take at most about this share of the packed copy's memory."""


class Gaps(NamedTuple):
    """Some pairs that at least one view lacks."""

    at: Array
    """Their places in the packed layout."""
    first: Array
    second: Array
    """Their objects, the second of which comes before the first."""
    values: Array
    """(m, pairs) their dissimilarities, with NaN where a view lacks the pair."""


@dataclass
class Packed(Observed):
    """m triangles in the kernels' layout, with NaN for a missing pair."""

    delta: Array
    rest: Array
    """(m, size) what rounding `delta` to float32 took away; (m, 0) unless the views are split."""

    def rows(self) -> Iterator[tuple[int, Array]]:
        """Each j with the (m, j) entries δ(j, l < j) of `delta`, not copied."""
        for j in range(1, self.n):
            yield j, self.delta[:, row_start(j) : row_start(j) + j]

    def square(self) -> Array:
        """All views as an (m, n, n) array."""
        return self.columns(np.arange(self.n), Team())

    def columns(self, objects: Array, team: Team) -> Array:
        """(m, len(objects), n) in float64."""
        found = np.empty((self.m, len(objects), self.n))
        team.map(
            lambda some: read_columns(self.delta[some], self.rest[some], objects, found[some]),
            _slices(self.m, min(team.size, 1 + found.size // _ENTRIES_PER_THREAD)),
        )
        return found

    def values(self, view: int, part: slice = slice(None)) -> Array:
        values = self.delta[view, part].astype(float)
        return np.add(values, self.rest[view, part], out=values) if self.rest.size else values

    def size(self, view: int) -> int:
        return int(self.delta.shape[1])

    def slots(self) -> tuple[int, None]:
        return self.delta.shape[1], None

    def gaps(self) -> Iterator[Gaps]:
        """The pairs that some view lacks, a part at a time. A few cost one quick scan."""
        starts, incomplete = row_starts(self.n), np.flatnonzero(self.n_missing)
        for part in self.parts(0):
            at = part.start + np.flatnonzero(np.isnan(self.delta[incomplete, part]).any(axis=0))
            first = starts.searchsorted(at, "right") - 1
            second = at - starts[first]
            if (is_pair := second < first).any():  # The rest is the rows' padding.
                at = at[is_pair]
                yield Gaps(at, first[is_pair], second[is_pair], self.delta[:, at])

    def write(self, view: int, at: slice | Array, values: Array) -> None:
        self.delta[view, at] = values
        if self.rest.size:
            self.rest[view, at] = values - self.delta[view, at]

    def remap(self, view: int, function: Callable[[Array], Array]) -> None:
        self.squares[view] = 0
        for part in self.parts(view):
            self.write(view, part, values := function(self.values(view, part)))
            self.squares[view] += np.dot(seen := np.fmax(values, 0), seen)

    def object_squares(self, view: int, team: Team) -> Array:
        return np.asarray(self.squared_product(np.array([view]), np.ones((1, self.n)), team)[0])

    def links(self) -> tuple[Array, Array, Array]:
        n = self.n
        counts, partners = np.full((self.m, n), n - 1), np.full(n, n - 1)
        for gaps in self.gaps():
            lacks = np.isnan(gaps.values)
            for tally, chosen in [*zip(counts, lacks, strict=True), (partners, lacks.all(axis=0))]:
                tally -= np.bincount(np.r_[gaps.first[chosen], gaps.second[chosen]], minlength=n)
        # Then every object is a partner of the best connected one, or shares a partner with it.
        is_connected = partners.min() > 0 and partners.min() + partners.max() >= n - 1
        return counts, partners, np.zeros(n, int) if is_connected else self._groups()

    def _groups(self) -> Array:
        """A number per object, which it shares with all that a chain of pairs ties it to."""
        group = np.arange(self.n)
        for j, row in self.rows():
            merged = np.zeros(self.n, dtype=bool)
            merged[group[:j][~np.isnan(row).all(axis=0)]] = True
            group[merged[group]] = j
        return group

    def pair_pass(self, d: int, team: Team) -> "PairPass":
        return PairPass(self, d, team)

    def squared_product(self, views: Array, vectors: Array, team: Team) -> Array:
        """`vectors` (count, n) times the entrywise square of the mean of `views`."""
        return np.asarray(self.squared_products([views], vectors[None], team)[0])

    def squared_products(self, views: Sequence[Array], vectors: Array, team: Team) -> Array:
        """`squared_product` for several sets of views, each with its own vectors."""
        most = min(_MOST_PARTS // 8, _MOST_PARTS // len(views))
        spans = _row_spans(self.n, most, max(map(len, views)))
        source = pad_points(vectors, self.delta.dtype, _row_width(self.n))
        out = aligned_empty((len(views), len(spans), *source.shape[1:]), source.dtype)
        scratch = aligned_empty((len(views), len(spans), ROWS * STRIP), source.dtype)

        def run(at: tuple[int, int]) -> None:
            which, part = at
            squared_product(
                self.delta, views[which], source[which], *spans[part], out[at], scratch[at]
            )

        team.map(run, list(product(range(len(views)), range(len(spans)))))
        return sum_parts(out, self.n)


class PairPass(Pass):
    """The kernel for all pairs, with its buffers."""

    def __init__(self, packed: Packed, d: int, team: Team) -> None:
        super().__init__(packed, bound=packed.n)
        m, n = packed.m, packed.n
        # Each part has a force of its own; together they stay small beside the packed copy.
        spans = _row_spans(n, min(_MOST_PARTS // m, max(4, n // (40 * d))), d)
        self._parts = np.array([(view, *span) for view in range(m) for span in spans])
        # The parts alone fix the result. A short pass gives each thread one call, to start less.
        worth = packed.delta.size * (d + 2) // _WORK_PER_PART
        calls = min(len(self._parts), max(1, worth // _PARTS_PER_CALL, min(team.size, worth // 2)))
        self._calls = _slices(len(self._parts), calls)
        self._packed, self._team, self._d = packed, team, d
        self._stress = np.empty(len(self._parts))
        self.set_precise(False)

    def set_precise(self, precise: bool) -> None:
        packed, width = self._packed, _row_width(self._packed.n)
        self.is_rough = bool(packed.rest.size) and not precise
        dtype = float if packed.rest.size and precise else packed.delta.dtype
        self._x = pad_points(np.zeros((packed.m, self._d, 0)), dtype, width, width)
        self._force = aligned_empty((len(self._parts), self._d, width), dtype)
        self._scratch = aligned_empty((len(self._calls), ROWS * STRIP), dtype)
        # These views are made once, since slicing would take a small pass as long as its pairs.
        self._points = self._x[..., : packed.n]
        self._stress_by_view = self._stress.reshape(packed.m, -1)
        self._force_by_view = self._force.reshape(packed.m, -1, self._d, width)
        self._buffers = self._buffers_of_calls(self._force)

    def _buffers_of_calls(self, force: Array) -> list[tuple[Array, ...]]:
        """For each call, the kernel's last arguments: its parts and where it writes."""
        return [
            (self._parts[some], force[some], self._stress[some], scratch)
            for some, scratch in zip(self._calls, self._scratch, strict=True)
        ]

    def _run(self, buffers: tuple[Array, ...]) -> None:
        pair_pass(self._packed.delta, self._packed.rest, self._x, self.lift, *buffers)

    def __call__(self, x: Array, forces: bool = True) -> tuple[Array, Array]:
        self._points[:] = x
        if forces:
            self._team.map(self._run, self._buffers)
            force = sum_parts(self._force_by_view, self._packed.n)
        else:
            no_force = np.empty((len(self._parts), 0, 0), self._x.dtype)
            self._team.map(self._run, self._buffers_of_calls(no_force))
            force = np.zeros(x.shape)
        return np.add.reduce(self._stress_by_view, 1), force


def row_starts(n: int) -> Array:
    """Where each of n objects' rows begins in the packed layout."""
    return np.array([row_start(j) for j in range(n)])


def pad_points(points: Array, dtype: DTypeLike, multiple: int, least: int = 0) -> Array:
    """An aligned copy whose last axis is filled with zeros up to a multiple."""
    n = points.shape[-1]
    copy = aligned_empty((*points.shape[:-1], padded(max(n, least), multiple)), dtype)
    copy[..., :n], copy[..., n:] = points, 0
    return copy


def _slices(size: int, count: int) -> list[slice]:
    """`count` slices of about equal length that cover `size` items."""
    return [slice(size * part // count, size * (part + 1) // count) for part in range(count)]


def _row_width(n: int) -> int:
    """Rows a power of two apart would evict each other from the cache."""
    return padded(n) | BAND


def _row_spans(n: int, most: int, d: int = 0) -> list[tuple[int, int]]:
    """Cut the triangle's rows into a power of two of spans with about equally many pairs."""
    wanted = min(most, n * n // 2 * (d + 2) // _WORK_PER_PART, n // 200)
    count = 2 ** max(0, int(wanted).bit_length() - 1)
    return list(pairwise(padded(round(n * math.sqrt(i / count)), ROWS) for i in range(count + 1)))


def empty_packed(m: int, n: int, precision: DTypeLike, unit: float, spare: int = 0) -> Packed:
    """Room for m triangles, if `spare` bytes are free besides. `precision` is a dtype or SPLIT."""
    is_split = _is_split(precision)
    shape = (2 if is_split else 1, m, row_start(padded(n, ROWS)))
    dtype = np.dtype(np.float32 if is_split else precision)
    require_memory(
        (1 + _BUFFER_SHARE) * math.prod(shape) * dtype.itemsize + spare,
        f"a fit of {m} view(s) of {n:,} objects",
        'set n_landmarks (--landmarks), or halve it with dtype="float32" (--dtype float32)',
    )
    planes = aligned_empty(shape, dtype)
    rest = planes[1] if is_split else np.empty((m, 0), dtype)
    return Packed(n, unit, np.zeros(m), np.zeros(m, int), np.zeros(m), planes[0], rest)


def too_wide_to_split(precision: DTypeLike, greatest: Array) -> bool:
    return _is_split(precision) and bool(greatest.max() > _WIDEST_SPLIT * greatest.min())


def _is_split(precision: DTypeLike) -> bool:
    return isinstance(precision, str) and precision == SPLIT


def pack(sources: Sequence[Source], precision: DTypeLike, team: Team, unit: float = 1.0) -> Packed:
    """Check the views and copy them, in one reading. `precision` is a dtype or SPLIT."""
    m, n = len(sources), sources[0].n
    spans = _row_spans(n, _MOST_PARTS // 8)
    # A view that must first be computed or converted is in memory only while it is packed.
    alone = len(spans) > 1 or n * n < _WORK_PER_PART // 4
    across, within = (Team(), team) if alone else (team, Team())
    spare = across.size * max(source.matrix_bytes for source in sources)
    packed = empty_packed(m, n, precision, unit, spare)
    across.map(lambda view: _pack_view(sources[view], packed, view, spans, within), range(m))
    best_unit = safe_unit(packed.greatest.max())
    too_wide = too_wide_to_split(precision, packed.greatest)
    if too_wide or best_unit != unit:
        packed.delta = packed.rest = np.empty(0)  # Frees them for the second reading.
        return pack(sources, float if too_wide else precision, team, best_unit)
    return packed


def _pack_view(
    source: Source, packed: Packed, view: int, spans: list[tuple[int, int]], team: Team
) -> None:
    matrix = source.matrix()
    flat = (matrix.T if matrix.flags.f_contiguous else matrix).ravel().view()
    flat.flags.writeable = False  # One compiled variant then serves read-only input too.
    out = packed.delta[view], packed.rest[view]
    found = team.map(lambda span: pack_rows(flat, packed.n, 1 / packed.unit, *span, *out), spans)
    least, greatest, asymmetry, squares, missing = zip(*found, strict=True)
    # NumPy's maximum keeps a NaN, which an infinite entry leaves and Python's might drop.
    source.check_entries(matrix, min(least), max(greatest), reduce(np.maximum, asymmetry))
    packed.squares[view], packed.n_missing[view] = sum(squares), sum(missing)
    packed.greatest[view] = max(greatest)
