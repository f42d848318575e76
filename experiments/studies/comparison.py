"""fJOFC against dense JOFC and 3-RSMDS, with and without anomalies: the paper's Table 1."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..data import gaussian
from ..data.dataset import ViewData, load_dataset
from ..estimates import LOWER_IS_BETTER, Estimate, difference, heading, is_level, number
from ..methods import AnyMethod
from ..names import THREE_NAMES, counted, display_name, listed
from ..settings import Amount
from ..summary import Summary
from ..tasks import Task
from . import comparison_claims
from .shared.rival_figures import add_embeddings, add_speed
from .shared.rivals import (
    DENSE,
    FJOFC,
    RIVALS,
    SCORES,
    SETTINGS,
    SOLVERS,
    THREE_WAY,
    Rivals,
    RivalSettings,
    Scores,
    Trial,
)

_HEADLINE = ("anomaly_auc", "ari", "fidelity_error", "incommensurability", "ratio", "stress1")
_CONTESTED = ("anomaly_auc", "ari", "ari_random_starts", "fidelity_error")
"""The scores that have a better end, the most telling first."""
_UNCLEAR = "not clearly different"
_VERBS = {"better": "beats", "worse": "loses to", _UNCLEAR: "differs by no more than noise from"}
_SIGNIFICANCE = (
    "A difference is taken within each replicate, since the methods share their data. It is clear "
    "if its 95% confidence interval does not include 0."
)
_OVERVIEW = ("seconds", "speedup", "fidelity_error", "anomaly_auc")


class Settings(RivalSettings):
    other_w: tuple[Amount, ...] = ()


class Contest(NamedTuple):
    """The user's method against one rival, by one score."""

    setting: str
    rival: str
    metric: str
    ours: Estimate
    theirs: Estimate

    def __str__(self) -> str:
        ours, theirs = (
            _rounded(heading(self.metric), one.value) for one in (self.ours, self.theirs)
        )
        return f"{heading(self.metric)} ({ours} against {theirs})"

    @property
    def outcome(self) -> str:
        if is_level(self.ours, self.theirs):
            return _UNCLEAR
        is_lower = self.ours.value < self.theirs.value
        return "better" if is_lower == (self.metric in LOWER_IS_BETTER) else "worse"


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int) -> Task:
    rivals = Rivals(study, data, method, seed)
    as_in_paper = (
        data == gaussian.PAPER
        and study.matched_too
        and rivals.jofc.is_papers_model(d=2)
        and {FJOFC, THREE_WAY} <= rivals.methods.keys()
    )
    at_other_w = {}
    if as_in_paper:
        fjofc = rivals.methods[FJOFC]
        at_other_w = {f"{w:g}": fjofc.model_copy(update={"w": w}) for w in study.other_w}
    else:
        rivals.unused["study.other_w"] = "It is for the paper's Table 1; sweep method.w instead."
    return Task(
        "summarise",
        summarise,
        trials=rivals.trials("time" if study.timed else "run", rivals.methods),
        at_other_w=rivals.trials("run", at_other_w),
        timed=study.timed,
        notes=rivals.notes,
        unused=rivals.unused,
        data=data.description,
        table_1_w=rivals.jofc.w if as_in_paper else None,
    )


def summarise(
    out: Path,
    trials: list[Trial],
    at_other_w: list[Trial],
    timed: bool,
    notes: list[str],
    unused: dict[str, str],
    data: str,
    table_1_w: float | None,
) -> dict[str, Any]:
    """`table_1_w` is fJOFC's w if this run can be held to the paper's Table 1."""
    scores = Scores(trials, timed=timed)
    label, setting = scores.main
    own, *others = map(display_name, scores.labels)
    present = [rival for rival in RIVALS.values() if rival.label in scores.labels]
    told = [THREE_NAMES, *(rival.definition for rival in present if rival.definition)]
    if "anomaly" in scores.settings:
        told.append("An anomaly is an object that lies somewhere else in the last view.")
    if len(scores.settings) > 1:
        told.append("The matched setting has the same data without any.")
    title = f"{own} against {listed(others) or 'no rival'}"
    summary = Summary(out, title, " ".join([*told, scores.describe()]), data)
    for note in notes:
        summary.note(note)
    for key, why in unused.items():
        summary.unused(key, why)
    _tabulate_overview(summary, scores)
    scores.log(summary, f"All scores, as means ± one standard error. {SCORES}")
    tradeoff = ("incommensurability", "fidelity_error")
    summary.headline(*_HEADLINE, tradeoff=tradeoff, variant=f"{label} {setting}")

    # The other solvers minimize the same stress, so they differ in speed and not in their answer.
    first_solver = next(name for name in scores.labels if name in SOLVERS)
    rivals = [name for name in scores.labels[1:] if name not in SOLVERS or name == first_solver]
    contests = _contests(scores, rivals)
    _tabulate_contests(summary, own, contests)
    answer = [*_on_speed(scores), *_on_quality(own, contests)]
    if answer and scores.replicates == 1:
        answer.append("These are single fits, so their noise is not known.")
    question = f"How does {own} compare with its rivals, in speed and in what it finds?"
    summary.answer(question, " ".join(answer) or "This run has no rival to compare it with.")

    # With two settings, the method and its first rival make the paper's four panels.
    add_embeddings(summary, scores, [label, *(rivals[:1] if len(scores.settings) > 1 else rivals)])
    if timed:
        summary.note_if_busy(trial.fitted for trial in trials)
        add_speed(summary, scores)
    if timed and {DENSE, FJOFC} <= set(scores.labels) and _is_complete(trials[0].data):
        comparison_claims.check_iterates(summary, scores, is_papers=table_1_w is not None)
    if table_1_w is not None:
        comparison_claims.check_table_1(summary, scores, Scores(at_other_w, timed=False), table_1_w)
    return summary.content


