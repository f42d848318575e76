"""Which method finds an object's partner in another view, and can its confidence be trusted?"""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from matplotlib.figure import Figure
from pydantic import Field, model_validator

from ..data.dataset import Array, ViewData
from ..estimates import Estimate, leader, mean
from ..figures import method_style, panels, plot_estimates
from ..files import read_result
from ..methods import Jofc
from ..settings import Count, Whole
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from . import matching_ranks
from .shared import assigners
from .shared.assigners import Names, label
from .shared.matchers import MATCHERS, Splits, complete_views

_BINS = np.linspace(0, 1, 6)


class Settings(Splits):
    methods: Names
    shares: list[Annotated[float, Field(gt=0, lt=1)]] = Field(default_factory=list)
    objects: Count | None = None
    pair: tuple[Whole, Whole] | None = None

    @model_validator(mode="after")
    def _every_method_runs(self) -> Self:
        for name in self.methods:
            if not self.shares and name not in MATCHERS:
                raise ValueError(f"{name} only assigns; give shares, or take it out of methods")
        return self


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    made, (n, m) = data.task(derive_seed(seed, 0)), data.shape
    seeds = [derive_seed(seed, "split", replicate) for replicate in range(study.replicates)]

    def tasks(function: Any, name: str, seconds: float, **arguments: Any) -> list[Task]:
        arguments |= {"data": made, "matcher": name, "method": assigners.configured(name, method)}
        cost = Cost(seconds * (4 if name in ("JOFC_auto", "jofc.match") else 1), n * n * 2e-4)
        return [Task("run", function, cost=cost, seed=one, **arguments) for one in seeds]

    ranked = {
        name: tasks(matching_ranks.rank, name, m * m / 4, sizes=study.sizes(data))
        for name in study.methods
        if name in MATCHERS
    }
    seconds = len(study.shares) * min(n, study.objects or n) / 400
    sizes = study.model_dump(include={"shares", "objects", "pair"})
    assigned = {name: tasks(assign, name, seconds, **sizes) for name in study.methods if seconds}
    runs: dict[str, Any] = {"ranked": ranked, "assigned": assigned}
    return Task("summarise", summarise, study=study, method=method, data=data.description, **runs)


