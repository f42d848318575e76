"""Does the audit keep its error rate on clean data, and find the objects that are wrong?"""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from matplotlib.figure import Figure
from pydantic import Field

from ..data import noisy
from ..data.dataset import ViewData
from ..estimates import Estimate, leader, mean
from ..figures import method_style, panels, plot_estimates, series_style
from ..files import read_result
from ..methods import Jofc
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .audit_trials import AUDIT, METHODS, trial

_COLUMNS = {
    "recall": "found",
    "false_share": "false share of flags",
    "right_partner": "right partner",
    "flags": "flagged",
    "named": "given a partner",
}
Outcomes = list[dict[str, dict[str, Any]]]
"""Per data set, the outcome at each size."""


class Settings(Section):
    replicates: Count
    fdr: Annotated[float, Field(gt=0, lt=1)]
    objects: Count | None
    swaps: Count
    sizes: Annotated[list[Annotated[float, Field(gt=0, le=1)]], Field(min_length=1)]
    kinds: list[noisy.Kind]
    views: list[Annotated[int, Field(ge=2)]]


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    sets: dict[str, list[ViewData]] = {"all": [data] * study.replicates}
    if isinstance(data, noisy.Data):
        counts = np.resize(study.views or [data.m], study.replicates).tolist()
        sets = {
            kind: [data.model_copy(update={"kind": kind, "m": m}) for m in counts]
            for kind in study.kinds or [data.kind]
        }
    settings = study.model_dump(include={"fdr", "objects", "swaps", "sizes"})
    runs = {
        name: {
            kind: [
                Task(
                    "run",
                    trial,
                    cost=Cost(len(study.sizes) * (1.5 if name == AUDIT else 0.2)),
                    data=one.task(derive_seed(seed, kind, replicate)),
                    name=name,
                    method=method,
                    seed=derive_seed(seed, "plant", kind, replicate),
                    **settings,
                )
                for replicate, one in enumerate(drawn)
            ]
            for kind, drawn in sets.items()
        }
        for name in METHODS
    }
    return Task("summarise", summarise, runs=runs, study=study, data=data.description)


