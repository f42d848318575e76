"""Joint classification: learn the classes in one view, and classify objects seen in another."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ..data.dataset import Array, ViewData
from ..estimates import leader, mean
from ..figures import panels
from ..files import read_result
from ..methods import Jofc
from ..names import counted, share_of
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .shared import dot_plots
from .shared.matchers import MATCHERS, Names, definitions
from .shared.splits import Splits, complete_views, draw

_WITHIN = "within one view"
_SECONDS_PER_PAIR_OF_VIEWS = 0.3


class Settings(Splits):
    methods: Names


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    m = data.shape[1]

    def task(name: str, split_seed: int) -> Task:
        matcher = MATCHERS[name]
        made = Task(
            "run",
            classify,
            cost=Cost(m * (m - 1) / 2 * _SECONDS_PER_PAIR_OF_VIEWS * matcher.relative_cost),
            data=data.task(derive_seed(seed, 0)),
            matcher=name,
            method=matcher.configured(method),
            sizes=study.sizes(data),
            seed=split_seed,
        )
        return matcher.named(made, method)

    runs = {name: [task(name, one) for one in study.seeds(seed)] for name in study.methods}
    return Task(
        "summarise", summarise, runs=runs, study=study, method=method, data=data.description
    )


def classify(
    out: Path, data: Path, matcher: str, method: Jofc, sizes: tuple[int, int], seed: int
) -> dict[str, Any]:
    """One split's accuracy for each pair of views, and that of staying in the classified view."""
    stored, matrices = read_result(data), complete_views(data)
    if "classes" not in stored["truth"] or len(matrices) < 2:
        raise ValueError(
            "this study needs classes and two views; use data=digits, data=mfeat or data=citeseer"
        )
    classes, names = np.array(stored["truth"]["classes"]), stored["names"]
    held_out, fitted = draw(len(classes), sizes, seed)
    taught, tested = held_out[: len(held_out) // 2 * 2].reshape(2, -1)
    orders = np.append(fitted, tested), np.append(fitted, taught)
    across, within = {}, {}
    for i, h in combinations(range(len(names)), 2):
        views = [matrices[v][np.ix_(at, at)] for v, at in zip((h, i), orders, strict=True)]
        nearest = MATCHERS[matcher].partners(views, len(fitted), method, seed).nearest
        pair = f"{names[i]} to {names[h]}"
        across[pair] = np.mean((nearest >= 0) & (classes[taught[nearest]] == classes[tested]))
        nearest = matrices[h][np.ix_(tested, taught)].argmin(axis=1)
        within[pair] = np.mean(classes[taught[nearest]] == classes[tested])
    return {"across": across, "within": within, "ran": MATCHERS[matcher].as_ran(method)}


def summarise(
    out: Path, runs: dict[str, list[Path]], study: Settings, method: Jofc, data: str
) -> dict[str, Any]:
    n_tested = study.held_out // 2
    text = (
        f"In each of {counted(study.replicates, 'random split')}, {study.fitted:,} objects are "
        f"known in both views, without their classes. Another {n_tested:,} are only in the first "
        "view, and have a class. As many are only in the second view, and each of those takes the "
        "class of its best candidate in the first. The accuracy is the share that get their true "
        f'class. "{_WITHIN}" needs no matching: it takes the class of the nearest neighbour, as '
        f"if the classes had been given in the second view. {definitions(study.methods, method)}"
    )
    summary = Summary(out, "Classifying across views", text, data)
    pairs = list(read_result(next(iter(runs.values()))[0])["across"])

    def read(folders: list[Path], key: str) -> Array:
        """Splits by pairs of views."""
        return np.array([[read_result(one)[key][pair] for pair in pairs] for one in folders])

    scores = {}
    for name, folders in runs.items():
        label, values = MATCHERS[name].label, read(folders, "across")
        scores[MATCHERS[name].title(method)] = values
        summary.ran(label, folders, label)
        summary.metrics(label, {"accuracy": mean(values.mean(axis=1))})
    overall = {name: mean(values.mean(axis=1)) for name, values in scores.items()}
    scores[_WITHIN] = read(folders, "within")
    summary.headline("accuracy")
    summary.answer(
        "Can classes that were taught in one view be used in another?",
        f"Across views, {leader('accuracy', overall)}. Within one view, the accuracy is "
        f"{mean(scores[_WITHIN].mean(axis=1))}.",
    )
    rows = [
        {
            "method": name,
            "all": mean(values.mean(axis=1)),
            "right, in all": share_of(round(values.sum() * n_tested), values.size * n_tested),
            **dict(zip(pairs, map(mean, values.T), strict=True)),
        }
        for name, values in scores.items()
    ]
    caption = "The accuracy, ± one standard error, over all pairs of views and for each."
    summary.table("accuracy", caption, rows)
    figure, (ax,) = panels(size=(7.5, dot_plots.height(len(scores), len(pairs))))
    dot_plots.draw(ax, pairs, scores, "accuracy")
    figure.legend(loc="outside right upper")
    caption = (
        "The accuracy, with bars of two standard errors. Each row names the view that has the "
        "classes, and then the one that is classified."
    )
    summary.figure("accuracy", caption, figure)
    return summary.content
