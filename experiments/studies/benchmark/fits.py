"""Whole fits of several views, from the user's arrays to the result, against `jofc.reference`."""

import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from scipy.spatial.distance import cdist, pdist

from jofc import INDSCAL, JOFC, reference

from ...data.dataset import Array, load_dataset
from ...measuring import peak_megabytes
from ...methods import Jofc, as_run
from ...scores.fidelity import stress1
from .findings import Curve, Measurement, Ran, Row, curve_of, race, repeated, speedup, stresses
from .simulations import condensed_views

_EQUAL_STRESS, _TRIAL_OBJECTS = 1e-4, 200
_CHUNK = 128
"""Objects that NumPy places together: few enough that their distances stay in the cache."""


def workload(data: Path, method: Jofc, repeats: int) -> Measurement:
    views = load_dataset(data).matrices()
    double, single = (method.build(random_state=0, **more) for more in ({}, {"dtype": "float32"}))
    d, w = method.n_components, float(double.fit(views).w_)
    scaled = [double.rescaled(index, view) for index, view in enumerate(views)]
    shape = f"n = {len(views[0]):,}, m = {len(views)}, d = {d}, w = {w:g}"
    points, curve = fjofc_in_numpy(shape, scaled, d, w)
    for name, model in {"workload": double, "workload_float32": single}.items():
        ours = repeated(partial(model.fit_transform, views), repeats)
        note = stresses(stress1(ours.result, scaled, w), stress1(points, scaled, w))
        work = f"Whole fit in {model.dtype}, {shape}"
        yield speedup(name, work, curve.method, ours.seconds, curve.seconds[-1:], note)
        yield Ran(as_run(model))
    clock = double.history_["seconds"]
    measure = "Share of that fit that goes to checking, copying and the start"
    yield Row("start_share", measure, [100 * clock[0] / clock[-1]], "%")
    yield curve
    yield curve_of(shape, method.label, double)
    yield curve_of(shape, f"{method.label}, float32", single)
    yield curve_of(shape, "fJOFC", method.build(solver="guttman", stop="paper").fit(views))


def fjofc_in_numpy(title: str, views: list[Array], d: int, w: float) -> tuple[Array, Curve]:
    """The paper's Algorithm 2, with its start and its stopping rule."""
    squares = sum(np.vdot(view, view) / 2 for view in views)
    curve, began = Curve(title, "fJOFC in NumPy", [], []), time.perf_counter()
    iterates = reference.fjofc_iterates(views, reference.procrustes_start(views, d), w)
    for iterate in reference.until_converged(iterates):
        curve.seconds.append(time.perf_counter() - began)
        curve.stress1.append(float(np.sqrt(iterate.sigma / squares)))
    return iterate.X, curve


def placing(n: int, k: int, repeats: int) -> Measurement:
    random = np.random.default_rng(0)
    clouds = random.normal(size=(n + k, 3)) + random.normal(0, 0.1, (3, n + k, 3))
    model = JOFC().fit([pdist(points[:n]) for points in clouds])
    new = [cdist(points[n:], points[:n]) for points in clouds]
    updates = _updates_to_match(model, [rows[:_TRIAL_OBJECTS] for rows in new])
    in_numpy = partial(place_in_numpy, model, new, updates)
    ours, theirs = race(partial(model.transform, new), in_numpy, repeats)
    excess = _placing_stress(model, new, theirs.result) / _placing_stress(model, new, ours.result)
    work = f"Placing {k:,} new objects, n = {n:,}, m = 3"
    note = f"NumPy's stress is {excess:.5f} of ours after {updates} updates"
    yield speedup(
        "transform", work, "the paper's update in NumPy", ours.seconds, theirs.seconds, note
    )
    yield Ran(as_run(model))


def place_in_numpy(model: JOFC, new: list[Array], updates: int) -> Array:
    """The (m, k, d) points after some updates, from each view's nearest fitted object."""
    fixed, w = model.embedding_, float(model.w_)
    placed = np.array([x[rows.argmin(axis=1)] for x, rows in zip(fixed, new, strict=True)])
    for first in range(0, placed.shape[1], _CHUNK):
        some = slice(first, first + _CHUNK)
        rows = [view[some] for view in new]
        for _ in range(updates):
            placed[:, some] = reference.out_of_sample_update(rows, fixed, placed[:, some], w)
    return placed


def _placing_stress(model: JOFC, new: list[Array], placed: Array) -> float:
    return reference.out_of_sample_stress(new, model.embedding_, placed, float(model.w_))


def _updates_to_match(model: JOFC, new: list[Array]) -> int:
    """About the fewest updates with which NumPy reaches our stress, or stops gaining."""
    ours, before, updates = _placing_stress(model, new, model.transform(new)), np.inf, 1
    while True:
        theirs = _placing_stress(model, new, place_in_numpy(model, new, updates))
        if min(before / theirs, theirs / ours) <= 1 + _EQUAL_STRESS:
            return updates
        before, updates = theirs, updates + 1 + updates // 4


def three_way(data: Path, repeats: int) -> Measurement:
    model = INDSCAL(normalize=True)
    runs = repeated(partial(model.fit_transform, load_dataset(data).matrices()), repeats)
    yield Row("indscal", "INDSCAL on the paper's anomaly simulation", runs.seconds, "s")
    yield Ran(as_run(model))


def memory(n: int) -> Measurement:
    model = JOFC(dtype="float32").fit(condensed_views(min(n, 300), 3, "float32"))
    views = condensed_views(n, 3, "float32")
    before = psutil.Process().memory_info().rss / 1e6
    model.fit(views)
    extra, given = peak_megabytes() - before, sum(view.nbytes for view in views) / 1e6
    measure = f"Peak memory beyond the input, n = {n:,}, m = 3, condensed float32"
    yield Row("memory", measure, [extra / given], "copies of the input", f"{extra:,.0f} MB")
