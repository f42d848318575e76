"""What the matching study reports of its one-to-one trials: accuracy, and `match`'s confidence."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..data.dataset import Array
from ..estimates import Estimate, leader, mean
from ..figures import panels, plot_estimates, series_style
from ..files import read_result
from ..methods import Jofc
from ..names import share_of
from ..summary import Summary
from .matching_trials import Design, Trial
from .shared.matchers import MATCHERS

_OURS, _SIMPLEST = "jofc.match", "row_correlation"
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


def explanation(runs: dict[str, list[Path]]) -> str:
    first, second = read_result(next(iter(runs.values()))[0])["views"]
    return (
        f'In pairing, the other objects of the views "{first}" and "{second}" are paired one to '
        "one. The accuracy is the share of the objects with a partner that were given it."
    )


def report(
    summary: Summary, runs: dict[str, list[Path]], design: Design, method: Jofc
) -> list[str]:
    """Add the metrics, tables and figures. Returns the sentences of the study's answer."""
    outcomes = {name: _read(folders) for name, folders in runs.items()}
    n_shares, sentences = len(design.shares), []
    if design.shares:
        by_share = {name: found[:n_shares] for name, found in outcomes.items()}
        sentences += _report_shares(summary, by_share, design.shares, method)
    if design.few_known:
        _report_hard_cases(summary, {name: o[n_shares:] for name, o in outcomes.items()}, method)
    if _OURS in outcomes:
        sentences += _report_confidence(summary, outcomes[_OURS], design.shares)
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


def _log_by_share(
    summary: Summary, name: str, metric: str, values: Array, shares: list[float]
) -> Estimate:
    """`values` are shares by splits. Returns the mean over the shares."""
    overall = mean(values.mean(axis=0))
    each = {f"{metric}_at_{100 * s:g}": mean(row) for s, row in zip(shares, values, strict=True)}
    summary.metrics(MATCHERS[name].label, {metric: overall, **each})
    return overall


def _report_shares(
    summary: Summary, outcomes: dict[str, list[Outcome]], shares: list[float], method: Jofc
) -> list[str]:
    rows, overall, series = [], {}, {}
    for name, found in outcomes.items():
        title, values = MATCHERS[name].title(method), np.array([one.accuracy for one in found])
        overall[title] = _log_by_share(summary, name, "accuracy", values, shares)
        series[title] = [mean(row) for row in values]
        cells = {f"{s:.0%} known": one for s, one in zip(shares, series[title], strict=True)}
        rows.append({"method": title, **cells, "right, in all": _count_right(found)})
    trial = next(iter(outcomes.values()))[0].trial
    caption = (
        f"Pairing {trial.known + trial.others:,} objects: the accuracy, ± one standard error. A "
        "dash means that a method had too few known pairs."
    )
    summary.table("assigned", caption, rows)
    figure, (ax,) = panels(size=(6.4, 3.4))
    plot_estimates(ax, shares, series)
    ax.set(xlabel="share of the pairs that is known", ylabel="accuracy", xticks=shares)
    ax.set_ylim(bottom=0)
    figure.legend(loc="outside right upper")
    summary.figure("accuracy", "Pairing: the accuracy, with bars of two standard errors.", figure)
    return [f"In pairing, {leader('accuracy', overall)}.", *_against_simplest(summary, outcomes)]


def _count_right(outcomes: list[Outcome]) -> str:
    right = np.concatenate([one.right for one in outcomes])
    return share_of(int(right.sum()), len(right))


def _against_simplest(summary: Summary, outcomes: dict[str, list[Outcome]]) -> list[str]:
    if _OURS not in outcomes or _SIMPLEST not in outcomes:
        return []
    ours, theirs = (np.concatenate([o.right for o in outcomes[n]]) for n in (_OURS, _SIMPLEST))
    if theirs.all():
        return []
    our_errors, their_errors = int((~ours).sum()), int((~theirs).sum())
    saved = 1 - our_errors / their_errors
    summary.metrics(_OURS, {"fewer_errors_than_row_correlation": saved})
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


def _report_hard_cases(summary: Summary, outcomes: dict[str, list[Outcome]], method: Jofc) -> None:
    rows = []
    for name, found in outcomes.items():
        accuracy = {o.trial: mean(o.accuracy) for o in found if o.trial.absent < o.trial.others}
        named = {f"accuracy_{_key(trial)}": one for trial, one in accuracy.items()}
        summary.metrics(MATCHERS[name].label, named)
        cells = {_case(trial): one for trial, one in accuracy.items()}
        if cells:
            rows.append({"method": MATCHERS[name].title(method), **cells})
    if rows:
        caption = (
            "Pairing with few known pairs, and with objects whose partner was taken out of the "
            "other view: the accuracy, ± one standard error."
        )
        summary.table("hard_cases", caption, rows)


def _report_confidence(summary: Summary, outcomes: list[Outcome], shares: list[float]) -> list[str]:
    if shares:
        n_splits = len(outcomes[0].accuracy)
        stated = [
            one.confidence.reshape(n_splits, -1).mean(axis=1) if len(one.given) else one.accuracy
            for one in outcomes[: len(shares)]
        ]
        _log_by_share(summary, _OURS, "confidence", np.array(stated), shares)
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
    summary.metrics(_OURS, {"largest_confidence_gap": abs(stated_share - right_share)})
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
        ax.plot(x, y, **series_style(0, _OURS))
        for at, place in zip(members, zip(x, y, strict=True), strict=True):
            ax.annotate(f"{at.sum():,}", place, (-12, 5), textcoords="offset points", fontsize=7)
        ax.set(title=title, xlabel="confidence")
    axes[0].set(ylabel="share that is right")
    return figure