def summarise(
    out: Path, runs: dict[str, dict[str, list[Path]]], study: Settings, data: str
) -> dict[str, Any]:
    folders = {name: [f for some in kinds.values() for f in some] for name, kinds in runs.items()}
    results = {name: _outcomes(some) for name, some in folders.items()}
    by_kind = {kind.replace("_", " "): _outcomes(some) for kind, some in runs[AUDIT].items()}
    is_planted = "own" not in results[AUDIT][0]
    full = f"{max(study.sizes):g}" if is_planted else "own"
    text = f"{len(results[AUDIT])} run(s) at a false discovery rate of {study.fdr:g}. "
    if is_planted:
        data += f" Each run draws at most {study.objects:,} objects." if study.objects else ""
        text += (
            f"Each audits the data as they are, and then with {study.swaps} pairs of objects moved "
            f"toward each other in one view. The tables are for size {full}, where 1 is a swap. In "
            "real data, a flag that counts as false here may mark a true disagreement. "
        )
    text += (
        "The rivals only rank, so all methods are compared by the share of the k wrong objects "
        "that they put in the first k places. Procrustes is the residual of separate MDS fits."
    )
    summary = Summary(out, "Which objects disagree", text, data)
    ranks = {
        name: _means(found, full, ["ranked_first", "anomaly_auc"])
        for name, found in results.items()
    }
    for name, found in ranks.items():
        summary.ran(name, folders[name], name, replicates=study.replicates)
        summary.metrics(name, found)
    ours, rows = _means(results[AUDIT], full, [*_COLUMNS]), []
    for kind, some in (by_kind | {"all": results[AUDIT]}).items():
        clean = {"clean sets with a flag": _alarms(some)} if is_planted else {}
        cells = {_COLUMNS[key]: e for key, e in _means(some, full, [*_COLUMNS]).items()}
        rows.append({"data": kind, **clean, **cells})
    summary.metrics(AUDIT, ours | ({"any_flag": _alarms(results[AUDIT])} if is_planted else {}))
    summary.table("flags", "What the audit flags and names, ± one standard error.", rows)
    rows = [
        {"method": name, "ranked first": found["ranked_first"], "AUC": found["anomaly_auc"]}
        for name, found in ranks.items()
    ]
    summary.table("ranks", "How each method ranks the wrong objects, ± one standard error.", rows)
    summary.headline("ranked_first", "recall", "false_share", "anomaly_auc")
    first = leader("share_ranked_first", {name: e["ranked_first"] for name, e in ranks.items()})
    alarms = (
        f" It flags something in {_alarms(results[AUDIT]).value:.0%} of unchanged data sets."
        if is_planted
        else ""
    )
    summary.answer(
        "Does the audit find the wrong objects, and only those?",
        f"It flags {ours['recall'].value:.0%} of them, and {ours['false_share'].value:.0%} of its "
        f"flags are on others; {first}.{alarms}",
    )
    if is_planted:
        caption = "The p-values of unchanged data. Below the line, they are too cautious."
        summary.figure("p_values", caption, _draw_p_values(by_kind))
        caption = "Power against the size of the change, ± 2 s.e."
        figure = _draw_power(results, sorted(study.sizes))
        summary.figure("power", caption, figure, f"{data} The changes are simulated.")
    else:
        figure, (ax,) = panels(size=(5, 2.2))
        for name, found in reversed(ranks.items()):
            value, se = found["ranked_first"]
            ax.barh(name, value, xerr=2 * se, color=method_style(name)["color"], ecolor="0.5")
        ax.set(xlabel="share of the wrong objects ranked first", xlim=(0, 1))
        summary.figure("ranks", "The data's own anomalies, ± 2 s.e.", figure)
    return summary.content


def _outcomes(folders: list[Path]) -> Outcomes:
    return [read_result(folder)["outcomes"] for folder in folders]


def _means(outcomes: Outcomes, size: str, keys: list[str]) -> dict[str, Estimate]:
    return {k: mean([one[size][k] for one in outcomes]) for k in keys if k in outcomes[0][size]}


def _alarms(outcomes: Outcomes) -> Estimate:
    return mean([one["0"]["flags"] > 0 for one in outcomes])


def _draw_p_values(by_kind: dict[str, Outcomes]) -> Figure:
    figure, (ax,) = panels(size=(5.6, 3.8))
    for index, (kind, outcomes) in enumerate(by_kind.items()):
        p = np.sort(np.concatenate([one["0"]["p"] for one in outcomes]))
        uniform = (np.arange(len(p)) + 0.5) / max(1, len(p))
        style: dict[str, Any] = series_style(index, kind) | {"linestyle": "none", "markersize": 2.5}
        ax.plot(-np.log10(uniform), -np.log10(p), **style)
    ax.axline((0, 0), slope=1, color="0.6", linewidth=1)
    ax.set(xlabel="−log₁₀ p, if uniform", ylabel="−log₁₀ p, found")
    if len(by_kind) > 1:
        figure.legend(loc="outside right upper", markerscale=2)
    return figure


def _draw_power(results: dict[str, Outcomes], sizes: list[float]) -> Figure:
    figure, axes = panels(1, 2, (3.6, 3.2), sharey=True)
    panes = {"recall": "flagged", "ranked_first": "ranked first"}
    for ax, (key, title) in zip(axes, panes.items(), strict=True):
        series = {
            name: [_means(outcomes, f"{size:g}", [key])[key] for size in sizes]
            for name, outcomes in results.items()
            if name == AUDIT or key != "recall"
        }
        plot_estimates(ax, sizes, series)
        ax.set(xlabel="size of the change (1 is a swap)", title=title, ylim=(0, 1.03), xticks=sizes)
    axes[0].set_ylabel("share of the changed objects")
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
