"""`normalize`: bring the views to one scale or one distribution, judged on the pairs they share."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import gammaincinv, ndtr

from ..kernels.threads import Team
from ..notices import warn
from ..views import Array
from ..views.memory import require_memory
from ..views.sources import Source
from .observed import Observed

_SCALE_RATIO = 2.0
"""A view this many times larger than another has four times its say in the stress."""
_NEGLIGIBLE_SHARE = 0.01
"""So few missing pairs hardly change a view's size, where only a warning depends on it."""
_SHARED_FOR_SCALE, _SHARED_FOR_RANK = 10, 100
"""With fewer pairs in common, a view is judged by all its own."""
_OUTLIERS_SHARE, _OUTLIERS_RATIO = 0.25, 6.0
"""An outlier has this share of its view's Σδ², and this many times a typical object's."""
_KNOTS = 2048
_KNOT_SHARES = np.append(np.linspace(0, 1, _KNOTS), ndtr(np.linspace(-6, 6, _KNOTS)))
"""The quantiles at which a rank curve is exact: evenly spread, and denser in the bending tails."""
_CONSENSUS_BYTES, _SHARED_PAIR_BYTES = 6, 12
"""For each pair: the consensus's sum and count, and a view's value beside the consensus."""
_WAY_OUT = "set n_landmarks (--landmarks)"

Map = Callable[[Array], Array]


@dataclass(frozen=True)
class Scaling:
    """What was done to each view: a factor, or the (2, knots) broken line of `rank`."""

    factors: Array
    curves: list[Array] | None = None

    def apply(self, view: int, values: Array) -> Array:
        if self.curves is None:
            return np.asarray(values * self.factors[view])
        return _along(self.curves[view], values)


def scale(
    observed: Observed,
    sources: Sequence[Source],
    normalize: bool | str,
    d: int,
    team: Team,
    *,
    warn_of_outliers: bool = True,
) -> Scaling:
    """Normalize the views in place, or warn that they need it."""
    if normalize == "rank":
        return _rank(observed, d)
    if not normalize:
        _warn_of_unequal_sizes(observed, sources)
        return Scaling(np.ones(observed.m))
    sizes = _sizes(observed)
    if warn_of_outliers and observed.m > 1:
        for view, source in enumerate(sources):
            _warn_of_outliers(observed, view, source, team)
    inverse = np.divide(1, sizes, out=np.zeros(observed.m), where=sizes > 0)
    # Σδ² over all views stays as it was, so views that already agree are left alone.
    counts = np.where(sizes > 0, observed.squares * inverse**2, observed.counts)
    factors = np.where(sizes > 0, inverse * np.sqrt(observed.squares.sum() / counts.sum()), 1.0)
    for view, factor in enumerate(factors):
        observed.remap(view, partial(np.multiply, factor))
    return Scaling(factors)


def _sizes(observed: Observed) -> Array:
    """Each view's root mean square, as it would be on the pairs of the fullest view."""
    sizes = observed.root_mean_squares
    if not observed.n_missing.any() or observed.m == 1:
        return sizes
    consensus = _Consensus(observed)
    for view, is_joined in consensus.turns(_SHARED_FOR_SCALE):
        if is_joined:
            ours, theirs = np.sum([(x @ x, y @ y) for x, y in consensus.shared(view)], axis=0)
            sizes[view] = math.sqrt(ours / theirs)
        consensus.add(view, partial(np.multiply, 1 / sizes[view]))
    return sizes


def _rank(observed: Observed, d: int) -> Scaling:
    """The one distribution is that of the distances in a d-dimensional Gaussian cloud.

    It can be drawn in d dimensions, which uniform ranks cannot, and no outlier changes it.
    """
    # A view of zeros has no order, so it is left as it is.
    curves = [np.array([[0.0, 1.0], [0.0, 1.0]]) for _ in range(observed.m)]
    consensus = _Consensus(observed)
    for view, is_joined in consensus.turns(_SHARED_FOR_RANK):
        curve = _onto_consensus(consensus, view) if is_joined else _onto_gaussian(observed, view, d)
        # The last knot tells placement how far the fitted dissimilarities reach.
        if (top := observed.greatest[view] / observed.unit) > curve[0, -1]:
            curve = np.column_stack([curve, curve[:, -1] * top / curve[0, -1]])
        observed.remap(view, partial(_along, curve))
        consensus.add(view, np.asarray)
        curves[view] = curve * [[observed.unit], [1]]
    observed.unit = 1.0
    return Scaling(np.ones(observed.m), curves)


def _onto_gaussian(observed: Observed, view: int, d: int) -> Array:
    require_memory(8 * observed.size(view), "ranking a view", _WAY_OUT)
    values = observed.values(view)
    values.sort()  # Any NaN goes to the end.
    knots, ranks = _knots(values[: observed.counts[view]])
    targets = np.sqrt(2 * gammaincinv(d / 2, ranks / observed.counts[view]) / d)
    return np.array([[0, *knots], [0, *targets]])


def _onto_consensus(consensus: "_Consensus", view: int) -> Array:
    """Each of a view's quantiles on the shared pairs goes to the same quantile of the consensus."""
    ours, theirs = consensus.sorted_shared(view)
    knots, ranks = _knots(ours)
    # A middle rank is a whole number or lies halfway between two.
    below, above = (rounded(ranks - 0.5).astype(int) for rounded in (np.floor, np.ceil))
    return np.array([[0, *knots], [0, *(theirs[below] / 2 + theirs[above] / 2)]])


def _knots(ascending: Array) -> tuple[Array, Array]:
    """Some of the positive values, and how many values lie below each, with ties counting half."""
    knots = np.unique(ascending[np.round(_KNOT_SHARES * (len(ascending) - 1)).astype(int)])
    knots = knots[knots > 0]
    below, up_to = ascending.searchsorted(knots, "left"), ascending.searchsorted(knots, "right")
    return knots, (below + up_to) / 2


def _along(curve: Array, values: Array) -> Array:
    """Beyond its last knot a curve goes on in proportion, so far objects stay far and apart."""
    last, its_target = curve[:, -1]
    slope = its_target / last if last else 0.0
    return np.where(values > last, values * slope, np.interp(values, *curve))


class _Consensus:
    """The mean, on the common scale, of the views that have been brought to it so far."""

    def __init__(self, observed: Observed) -> None:
        self._observed = observed
        self._is_needed = observed.m > 1 and bool(observed.n_missing.any())
        size, self._slots = observed.slots() if self._is_needed else (0, None)
        require_memory(_CONSENSUS_BYTES * size, "comparing the views' scales", _WAY_OUT)
        self._total, self._count = np.full(size, 0, np.float32), np.full(size, 0, np.uint16)

    def turns(self, enough: int) -> Iterator[tuple[int, bool]]:
        """Each view that is not all 0, and whether it shares `enough` pairs with those before it.

        The fullest views come first. Ties are broken by the values, never by the order in which
        the views were given. A complete view needs no other to be judged.
        """
        observed = self._observed
        peaks = observed.greatest / observed.unit
        waiting = sorted(
            np.flatnonzero(observed.squares).tolist(),
            key=lambda i: (observed.n_missing[i], observed.squares[i] / peaks[i] ** 2, peaks[i]),
        )
        while waiting:
            joined = None
            if self._is_needed and observed.n_missing[waiting[0]]:
                joined = next((view for view in waiting if self._can_join(view, enough)), None)
            view = waiting[0] if joined is None else joined
            waiting.remove(view)
            yield view, joined is not None

    def add(self, view: int, to_common_scale: Map) -> None:
        if not self._is_needed:
            return
        for slots, values in self._parts(view):
            self._total[slots] += np.fmax(to_common_scale(values), 0)  # fmax turns NaN into 0.
            self._count[slots] += ~np.isnan(values)

    def shared(self, view: int) -> Iterator[tuple[Array, Array]]:
        """A view's values and the consensus on the pairs that both have, a part at a time."""
        for slots, values in self._parts(view):
            count = self._count[slots]
            both = ~np.isnan(values) & (count > 0)
            yield values[both], self._total[slots][both].astype(float) / count[both]

    def sorted_shared(self, view: int) -> tuple[Array, Array]:
        most = self._observed.counts[view]
        require_memory(_SHARED_PAIR_BYTES * most, "ranking a view", _WAY_OUT)
        ours, theirs, filled = np.empty(most), np.empty(most, np.float32), 0
        for values, consensus in self.shared(view):
            part = slice(filled, filled + len(values))
            ours[part], theirs[part] = values, consensus
            filled = part.stop
        ours[:filled].sort()
        theirs[:filled].sort()
        return ours[:filled], theirs[:filled]

    def _can_join(self, view: int, enough: int) -> bool:
        """Pairs that are 0 on either side say nothing of the scale."""
        needed, found = min(enough, self._observed.counts[view] / 2), 0
        for values, consensus in self.shared(view):
            found += int(np.count_nonzero((values > 0) & (consensus > 0)))
            if found >= needed:
                return True
        return False

    def _parts(self, view: int) -> Iterator[tuple[slice | Array, Array]]:
        for part in self._observed.parts(view):
            slots = part if self._slots is None else self._slots[view][part]
            yield slots, self._observed.values(view, part)


def _warn_of_unequal_sizes(observed: Observed, sources: Sequence[Source]) -> None:
    is_nearly_complete = (observed.n_missing <= _NEGLIGIBLE_SHARE * observed.counts).all()
    sizes = observed.root_mean_squares if is_nearly_complete else _sizes(observed)
    if sizes.max() > _SCALE_RATIO * sizes.min():
        large, small = int(sizes.argmax()), int(sizes.argmin())
        warn(
            f"the views' scales differ more than twofold (root mean square "
            f"{sizes[large] * observed.unit:.3g} in view {sources[large].name}, "
            f"{sizes[small] * observed.unit:.3g} in view {sources[small].name}), so the larger "
            "will dominate; set normalize (--normalize) unless that is meant"
        )


def _warn_of_outliers(observed: Observed, view: int, source: Source, team: Team) -> None:
    """Name the objects that lie so far out that they set their view's root mean square."""
    limit = _OUTLIERS_SHARE * observed.squares[view]
    if observed.n * (observed.greatest[view] / observed.unit) ** 2 <= limit:
        return
    own = observed.object_squares(view, team)
    if (far := (own > limit) & (own > _OUTLIERS_RATIO * np.median(own[own > 0]))).any():
        warn(
            f"view {source.name}: object(s) {source.some_objects(far)} lie so far out that they "
            "set the view's scale, and shrink it for all others; leave them out, or set "
            'normalize="rank" (--normalize rank)'
        )