def assign(
    out: Path,
    data: Path,
    matcher: str,
    method: Jofc,
    shares: list[float],
    objects: int | None,
    pair: tuple[int, int] | None,
    seed: int,
) -> dict[str, Any]:
    """For each share, which of the unknown objects were given their right partner.

    The list is empty for a share that leaves the method too few known pairs, or nothing to do.
    """
    names, matrices = read_result(data)["names"], complete_views(data)
    pair = pair or (0, len(names) // 2)
    if max(pair) >= len(names) or pair[0] == pair[1]:
        raise ValueError(
            f"matching needs two views, and the data have {len(names)}; add one to the data, or "
            "let study.pair name two, counting from 0"
        )
    random = np.random.default_rng(seed)
    order = random.permutation(len(matrices[0]))[:objects]
    right: list[Any] = []
    confidence: list[Any] = []
    for share in shares:
        k = round(share * len(order))
        if not assigners.fewest_known(matcher, method) <= k < len(order):
            right.append([])
            confidence.append([])
            continue
        # The second view is shuffled, so that position gives nothing away.
        orders = order, np.append(order[:k], random.permutation(order[k:]))
        views = [matrices[i][np.ix_(at, at)] for i, at in zip(pair, orders, strict=True)]
        found = assigners.assign(matcher, views, k, method, seed)
        right.append((found.partner >= 0) & (orders[1][k + found.partner] == order[k:]))
        confidence.append(found.confidence)
    about = f"{len(order):,} objects of the views {names[pair[0]]} and {names[pair[1]]}"
    ran = assigners.as_ran(matcher, method)
    return {"right": right, "confidence": confidence, "about": about, "ran": ran}


def summarise(
    out: Path,
    ranked: dict[str, list[Path]],
    assigned: dict[str, list[Path]],
    study: Settings,
    method: Jofc,
    data: str,
) -> dict[str, Any]:
    results = {label(name): [*map(read_result, folders)] for name, folders in assigned.items()}
    text = f"{study.replicates} random splits; d = {method.n_components}, w = {method.w}."
    if results:
        text += (
            f" Assigning: a share of {next(iter(results.values()))[0]['about']} are known pairs, "
            "and the rest are paired one to one. An object that is left unmatched counts as wrong, "
            "and a dash means too few known pairs for the method."
        )
    if ranked:
        text += (
            f" Ranking: with {study.fitted:,} fitted objects, each of {study.held_out} others is "
            "placed from one view alone, and sought among those placed from the other. Procrustes "
            "and CCA align separate stress MDS fits; Omnibus is classical MDS of the imputed "
            "joint matrix."
        )
    summary, clauses = Summary(out, "Matching across views", text, data), []
    for name in study.methods:
        folders = [*assigned.get(name, []), *ranked.get(name, [])]
        summary.ran(label(name), folders, label(name), replicates=study.replicates)
    if results:
        clauses.append(f"In assigning, {leader('accuracy', _report(summary, results, study))}")
    if ranked:
        clauses.append(f"In ranking, {leader('top1', matching_ranks.report(summary, ranked))}")
    summary.answer("Which method finds the most partners?", ". ".join(clauses) + ".")
    summary.headline(*["accuracy"] * bool(results), *["top1", "auc"] * bool(ranked))
    return summary.content


def _report(
    summary: Summary, results: dict[str, list[dict[str, Any]]], study: Settings
) -> dict[str, Estimate]:
    """Add the assigning's metrics, table and figures. Returns each method's mean accuracy."""

    def shares_of(name: str, key: str) -> Array:
        """Splits by shares."""
        return np.array([[np.mean(one or np.nan) for one in split[key]] for split in results[name]])

    def row(name: str, title: str, metric: str, values: Array) -> dict[str, Any]:
        by_share = dict(zip(study.shares, map(mean, values.T), strict=True))
        named = {f"{metric}_at_{100 * share:g}": found for share, found in by_share.items()}
        summary.metrics(name, {metric: mean(values.mean(axis=1)), **named})
        return {"method": title, **{f"{share:.0%} known": e for share, e in by_share.items()}}

    right = {name: shares_of(name, "right") for name in results}
    rows = [row(name, name, "accuracy", values) for name, values in right.items()]
    if trusted := results.get("jofc.match"):
        stated = shares_of("jofc.match", "confidence")
        rows.append(row("jofc.match", "jofc.match's mean confidence", "confidence", stated))
    summary.table("assigned", "Assigning: the share that is right, ± one standard error.", rows)
    figure, (ax,) = panels(size=(6, 3.4))
    plot_estimates(ax, study.shares, {name: [*map(mean, v.T)] for name, v in right.items()})
    ax.set(xlabel="share of pairs known", ylabel="share right", xticks=study.shares)
    figure.legend(loc="outside right upper")
    summary.figure("accuracy", "Assigning: accuracy against the share known, ± 2 s.e.", figure)
    if trusted:
        caption = "The pairs that jofc.match named, by their confidence, with each bin's count."
        summary.figure("confidence", caption, _draw_confidence(trusted))
    return {name: mean(values.mean(axis=1)) for name, values in right.items()}


def _draw_confidence(splits: list[dict[str, Any]]) -> Figure:
    right, stated = (
        np.array([value for split in splits for one in split[key] for value in one])
        for key in ("right", "confidence")
    )
    figure, (ax,) = panels(size=(4.2, 3.8))
    ax.plot([0, 1], [0, 1], color="0.7", linewidth=1)
    bins = np.digitize(stated, _BINS, right=True)
    members = [bins == index for index in np.unique(bins[stated > 0])]
    x, y = ([values[at].mean() for at in members] for values in (stated, right))
    ax.plot(x, y, **method_style("jofc.match"))
    for at, place in zip(members, zip(x, y, strict=True), strict=True):
        ax.annotate(f"{at.sum():,}", place, (4, -10), textcoords="offset points", fontsize=7)
    ax.set(xlabel="confidence", ylabel="share right")
    return figure
