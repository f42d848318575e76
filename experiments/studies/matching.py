"""Does the joint embedding help? Match held-out objects across two views."""

from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from matplotlib.figure import Figure
from pydantic import Field
from scipy.spatial.distance import cdist
from scipy.stats import t as student

from ..data.dataset import Array, ViewData
from ..estimates import Estimate, mean
from ..figures import panels, plain, series_style
from ..files import read_result
from ..methods import Jofc
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .shared.evaluation import matching_scores
from .shared.matchers import MATCHERS, Splits, split

_SCORES = {"top1": "top-1", "top10": "top-10", "auc": "AUC", "power": "power at 5%"}
Name = Literal["JOFC", "JOFC_auto", "Procrustes", "CCA", "Omnibus"]


class Settings(Splits):
    methods: Annotated[list[Name], Field(min_length=1)]


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    # The baselines have no w, so a sweep over it computes them once.
    weights = {"JOFC": method.w, "JOFC_auto": "auto"}
    made = data.task(derive_seed(seed, 0))
    pairs = data.shape[1] ** 2 // 2
    runs = {
        name: [
            Task(
                "run",
                match,
                cost=Cost(pairs * (2 if name == "JOFC_auto" else 0.5), 1000),
                data=made,
                matcher=name,
                method=method.model_copy(update={"w": weights.get(name, 0.0)}),
                sizes=study.sizes(data),
                seed=derive_seed(seed, "split", replicate),
            )
            for replicate in range(study.replicates)
        ]
        for name in study.methods
    }
    return Task(
        "summarise", summarise, runs=runs, study=study, method=method, data=data.description
    )


def match(
    out: Path, data: Path, matcher: str, method: Jofc, sizes: tuple[int, int], seed: int
) -> dict[str, Any]:
    """One split's scores for each pair of views. Each pair is embedded by itself."""
    names, scores = read_result(data)["names"], {}
    if len(names) < 2:
        raise ValueError("matching needs at least two views; add one to the data")
    known, new = split(data, sizes, method.normalize, seed)
    for i, h in combinations(range(len(names)), 2):
        first, second = MATCHERS[matcher]([known[i], known[h]], [new[i], new[h]], method, seed)
        scores[f"{names[i]} / {names[h]}"] = matching_scores(cdist(first, second))
    return scores


def summarise(
    out: Path, runs: dict[str, list[Path]], study: Settings, method: Jofc, data: str
) -> dict[str, Any]:
    text = (
        f"{study.replicates} random splits into {study.fitted:,} fitted and {study.held_out} "
        f"held-out objects; d = {method.n_components}, w = {method.w}. Each held-out object is "
        "placed from one view alone, and sought among those placed from the other. Procrustes and "
        "CCA align separate stress MDS fits; Omnibus is classical MDS of the imputed joint matrix."
    )
    summary = Summary(out, "Matching across views", text, data)
    results = {name: [read_result(folder) for folder in folders] for name, folders in runs.items()}
    pairs = list(next(iter(results.values()))[0])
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
    summary.table("overall", "Means over the pairs of views, ± one standard error.", overall)
    if "JOFC" in scores and len(scores) > 1 and study.replicates > 1:
        caption = (
            "The pairs of views on which JOFC beats each other method, or loses to it, by a "
            "paired t test over the splits at the 5% level."
        )
        summary.table("contests", caption, _contests(scores, pairs))
    by_pair = [
        {"views": pair, "method": name, **{_SCORES[k]: mean(v[:, i]) for k, v in found.items()}}
        for i, pair in enumerate(pairs)
        for name, found in scores.items()
    ]
    summary.table("pairs", "Each pair of views, ± one standard error.", by_pair)
    summary.figure("matching", "Scores for each pair of views, ± 2 s.e.", _draw(scores, pairs))
    return summary.content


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
    figure, axes = panels(1, len(_SCORES), (2.4, 1.2 + 0.36 * len(pairs)), sharey=True)
    for ax, (key, title) in zip(axes, _SCORES.items(), strict=True):
        for index, (name, found) in enumerate(scores.items()):
            estimates: list[Estimate] = [mean(column) for column in found[key].T]
            values, errors = np.transpose(estimates)
            y = np.arange(len(pairs)) + 0.75 * ((index + 0.5) / len(scores) - 0.5)
            style: dict[str, Any] = series_style(index, name) | {"linestyle": "none"}
            ax.errorbar(values, y, xerr=2 * errors, elinewidth=1, **style)
        for row in range(0, len(pairs), 2):
            ax.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
        ax.set(xlabel=title, ylim=(len(pairs) - 0.5, -0.5))
    axes[0].set_yticks(range(len(pairs)), map(plain, pairs))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure
