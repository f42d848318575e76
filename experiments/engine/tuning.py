"""Choose among the values in a method's `_tune_`, on data that no reported score uses."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..files import RESULT, write_json
from ..methods import AnyMethod, fit
from ..tasks import Cost, Task
from .cells import Fit, Function, Replicate, evaluate, functions_of, load_trial
from .parts import Contender, Measure


def tuning_task(
    contender: Contender,
    validation: Sequence[Replicate],
    goal: Measure,
    is_simulated: bool,
    cost: Cost,
) -> Task | None:
    """None if the method has nothing to choose. `cost` is that of one fit."""
    if not (candidates := contender.candidates):
        return None
    count = len(candidates) * len(validation)
    return Task(
        "fit",
        tune,
        cost=Cost(count * cost.seconds, cost.megabytes, cost.threads),
        may_fail=True,
        method=contender.method,
        candidates=candidates,
        validation=list(validation),
        function=functions_of([goal])[0],
        is_lower_better=goal.better == "lower",
        is_simulated=is_simulated,
    )


def tune(
    out: Path,
    method: AnyMethod,
    candidates: list[dict[str, Any]],
    validation: list[tuple[Path, int]],
    function: Function,
    is_lower_better: bool,
    is_simulated: bool,
) -> dict[str, Any]:
    """Returns the `chosen` values, and each candidate's mean score or its reason to have none."""
    means, reasons = [], []
    for values in candidates:
        changed = method.changed(values)
        try:
            scores = [_validated(changed, *one, function, is_simulated) for one in validation]
        except Exception as error:  # A value that fails is out of the running, and no more.
            scores = [(np.nan, str(error) or type(error).__name__)]
        means.append(np.mean([value for value, _ in scores]))
        reasons.append(next((note for _, note in scores if note), ""))
    found: dict[str, Any] = {"candidates": candidates, "means": means, "reasons": reasons}
    if np.isnan(means).all():
        return found | {"failure": reasons[0]}
    best = np.nanargmin(means) if is_lower_better else np.nanargmax(means)
    return found | {"chosen": candidates[best]}


def _validated(
    method: AnyMethod, data: Path, seed: int, function: Function, is_simulated: bool
) -> tuple[float, str]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_json(folder / RESULT, {"result": fit(folder, data, method, seed)})
        return evaluate(function, load_trial(Fit(data, folder, seed), is_simulated))
