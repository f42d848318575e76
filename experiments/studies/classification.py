"""Joint classification: learn the classes in one view, and classify objects seen in another."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ..data.dataset import ViewData
from ..estimates import leader, mean
from ..figures import method_style, panels, plain
from ..files import read_result
from ..methods import Jofc
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .shared.assigners import Names, as_ran, assign, configured, label
from .shared.matchers import Splits, complete_views, draw


class Settings(Splits):
    methods: Names


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    runs = {
        name: [
            Task(
                "run",
                classify,
                cost=Cost(data.shape[1] ** 2 * (1 if name == "jofc.match" else 0.2)),
                data=data.task(derive_seed(seed, 0)),
                matcher=name,
                method=configured(name, method),
                sizes=study.sizes(data),
                seed=derive_seed(seed, "split", replicate),
            )
            for replicate in range(study.replicates)
        ]
        for name in study.methods
    }
    return Task("summarise", summarise, runs=runs, study=study, data=data.description)


def classify(
    out: Path, data: Path, matcher: str, method: Jofc, sizes: tuple[int, int], seed: int
) -> dict[str, Any]:
    """One split's accuracy for each pair of views, and that of staying in the classified view."""
    stored, matrices = read_result(data), complete_views(data)
    if "classes" not in stored["truth"] or len(matrices) < 2:
        raise ValueError("this study needs classes and two views; use data=digits or data=mfeat")
    classes, names = np.array(stored["truth"]["classes"]), stored["names"]
    held_out, fitted = draw(len(classes), sizes, seed)
    taught, tested = held_out[: len(held_out) // 2 * 2].reshape(2, -1)
    orders = np.append(fitted, tested), np.append(fitted, taught)
    across, within = {}, {}
    for i, h in combinations(range(len(names)), 2):
        views = [matrices[v][np.ix_(at, at)] for v, at in zip((h, i), orders, strict=True)]
        nearest = assign(matcher, views, len(fitted), method, seed).nearest
        pair = f"{names[i]} to {names[h]}"
        across[pair] = np.mean((nearest >= 0) & (classes[taught[nearest]] == classes[tested]))
        nearest = matrices[h][np.ix_(tested, taught)].argmin(axis=1)
        within[pair] = np.mean(classes[taught[nearest]] == classes[tested])
    return {"across": across, "within": within, "ran": as_ran(matcher, method)}


def summarise(out: Path, runs: dict[str, list[Path]], study: Settings, data: str) -> dict[str, Any]:
    text = (
        f"{study.replicates} random splits. {study.fitted:,} objects are in both views, without "
        f"their classes. {study.held_out // 2:,} others are only in the first, with classes, and "
        "as many only in the second. Each of those takes the class of its best candidate in the "
        "first; none has a true partner. The last row needs no matching: it is the nearest "
        "neighbour, had the classes been taught in the second view itself."
    )
    summary, scores = Summary(out, "Classifying across views", text, data), {}
    for name, folders in runs.items():
        results = [read_result(folder) for folder in folders]
        pairs = list(results[0]["across"])
        scores[label(name)] = np.array([[one["across"][p] for p in pairs] for one in results])
        summary.ran(label(name), folders, label(name))
    overall = {name: mean(values.mean(axis=1)) for name, values in scores.items()}
    for name, found in overall.items():
        summary.metrics(name, {"accuracy": found})
    within = np.array([[one["within"][p] for p in pairs] for one in results])
    summary.headline("accuracy")
    summary.answer(
        "Can classes that were taught in one view be used in another?",
        f"Across views, {leader('accuracy', overall)}; within one view it is "
        f"{mean(within.mean(axis=1))}.",
    )
    scores["within one view"] = within
    rows = [
        {
            "method": name,
            "all": mean(v.mean(axis=1)),
            **dict(zip(pairs, map(mean, v.T), strict=True)),
        }
        for name, v in scores.items()
    ]
    summary.table("accuracy", "The share classified rightly, ± one standard error.", rows)
    figure, (ax,) = panels(size=(7.5, 1.4 + 0.08 * len(scores) * len(pairs)))
    for index, (name, values) in enumerate(scores.items()):
        x, errors = np.transpose([mean(column) for column in values.T])
        y = np.arange(len(pairs)) + 0.75 * ((index + 0.5) / len(scores) - 0.5)
        style: dict[str, Any] = method_style(name) | {"linestyle": "none"}
        style |= {"color": "0.6", "marker": "|", "markersize": 8} if values is within else {}
        ax.errorbar(x, y, xerr=2 * errors, elinewidth=1, **style)
    for row in range(0, len(pairs), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
    ax.set(xlabel="accuracy", ylim=(len(pairs) - 0.5, -0.5))
    ax.set_yticks(range(len(pairs)), map(plain, pairs))
    figure.legend(loc="outside right upper")
    summary.figure("accuracy", "From the view that teaches to the one classified, ± 2 s.e.", figure)
    return summary.content