def _is_complete(data: Path) -> bool:
    """The solvers fill missing pairs in different ways, so only then are their iterates equal."""
    return not any(np.isnan(array).any() for array in load_dataset(data).arrays)


def _in_order(labels: list[str]) -> list[str]:
    """A user's own method first, and then the solvers from the slowest, and the rivals."""
    known = [rival.label for rival in RIVALS.values() if rival.label in labels]
    return [name for name in labels if name not in known] + known


def _contests(scores: Scores, rivals: list[str]) -> list[Contest]:
    contests = []
    for rival in rivals:
        for setting in reversed(scores.settings):
            ours, theirs = scores[scores.labels[0], setting], scores[rival, setting]
            shared = [metric for metric in _CONTESTED if metric in ours and metric in theirs]
            contests += [Contest(setting, rival, k, ours[k], theirs[k]) for k in shared]
    return contests


def _tabulate_overview(summary: Summary, scores: Scores) -> None:
    """A row for each method, with few columns and rounded numbers, to be read at a glance."""
    setting = scores.settings[-1]
    has_anomalies = setting == "anomaly"
    rows = []
    for label in _in_order(scores.labels):
        found = scores[label, setting]
        cells = {heading(name): found[name] for name in _OVERVIEW if name in found}
        for one in reversed(scores.settings):
            cells[f"ARI, {SETTINGS[one]}" if has_anomalies else "ARI"] = scores[label, one]["ari"]
        rounded = {column: _rounded(column, estimate.value) for column, estimate in cells.items()}
        rows.append({"method": display_name(label), **rounded})
    caption = [
        f"Means over {counted(scores.replicates, 'replicate')}."
        if scores.replicates > 1
        else "One fit of each method."
    ]
    if len(scores.settings) > 1:
        caption.append("All columns but the last are for the data with anomalies.")
    if "speedup" in scores[scores.main]:
        caption.append("The speed-up is the time of dense JOFC's whole fit over the method's.")
    solvers = [name for name in SOLVERS if name in scores.labels]
    if len(solvers) > 1:
        ends = listed([f"{scores[name, setting]['stress1'].value:.3f}" for name in solvers])
        caption.append(
            f"The {len(solvers)} JOFC solvers minimize the same Stress-1, and end at {ends}."
        )
    caption.append("The fidelity error is the misfit within the views.")
    if "anomaly_auc" in scores[scores.main]:
        caption.append("The anomaly AUC is 1 if all anomalies stand out, and 0.5 by chance.")
    caption.append("The ARI is 1 if the points of every object form a cluster of their own.")
    summary.table("overview", " ".join(caption), rows)


def _rounded(column: str, value: float) -> str:
    if column in (heading("seconds"), heading("speedup")):
        return number(value, 2)
    return f"{value:.3f}" if column == heading("fidelity_error") else f"{value:.2f}"


def _tabulate_contests(summary: Summary, own: str, contests: list[Contest]) -> None:
    rows = [
        {
            "rival": display_name(one.rival),
            "setting": one.setting,
            "score": heading(one.metric),
            f"{own} minus the rival": difference(one.ours, one.theirs),
            f"{own} is": one.outcome,
        }
        for one in contests
    ]
    if rows:
        summary.table(
            "differences", f"Mean differences ± one standard error. {_SIGNIFICANCE}", rows
        )


def _on_speed(scores: Scores) -> list[str]:
    setting = scores.settings[-1]
    if "seconds" not in scores[scores.main] or len(scores.labels) < 2:
        return []
    times = []
    for label in _in_order(scores.labels):
        found = scores[label, setting]
        told = f"{number(found['seconds'].value, 2)} s with {display_name(label)}"
        if "speedup" in found and label in SOLVERS and label != DENSE:
            told += f" ({number(found['speedup'].value, 2)} times as fast)"
        times.append((label, told))
    solvers = [told for label, told in times if label in SOLVERS]
    others = [told for label, told in times if label not in SOLVERS]
    opening = "With anomalies, a" if setting == "anomaly" else "A"
    sentences = [f"{opening} whole fit takes {listed(solvers)}."]
    if others:
        sentences.append(f"It takes {listed(others)}.")
    return sentences


def _on_quality(own: str, contests: list[Contest]) -> list[str]:
    """A short sentence for each result that a reader should not miss. The table has them all."""
    has_anomalies = any(one.setting == "anomaly" for one in contests)
    sentences, last_setting = [], None
    for one in sorted(contests, key=lambda one: one.setting != contests[0].setting):
        if _is_worth_telling(one, first=contests[0]):
            where = "With anomalies" if one.setting == "anomaly" else "On matched data"
            opening = f"{where if has_anomalies else 'On these data'}, {own}"
            if one.setting == last_setting:
                opening = "It"
            sentences.append(f"{opening} {_VERBS[one.outcome]} {display_name(one.rival)} in {one}.")
            last_setting = one.setting
    return sentences


def _is_worth_telling(contest: Contest, first: Contest) -> bool:
    """The `first` contest is with the main rival, on the data as the user gave them."""
    on_given_data = contest.setting == first.setting
    if contest.metric == "fidelity_error":
        # It is the price of the other scores, so only a loss is news.
        return on_given_data and contest.outcome == "worse"
    if contest.rival == first.rival:
        return contest.metric in ("anomaly_auc", "ari")
    return on_given_data and contest.outcome != _UNCLEAR and contest.metric != "ari_random_starts"
