"""What the matching study reports of its one-to-one trials: accuracy, and `match`'s confidence."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...data.dataset import Array
from ...engine.parts import Named
from ...estimates import Estimate, leader, mean
from ...figures import panels, series_style
from ...files import read_result
from ...names import share_of
from ...summary import Summary
from ..shared import dot_plots
from .trials import Design, Trial

Found = dict[Named, dict[str, Estimate]]
"""Each method's metrics, by name."""
_OURS, _SIMPLEST = "match", "row_correlation"
_HIGH = 0.7
"""A confidence from which a user would act on a pair."""
_BINS, _FEWEST_IN_BIN = np.linspace(0, 1, 6), 10
"""The share that is right among fewer pairs would show only noise."""


class Outcome(NamedTuple):
    """Of one method in one trial, with all splits pooled but in `accuracy`."""

    trial: Trial
    accuracy: Array
    """For each split, the share of the objects with a partner that were given it."""
    given: Array
    right: Array
    confidence: Array


def explanation(runs: dict[Named, list[Path]]) -> str:
    first, second = read_result(next(iter(runs.values()))[0])["views"]
    return (
        f'In pairing, the other objects of the views "{first}" and "{second}" are paired one to '
        "one. The accuracy is the share of the objects with a partner that were given it."
    )


def report(
    summary: Summary, found: Found, runs: dict[Named, list[Path]], design: Design
) -> list[str]:
    """Add the metrics to `found`, and the tables and figures. Returns the answer's sentences."""
    outcomes = {method: _read(folders) for method, folders in runs.items()}
    n_shares, sentences = len(design.shares), []
    if design.shares:
        by_share = {method: own[:n_shares] for method, own in outcomes.items()}
        sentences += _report_shares(summary, found, by_share, design.shares)
    if design.few_known:
        _report_hard_cases(summary, found, {one: own[n_shares:] for one, own in outcomes.items()})
    for method in (method for method in outcomes if method.name == _OURS):
        sentences += _report_confidence(summary, found[method], outcomes[method], design.shares)
    return sentences


def _read(folders: list[Path]) -> list[Outcome]:
    outcomes = []
    for splits in zip(*(read_result(folder)["outcomes"] for folder in folders), strict=True):
        trial = Trial(*splits[0]["trial"])
        n_partners = trial.others - trial.absent
        accuracy = [
            sum(split["right"]) / n_partners if split["right"] and n_partners else math.nan
            for split in splits
        ]
        given, right, confidence = (
            np.array([value for split in splits for value in split[key] or ()], dtype)
            for key, dtype in (("given", bool), ("right", bool), ("confidence", float))
        )
        outcomes.append(Outcome(trial, np.array(accuracy), given, right, confidence))
    return outcomes


def _by_share(metric: str, values: Array, shares: list[float]) -> dict[str, Estimate]:
    """`values` are shares by splits. The metric itself is the mean over the shares."""
    each = {f"{metric}_at_{100 * s:g}": mean(row) for s, row in zip(shares, values, strict=True)}
    return {metric: mean(values.mean(axis=0)), **each}


def _report_shares(
    summary: Summary, found: Found, outcomes: dict[Named, list[Outcome]], shares: list[float]
) -> list[str]:
    columns: dict[str, dict[Named, Estimate]] = {f"{share:.0%} known": {} for share in shares}
    rows = []
    for method, own in outcomes.items():
        found[method] |= _by_share("accuracy", np.array([one.accuracy for one in own]), shares)
        for column, one in zip(columns.values(), own, strict=False):
            column[method] = mean(one.accuracy)
        cells = {title: column[method] for title, column in columns.items()}
        rows.append({"method": method.shown, **cells, "right, in all": _count_right(own)})
    trial = next(iter(outcomes.values()))[0].trial
    caption = (
        f"Pairing {trial.known + trial.others:,} objects: the accuracy, ± one standard error. A "
        "dash means that a method had too few known pairs."
    )
    summary.table("assigned", caption, rows)
    caption = "Pairing: the accuracy, with bars of two standard errors."
    summary.figure("accuracy", caption, dot_plots.by_method(columns, "accuracy"))
    overall = {method.label: found[method]["accuracy"] for method in outcomes}
    return [f"In pairing, {leader('accuracy', overall)}.", *_against_simplest(found, outcomes)]


def _count_right(outcomes: list[Outcome]) -> str:
    right = np.concatenate([one.right for one in outcomes])
    return share_of(int(right.sum()), len(right))


def _against_simplest(found: Found, outcomes: dict[Named, list[Outcome]]) -> list[str]:
    by_name = {method.name: method for method in outcomes}
    if _OURS not in by_name or _SIMPLEST not in by_name:
        return []
    ours, theirs = (
        np.concatenate([one.right for one in outcomes[by_name[name]]])
        for name in (_OURS, _SIMPLEST)
    )
    if theirs.all():
        return []
    our_errors, their_errors = int((~ours).sum()), int((~theirs).sum())
    saved = 1 - our_errors / their_errors
    found[by_name[_OURS]]["fewer_errors_than_row_correlation"] = Estimate(saved)
    return [
        f"Over all shares of known pairs and all splits together, jofc.match missed the partner "
        f"of {our_errors:,} of {len(ours):,} objects. The simplest rival, row correlation, missed "
        f"that of {their_errors:,}. So jofc.match made {abs(saved):.0%} "
        f"{'fewer' if saved >= 0 else 'more'} errors."
    ]


