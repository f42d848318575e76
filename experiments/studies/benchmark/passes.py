"""The cost of one update, which is a pass over the pairs and the closed-form step after it."""

from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import squareform
from sklearn.manifold import smacof
from threadpoolctl import threadpool_limits

from jofc import JOFC

from ...data.dataset import Array
from ...measuring import timed
from .findings import Measurement, Size, speedup
from .simulations import condensed_views

_UPDATES, _PEER_UPDATES, _SWEEP_UPDATES = 20, 5, 5
_QUICK_FIT = 0.3
"""Seconds. A shorter fit is repeated, and its median is reported."""
_SPARE_DIMENSIONS = 3
"""The simulated cloud has more dimensions than the fit, or the start would be the solution."""


def update_seconds(views: list[Array], d: int, updates: int = _UPDATES, **options: Any) -> float:
    plain: dict[str, Any] = {"solver": "guttman", "init": "random", "random_state": 0, "n_jobs": 1}
    model = JOFC(d, tol=0, max_iter=updates, **plain | options).fit(views)
    return float(np.median(np.diff(model.history_["seconds"])))


def against_smacof(n: int, repeats: int) -> Measurement:
    views = condensed_views(n, 1)
    square = squareform(views[0])

    def peer_seconds(d: int, updates: int) -> float:
        call = partial(smacof, n_components=d, n_init=1, eps=0, max_iter=updates, random_state=0)
        with threadpool_limits(1):
            return timed(call, square)[0]

    for d in (2, 10):
        turns = [
            (
                update_seconds(views, d),
                update_seconds(views, d, dtype="float32"),
                # The difference leaves out scikit-learn's validation and start.
                (peer_seconds(d, 1 + _PEER_UPDATES) - peer_seconds(d, 1)) / _PEER_UPDATES,
            )
            for _ in range(1 + repeats)
        ]
        double, single, theirs = np.transpose(turns[1:]).tolist()
        work = f"on one thread, n = {n:,}, d = {d}"
        rival = "scikit-learn's smacof"
        yield speedup(f"pass_d{d}", f"One float64 update {work}", rival, double, theirs)
        ends = [JOFC(d, dtype=dtype).fit(views).stress1_ for dtype in ("float64", "float32")]
        note = f"the final Stress-1 differs by {abs(ends[0] - ends[1]):.1g}"
        yield speedup(
            f"float32_d{d}", f"One float32 update {work}", "float64", single, double, note
        )


def two_threads(n: int, repeats: int) -> Measurement:
    every = condensed_views(n, 3)
    for views in (every[:1], every):
        turns = [[update_seconds(views, 2, n_jobs=jobs) for jobs in (2, 1)] for _ in range(repeats)]
        two, one = np.transpose(turns).tolist()
        work = f"One update on two threads, n = {n:,}, m = {len(views)}"
        yield speedup(f"threads_m{len(views)}", work, "one thread", two, one)


def sweep_sizes(n: int, objects: list[int], views: list[int], dimensions: list[int]) -> Measurement:
    """Vary one of n, m and d at a time, from one view of n objects in two dimensions."""
    for warm_up in (30, 300):
        _measure_size("n", warm_up, 1, 2)
    for m in views:
        yield _measure_size("m", n, m, 2)
    for d in dimensions:
        yield _measure_size("d", n, 1, d)
    for size in objects:
        yield _measure_size("n", size, 1, 2)


def _measure_size(axis: str, n: int, m: int, d: int) -> Size:
    views = condensed_views(n, m, dim=d + _SPARE_DIMENSIONS)
    fits = [timed(JOFC(d).fit, views)[0]]
    if fits[0] < _QUICK_FIT:
        fits += [timed(JOFC(d).fit, views)[0] for _ in range(4)]
    return Size(axis, n, m, d, update_seconds(views, d, _SWEEP_UPDATES), float(np.median(fits)))
