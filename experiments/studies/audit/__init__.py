"""Does the audit keep its error rate on clean data, and find the objects that are wrong?"""

from pathlib import Path
from typing import Annotated, Any, get_args

import numpy as np
from matplotlib.figure import Figure
from pydantic import Field

from ...data import noisy
from ...data.dataset import ViewData
from ...engine.parts import Named, Names, Parts
from ...engine.table import Table, log_method, note_own_dimensions
from ...estimates import Estimate, leader, mean
from ...figures import panels, series_style
from ...files import read_result
from ...methods import AnyMethod, Jofc
from ...names import counted, share_of
from ...settings import Count
from ...summary import Summary
from ...tasks import Cost, Task, derive_seed
from ..shared import dot_plots
from .trials import KNOWN, UNCHANGED, Planting, trial

_AUDIT = Named(
    name="jofc.audit",
    label="jofc.audit",
    definition="This library's audit. Unlike its rivals, it also tests each object.",
)
_INCOMMENSURABILITY = "The mean distance between an object's points, in a fit of JOFC."
_RANKS_CAPTION = (
    "The share of the wrong objects that each method ranks first, for each kind of error, with "
    "bars of two standard errors."
)
_AUDIT_METRICS = ["recall", "false_share", "right_partner", "flags", "named", "power"]
_SECONDS_PER_AUDIT, _SECONDS_PER_RIVAL = 1.0, 0.1
"""Rough costs for 200 objects, by which the trials are packed into jobs."""
Outcomes = list[dict[str, dict[str, Any]]]
"""For each data set, the outcome of each change."""


class Settings(Planting):
    replicates: Count
    kinds: list[noisy.Kind]
    views: list[Annotated[int, Field(ge=2)]]
    peers: Names = Field(["procrustes", "row_correlation"])


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    sets: dict[str, list[ViewData]] = {"all": [data] * study.replicates}
    if {"kind", "m"} <= (own := data.model_dump()).keys() and own["kind"] in get_args(noisy.Kind):
        counts = np.resize(study.views or [own["m"]], study.replicates).tolist()
        sets = {
            kind: [data.model_copy(update={"kind": kind, "m": m}) for m in counts]
            for kind in study.kinds or [own["kind"]]
        }
    planting = Planting(**study.model_dump(include=set(Planting.model_fields)))
    n_changes = len(study.sizes) + len(study.errors)
    lead, *peers = parts.peers(study.peers, data)
    if isinstance(method, Jofc) and not method.robust:
        lead = lead.renamed(label="incommensurability", definition=_INCOMMENSURABILITY)

    def trials(rival: AnyMethod | None) -> dict[str, list[Task]]:
        return {
            kind: [
                Task(
                    "fit",
                    trial,
                    cost=Cost(n_changes * (_SECONDS_PER_RIVAL if rival else _SECONDS_PER_AUDIT)),
                    data=one.task(derive_seed(seed, kind, replicate)),
                    rival=rival,
                    normalize=rival and parts.basis(data).normalize,
                    seed=derive_seed(seed, "plant", kind, replicate),
                    planting=planting,
                )
                for replicate, one in enumerate(drawn)
            ]
            for kind, drawn in sets.items()
        }

    runs = [(_AUDIT, trials(None)), *((one.named, trials(one.method)) for one in (lead, *peers))]
    return Task(
        "summarise",
        summarise,
        runs=runs,
        study=study,
        data=data.description,
        data_name=parts.data_name,
    )


def summarise(
    out: Path,
    runs: list[tuple[Named, dict[str, list[Path]]]],
    study: Settings,
    data: str,
    data_name: str,
) -> dict[str, Any]:
    folders = {method: [f for some in kinds.values() for f in some] for method, kinds in runs}
    results = {method: _outcomes(some) for method, some in folders.items()}
    by_kind = {kind.replace("_", " "): _outcomes(some) for kind, some in runs[0][1].items()}
    is_planted = KNOWN not in results[_AUDIT][0]
    main = f"{max(study.sizes):g}" if is_planted else KNOWN
    if is_planted and study.objects:
        data += f" Each replicate draws at most {study.objects:,} objects."
    summary = Summary(out, "Which objects disagree", _introduction(study, is_planted), data)
    ranks = {
        method: _means(found, main, ["ranked_first", "anomaly_auc"])
        for method, found in results.items()
    }
    table = Table()
    for method, found in ranks.items():
        log_method(
            summary, method.label, method, folders[method], found, replicates=study.replicates
        )
        table.add(data_name, method.name, found)
    table.add(data_name, _AUDIT.name, _means(results[_AUDIT], main, _AUDIT_METRICS))
    table.write(out)
    note_own_dimensions(summary, results)
    summary.metrics(_AUDIT.label, _means(results[_AUDIT], main, _AUDIT_METRICS))
    summary.headline("ranked_first", "recall", "false_share", "anomaly_auc")
    groups = by_kind | {"all": results[_AUDIT]} if len(by_kind) > 1 else by_kind
    if is_planted:
        changes = {main: _name_of_change(main)}
        changes |= {error: error for error in study.errors}
        _report_unchanged(summary, groups, main)
        for planted in study.errors:
            found = _means(results[_AUDIT], planted, ["recall", "false_share", "right_partner"])
            summary.metrics(
                _AUDIT.label, {f"{planted}_{key}": value for key, value in found.items()}
            )
    else:
        changes = {KNOWN: "known anomalies"}
    _report_errors(summary, groups, changes)
    rows = []
    for change, error in changes.items():
        for method, outcomes in results.items():
            found = _means(outcomes, change, ["ranked_first", "anomaly_auc"])
            cells = {"ranked first": found["ranked_first"], "AUC": found["anomaly_auc"]}
            rows.append({"error": error, "method": method.shown, **cells})
    caption = "How each method ranks the wrong objects, ± one standard error."
    summary.table("ranks", caption, rows, [method.defined() for method in results])
    first = leader("share_ranked_first", {k.label: e["ranked_first"] for k, e in ranks.items()})
    summary.answer(
        "Does the audit find the wrong objects, and only those?",
        f"{_counts_in_words(results[_AUDIT], main)} In the ranking, {first}.",
    )
    if not summary.draws_figures:
        return summary.content
    if is_planted:
        caption = "The p-values of unchanged data. Below the line, they are too cautious."
        if len(by_kind) > 1:
            caption += " The lines are kinds of simulated views, which docs/studies.md describes."
        summary.figure("p_values", caption, _draw_p_values(by_kind))
        sizes = {f"{size:g}": _name_of_change(f"{size:g}") for size in sorted(study.sizes)}
        figure = _draw_ranks(results, sizes | changes)
        summary.figure("power", _RANKS_CAPTION, figure, f"{data} The changes are simulated.")
    else:
        summary.figure("ranks", _RANKS_CAPTION, _draw_ranks(results, changes))
    return summary.content


def _name_of_change(size: str) -> str:
    return "swap" if size == "1" else f"mixture of size {size}"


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
        "share of the k wrong objects that they put in the first k places. A method that "
        "draws a map ranks an object by the distance between its points."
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
    summary.metrics(_AUDIT.label, {"any_flag": mean(alarms)})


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


def _draw_ranks(results: dict[Named, Outcomes], changes: dict[str, str]) -> Figure:
    columns = {
        title: {
            method: _means(outcomes, change, ["ranked_first"])["ranked_first"]
            for method, outcomes in results.items()
        }
        for change, title in changes.items()
    }
    return dot_plots.by_method(columns, "share ranked first")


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
