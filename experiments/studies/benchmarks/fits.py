"""Whole fits, from the user's arrays to the result, against the baselines and peers."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.datasets import load_digits
from sklearn.manifold import MDS, ClassicalMDS, smacof

from jofc import INDSCAL, JOFC

from ...data.dataset import Array, load_dataset
from ...measuring import in_turns, timed
from ...methods import Jofc
from ..shared.evaluation import stress1
from .baselines import numpy_fjofc, numpy_transform, placing_stress
from .rows import row, speedup

_EQUAL_STRESS, _TRIAL_OBJECTS, _PEER_STRIDE = 1e-4, 500, 10


def workload(out: Path, data: Path, method: Jofc, repeats: int) -> dict[str, Any]:
    views = load_dataset(data).matrices()
    model, d = method.build(random_state=0), method.n_components
    w, squares = float(model.fit(views).w_), sum((view**2).sum() / 2 for view in views)
    scaled = [view * scale for view, scale in zip(views, model.scales_, strict=True)]
    single = method.build(dtype="float32", random_state=0)
    calls: dict[str, Callable[[], Any]] = {
        "workload": partial(model.fit_transform, views),
        "workload_float32": partial(single.fit_transform, views),
        "numpy": partial(numpy_fjofc, scaled, d, w),
    }
    seconds, last = in_turns(calls, repeats)
    theirs, history = last.pop("numpy")
    shape = f"n = {len(views[0]):,}, m = {len(views)}, d = {d}, w = {w:g}"
    measures = [f"Whole fit, {shape}, against the paper's fJOFC in NumPy", "The same in float32"]
    rows = [
        speedup(name, measure, seconds[name], seconds["numpy"], note)
        for (name, ours), measure in zip(last.items(), measures, strict=True)
        for note in [_stresses(stress1(ours, scaled, w), stress1(theirs, scaled, w))]
    ]
    start = 100 * model.history_["seconds"][0] / model.history_["seconds"][-1]
    measure = "Share of the float64 fit spent on validation, packing and the start"
    rows.append(row("start_share", measure, [start], "%"))
    curves = {
        "lbfgs": _curve(model),
        "lbfgs, float32": _curve(single),
        "guttman": _curve(method.build(solver="guttman", stop="paper").fit(views)),
        "fJOFC in NumPy": [(at, np.sqrt(stress / squares)) for at, stress in history],
    }
    return {"rows": rows, "curves": {shape: curves}}


def single_view(out: Path, n: int, repeats: int, with_s_gd2: bool) -> dict[str, Any]:
    condensed = pdist(load_digits().data[:n])
    square = squareform(condensed)
    peer = MDS(2, metric="precomputed", init="classical_mds", n_init=1)
    calls: dict[str, Callable[[], Any]] = {
        "ours": lambda: JOFC().fit_transform([square])[0],
        "scikit-learn": partial(peer.fit_transform, square),
    }
    if with_s_gd2:
        import s_gd2

        calls["s_gd2"] = lambda: s_gd2.mds_direct(
            n, condensed, np.ones_like(condensed), random_seed=0
        )
    seconds, points = in_turns(calls, repeats)
    reached = {name: stress1(points[name][None], [condensed], 0) for name in calls}
    rows = [
        speedup(
            f"digits_{name}",
            f"Whole fit, digits, n = {n:,}, m = 1, d = 2, against {name}",
            seconds["ours"],
            seconds[name],
            _stresses(reached["ours"], reached[name]),
        )
        for name in list(calls)[1:]
    ]
    solvers = ("lbfgs", "guttman", "dense")
    curves = {name: _curve(JOFC(solver=name).fit([square])) for name in solvers}
    curves["scikit-learn"] = _smacof_curve(square, peer.n_iter_)
    if with_s_gd2:
        curves["s_gd2"] = [(float(np.median(seconds["s_gd2"])), reached["s_gd2"])]
    return {"rows": rows, "curves": {f"digits, n = {n:,}, m = 1, d = 2": curves}}


def placing(out: Path, n: int, k: int, repeats: int) -> dict[str, Any]:
    random = np.random.default_rng(0)
    clouds = random.normal(size=(n + k, 3)) + random.normal(0, 0.1, (3, n + k, 3))
    model = JOFC().fit([pdist(points[:n]) for points in clouds])
    new, x, w = (
        [cdist(points[n:], points[:n]) for points in clouds],
        model.embedding_,
        float(model.w_),
    )
    updates = _updates_to_match(model, [rows[:_TRIAL_OBJECTS] for rows in new])
    calls = {
        "ours": partial(model.transform, new),
        "numpy": partial(numpy_transform, x, new, w, updates),
    }
    seconds, placed = in_turns(calls, repeats)
    ours, theirs = (placing_stress(x, new, w, points) for points in placed.values())
    measure = f"transform of {k:,} objects, n = {n:,}, m = 3, against batched NumPy"
    note = f"NumPy's stress is {theirs / ours:.5f} of ours after {updates} updates"
    return {"rows": [speedup("transform", measure, seconds["ours"], seconds["numpy"], note)]}


def _updates_to_match(model: JOFC, new: list[Array]) -> int:
    """The fewest updates with which the baseline reaches our stress, or stops gaining."""
    stress = partial(placing_stress, model.embedding_, new, float(model.w_))
    ours, before, updates = stress(model.transform(new)), np.inf, 1
    while True:
        theirs = stress(numpy_transform(model.embedding_, new, float(model.w_), updates))
        if min(before / theirs, theirs / ours) <= 1 + _EQUAL_STRESS:
            return updates
        before, updates = theirs, updates + 1 + updates // 4


def three_way(out: Path, data: Path, repeats: int) -> dict[str, Any]:
    views = load_dataset(data).matrices()
    seconds, _ = in_turns({"ours": partial(INDSCAL(normalize=True).fit, views)}, repeats)
    return {
        "rows": [row("indscal", "INDSCAL on the paper's anomaly simulation", seconds["ours"], "s")]
    }


def _stresses(ours: float, theirs: float) -> str:
    return f"Stress-1 {ours:.6f} against {theirs:.6f}"


def _curve(model: JOFC) -> list[tuple[float, float]]:
    history = model.history_
    return list(
        zip(
            history["seconds"],
            model.stress1_ * np.sqrt(history["stress"] / model.stress_),
            strict=True,
        )
    )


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
