"""One view, dense or sparse, against other packages that minimize the same raw stress."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits
from sklearn.manifold import MDS, ClassicalMDS, smacof

from jofc import JOFC

from ...data.dataset import Array
from ...measuring import in_turns, peak_megabytes, timed
from ...methods import as_run
from ..shared.evaluation import stress1
from .rows import curve_of, row, speedup, stresses

OPTIONAL = {"s_gd2": "s_gd2", "PyMDE": "pymde"}
_SOLVERS = {"JOFC": "lbfgs", "fJOFC": "guttman", "dense JOFC": "dense"}
_PEER_STRIDE, _PAIRS_EACH, _UNSEEN_PAIRS = 10, 30, 100_000


def installed() -> list[str]:
    return [name for name, module in OPTIONAL.items() if find_spec(module)]


def digits(
    out: Path, n: int, repeats: int, peers: list[str], name: str, draw: bool
) -> dict[str, Any]:
    condensed = pdist(load_digits().data[:n])
    square, model = squareform(condensed), JOFC()
    rival = MDS(2, metric="precomputed", init="classical_mds", n_init=1)
    calls: dict[str, Callable[[], Any]] = {
        "JOFC": lambda: model.fit_transform([square])[0],
        "scikit-learn": partial(rival.fit_transform, square),
    }
    if "s_gd2" in peers:
        import s_gd2

        calls["s_gd2"] = partial(s_gd2.mds_direct, n, condensed, 0 * condensed + 1, random_seed=0)
    if "PyMDE" in peers:
        calls["PyMDE"] = partial(_pymde, n, 2, np.transpose(np.triu_indices(n, 1)), condensed)
    seconds, points = in_turns(calls, repeats)
    reached = {who: stress1(points[who][None], [condensed], 0) for who in calls}
    shape = f"digits, n = {n:,}, m = 1, d = 2"
    rows = [
        speedup(
            f"{name}_{peer}",
            f"Whole fit, {shape}, against {peer}",
            seconds["JOFC"],
            seconds[peer],
            stresses(reached["JOFC"], reached[peer]),
        )
        for peer in list(calls)[1:]
    ]
    if not draw:
        return {"rows": rows, "ran": [as_run(model)]}
    curves = {who: curve_of(JOFC(solver=solver).fit([square])) for who, solver in _SOLVERS.items()}
    curves["scikit-learn"] = _smacof_curve(square, rival.n_iter_)
    curves |= {peer: [(float(np.median(seconds[peer])), reached[peer])] for peer in peers}
    return {"rows": rows, "curves": {shape: curves}, "ran": [as_run(model)]}


def sparse_views(out: Path, n: int, graph: str) -> dict[str, Any]:
    """Three views of one cloud, each with its own random pairs or with the nearest neighbours."""
    JOFC(3).fit(_sparse_views(400, 3, "random")[1])
    points, views = _sparse_views(n, 3, graph)
    seconds, model = timed(JOFC(3).fit, views)
    unseen = _unseen_stress(points, model.embedding_[0])
    measure = f"Whole fit, n = {n:,}, m = 3, d = 3, {_PAIRS_EACH} {graph} pairs per object and view"
    note = f"Stress-1 {unseen:.2g} on random pairs; the process peaks at {peak_megabytes():,.0f} MB"
    rows = [row(f"sparse_{graph}", measure, [seconds], "s", note)]
    return {"rows": rows, "ran": [as_run(model)], "unseen_stress1": unseen}


def sparse_against_pymde(out: Path, n: int, graph: str, repeats: int) -> dict[str, Any]:
    (points, (view,)), model = _sparse_views(n, 1, graph), JOFC(3)
    edges, once = np.unique(np.sort(view.coords, axis=0).T, axis=0, return_index=True)
    apart = edges[:, 0] != edges[:, 1]
    calls: dict[str, Callable[[], Any]] = {
        "JOFC": lambda: model.fit_transform([view])[0],
        "PyMDE": partial(_pymde, n, 3, edges[apart], view.data[once][apart]),
    }
    seconds, found = in_turns(calls, repeats)
    note = stresses(*(_unseen_stress(points, found[who]) for who in calls)) + " on random pairs"
    measure = f"Whole fit, n = {n:,}, m = 1, d = 3, {_PAIRS_EACH} {graph} pairs each, against PyMDE"
    rows = [speedup(f"sparse_{graph}_PyMDE", measure, seconds["JOFC"], seconds["PyMDE"], note)]
    return {"rows": rows, "ran": [as_run(model)]}


def _pymde(n: int, d: int, edges: Array, delta: Array) -> Array:
    """Its defaults, with the quadratic loss, which is raw stress."""
    import pymde
    import torch

    pymde.seed(0)
    loss = pymde.losses.Quadratic(torch.tensor(delta, dtype=torch.float32))
    problem = pymde.MDE(n, d, torch.tensor(edges, dtype=torch.int64), loss)
    return np.asarray(problem.embed(), dtype=float)


def _sparse_views(n: int, m: int, graph: str) -> tuple[Array, list[Any]]:
    random = np.random.default_rng(0)
    points, own, views = random.normal(size=(n, 3)), np.repeat(np.arange(n), _PAIRS_EACH), []
    for _ in range(m):
        if graph == "random":
            others = random.integers(n, size=len(own))
        else:
            others = KDTree(points).query(points, _PAIRS_EACH + 1)[1][:, 1:].ravel()
        lengths = np.linalg.norm(points[own] - points[others], axis=1)
        views.append(sparse.coo_array((lengths, (own, others)), shape=(n, n)))
    return points, views


def _unseen_stress(truth: Array, found: Array) -> float:
    """Stress-1 on pairs drawn afresh, of which a sparse fit has seen next to none."""
    j, other = np.random.default_rng(1).integers(len(truth), size=(2, _UNSEEN_PAIRS))
    true, fitted = (np.linalg.norm(x[j] - x[other], axis=1) for x in (truth, found))
    return float(np.linalg.norm(fitted - true) / np.linalg.norm(true))


def _smacof_curve(square: Array, updates: int) -> list[tuple[float, float]]:
    """scikit-learn keeps no history, so it is restarted every few updates."""
    spent, points = timed(ClassicalMDS(metric="precomputed").fit_transform, square)
    curve = [(spent, stress1(points[None], [square], 0))]
    for _ in range(0, updates, _PEER_STRIDE):
        seconds, (points, _) = timed(
            partial(smacof, init=points, n_init=1, max_iter=_PEER_STRIDE, eps=0), square
        )
        curve.append((curve[-1][0] + seconds, stress1(points[None], [square], 0)))
    return curve
