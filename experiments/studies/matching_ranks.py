"""The matching study's ranking: each held-out object seeks its partner by itself."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist
from scipy.stats import t as student

from ..data.dataset import Array
from ..estimates import Estimate, mean
from ..figures import method_style, panels, plain
from ..files import read_result
from ..methods import Jofc
from ..summary import Summary
from .shared.assigners import as_ran, label
from .shared.evaluation import matching_scores
from .shared.matchers import MATCHERS, split

_SCORES = {"top1": "top-1", "top10": "top-10", "auc": "AUC", "power": "power at 5%"}


def rank(
    out: Path, data: Path, matcher: str, method: Jofc, sizes: tuple[int, int], seed: int
) -> dict[str, Any]:
    """One split's scores for each pair of views. Each pair is embedded by itself."""
    names, scores = read_result(data)["names"], {}
    if len(names) < 2:
        raise ValueError("matching needs at least two views; add one to the data")
    known, new = split(data, sizes, method.normalize, seed)
    order = np.random.default_rng(seed).permutation(sizes[1])
    for i, h in combinations(range(len(names)), 2):
        rows = [new[i], new[h][order]]
        first, second = MATCHERS[matcher]([known[i], known[h]], rows, method, seed)
        scores[f"{names[i]} / {names[h]}"] = matching_scores(cdist(first[order], second))
    return {"scores": scores, "ran": as_ran(matcher, method)}


def report(summary: Summary, runs: dict[str, list[Path]]) -> dict[str, Estimate]:
    """Add the metrics, tables and figure. Returns each method's top-1."""
    results = {
        label(name): [read_result(folder)["scores"] for folder in folders]
        for name, folders in runs.items()
    }
    first = next(iter(results.values()))
    pairs = list(first[0])
    # Per method and score, an array of splits by pairs.
    scores = {
        name: {key: np.array([[one[p][key] for p in pairs] for one in splits]) for key in _SCORES}
        for name, splits in results.items()
    }
    overall = []
    for name, found in scores.items():
        estimates = {key: mean(values.mean(axis=1)) for key, values in found.items()}
        summary.metrics(name, estimates)
        overall.append({"method": name, **{_SCORES[key]: e for key, e in estimates.items()}})
    summary.table("overall", "Ranking: means over the pairs of views, ± one s.e.", overall)
    if "JOFC" in scores and len(scores) > 1 and len(first) > 1:
        caption = (
            "Ranking: the pairs of views on which JOFC beats each other method, or loses to it, "
            "by a paired t test over the splits at the 5% level."
        )
        summary.table("contests", caption, _contests(scores, pairs))
    by_pair = [
        {"views": pair, "method": name, **{_SCORES[k]: mean(v[:, i]) for k, v in found.items()}}
        for i, pair in enumerate(pairs)
        for name, found in scores.items()
    ]
    summary.table("pairs", "Ranking: each pair of views, ± one standard error.", by_pair)
    summary.figure("matching", "Ranking: each pair of views, ± 2 s.e.", _draw(scores, pairs))
    return {name: mean(found["top1"].mean(axis=1)) for name, found in scores.items()}


def _contests(scores: dict[str, dict[str, Array]], pairs: list[str]) -> list[dict[str, Any]]:
    rows = []
    for rival in (name for name in scores if not name.startswith("JOFC")):
        for key in ("top1", "auc"):
            leads = scores["JOFC"][key] - scores[rival][key]
            sure = student.ppf(0.975, len(leads) - 1) * np.array([mean(c).se for c in leads.T])
            lost = [pairs[i] for i in np.flatnonzero(leads.mean(axis=0) < -sure)]
            won = int((leads.mean(axis=0) > sure).sum())
            tally = {"wins": won, "ties": len(pairs) - won - len(lost), "losses": len(lost)}
            rows.append(
                {"against": rival, "score": _SCORES[key], **tally, "lost on": "; ".join(lost)}
            )
    return rows


def _draw(scores: dict[str, dict[str, Array]], pairs: list[str]) -> Figure:
    figure, axes = panels(
        1, len(_SCORES), (2.4, 1.4 + 0.08 * len(scores) * len(pairs)), sharey=True
    )
    for ax, (key, title) in zip(axes, _SCORES.items(), strict=True):
        for index, (name, found) in enumerate(scores.items()):
            estimates: list[Estimate] = [mean(column) for column in found[key].T]
            values, errors = np.transpose(estimates)
            y = np.arange(len(pairs)) + 0.75 * ((index + 0.5) / len(scores) - 0.5)
            style: dict[str, Any] = method_style(name) | {"linestyle": "none"}
            ax.errorbar(values, y, xerr=2 * errors, elinewidth=1, **style)
        for row in range(0, len(pairs), 2):
            ax.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
        ax.set(xlabel=title, ylim=(len(pairs) - 0.5, -0.5))
    axes[0].set_yticks(range(len(pairs)), map(plain, pairs))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=7)
    return figure
