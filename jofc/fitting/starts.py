"""Starting points, shaped (m, d, n) and centred in each view."""

from itertools import combinations_with_replacement

import numpy as np

from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from ..views.sources import Matrix
from . import classical_mds as mds
from .missing import filled_in
from .observed import Observed
from .packed import Packed, pack
from .pair_list import PairList
from .sparse_start import sparse_start
from .storing import SPARSE_SHARE

NAMES = ("procrustes", "omnibus", "random")
"""The starts that `init` can name."""
_OMNIBUS_RESIDUAL = 1e-3
_COLUMN_BYTES = 20
"""For each dissimilarity that a start reads out: its value, its square and a part of a block."""


def procrustes_start(observed: Observed, d: int, team: Team, *, mean_only: bool = False) -> Array:
    """The start of Algorithm 2: classical MDS of each view, turned onto the mean view's.

    With `mean_only`, every view starts at the mean view's points.
    """
    if isinstance(observed, PairList) and is_sparse(observed):
        return sparse_start(observed, d, team)
    whole = _without_gaps(observed, team)
    own = np.arange(0 if mean_only or whole.m == 1 else whole.m)
    if whole.n <= mds.SMALL:
        found = mds.small_mds(_with_mean(whole, own, np.arange(whole.n), team), d)
    else:
        found = _from_products(whole, own, d, team)
    if not len(own):
        return found.repeat(whole.m, axis=0)
    left, _, right = np.linalg.svd(found[0] @ found[1:].mT)
    return np.asarray(left @ right @ found[1:])


def holds_tightly(weights: Array, n: int) -> bool:
    """Whether mw ≥ n for every pair of views in the (m, m) weights.

    An update then takes an object's points at least halfway to their mean, so little is left of
    what each view's own start would add.
    """
    between = weights[~np.eye(len(weights), dtype=bool)]
    return bool((len(weights) * between >= n * weights.diagonal().max()).all())


def is_sparse(pairs: PairList) -> bool:
    """Whether the pairs are listed because they are few, and not for their weights alone."""
    seen = pairs.counts.sum()
    return bool(seen < SPARSE_SHARE * (seen + pairs.n_missing.sum()))


def spread_objects(order: Array, count: int) -> Array:
    """At most `count` objects, evenly spaced along `order` from its first to its last."""
    count = min(count, len(order))
    return np.asarray(order[np.arange(count) * (len(order) - 1) // (count - 1)])


def _with_mean(whole: Packed, own: Array, objects: Array, team: Team) -> Array:
    """Some objects' dissimilarities in the mean view, then in each of the views `own`."""
    require_memory(_COLUMN_BYTES * (whole.m + 1) * len(objects) * whole.n, "the start", mds.WAY_OUT)
    views = whole.columns(objects, team)
    return np.concatenate([views.sum(axis=0, keepdims=True) / whole.m, views[own]])


def _from_products(whole: Packed, own: Array, d: int, team: Team) -> Array:
    """The classical MDS of the mean view, then of each of the views `own`."""
    everyone = np.arange(whole.m)
    order = np.argsort(whole.squared_product(everyone, np.ones((1, whole.n)), team)[0])
    # From the most central object to the most remote, whatever the order that they came in.
    landmarks = spread_objects(order, mds.landmark_count(d))
    guesses = mds.landmark_mds(_with_mean(whole, own, landmarks, team), landmarks, d)
    views = [everyone, *own[:, None]]

    def times_squared(problems: Array, rows: Array) -> Array:
        return whole.squared_products([views[problem] for problem in problems], rows, team)

    return mds.classical_mds(times_squared, guesses, mds.fixed_noise(order, d))


def omnibus_start(observed: Observed, d: int, team: Team) -> Array:
    """The start of Algorithm 1: classical MDS of the matrix with blocks (Δ_i + Δ_h) / 2."""
    whole, m, n = _without_gaps(observed, team), observed.m, observed.n

    def times_squared(rows: Array) -> Array:
        parts = rows.reshape(-1, m, n)
        out = np.zeros_like(parts)
        for pair in combinations_with_replacement(range(m), 2):
            views = np.unique(pair)
            product = whole.squared_product(views, parts[:, views].reshape(-1, n), team)
            out[:, views[::-1]] += product.reshape(len(parts), -1, n)
        return out.reshape(rows.shape)

    if m * n <= mds.SMALL:
        points = mds.small_mds(np.sqrt(times_squared(np.eye(m * n)))[None], d)
    else:
        noise = mds.fixed_noise(np.argsort(times_squared(np.ones((1, m * n)))[0]), d)
        no_guess = np.zeros((1, d, m * n))
        points = mds.classical_mds(
            lambda _, rows: times_squared(rows), no_guess, noise, _OMNIBUS_RESIDUAL
        )
    return centred(points.reshape(d, m, n).transpose(1, 0, 2))


def _without_gaps(observed: Observed, team: Team) -> Packed:
    if isinstance(observed, Packed):
        return filled_in(observed)
    return filled_in(pack([Matrix(view, "", None) for view in observed.square()], float, team))


def random_start(observed: Observed, d: int, random: np.random.RandomState) -> Array:
    """One Gaussian cloud for all views, at each view's scale, so that none starts mirrored."""
    cloud = random.standard_normal((d, observed.n)) / np.sqrt(2 * d)
    return centred(observed.root_mean_squares[:, None, None] * cloud)


def given_start(init: object, observed: Observed, d: int) -> Array:
    """The user's (m, n, d) array."""
    shape = (observed.m, observed.n, d)
    try:
        start = np.asarray(init, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"init must name a start or be an array of shape {shape}") from None
    if start.shape != shape:
        raise ValueError(f"init has shape {start.shape}, and (m, n, d) is {shape}")
    if not np.isfinite(start).all():
        view, j, k = np.argwhere(~np.isfinite(start))[0]
        raise ValueError(f"init[{view}, {j}, {k}] is {start[view, j, k]}; it must be finite")
    return centred(start.transpose(0, 2, 1) / observed.unit)


def centred(x: Array) -> Array:
    return np.ascontiguousarray(x - x.mean(axis=2, keepdims=True))
