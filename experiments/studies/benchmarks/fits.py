"""Whole fits, from the user's arrays to the result, against baselines in NumPy."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist, pdist

from jofc import INDSCAL, JOFC

from ...data.dataset import Array, load_dataset
from ...measuring import in_turns
from ...methods import Jofc, as_run
from ..shared.evaluation import stress1
from .baselines import numpy_fjofc, numpy_transform, placing_stress
from .rows import curve_of, row, speedup, stresses

_EQUAL_STRESS, _TRIAL_OBJECTS = 1e-4, 500


def workload(out: Path, data: Path, method: Jofc, repeats: int) -> dict[str, Any]:
    views = load_dataset(data).matrices()
    model, d = method.build(random_state=0), method.n_components
    w = float(model.fit(views).w_)
    scaled = [model.rescaled(index, view) for index, view in enumerate(views)]
    squares = sum((view**2).sum() / 2 for view in scaled)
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
        for note in [stresses(stress1(ours, scaled, w), stress1(theirs, scaled, w))]
    ]
    start = 100 * model.history_["seconds"][0] / model.history_["seconds"][-1]
    measure = "Share of that fit spent on validation, packing and the start"
    rows.append(row("start_share", measure, [start], "%"))
    curves = {
        "fJOFC": curve_of(method.build(solver="guttman", stop="paper").fit(views)),
        method.label: curve_of(model),
        f"{method.label}, float32": curve_of(single),
        "fJOFC in NumPy": [(at, np.sqrt(stress / squares)) for at, stress in history],
    }
    return {"rows": rows, "curves": {shape: curves}, "ran": [as_run(model), as_run(single)]}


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
    return {
        "rows": [speedup("transform", measure, seconds["ours"], seconds["numpy"], note)],
        "ran": [as_run(model)],
    }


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
    seconds, last = in_turns({"ours": partial(INDSCAL(normalize=True).fit, views)}, repeats)
    return {
        "ran": [as_run(last["ours"])],
        "rows": [row("indscal", "INDSCAL on the paper's anomaly simulation", seconds["ours"], "s")],
    }
