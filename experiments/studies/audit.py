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
from ..names import counted, share_of
from ..settings import Count
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .audit_trials import AUDIT, KNOWN, METHODS, UNCHANGED, Planting, trial

_AUDIT_METRICS = ["recall", "false_share", "right_partner", "flags", "named", "power"]
_SECONDS_PER_AUDIT, _SECONDS_PER_RIVAL = 1.0, 0.1
"""Rough costs for 200 objects, by which the trials are packed into jobs."""
Outcomes = list[dict[str, dict[str, Any]]]
"""For each data set, the outcome of each change."""


class Settings(Planting):
    replicates: Count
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
    planting = Planting(**study.model_dump(include=set(Planting.model_fields)))
    n_changes = len(study.sizes) + len(study.errors)
    runs = {
        name: {
            kind: [
                Task(
                    "run",
                    trial,
                    cost=Cost(
                        n_changes * (_SECONDS_PER_AUDIT if name == AUDIT else _SECONDS_PER_RIVAL)
                    ),
                    data=one.task(derive_seed(seed, kind, replicate)),
                    name=name,
                    method=method,
                    seed=derive_seed(seed, "plant", kind, replicate),
                    planting=planting,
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
    is_planted = KNOWN not in results[AUDIT][0]
    main = f"{max(study.sizes):g}" if is_planted else KNOWN
    if is_planted and study.objects:
        data += f" Each replicate draws at most {study.objects:,} objects."
    summary = Summary(out, "Which objects disagree", _introduction(study, is_planted), data)
    ranks = {
        name: _means(found, main, ["ranked_first", "anomaly_auc"])
        for name, found in results.items()
    }
    for name, found in ranks.items():
        summary.ran(name, folders[name], name, replicates=study.replicates)
        summary.metrics(name, found)
    summary.metrics(AUDIT, _means(results[AUDIT], main, _AUDIT_METRICS))
    summary.headline("ranked_first", "recall", "false_share", "anomaly_auc")
    groups = by_kind | {"all": results[AUDIT]} if len(by_kind) > 1 else by_kind
    if is_planted:
        changes = {main: "swap" if main == "1" else f"mixture of size {main}"}
        changes |= {error: error for error in study.errors}
        _report_unchanged(summary, groups, main)
        for planted in study.errors:
            found = _means(results[AUDIT], planted, ["recall", "false_share", "right_partner"])
            summary.metrics(AUDIT, {f"{planted}_{key}": value for key, value in found.items()})
    else:
        changes = {KNOWN: "known anomalies"}
    _report_errors(summary, groups, changes)
    rows = []
    for change, error in changes.items():
        for name, outcomes in results.items():
            found = _means(outcomes, change, ["ranked_first", "anomaly_auc"])
            cells = {"ranked first": found["ranked_first"], "AUC": found["anomaly_auc"]}
            rows.append({"error": error, "method": name, **cells})
    summary.table("ranks", "How each method ranks the wrong objects, ± one standard error.", rows)
    first = leader("share_ranked_first", {name: e["ranked_first"] for name, e in ranks.items()})
    summary.answer(
        "Does the audit find the wrong objects, and only those?",
        f"{_counts_in_words(results[AUDIT], main)} In the ranking, {first}.",
    )
    if not summary.draws_figures:
        return summary.content
    if is_planted:
        caption = "The p-values of unchanged data. Below the line, they are too cautious."
        if len(by_kind) > 1:
            caption += " The lines are kinds of simulated views, which docs/studies.md describes."
        summary.figure("p_values", caption, _draw_p_values(by_kind))
        caption = "The share found against the size of the change, ± two standard errors."
        figure = _draw_power(results, sorted(study.sizes))
        summary.figure("power", caption, figure, f"{data} The changes are simulated.")
    else:
        caption = "How the methods rank the data's known anomalies, ± two standard errors."
        summary.figure("ranks", caption, _draw_ranks(ranks))
    return summary.content


def _introduction(study: Settings, is_planted: bool) -> str:
    text = f"The audit runs at a false discovery rate of {study.fdr:g}. "
    if is_planted:
        text += (
            "It sees each data set unchanged, and then with simulated errors in one view. First, "
            f"we pick {counted(study.swaps, 'pair')} of objects, and move the two of each toward "
            "each other by a share of their distance, called the size. A size of 1 is a swap. "
        )
        meanings = {
            "cycle": f"In a cycle, {2 * study.swaps} samples each take the next one's label. ",
            "slide": f"In a slide, a run of {study.slide:.0%} of the samples moves by one place. ",
            "duplicate": "A duplicate is a copy of another object's sample. ",
        }
        text += "".join(meanings[error] for error in study.errors)
        if not study.known_anomalies:
            text += "Any anomalies that the data were known to have are left out. "
    return text + (
        "The rivals rank the objects but do not test them, so all methods are compared by the "
        "share of the k wrong objects that they put in the first k places. Row correlation "
        "compares an object's dissimilarities between the views. Procrustes is the distance that "
        "remains after separate embeddings are rotated onto each other."
    )


def _report_unchanged(summary: Summary, groups: dict[str, Outcomes], main: str) -> None:
    rows = []
    for kind, outcomes in groups.items():
        n_alarms = sum(one[UNCHANGED]["flags"] > 0 for one in outcomes)
        n_flags, n = (_total(outcomes, UNCHANGED, key) for key in ("flags", "objects"))
        row: dict[str, Any] = {
            "data": kind,
            "data sets with a flag": share_of(n_alarms, len(outcomes)),
            "objects flagged": share_of(n_flags, n),
            "stated power": _means(outcomes, UNCHANGED, ["power"])["power"],
        }
        if main == "1":
            row["share of swaps found"] = _means(outcomes, main, ["recall"])["recall"]
        rows.append(row)
    caption = (
        "The audit of unchanged data. In real data, a flag may mark a true disagreement. The "
        "stated power is the audit's own estimate of the share of swaps that it would find."
    )
    summary.table("unchanged", caption, rows)
    alarms = [one[UNCHANGED]["flags"] > 0 for one in [*groups.values()][-1]]
    summary.metrics(AUDIT, {"any_flag": mean(alarms)})


def _report_errors(summary: Summary, groups: dict[str, Outcomes], changes: dict[str, str]) -> None:
    rows = []
    for change, error in changes.items():
        for kind, outcomes in groups.items():
            wrong, found, flags, new, named = (
                _total(outcomes, change, key)
                for key in ("wrong", "found", "flags", "new_false", "named")
            )
            row = {"error": error, "data": kind, "wrong objects found": share_of(found, wrong)}
            row["flags on other objects"] = share_of(flags - found, flags)
            if change != KNOWN:
                row["of these, not flagged before"] = f"{new:,}"
            if "named_right" in outcomes[0][change]:
                row["partners right"] = share_of(_total(outcomes, change, "named_right"), named)
            rows.append(row)
    caption = (
        "What the audit flags and names, summed over the replicates. A partner is the object that "
        "a sample is said to belong to, and it is named only where the audit is sure. Partners "
        "that it also names in the unchanged data are not counted."
    )
    summary.table("flags", caption, rows)


def _counts_in_words(outcomes: Outcomes, change: str) -> str:
    wrong, found, flags = (_total(outcomes, change, key) for key in ("wrong", "found", "flags"))
    said = (
        f"The audit found {found:,} of the {counted(wrong, 'wrong object')}, and flagged "
        f"{counted(flags - found, 'other object')}."
    )
    if change == KNOWN:
        return said
    said += " That is for the largest change of pairs; the tables have the other errors."
    n_alarms = sum(one[UNCHANGED]["flags"] > 0 for one in outcomes)
    sets = counted(len(outcomes), "unchanged data set")
    return f"{said} It flagged something in {n_alarms:,} of {sets}."


def _total(outcomes: Outcomes, change: str, key: str) -> int:
    return sum(int(one[change][key]) for one in outcomes)


def _draw_ranks(ranks: dict[str, dict[str, Estimate]]) -> Figure:
    figure, (ax,) = panels(size=(5, 2.2))
    for name, found in reversed(ranks.items()):
        value, se = found["ranked_first"]
        ax.barh(name, value, xerr=2 * se, color=method_style(name)["color"], ecolor="0.5")
    ax.set(xlabel="share of the wrong objects ranked first", xlim=(0, 1))
    return figure


def _outcomes(folders: list[Path]) -> Outcomes:
    return [read_result(folder)["outcomes"] for folder in folders]


def _means(outcomes: Outcomes, change: str, keys: list[str]) -> dict[str, Estimate]:
    return {k: mean([one[change][k] for one in outcomes]) for k in keys if k in outcomes[0][change]}


def _draw_p_values(by_kind: dict[str, Outcomes]) -> Figure:
    figure, (ax,) = panels(size=(5.6, 3.8))
    for index, (kind, outcomes) in enumerate(by_kind.items()):
        p = np.sort(np.concatenate([one[UNCHANGED]["p"] for one in outcomes]))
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
