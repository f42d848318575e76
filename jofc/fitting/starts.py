"""Starting points, shaped (m, d, n) and centred in each view."""

from itertools import combinations_with_replacement

import numpy as np

from ..kernels.threads import Team
from ..views import Array
from .classical_mds import classical_mds
from .missing import filled_in
from .packed import Packed

_MIDDLE_SIZES = range(800, 3000)


def _embed_mean(packed: Packed, views: Array, d: int, team: Team) -> Array:
    return classical_mds(lambda rows: packed.squared_product(views, rows, team), packed.n, d)


def procrustes_start(packed: Packed, d: int, team: Team) -> Array:
    """Algorithm 2: classical MDS of each view, rotated onto that of the mean view."""
    whole, everyone = filled_in(packed), np.arange(packed.m)
    if packed.m == 1:
        return _embed_mean(whole, everyone, d, team)[None]
    # Products dominate a large eigenproblem; a middling one is better given a thread of its own.
    across, within = (team, Team()) if packed.n in _MIDDLE_SIZES else (Team(), team)
    common, *separate = across.map(
        lambda views: _embed_mean(whole, views, d, within), [everyone, *everyone[:, None]]
    )
    left, _, right = np.linalg.svd(common @ np.transpose(separate, (0, 2, 1)))
    return np.asarray(left @ right @ separate)


def omnibus_start(packed: Packed, d: int, team: Team) -> Array:
    """Algorithm 1: classical MDS of the omnibus matrix with blocks (Δ_i + Δ_h) / 2."""
    whole, m, n = filled_in(packed), packed.m, packed.n

    def times_squared(rows: Array) -> Array:
        parts = rows.reshape(-1, m, n)
        out = np.zeros_like(parts)
        for pair in combinations_with_replacement(range(m), 2):
            views = np.unique(pair)
            product = whole.squared_product(views, parts[:, views].reshape(-1, n), team)
            out[:, views[::-1]] += product.reshape(len(rows), -1, n)
        return out.reshape(rows.shape)

    return centred(classical_mds(times_squared, m * n, d).reshape(d, m, n).transpose(1, 0, 2))


def random_start(packed: Packed, d: int, random: np.random.RandomState) -> Array:
    """One Gaussian cloud for all views, at each view's scale, so that none starts mirrored."""
    cloud = random.standard_normal((d, packed.n)) / np.sqrt(2 * d)
    return centred(packed.root_mean_squares[:, None, None] * cloud)


def given_start(init: object, packed: Packed, d: int) -> Array:
    """The user's (m, n, d) array."""
    shape = (packed.m, packed.n, d)
    try:
        start = np.asarray(init, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"init must name a start or be an array of shape {shape}") from None
    if start.shape != shape:
        raise ValueError(f"init has shape {start.shape}, and (m, n, d) is {shape}")
    for view, j, k in np.argwhere(~np.isfinite(start))[:1]:
        raise ValueError(f"init[{view}, {j}, {k}] is {start[view, j, k]}; it must be finite")
    return centred(start.transpose(0, 2, 1) / packed.unit)


def centred(x: Array) -> Array:
    return np.ascontiguousarray(x - x.mean(axis=2, keepdims=True))
