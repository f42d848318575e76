"""How good is the w that cross-validation picks, on objects that it never saw, and at what cost?"""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from jofc.analysis import matching_auc

from ..data.dataset import ViewData
from ..engine.splits import Splits, split
from ..estimates import mean, means, number
from ..figures import panels, plot_estimates
from ..files import read_result
from ..measuring import timed, watching_load
from ..methods import Fitted, Jofc, as_run, warm_up
from ..names import THREE_NAMES, counted, display_name
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed

_COLUMNS = {
    "chosen_w": "chosen w",
    "auc": "its held-out AUC",
    "best_auc": "the grid's best",
    "shortfall": "shortfall",
    "cost_in_fits": "cost, in fits",
}
_PASSES = 2000
"""Roughly what the search and the fits of the whole grid make, for a cluster's requests."""


class Settings(Splits):
    pass


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    runs = [
        Task(
            "time",
            search,
            cost=Cost.of_fit(study.fitted, data.shape[1], passes=_PASSES),
            data=data.task(derive_seed(seed, 0)),
            method=method,
            sizes=study.sizes(data),
            seed=split_seed,
        )
        for split_seed in study.seeds(seed)
    ]
    return Task(
        "summarise", summarise, runs=runs, study=study, method=method, data=data.description
    )


def search(
    out: Path, data: Path, method: Jofc, sizes: tuple[int, int], seed: int
) -> dict[str, Any]:
    known, new = split(data, sizes, bool(method.normalize), seed)
    warm_up(method, known)
    with watching_load() as load:
        searching, automatic = timed(method.build(w="auto", random_state=seed).fit, known)
    assert automatic.w_curve_ is not None
    grid, aucs, seconds = automatic.w_curve_["w"], [], []
    for w in grid:
        fitted = Fitted(method, known, seed, w=w)
        seconds.append(fitted.seconds)
        pairs = combinations(fitted.place_from_each_view(new), 2)
        aucs.append(np.mean([matching_auc(cdist(*pair)) for pair in pairs]))
    chosen = list(grid).index(automatic.w_)
    return {
        "chosen_w": automatic.w_,
        "ran": [as_run(automatic)],
        "load": load,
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
        f"In each of {counted(study.replicates, 'random split')}, {display_name(method.label)} "
        f"embeds {study.fitted:,} objects in {method.n_components} dimensions, and chooses w from "
        f"a grid by cross-validation. Every w of the grid is then scored on {study.held_out:,} "
        "held-out objects, each placed from one view at a time. The score is the AUC: the chance "
        "that two views of one object lie closer than views of two different objects. The "
        "shortfall is how far the chosen w's AUC lies below the best. The cost is the time of the "
        f"search with its final fit, divided by the time of one fit at the same w. {THREE_NAMES}"
    )
    summary = Summary(out, "Choosing w automatically", text, data)
    summary.note_if_busy(runs)
    results = [read_result(folder) for folder in runs]
    found, worst = means(runs), max(result["shortfall"] for result in results)
    summary.ran("JOFC_auto", runs, "JOFC_auto")
    summary.unused("method.w", "This study chooses w.")
    summary.headline("auc", "shortfall", "chosen_w", "cost_in_fits")
    chosen = " or ".join(map(number, sorted({result["chosen_w"] for result in results})))
    summary.answer(
        "How good is the w that cross-validation picks?",
        f"It picks w = {chosen}. On held-out objects that has an AUC of {found['auc']}, which is "
        f"{found['shortfall']} below the best w of the grid. The search takes as long as "
        f"{found['cost_in_fits']} fits.",
    )
    summary.metrics("JOFC_auto", {**found, "worst_shortfall": worst})
    row = {title: found[key] for key, title in _COLUMNS.items()}
    caption = "Means over the splits, ± one standard error."
    summary.table("choice", caption, [{**row, "worst shortfall": worst}])
    figure, (ax,) = panels(size=(5, 3.2))
    series = {
        name: [mean(column) for column in np.transpose([result[name] for result in results])]
        for name in ("cross-validation", "held-out objects")
    }
    plot_estimates(ax, results[0]["grid"], series)
    ax.set(xscale="log", xlabel="w", ylabel="AUC")
    ax.legend()
    caption = (
        "The AUC that the search estimated for each w, and the AUC on held-out objects, with bars "
        "of two standard errors."
    )
    summary.figure("curve", caption, figure)
    return summary.content
