"""`normalize`: bring the views to one scale or one distribution, judged on the pairs they share."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import gammaincinv, ndtr

from ..kernels.threads import Team
from ..views import Array
from ..views.sources import Source
from .observed import Observed

_SCALE_RATIO = 2.0
_SHARED_FOR_SCALE, _SHARED_FOR_RANK = 10, 100
"""With fewer pairs in common, a view is judged by all its own."""
_OUTLIERS_SHARE, _OUTLIERS_RATIO = 0.25, 6.0
"""An outlier has this share of its view's Σδ², and this many times a typical object's."""
_KNOTS = 2048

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
    observed: Observed, sources: Sequence[Source], normalize: bool | str, d: int, team: Team
) -> Scaling:
    """Normalize the views in place, or warn that they need it."""
    if normalize == "rank":
        return _rank(observed, d)
    sizes = _sizes(observed)
    if not normalize:
        if sizes.max() > _SCALE_RATIO * sizes.min():
            large, small = int(sizes.argmax()), int(sizes.argmin())
            _warn(
                f"the views' scales differ more than twofold (root mean square "
                f"{sizes[large] * observed.unit:.3g} in view {sources[large].name}, "
                f"{sizes[small] * observed.unit:.3g} in view {sources[small].name}), so the larger "
                "will dominate; set normalize unless that is meant"
            )
        return Scaling(np.ones(observed.m))
    for view, source in enumerate(sources if observed.m > 1 else ()):
        if message := _outliers(observed, view, source, team):
            _warn(message)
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

    def measure(view: int, ours: Array, theirs: Array | None) -> Map:
        if theirs is not None and ours.any() and theirs.any():
            sizes[view] = math.sqrt((ours @ ours) / (theirs @ theirs))
        return partial(np.multiply, 1 / (sizes[view] or 1))

    _join_in_turn(observed, measure, _SHARED_FOR_SCALE)
    return sizes


def _rank(observed: Observed, d: int) -> Scaling:
    """The one distribution is that of the distances in a d-dimensional Gaussian cloud.

    It can be drawn in d dimensions, which uniform ranks cannot, and no outlier changes it.
    """
    curves: dict[int, Array] = {}

    def measure(view: int, ours: Array, theirs: Array | None) -> Map:
        ours.sort()
        # Evenly spread, and denser in the tails, where the curve bends.
        shares = np.append(np.linspace(0, 1, _KNOTS), ndtr(np.linspace(-6, 6, _KNOTS)))
        knots = np.unique(ours[np.round(shares * (len(ours) - 1)).astype(int)])
        knots = knots[knots > 0]
        middle = (ours.searchsorted(knots, "left") + ours.searchsorted(knots, "right")) / 2
        if theirs is None:
            targets = np.sqrt(2 * gammaincinv(d / 2, middle / len(ours)) / d)
        else:
            targets = np.interp(middle - 0.5, np.arange(len(theirs)), np.sort(theirs))
        curve = np.array([[0, *knots], [0, *targets]])
        if (top := np.nanmax(observed.values(view))) > curve[0, -1] > 0:
            curve = np.column_stack([curve, curve[:, -1] * top / curve[0, -1]])
        curves[view] = curve
        return partial(_along, curve)

    _join_in_turn(observed, measure, _SHARED_FOR_RANK)
    for view, curve in curves.items():
        observed.remap(view, partial(_along, curve))
        curve[0] *= observed.unit
    observed.unit = 1.0
    return Scaling(np.ones(observed.m), [curves[view] for view in range(observed.m)])


def _along(curve: Array, values: Array) -> Array:
    return np.asarray(np.interp(values, *curve))


def _join_in_turn(
    observed: Observed, measure: Callable[[int, Array, Array | None], Map], enough: int
) -> None:
    """Give each view its map to the common scale, the fullest views first.

    `measure` gets a view's values on the pairs that earlier views have, and those views' mean
    mapped values. A complete view, or one that shares too few pairs, gets all its values and None.
    """
    waiting = np.argsort(observed.n_missing, kind="stable").tolist()
    size, slots = observed.slots()
    total, count = np.zeros((2, size if observed.n_missing.any() else 0))

    def shared(view: int) -> Array | None:
        if not observed.n_missing[view]:
            return None
        both = np.asarray(~np.isnan(observed.values(view)) & (count[slots[view]] > 0))
        return both if both.sum() >= min(enough, observed.counts[view] / 2) else None

    while waiting:
        joined = ((view, both) for view in waiting if (both := shared(view)) is not None)
        alone = waiting[0], None
        view, both = next(joined, alone) if observed.n_missing[waiting[0]] else alone
        waiting.remove(view)
        seen = ~np.isnan(values := observed.values(view))
        if both is None:
            mapping = measure(view, values[seen], None)
        else:
            theirs = total[slots[view]][both] / count[slots[view]][both]
            mapping = measure(view, values[both], theirs)
        if waiting and observed.n_missing.any():
            total[slots[view]] += np.where(seen, mapping(values), 0)
            count[slots[view]] += seen


def _outliers(observed: Observed, view: int, source: Source, team: Team) -> str | None:
    """Objects so far out that they set their view's root mean square."""
    limit = _OUTLIERS_SHARE * observed.squares[view]
    if observed.n * (observed.greatest[view] / observed.unit) ** 2 <= limit:
        return None
    own = observed.object_squares(view, team)
    if not (far := (own > limit) & (own > _OUTLIERS_RATIO * np.median(own[own > 0]))).any():
        return None
    return (
        f"view {source.name}: object(s) {source.some_objects(far)} lie so far out that they set "
        "the view's scale, and shrink it for all others; leave them out, or set normalize to rank"
    )


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=5)  # The caller of `fit`.