def _case(trial: Trial) -> str:
    sizes = f"{trial.known:,} known pairs and {trial.others:,} other objects"
    return f"{sizes}, {trial.absent:,} without a partner" if trial.absent else sizes


def _key(trial: Trial) -> str:
    return f"known_{trial.known}_absent_{trial.absent}"


def _report_hard_cases(
    summary: Summary, found: Found, outcomes: dict[Named, list[Outcome]]
) -> None:
    rows = []
    for method, own in outcomes.items():
        accuracy = {o.trial: mean(o.accuracy) for o in own if o.trial.absent < o.trial.others}
        found[method] |= {f"accuracy_{_key(trial)}": one for trial, one in accuracy.items()}
        if cells := {_case(trial): one for trial, one in accuracy.items()}:
            rows.append({"method": method.shown, **cells})
    if rows:
        caption = (
            "Pairing with few known pairs, and with objects whose partner was taken out of the "
            "other view: the accuracy, ± one standard error."
        )
        summary.table("hard_cases", caption, rows)


def _report_confidence(
    summary: Summary, metrics: dict[str, Estimate], outcomes: list[Outcome], shares: list[float]
) -> list[str]:
    if shares:
        n_splits = len(outcomes[0].accuracy)
        stated = [
            one.confidence.reshape(n_splits, -1).mean(axis=1) if len(one.given) else one.accuracy
            for one in outcomes[: len(shares)]
        ]
        metrics |= _by_share("confidence", np.array(stated), shares)
    rows, gaps = [], {}
    for trial, _, given, right, confidence in outcomes:
        is_high = confidence >= _HIGH
        if given.any():
            gaps[trial] = confidence[given].mean(), right[given].mean()
        rows.append(
            {
                "case": _case(trial),
                "given a partner": share_of(int(given.sum()), len(given)),
                "stated": _mean_of(confidence[given]),
                "right": share_of(int(right.sum()), int(given.sum())),
                f"stated, from {_HIGH}": _mean_of(confidence[is_high]),
                f"right, from {_HIGH}": share_of(int(right[is_high].sum()), int(is_high.sum())),
            }
        )
    caption = (
        "The mean confidence that jofc.match stated for the partners that it gave, beside the "
        "share of them that was right, over all splits. The last two columns count only pairs "
        f"with a confidence of {_HIGH} or more."
    )
    summary.table("calibration", caption, rows)
    if not gaps:
        return ["jofc.match gave no partners."]
    caption = (
        "The pairs of jofc.match, grouped by their confidence. On the grey line the confidence "
        "equals the share that is right. The numbers count the pairs, and groups of fewer than "
        f"{_FEWEST_IN_BIN} are left out."
    )
    summary.figure("confidence", caption, _draw_confidence(outcomes, len(shares)))
    worst = max(gaps, key=lambda trial: abs(gaps[trial][0] - gaps[trial][1]))
    stated_share, right_share = gaps[worst]
    metrics["largest_confidence_gap"] = Estimate(abs(stated_share - right_share))
    return [
        f"The confidence of jofc.match was furthest off with {_case(worst)}: it stated "
        f"{stated_share:.0%}, and {right_share:.0%} were right."
    ]


def _mean_of(values: Array) -> float:
    return float(values.mean()) if len(values) else math.nan


def _draw_confidence(outcomes: list[Outcome], n_shares: int) -> Figure:
    hard = outcomes[n_shares:]
    groups = {
        "a share known": outcomes[:n_shares],
        "few known": [one for one in hard if not one.trial.absent],
        "few known, partners absent": [one for one in hard if one.trial.absent],
    }
    groups = {title: group for title, group in groups.items() if group}
    figure, axes = panels(1, len(groups), size=(3.2, 3.2), sharey=True)
    for ax, (title, group) in zip(axes, groups.items(), strict=True):
        stated = np.concatenate([one.confidence[one.given] for one in group])
        right = np.concatenate([one.right[one.given] for one in group])
        bins = np.digitize(stated, _BINS, right=True)
        members = [bins == at for at in np.flatnonzero(np.bincount(bins) >= _FEWEST_IN_BIN)]
        x, y = ([values[at].mean() for at in members] for values in (stated, right))
        ax.plot([0, 1], [0, 1], color="0.7", linewidth=1)
        ax.plot(x, y, **series_style(0, "jofc.match"))
        for at, place in zip(members, zip(x, y, strict=True), strict=True):
            ax.annotate(f"{at.sum():,}", place, (-12, 5), textcoords="offset points", fontsize=7)
        ax.set(title=title, xlabel="confidence")
    axes[0].set(ylabel="share that is right")
    return figure
