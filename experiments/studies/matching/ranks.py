"""The matching study's ranking: each held-out object seeks its partner by itself."""

from itertools import combinations, product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...data.dataset import Array
from ...engine.cells import Function, evaluate
from ...engine.contests import BETTER, WORSE, contests, how_tested
from ...engine.parts import Measure, Named
from ...engine.splits import Splits, draw, split
from ...engine.table import Table
from ...estimates import leader, mean
from ...figures import panels
from ...files import read_result
from ...methods import AnyMethod, Fitted, Scaling
from ...scores import Trial
from ...summary import Summary
from ..shared import dot_plots
from .pairs import Found


def rank(
    out: Path,
    data: Path,
    method: AnyMethod,
    normalize: Scaling,
    sizes: tuple[int, int],
    functions: list[Function],
    seed: int,
) -> dict[str, Any]:
    """One split's scores for each pair of views. Each pair is embedded by itself."""
    stored, scores = read_result(data), {}
    names = stored["names"]
    notes: dict[int, str] = {}
    classes: dict[str, Any] = {}
    if len(names) < 2:
        raise ValueError("matching needs at least two views; add one to the data")
    known, new = split(data, sizes, normalize, seed)
    if "classes" in stored["truth"]:
        every = np.array(stored["truth"]["classes"])
        held_out, fitted_objects = draw(len(every), sizes, seed)
        classes = {"classes": every[fitted_objects], "held_out_classes": every[held_out]}
    for i, h in combinations(range(len(names)), 2):
        views, rows = [known[i], known[h]], [new[i], new[h]]
        fitted = Fitted(method, views, seed)
        placed, reported = fitted.place_from_each_view(rows), {"seconds": fitted.seconds}
        trial = Trial(
            fitted.embedding, views, placed, rows, reported=reported, seed=seed, **classes
        )
        values = [evaluate(one, trial) for one in functions]
        scores[f"{names[i]} / {names[h]}"] = [value for value, _ in values]
        notes |= {at: note for at, (_, note) in enumerate(values) if note}
    return {"scores": scores, "notes": list(notes.items()), "ran": [fitted.ran]}


def explanation(study: Splits) -> str:
    return (
        f"In ranking, {study.fitted:,} pairs are known. Each of {study.held_out:,} other objects "
        "is placed from one view alone, and ranks the objects that were placed from another view."
    )


def report(
    summary: Summary, found: Found, runs: dict[Named, list[Path]], measures: list[Measure]
) -> str:
    """Add the metrics to `found`, and the tables and figure. Returns a sentence of the answer."""
    scores: dict[Named, Array] = {}
    rows, definitions = [], dict(measure.defined for measure in measures)
    for method, folders in runs.items():
        for at, why in read_result(folders[0])["notes"]:
            definitions[measures[at].heading] = f"{measures[at].defined[1]} It is blank: {why}."
        splits = [read_result(folder)["scores"] for folder in folders]
        pairs = list(splits[0])
        # By score, split and pair of views.
        scores[method] = np.array([[*one.values()] for one in splits]).transpose(2, 0, 1)
        means = dict(zip(measures, map(mean, scores[method].mean(axis=2)), strict=True))
        found[method] |= {measure.name: one for measure, one in means.items()}
        rows.append({"method": method.shown, **{k.heading: one for k, one in means.items()}})
    caption = "Ranking: means over the pairs of views, ± one standard error."
    summary.table("overall", caption, rows, definitions.items())
    _tabulate_contests(summary, scores, pairs, measures)
    by_pair = [
        {"views": pair, "method": method.shown}
        | {k.heading: mean(values[:, at]) for k, values in zip(measures, own, strict=True)}
        for at, pair in enumerate(pairs)
        for method, own in scores.items()
    ]
    summary.table("pairs", "Ranking: each pair of views, ± one standard error.", by_pair)
    if summary.draws_figures:
        caption = "Ranking: each pair of views, with bars of two standard errors."
        summary.figure("matching", caption, _draw(scores, pairs, measures))
    top1 = {method.label: found[method]["top1"] for method in runs}
    return f"In ranking, {leader('top1', top1)}."


def _tabulate_contests(
    summary: Summary, scores: dict[Named, Array], pairs: list[str], measures: list[Measure]
) -> None:
    """On how many pairs of views the user's method, or else JOFC, beats each other method."""
    own = sorted(
        (one for one in scores if not one.is_ours or one.name == "jofc"),
        key=lambda one: one.is_ours,
    )
    if not own:
        return
    table, tested = Table(), [one for one in measures if one.name in ("top1", "auc")]
    for (method, values), (column, pair) in product(scores.items(), enumerate(pairs)):
        means = {one.name: mean(values[at][:, column]) for at, one in enumerate(measures)}
        table.add(pair, method.name, means)
    rivals = [method for method in scores if method != own[0]]
    found, rows = contests(table, pairs, own[0], rivals, tested), []
    for rival, measure in product(rivals, tested):
        theirs = [one for one in found if (one.rival, one.measure) == (rival, measure)]
        won, lost = ([one.data for one in theirs if one.outcome == end] for end in (BETTER, WORSE))
        tally = {"wins": len(won), "unclear": len(pairs) - len(won + lost), "losses": len(lost)}
        rows.append(
            {"against": rival.shown, "score": measure.heading, **tally, "lost on": "; ".join(lost)}
        )
    if rows:
        caption = f"Ranking: on how many pairs of views {own[0].shown} beats each other method."
        summary.table("contests", f"{caption} {how_tested(found)}", rows)


def _draw(scores: dict[Named, Array], pairs: list[str], measures: list[Measure]) -> Figure:
    size = 2.4, dot_plots.height(len(scores), len(pairs))
    figure, axes = panels(1, len(measures), size, sharey=True)
    for at, (ax, measure) in enumerate(zip(axes, measures, strict=True)):
        dot_plots.draw(ax, pairs, {one: own[at] for one, own in scores.items()}, measure.heading)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
