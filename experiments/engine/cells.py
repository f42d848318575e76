"""A cell is one method on one data set: a fit to each replicate, and the scores of those fits."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
from scipy.spatial.distance import squareform

from ..data.dataset import ViewData, load_dataset
from ..files import read_result
from ..measuring import noting_warnings
from ..methods import cost_of, fit, load_embedding, views_as_fitted
from ..scores import Trial, Unsupported
from ..tasks import Cost, Rule, Task
from .parts import Contender, Measure, Named

TRUE_VIEWS = "true_views.npy"
"""Beside views that a study has distorted: the condensed views as they were."""
FIT_FAILED = "the fit failed with "
"""How the note on a blank value starts, if its fit met an error."""
Replicate = tuple[Task, int]
"""The task that stores its views, and its seed."""
Function = dict[str, str]
"""A score's function under the key `_target_`, by which a task's digest follows its code."""


@dataclass(frozen=True)
class Fit:
    """The folders of one replicate, and of one method's fit to it."""

    data: Path
    fitted: Path
    seed: int


@dataclass(frozen=True)
class Cell:
    """What a study's summary gets for each `plan_cell`."""

    data: str
    method: Named
    is_simulated: bool
    fits: list[Fit]
    scored: list[tuple[list[str], Path]]
    """The names of some scores, and the folder that has their values."""
    tuned: Path | None


def plan_cell(
    name: str,
    data: ViewData,
    replicates: Sequence[Replicate],
    contender: Contender,
    batches: Sequence[Sequence[Measure]],
    *,
    rule: Rule = "fit",
    cost: Cost | None = None,
    tuned: Task | None = None,
    may_fail: bool = False,
) -> dict[str, Any]:
    """The tasks of a cell, whose data go by `name` in the results.

    Each of the `batches` of scores is one task, so a new batch leaves the others alone. `cost` is
    that of one fit. With `may_fail`, a failure leaves blanks and the run goes on.
    """
    method = contender.method
    cost = cost or cost_of(method, *data.shape)
    options: dict[str, Any] = {"method": method, "rescale": contender.needs_scaled_views}
    fits = []
    for made, seed in replicates:
        task = Task(
            rule, fit, cost=cost, may_fail=may_fail, data=made, seed=seed, tuned=tuned, **options
        )
        fits.append({"data": made, "fitted": task, "seed": seed})
    known: dict[str, Any] = {"fits": fits, "is_simulated": data.is_simulated}
    scored = [
        (
            [measure.name for measure in batch],
            Task("score", score, may_fail=may_fail, functions=functions_of(batch), **known),
        )
        for batch in batches
        if batch
    ]
    return {"data": name, "method": contender.named, "scored": scored, "tuned": tuned, **known}


def functions_of(measures: Sequence[Measure]) -> list[Function]:
    return [{"_target_": measure.function} for measure in measures]


def score(
    out: Path, fits: list[Fit], functions: list[Function], is_simulated: bool
) -> dict[str, Any]:
    """The task that scores some fits. For each, it returns each score's value and note."""
    found = []
    for one in fits:
        if failure := read_result(one.fitted).get("failure"):
            found.append([(math.nan, FIT_FAILED + failure)] * len(functions))
        else:
            trial = load_trial(one, is_simulated)
            found.append([evaluate(function, trial) for function in functions])
    return {"values": found}


def evaluate(function: Function, trial: Trial) -> tuple[float, str]:
    """A score's value, or NaN with the reason why there is none."""
    name = function["_target_"]
    try:
        with noting_warnings():  # Such as k-means' about points that coincide.
            value: Any = resolve_name(":".join(name.rsplit(".", 1)))(trial)
    except Unsupported as reason:
        return math.nan, str(reason)
    if not isinstance(value, Real | np.bool_):
        raise ValueError(f"{name} returned {type(value).__name__}; it should return one number")
    if not math.isfinite(value):
        return math.nan, f"the score returned {value}"
    return float(value), ""


def is_failure(note: str) -> bool:
    """Whether a value is blank through an error, and not because its trial cannot support it."""
    return bool(re.match(r"the (fit|score \S+) failed with ", note))


def load_trial(fit: Fit, is_simulated: bool) -> Trial:
    dataset = load_dataset(fit.data)
    views, rows = dataset.fitted_and_held_out()
    n, truth = len(views[0]), dataset.truth

    def saved(path: Path) -> Any:
        return np.load(path) if path.exists() else None

    classes = np.asarray(truth["classes"]) if "classes" in truth else None
    true_views = saved(fit.data / TRUE_VIEWS)
    return Trial(
        embedding=load_embedding(fit.fitted),
        views=views,
        placed=saved(fit.fitted / "placed.npy"),
        held_out_views=rows if dataset.held_out else None,
        anomalies=np.isin(np.arange(n), truth.get("anomalies", [])),
        suspicion=saved(fit.fitted / "suspicion.npy"),
        classes=None if classes is None else classes[:n],
        held_out_classes=None if classes is None else classes[n:],
        scaled_views=views_as_fitted(views, fit.fitted),
        true_views=None if true_views is None else [squareform(view) for view in true_views],
        reported=read_result(fit.fitted),
        is_simulated=is_simulated,
        seed=fit.seed,
    )
