"""The matching study's ranking: each held-out object seeks its partner by itself."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

from ..data.dataset import Array
from ..estimates import LEVEL, is_level, leader, mean
from ..figures import panels
from ..files import read_result
from ..methods import Jofc
from ..summary import Summary
from .shared import dot_plots
from .shared.evaluation import matching_scores
from .shared.matchers import MATCHERS
from .shared.splits import Splits, split

_SCORES = {"top1": "top-1", "top10": "top-10", "auc": "AUC", "power": "power at 5%"}
_DEFINITIONS = (
    "Top-1 and top-10 are the shares of objects whose partner is the nearest candidate, or among "
    "the ten nearest. The AUC is the chance that two partners lie closer than two strangers. The "
    "power is the share of strangers that lie further apart than 95% of the partners do."
)
_JOINT = "JOFC"

Scores = dict[str, Array]
"""For each key of `_SCORES`, an array of splits by pairs of views."""


def rank(
    out: Path, data: Path, matcher: str, method: Jofc, sizes: tuple[int, int], seed: int
) -> dict[str, Any]:
    """One split's scores for each pair of views. Each pair is embedded by itself."""
    names, place, scores = read_result(data)["names"], MATCHERS[matcher].place, {}
    assert place is not None
    if len(names) < 2:
        raise ValueError("matching needs at least two views; add one to the data")
    known, new = split(data, sizes, method.normalize, seed)
    order = np.random.default_rng(seed).permutation(len(new[0]))
    for i, h in combinations(range(len(names)), 2):
        first, second = place([known[i], known[h]], [new[i], new[h][order]], method, seed)
        scores[f"{names[i]} / {names[h]}"] = matching_scores(cdist(first[order], second))
    return {"scores": scores, "ran": MATCHERS[matcher].as_ran(method)}


def explanation(study: Splits) -> str:
    return (
        f"In ranking, {study.fitted:,} pairs are known. Each of {study.held_out:,} other objects "
        "is placed from one view alone, and ranks the objects that were placed from another view."
    )


def report(summary: Summary, runs: dict[str, list[Path]], method: Jofc) -> str:
    """Add the metrics, tables and figure. Returns a sentence for the study's answer."""
    scores: dict[str, Scores] = {}
    rows, top1 = [], {}
    for name, folders in runs.items():
        splits = [read_result(folder)["scores"] for folder in folders]
        title, pairs = MATCHERS[name].title(method), list(splits[0])
        scores[title] = {
            key: np.array([[one[pair][key] for pair in pairs] for one in splits]) for key in _SCORES
        }
        estimates = {key: mean(values.mean(axis=1)) for key, values in scores[title].items()}
        summary.metrics(MATCHERS[name].label, estimates)
        rows.append({"method": title, **{_SCORES[key]: one for key, one in estimates.items()}})
        top1[title] = estimates["top1"]
    caption = f"Ranking: means over the pairs of views, ± one standard error. {_DEFINITIONS}"
    summary.table("overall", caption, rows)
    if _JOINT in runs and len(runs) > 1 and len(splits) > 1:
        joint = MATCHERS[_JOINT].title(method)
        caption = f"Ranking: on how many pairs of views {joint} beats each other method. {LEVEL}"
        summary.table("contests", caption, _contests(joint, scores, pairs))
    by_pair = [
        {"views": pair, "method": name, **{_SCORES[k]: mean(v[:, i]) for k, v in found.items()}}
        for i, pair in enumerate(pairs)
        for name, found in scores.items()
    ]
    summary.table("pairs", "Ranking: each pair of views, ± one standard error.", by_pair)
    if summary.draws_figures:
        caption = "Ranking: each pair of views, with bars of two standard errors."
        summary.figure("matching", caption, _draw(scores, pairs))
    return f"In ranking, {leader('top1', top1)}."


def _contests(joint: str, scores: dict[str, Scores], pairs: list[str]) -> list[dict[str, Any]]:
    rows = []
    for rival in (name for name in scores if name != joint):
        for key in ("top1", "auc"):
            won, lost = [], []
            for at, pair in enumerate(pairs):
                ours, theirs = (mean(scores[name][key][:, at]) for name in (joint, rival))
                if is_level(ours, theirs):
                    continue
                if ours.value > theirs.value:
                    won.append(pair)
                else:
                    lost.append(pair)
            tally = {"wins": len(won), "ties": len(pairs) - len(won + lost), "losses": len(lost)}
            rows.append(
                {"against": rival, "score": _SCORES[key], **tally, "lost on": "; ".join(lost)}
            )
    return rows


def _draw(scores: dict[str, Scores], pairs: list[str]) -> Figure:
    size = 2.4, dot_plots.height(len(scores), len(pairs))
    figure, axes = panels(1, len(_SCORES), size, sharey=True)
    for ax, (key, title) in zip(axes, _SCORES.items(), strict=True):
        dot_plots.draw(ax, pairs, {name: found[key] for name, found in scores.items()}, title)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
