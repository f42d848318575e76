"""The cost of one update: a pass over the pairs, and the closed-form step after it."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import squareform
from sklearn.manifold import smacof
from threadpoolctl import threadpool_limits

from jofc import JOFC

from ...data.dataset import Array
from ...measuring import timed
from .rows import simulated_views, speedup

_UPDATES, _PEER_UPDATES = 30, 10


def update_seconds(views: list[Array], d: int, updates: int = _UPDATES, **options: Any) -> float:
    plain: dict[str, Any] = {"solver": "guttman", "init": "random", "random_state": 0, "n_jobs": 1}
    model = JOFC(d, tol=0, max_iter=updates, **plain | options).fit(views)
    return float(np.median(np.diff(model.history_["seconds"])))


def against_smacof(out: Path, n: int, repeats: int) -> dict[str, Any]:
    views, rows = simulated_views(n, 1), []
    square = squareform(views[0])

    def peer(d: int, updates: int) -> float:
        options = {"n_components": d, "n_init": 1, "eps": 0, "random_state": 0}
        with threadpool_limits(1):
            return timed(lambda: smacof(square, max_iter=updates, **options))[0]

    for d in (2, 10):
        rounds = [
            (
                update_seconds(views, d),
                update_seconds(views, d, dtype="float32"),
                # The difference leaves out scikit-learn's validation and start.
                (peer(d, 1 + _PEER_UPDATES) - peer(d, 1)) / _PEER_UPDATES,
            )
            for _ in range(repeats + 1)
        ]
        double, single, theirs = np.transpose(rounds[1:]).tolist()
        measure = f"One float64 pass, one thread, n = {n:,}, d = {d}"
        rows.append(
            speedup(f"pass_d{d}", f"{measure}, against scikit-learn's smacof", double, theirs)
        )
        ends = [JOFC(d, dtype=dtype).fit(views).stress1_ for dtype in ("float64", "float32")]
        note = f"final Stress-1 differs by {abs(ends[0] - ends[1]):.1g}"
        rows.append(
            speedup(f"float32_d{d}", f"{measure}: the same in float32", single, double, note)
        )
    return {"rows": rows}


def two_threads(out: Path, n: int, repeats: int) -> dict[str, Any]:
    rows = []
    for m in (1, 3):
        views = simulated_views(n, m)
        rounds = [
            [update_seconds(views, 2, n_jobs=jobs) for jobs in (2, 1)] for _ in range(repeats)
        ]
        measure = f"One pass, n = {n:,}, m = {m}, two threads against one"
        two, one = np.transpose(rounds).tolist()
        rows.append(speedup(f"threads_m{m}", measure, two, one))
    return {"rows": rows}


def sweep_sizes(out: Path, shapes: list[tuple[str, int, int, int]]) -> dict[str, Any]:
    """For each (axis, n, m, d): the pass on one thread, and a whole default fit on all."""
    sizes = []
    for axis, n, m, d in shapes:
        views = simulated_views(n, m, dim=d + 3)  # More than fit, or the start would be the end.
        per_pair = update_seconds(views, d, 7) / (m * math.comb(n, 2))
        whole = np.median([timed(JOFC(d).fit, views)[0] for _ in range(3 if n < 5000 else 1)])
        sizes.append(
            {"axis": axis, "n": n, "m": m, "d": d, "ns per pair": 1e9 * per_pair, "fit (s)": whole}
        )
    return {"sizes": sizes}
