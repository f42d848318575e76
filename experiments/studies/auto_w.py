"""How good is the w that cross-validation picks, on objects that it never saw, and at what cost?"""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from jofc.analysis import matching_auc

from ..data.dataset import ViewData
from ..estimates import mean, means, number
from ..figures import panels, plot_estimates
from ..files import read_result
from ..measuring import timed
from ..methods import Jofc, as_run, warm_up
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .shared.matchers import Splits, one_view_at_a_time, split

_COLUMNS = {
    "chosen_w": "chosen w",
    "auc": "its held-out AUC",
    "best_auc": "the grid's best",
    "shortfall": "shortfall",
    "cost_in_fits": "cost, in fits",
}


class Settings(Splits):
    pass


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    runs = [
        Task(
            "time",
            search,
            cost=Cost.of_fit(study.fitted, data.shape[1], passes=2000),
            data=data.task(derive_seed(seed, 0)),
            method=method,
            sizes=study.sizes(data),
            seed=derive_seed(seed, "split", replicate),
        )
        for replicate in range(study.replicates)
    ]
    return Task(
        "summarise", summarise, runs=runs, study=study, method=method, data=data.description
    )


def search(
    out: Path, data: Path, method: Jofc, sizes: tuple[int, int], seed: int
) -> dict[str, Any]:
    known, new = split(data, sizes, bool(method.normalize), seed)
    warm_up(method, known)
    searching, automatic = timed(method.build(w="auto", random_state=seed).fit, known)
    grid, aucs, seconds = automatic.w_curve_["w"], [], []
    for w in grid:
        fitting, model = timed(method.build(w=w, random_state=seed).fit, known)
        seconds.append(fitting)
        pairs = combinations(one_view_at_a_time(model, new), 2)
        aucs.append(np.mean([matching_auc(cdist(*pair)) for pair in pairs]))
    chosen = list(grid).index(automatic.w_)
    return {
        "chosen_w": automatic.w_,
        "ran": [as_run(automatic)],
        "auc": aucs[chosen],
        "best_auc": max(aucs),
        "shortfall": max(aucs) - aucs[chosen],
        "cost_in_fits": searching / seconds[chosen],
        "grid": grid,
        "cross-validation": automatic.w_curve_["auc"],
        "held-out objects": aucs,
    }


def summarise(
    out: Path, runs: list[Path], study: Settings, method: Jofc, data: str
) -> dict[str, Any]:
    text = (
        f"{study.replicates} random splits; d = {method.n_components}. w is chosen on "
        f"{study.fitted:,} objects, and each w of the grid is scored on {study.held_out} others. "
        "The cost is the time of the search and its final fit, over that of one fit at the same w."
    )
    summary, results = (
        Summary(out, "Choosing w automatically", text, data),
        list(map(read_result, runs)),
    )
    found, worst = means(runs), max(result["shortfall"] for result in results)
    summary.ran("JOFC_auto", runs, "JOFC_auto")
    summary.unused("method.w", "This study chooses w.")
    summary.headline("auc", "shortfall", "chosen_w", "cost_in_fits")
    chosen = " or ".join(map(number, sorted({result["chosen_w"] for result in results})))
    summary.answer(
        "How good is the w that cross-validation picks?",
        f"It picks w = {chosen}, whose held-out AUC of {found['auc']} is {found['shortfall']} "
        f"below the grid's best, at the cost of {found['cost_in_fits']} fits.",
    )
    summary.metrics("JOFC_auto", {**found, "worst_shortfall": worst})
    row = {title: found[key] for key, title in _COLUMNS.items()}
    summary.table("choice", "Means ± one standard error.", [{**row, "worst shortfall": worst}])
    figure, (ax,) = panels(size=(5, 3.2))
    series = {
        name: [mean(column) for column in np.transpose([result[name] for result in results])]
        for name in ("cross-validation", "held-out objects")
    }
    plot_estimates(ax, results[0]["grid"], series)
    ax.set(xscale="log", xlabel="w", ylabel="AUC")
    ax.legend()
    summary.figure("curve", "The search's own curve beside the held-out one, ± 2 s.e.", figure)
    return summary.content
