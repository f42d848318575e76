"""Joint classification: learn the classes in one view, and classify objects seen in another."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ..data.dataset import Array, ViewData
from ..engine.parts import Contender, Named, Parts, SomeNames
from ..engine.splits import Splits, complete_views, draw, pairing_views
from ..engine.table import Table, log_method, note_own_dimensions
from ..estimates import leader, mean
from ..figures import panels
from ..files import read_result
from ..methods import AnyMethod, Scaling, pair_up
from ..names import counted, share_of
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .shared import dot_plots

_WITHIN = Named(
    name="within one view",
    label="within one view",
    definition="It needs no matching: an object takes the class of its nearest neighbour, as if "
    "the classes had been given in the second view.",
    colour="#777777",
)
_SECONDS_PER_PAIR_OF_VIEWS = 0.3


class Settings(Splits):
    methods: SomeNames


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    m, basis = data.shape[1], parts.basis(data)

    def task(one: Contender, split_seed: int) -> Task:
        return Task(
            "fit",
            classify,
            cost=Cost(m * (m - 1) / 2 * _SECONDS_PER_PAIR_OF_VIEWS),
            data=data.task(derive_seed(seed, 0)),
            method=one.method,
            normalize=basis.normalize,
            sizes=study.sizes(data),
            seed=split_seed,
        )

    runs = [
        (one.named, [task(one, drawn) for drawn in study.seeds(seed)])
        for one in parts.methods(study.methods, data)
    ]
    return Task(
        "summarise",
        summarise,
        runs=runs,
        study=study,
        options=basis.model_dump(include={"n_components", "w"}),
        data=data.description,
        data_name=parts.data_name,
    )


def classify(
    out: Path, data: Path, method: AnyMethod, normalize: Scaling, sizes: tuple[int, int], seed: int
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
        views = pairing_views(method, views, len(fitted), normalize)
        found = pair_up(method, views, len(fitted), seed)
        pair, nearest = f"{names[i]} to {names[h]}", found.nearest
        across[pair] = np.mean((nearest >= 0) & (classes[taught[nearest]] == classes[tested]))
        nearest = matrices[h][np.ix_(tested, taught)].argmin(axis=1)
        within[pair] = np.mean(classes[taught[nearest]] == classes[tested])
    return {"across": across, "within": within, "ran": [found.ran]}


def summarise(
    out: Path,
    runs: list[tuple[Named, list[Path]]],
    study: Settings,
    options: dict[str, Any],
    data: str,
    data_name: str,
) -> dict[str, Any]:
    n_tested = study.held_out // 2
    text = (
        f"In each of {counted(study.replicates, 'random split')}, {study.fitted:,} objects are "
        f"known in both views, without their classes. Another {n_tested:,} are only in the first "
        "view, and have a class. As many are only in the second view, and each of those takes the "
        "class of its best candidate in the first. The accuracy is the share that get their true "
        f"class. Maps have {options['n_components']} dimensions, and JOFC has w = {options['w']}."
    )
    summary = Summary(out, "Classifying across views", text, data)
    pairs = list(read_result(runs[0][1][0])["across"])

    def read(folders: list[Path], key: str) -> Array:
        """Splits by pairs of views."""
        return np.array([[read_result(one)[key][pair] for pair in pairs] for one in folders])

    scores, overall, table = {}, {}, Table()
    for method, folders in runs:
        scores[method] = read(folders, "across")
        overall[method.label] = accuracy = mean(scores[method].mean(axis=1))
        log_method(summary, method.label, method, folders, {"accuracy": accuracy})
        table.add(data_name, method.name, {"accuracy": accuracy})
    table.write(out)
    note_own_dimensions(summary, scores)
    scores[_WITHIN] = read(folders, "within")
    summary.headline("accuracy")
    summary.answer(
        "Can classes that were taught in one view be used in another?",
        f"Across views, {leader('accuracy', overall)}. Within one view, the accuracy is "
        f"{mean(scores[_WITHIN].mean(axis=1))}.",
    )
    rows = [
        {
            "method": method.shown,
            "all": mean(values.mean(axis=1)),
            "right, in all": share_of(round(values.sum() * n_tested), values.size * n_tested),
            **dict(zip(pairs, map(mean, values.T), strict=True)),
        }
        for method, values in scores.items()
    ]
    caption = "The accuracy, ± one standard error, over all pairs of views and for each."
    summary.table("accuracy", caption, rows, [method.defined(places=True) for method in scores])
    figure, (ax,) = panels(size=(7.5, dot_plots.height(len(scores), len(pairs))))
    dot_plots.draw(ax, pairs, scores, "accuracy")
    figure.legend(loc="outside right upper")
    caption = (
        "The accuracy, with bars of two standard errors. Each row names the view that has the "
        "classes, and then the one that is classified."
    )
    summary.figure("accuracy", caption, figure)
    return summary.content
