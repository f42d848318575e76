"""The tasks of the out-of-sample study: hold an object out, place it, and compare with a refit."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import orthogonal_procrustes
from threadpoolctl import threadpool_limits

from ...data.dataset import Array, load_dataset
from ...engine.splits import normalized
from ...measuring import timed, watching_load
from ...methods import AnyMethod, Fitted, Indscal, Jofc, warm_up
from ...settings import Section

BATCH = 200
"""Objects placed in one call, so that the call's own cost hardly counts."""
_REPEATS = 5
"""One call takes about a millisecond, so its time is the median of a few."""


class Placers(Section):
    """The run's own method, and its rival."""

    method: AnyMethod
    rival: Indscal
    scale_views: bool
    """Whether both get views of one scale, since the method's class cannot scale them itself."""

    def views(self, data: Path) -> list[Array]:
        views = load_dataset(data).matrices()
        return normalized(views, len(views[0]), self.scale_views)


def hold_out_last(
    out: Path, draws: list[tuple[int, Path]], placers: Placers, threads: int
) -> dict[str, Any]:
    """One size of the paper's design."""
    replicates, method = [], placers.method
    with watching_load() as load, threadpool_limits(threads):
        for seed, data in draws:
            views = placers.views(data)
            warm_up(method, views)
            known, new = _split(views, len(views[0]) - 1)
            full, fitted = (_fit(method, some, seed, threads) for some in (views, known))
            found = _placing(fitted, full.embedding, new)
            batch = [np.repeat(rows, BATCH, axis=0) for rows in new]
            # The residual is in the map's units, which are the views' only if the fit keeps them.
            apart = np.linalg.norm(full.embedding[:, :-1] - full.embedding[:, -1:], axis=2)
            if isinstance(method, Jofc):
                apart = np.array([fitted.model.rescaled(i, row) for i, row in enumerate(new)])
            found["batched_seconds"] = timed(fitted.transform, batch)[0] / BATCH
            found["relative_residual"] = found["residual_rigid"] / len(views) / apart.mean()
            if isinstance(method, Jofc) and method.placing == "stress":
                from_random = fitted.model.transform(new, init="random")
                found["residual_rigid_random_start"] = residual(
                    full.embedding, fitted.embedding, from_random
                )
            full, rival = (_fit(placers.rival, some, seed, threads) for some in (views, known))
            theirs = _placing(rival, full.embedding, new)
            replicates.append(found | {f"three_way_{name}": one for name, one in theirs.items()})
    size = {"n": len(views[0]), "m": len(views)}
    return {**size, "replicates": replicates, "load": load, "ran": [fitted.ran]}


def hold_out_each(out: Path, data: Path, placers: Placers, seed: int, count: int) -> dict[str, Any]:
    """Hold out each of `count` random objects of one data set in turn."""
    views, saved = placers.views(data), {}
    n = len(views[0])
    chosen = np.random.default_rng(seed).choice(n, min(count, n), replace=False)
    for prefix, method in (("three_way_", placers.rival), ("", placers.method)):
        full, placed = Fitted(method, views, seed).embedding, []
        for held in chosen:
            known, new = _split(views, held)
            fitted = Fitted(method, known, seed)
            placed.append(
                _carried(fitted.transform(new), fitted.embedding, np.delete(full, held, axis=1))
            )
        saved[f"{prefix}placed"], saved[f"{prefix}refitted"] = np.hstack(placed), full[:, chosen]
        saved[f"{prefix}residuals"] = _summed_gaps(np.hstack(placed), full[:, chosen])
    np.savez(out / "points.npz", allow_pickle=False, **saved)
    return {"ran": [fitted.ran]}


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
            fitted = _fit(method, known, seed, threads)
            placing = np.median([timed(fitted.transform, new)[0] for _ in range(_REPEATS)])
            replicates.append(
                {
                    "seconds": fitted.seconds,
                    "update_seconds": np.median(np.diff(fitted.model.history_["seconds"])),
                    "batched_seconds": placing / BATCH,
                }
            )
    return {"n": n, "m": len(views), "replicates": replicates, "load": load, "ran": [fitted.ran]}


def residual(full: Array, reduced: Array, placed: Array, *, shift: bool = True) -> float:
    """Σ_i ‖x_i − y_i‖ for the last object, once the fits are aligned on the objects they share."""
    moved = _carried(placed, reduced, full[:, :-1], shift=shift)
    return float(_summed_gaps(moved, full[:, -1:])[0])


def _fit(method: AnyMethod, views: list[Array], seed: int, threads: int) -> Fitted:
    return Fitted(method, views, seed, **({"n_jobs": threads} if method.takes("n_jobs") else {}))


def _split(views: list[Array], held: int) -> tuple[list[Array], list[Array]]:
    """The views of the other objects, and the dissimilarities from the held one to them."""
    kept = np.delete(np.arange(len(views[0])), held)
    return [view[np.ix_(kept, kept)] for view in views], [view[None, held, kept] for view in views]


def _placing(fitted: Fitted, full: Array, new: list[Array]) -> dict[str, float]:
    placed = fitted.transform(new)
    placing = np.median([timed(fitted.transform, new)[0] for _ in range(_REPEATS)])
    return {
        "seconds": fitted.seconds,
        "out_of_sample_seconds": float(placing),
        "residual_rigid": residual(full, fitted.embedding, placed),
        "residual_rotation": residual(full, fitted.embedding, placed, shift=False),
    }


def _carried(points: Array, source: Array, target: Array, *, shift: bool = True) -> Array:
    """`points` after the rotation, and the shift, that best take `source` to `target`."""
    source, target = (one.reshape(-1, one.shape[2]) for one in (source, target))
    here, there = (source.mean(axis=0), target.mean(axis=0)) if shift else (0, 0)
    rotation = orthogonal_procrustes(source - here, target - there)[0]
    return np.asarray((points - here) @ rotation + there)


def _summed_gaps(points: Array, others: Array) -> Array:
    return np.asarray(np.linalg.norm(points - others, axis=2).sum(axis=0))
