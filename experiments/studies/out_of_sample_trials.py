"""The tasks of the out-of-sample study: hold an object out, place it, and compare with a refit."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import orthogonal_procrustes

from jofc import INDSCAL, JOFC

from ..data.dataset import Array, load_dataset
from ..measuring import timed, watching_load
from ..methods import Jofc, as_run, three_way, warm_up

BATCH = 200
"""Objects placed in one call, so that the call's own cost hardly counts."""
_REPEATS = 5
"""One call takes about a millisecond, so its time is the median of a few."""


def hold_out_last(
    out: Path, draws: list[tuple[int, Path]], method: Jofc, threads: int
) -> dict[str, Any]:
    """One size of the paper's design."""
    replicates = []
    with watching_load() as load:
        for seed, data in draws:
            views = load_dataset(data).matrices()
            warm_up(method, views)
            known, new = _split(views, len(views[0]) - 1)
            model = method.build(random_state=seed, n_jobs=threads)
            full = model.fit_transform(views)
            found = _fit_and_place(model, full, known, new)
            from_random = model.transform(new, init="random")
            batch = [np.repeat(rows, BATCH, axis=0) for rows in new]
            mean_distance = np.mean([model.rescaled(i, row) for i, row in enumerate(new)])
            found |= {
                "batched_seconds": timed(model.transform, batch)[0] / BATCH,
                "residual_rigid_random_start": residual(full, model.embedding_, from_random),
                "relative_residual": found["residual_rigid"] / len(views) / mean_distance,
            }
            rival = _rival(method, seed, threads)
            theirs = _fit_and_place(rival, rival.fit_transform(views), known, new)
            replicates.append(found | {f"three_way_{name}": one for name, one in theirs.items()})
    size = {"n": len(views[0]), "m": len(views)}
    return {**size, "replicates": replicates, "load": load, "ran": [as_run(model)]}


def hold_out_each(out: Path, data: Path, method: Jofc, seed: int, count: int) -> dict[str, Any]:
    """Hold out each of `count` random objects of one data set in turn."""
    views = load_dataset(data).matrices()
    chosen = np.random.default_rng(seed).choice(len(views[0]), count, replace=False)
    model, saved = method.build(random_state=seed), {}
    for prefix, estimator in (("", model), ("three_way_", _rival(method, seed, None))):
        full, placed = estimator.fit_transform(views), []
        for held in chosen:
            known, new = _split(views, held)
            points = estimator.fit(known).transform(new)
            placed.append(_carried(points, estimator.embedding_, np.delete(full, held, axis=1)))
        saved[f"{prefix}placed"], saved[f"{prefix}refitted"] = np.hstack(placed), full[:, chosen]
        saved[f"{prefix}residuals"] = _summed_gaps(np.hstack(placed), full[:, chosen])
    np.savez(out / "points.npz", allow_pickle=False, **saved)
    return {"ran": [as_run(model)]}


def time_passes(
    out: Path, draws: list[tuple[int, Path]], method: Jofc, threads: int
) -> dict[str, Any]:
    """One size that is large enough for the passes over the pairs to outweigh all fixed costs."""
    replicates = []
    with watching_load() as load:
        for seed, data in draws:
            views = load_dataset(data).matrices()
            n = len(views[0]) - BATCH
            known, new = [view[:n, :n].copy() for view in views], [view[n:, :n] for view in views]
            warm_up(method, known)
            fitting, model = timed(method.build(random_state=seed, n_jobs=threads).fit, known)
            placing = np.median([timed(model.transform, new)[0] for _ in range(_REPEATS)])
            replicates.append(
                {
                    "seconds": fitting,
                    "update_seconds": np.median(np.diff(model.history_["seconds"])),
                    "batched_seconds": placing / BATCH,
                }
            )
    return {"n": n, "m": len(views), "replicates": replicates, "load": load, "ran": [as_run(model)]}


def residual(full: Array, reduced: Array, placed: Array, *, shift: bool = True) -> float:
    """Σ_i ‖x_i − y_i‖ for the last object, once the fits are aligned on the objects they share."""
    moved = _carried(placed, reduced, full[:, :-1], shift=shift)
    return float(_summed_gaps(moved, full[:, -1:])[0])


def _rival(method: Jofc, seed: int, threads: int | None) -> INDSCAL:
    """It keeps the method's scaling, so that the two residuals have one unit."""
    scaling = method.normalize or False
    return three_way(method).build(normalize=scaling, random_state=seed, n_jobs=threads)


def _split(views: list[Array], held: int) -> tuple[list[Array], list[Array]]:
    """The views of the other objects, and the dissimilarities from the held one to them."""
    kept = np.delete(np.arange(len(views[0])), held)
    return [view[np.ix_(kept, kept)] for view in views], [view[None, held, kept] for view in views]


def _fit_and_place(
    model: JOFC | INDSCAL, full: Array, known: list[Array], new: list[Array]
) -> dict[str, float]:
    fitting = timed(model.fit, known)[0]
    placed = model.transform(new)
    placing = np.median([timed(model.transform, new)[0] for _ in range(_REPEATS)])
    return {
        "seconds": fitting,
        "out_of_sample_seconds": float(placing),
        "residual_rigid": residual(full, model.embedding_, placed),
        "residual_rotation": residual(full, model.embedding_, placed, shift=False),
    }


def _carried(points: Array, source: Array, target: Array, *, shift: bool = True) -> Array:
    """`points` after the rotation, and the shift, that best take `source` to `target`."""
    source, target = (one.reshape(-1, one.shape[2]) for one in (source, target))
    here, there = (source.mean(axis=0), target.mean(axis=0)) if shift else (0, 0)
    rotation = orthogonal_procrustes(source - here, target - there)[0]
    return np.asarray((points - here) @ rotation + there)


def _summed_gaps(points: Array, others: Array) -> Array:
    return np.asarray(np.linalg.norm(points - others, axis=2).sum(axis=0))
