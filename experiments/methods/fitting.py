"""The task that fits one method to one data set, and what it leaves in its folder."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import squareform

from ..data.dataset import Array, ViewData, load_dataset
from ..files import read_result
from ..measuring import noting_warnings, watching_load
from ..tasks import Cost, Rule, Task
from .fitted import Fitted, warm_up
from .procrustes import aligned
from .sections import AnyMethod, Jofc, Own

_REPORTED = ("stress1", "n_iter", "converged")
"""A class may have these as attributes, with an underscore after each."""


def fit_task(
    rule: Rule,
    data: ViewData,
    made: Task,
    method: AnyMethod,
    seed: int,
    *,
    align: bool = False,
    rescale: bool = False,
) -> Task:
    """Fit `method` to the data that `made` stores.

    `align` rotates each view onto the first. `rescale` hands a class views of one scale.
    """
    arguments: dict[str, Any] = {"data": made, "method": method, "seed": seed, "align": align}
    rescale = rescale and isinstance(method, Own)
    return Task(rule, fit, cost=cost_of(method, *data.shape), rescale=rescale, **arguments)


def cost_of(method: AnyMethod, n: int, m: int) -> Cost:
    return Cost.of_fit(n, m, dense=isinstance(method, Jofc) and method.solver == "dense")


def fit(
    out: Path,
    data: Path,
    method: AnyMethod,
    seed: int,
    align: bool = False,
    rescale: bool = False,
    tuned: Path | None = None,
) -> dict[str, Any]:
    """Embed the objects that are not held out, and place the others from each view alone.

    `tuned` is the folder of a task that has chosen some of the method's values.
    """
    views, rows = load_dataset(data).fitted_and_held_out()
    if tuned is not None:
        method = method.changed(read_result(tuned).get("chosen", {}))
    scales = np.ones(len(views))
    if rescale:
        squares = np.array([np.nanmean(view**2) for view in views])
        scales = np.sqrt(squares.mean() / squares)
        views, rows = ([x * s for x, s in zip(some, scales, strict=True)] for some in (views, rows))
    warm_up(method, views)
    with noting_warnings() as notes:
        with watching_load() as load:
            fitted = Fitted(method, views, seed)
        if len(rows[0]):
            np.save(out / "placed.npy", fitted.place_from_each_view(rows))
    np.save(out / "embedding.npy", aligned(fitted.embedding) if align else fitted.embedding)
    if hasattr(fitted.model, "suspicion_"):
        np.save(out / "suspicion.npy", fitted.suspicion)
    changes = {"aligned": align, "views_rescaled": rescale}
    return {
        **_reported(fitted.model),
        "seconds": fitted.seconds,
        "scales": _keep_scaling(out, fitted, views, scales),
        "warnings": notes,
        "load": load,
        "ran": [fitted.ran | {name: True for name, made in changes.items() if made}],
    }


def _reported(model: Any) -> dict[str, Any]:
    """What the model says about its own fit, if it says it as the library's estimators do."""
    found = {name: getattr(model, f"{name}_", None) for name in _REPORTED}
    reported = {name: value for name, value in found.items() if np.isscalar(value)}
    if isinstance(history := getattr(model, "history_", None), dict) and "stress" in history:
        reported["stress"] = history["stress"]
    if (released := getattr(model, "released_", None)) is not None:
        reported["released"] = np.sum(released, axis=-1)
    return reported


def _keep_scaling(out: Path, fitted: Fitted, views: list[Array], scales: Array) -> Array | None:
    """The factor by which each view was scaled for the fit. Views that were bent are saved."""
    options = fitted.method.model_dump()
    if not hasattr(fitted.model, "scales_") or not hasattr(fitted.model, "rescaled"):
        # What another class that normalizes has fitted is not known.
        return None if options.get("normalize") else scales
    if options.get("normalize") != "rank" and not options.get("ordinal"):
        return np.asarray(scales * fitted.model.scales_)
    condensed = [squareform(view, checks=False) for view in views]
    np.save(out / "views.npy", [fitted.model.rescaled(i, v) for i, v in enumerate(condensed)])
    return None


def load_embedding(folder: Path) -> Array:
    return np.asarray(np.load(folder / "embedding.npy"))


def views_as_fitted(views: list[Array], fitted: Path) -> list[Array] | None:
    """The square views after the fit's scaling, or None if a class scaled them in its own way."""
    if (fitted / "views.npy").exists():
        return [squareform(view, checks=False) for view in np.load(fitted / "views.npy")]
    scales = read_result(fitted)["scales"]
    if scales is None:
        return None
    return [view * scale for view, scale in zip(views, scales, strict=True)]
