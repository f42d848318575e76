"""Starting points, shaped (m, d, n) and centred in each view."""

from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from ..kernels.threads import Team
from ..views import Array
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
_MIDDLE_SIZES = range(800, 3000)
"""With so many objects, each view's eigenproblem is better given a thread of its own."""
_OMNIBUS_RESIDUAL = 1e-3


def procrustes_start(observed: Observed, d: int, team: Team) -> Array:
    """The start of Algorithm 2: classical MDS of each view, turned onto the mean view's."""
    if isinstance(observed, PairList) and is_sparse(observed):
        return sparse_start(observed, d, team)
    whole = _without_gaps(observed, team)
    if whole.n <= mds.SMALL:
        found = team.map(partial(mds.small_mds, d=d), _with_mean(whole.square()))
    else:
        found = _from_products(whole, d, team)
    if whole.m == 1:
        return np.array(found)
    left, _, right = np.linalg.svd(found[0] @ np.transpose(found[1:], (0, 2, 1)))
    return np.asarray(left @ right @ found[1:])


def is_sparse(pairs: PairList) -> bool:
    """Whether the pairs are listed because they are few, and not for their weights alone."""
    seen = pairs.counts.sum()
    return bool(seen < SPARSE_SHARE * (seen + pairs.n_missing.sum()))


def spread_objects(order: Array, count: int) -> Array:
    """At most `count` objects, evenly spaced along `order` from its first to its last."""
    count = min(count, len(order))
    return np.asarray(order[np.arange(count) * (len(order) - 1) // (count - 1)])


def _with_mean(views: Array) -> list[Array]:
    """The mean view, then each view. One view is its own mean."""
    return [views.sum(axis=0) / len(views), *views] if len(views) > 1 else [*views]


def _from_products(whole: Packed, d: int, team: Team) -> list[Array]:
    """The classical MDS of the mean view, then of each view."""
    n, everyone = whole.n, np.arange(whole.m)
    order = np.argsort(whole.squared_product(everyone, np.ones((1, n)), team)[0])
    # From the most central object to the most remote, whatever the order that they came in.
    landmarks = spread_objects(order, mds.landmark_count(d))
    columns, noise = _with_mean(whole.columns(landmarks)), mds.fixed_noise(order, d)
    across, within = (team, Team()) if n in _MIDDLE_SIZES and whole.m > 1 else (Team(), team)

    def embed(problem: int) -> Array:
        views = everyone if problem == 0 else everyone[problem - 1 : problem]
        return mds.classical_mds(
            lambda rows: whole.squared_product(views, rows, within),
            mds.landmark_mds(columns[problem], landmarks, d),
            noise,
            d,
        )

    return across.map(embed, range(len(columns)))


def omnibus_start(observed: Observed, d: int, team: Team) -> Array:
    """The start of Algorithm 1: classical MDS of the matrix with blocks (Δ_i + Δ_h) / 2."""
    whole, m, n = _without_gaps(observed, team), observed.m, observed.n

    def times_squared(rows: Array) -> Array:
        parts = rows.reshape(-1, m, n)
        out = np.zeros_like(parts)
        for pair in combinations_with_replacement(range(m), 2):
            views = np.unique(pair)
            product = whole.squared_product(views, parts[:, views].reshape(-1, n), team)
            out[:, views[::-1]] += product.reshape(len(rows), -1, n)
        return out.reshape(rows.shape)

    if m * n <= mds.SMALL:
        points = mds.small_mds(np.sqrt(times_squared(np.eye(m * n))), d)
    else:
        noise = mds.fixed_noise(np.argsort(times_squared(np.ones((1, m * n)))[0]), d)
        points = mds.classical_mds(times_squared, noise[:0], noise, d, _OMNIBUS_RESIDUAL)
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
