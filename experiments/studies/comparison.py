"""fJOFC against dense JOFC and 3-RSMDS, with and without anomalies: the paper's Table 1."""

from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from ..data import gaussian
from ..data.dataset import ViewData
from ..estimates import LEVEL, LOWER_IS_BETTER, Estimate, difference, heading, is_level, number
from ..methods import AnyMethod
from ..names import THREE_NAMES, display_name, listed
from ..settings import Amount
from ..summary import Summary
from ..tasks import Task
from . import comparison_claims
from .shared.rival_figures import add_embeddings, add_speed
from .shared.rivals import (
    DENSE,
    FJOFC,
    PROCRUSTES,
    SCORES,
    SOLVERS,
    THREE_WAY,
    Rivals,
    RivalSettings,
    Scores,
    Trial,
)

_HEADLINE = ("anomaly_auc", "ari", "fidelity_error", "incommensurability", "ratio", "stress1")
_CONTESTED = ("anomaly_auc", "ari", "fidelity_error")
"""The scores that have a better end, the most telling first."""
_VERBS = {"better": "beats", "worse": "loses to", "level": "is level with"}
_RIVALS = {
    THREE_WAY: "3-RSMDS, or INDSCAL, lets the views differ only by stretching the axes.",
    PROCRUSTES: "Procrustes fits each view alone, and rotates it onto the first.",
}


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
        ours, theirs = number(self.ours.value), number(self.theirs.value)
        return f"{heading(self.metric)} ({ours} against {theirs})"

    @property
    def outcome(self) -> str:
        if is_level(self.ours, self.theirs):
            return "level"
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
    told = [THREE_NAMES, *(_RIVALS[name] for name in _RIVALS if name in scores.labels)]
    title = f"{own} against {listed(others) or 'no rival'}"
    summary = Summary(out, title, " ".join([*told, scores.describe()]), data)
    for note in notes:
        summary.note(note)
    for key, why in unused.items():
        summary.unused(key, why)
    caption = f"Means ± one standard error, as in the paper's Table 1. {SCORES}"
    if "speedup" in scores[scores.main]:
        caption += " The speed-up is dense JOFC's time, with its set-up, over the method's."
    scores.log(summary, caption)
    tradeoff = ("incommensurability", "fidelity_error")
    summary.headline(*_HEADLINE, tradeoff=tradeoff, variant=f"{label} {setting}")

    # The other solvers minimize the same stress, so they differ in speed and not in their answer.
    first_solver = next(name for name in scores.labels if name in SOLVERS)
    rivals = [name for name in scores.labels[1:] if name not in SOLVERS or name == first_solver]
    contests = _contests(scores, rivals)
    _tabulate(summary, own, contests)
    answer = [*_on_speed(scores), *_on_quality(own, contests)]
    if scores.replicates == 1:
        answer.append("These are single fits, so their noise is not known.")
    question = f"How does {own} compare with its rivals, in speed and in what it finds?"
    summary.answer(question, " ".join(answer) or "This run has no rival to compare it with.")

    # With two settings, the method and its first rival make the paper's four panels.
    add_embeddings(summary, scores, [label, *(rivals[:1] if len(scores.settings) > 1 else rivals)])
    if timed:
        summary.note_if_busy(trial.fitted for trial in trials)
    if timed and {DENSE, FJOFC} <= set(scores.labels):
        add_speed(summary, scores)
        comparison_claims.check_iterates(summary, scores, is_papers=table_1_w is not None)
    if table_1_w is not None:
        comparison_claims.check_table_1(summary, scores, Scores(at_other_w, timed=False), table_1_w)
    return summary.content


def _contests(scores: Scores, rivals: list[str]) -> list[Contest]:
    contests = []
    for rival in rivals:
        for setting in reversed(scores.settings):
            ours, theirs = scores[scores.labels[0], setting], scores[rival, setting]
            shared = [metric for metric in _CONTESTED if metric in ours and metric in theirs]
            contests += [Contest(setting, rival, k, ours[k], theirs[k]) for k in shared]
    return contests


def _tabulate(summary: Summary, own: str, contests: list[Contest]) -> None:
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
        summary.table("differences", f"Paired differences ± one standard error. {LEVEL}", rows)


def _on_speed(scores: Scores) -> list[str]:
    setting = scores.settings[-1]
    if "seconds" not in scores[scores.main] or len(scores.labels) < 2:
        return []
    times = []
    for label in scores.labels:
        found = scores[label, setting]
        told = f"{number(found['seconds'].value, 2)} s with {display_name(label)}"
        if "speedup" in found and label in SOLVERS and label != DENSE:
            told += f" (a speed-up of {number(found['speedup'].value, 2)})"
        if label != PROCRUSTES or len(scores.labels) == 2:
            times.append(told)
    where = "With anomalies, a" if setting == "anomaly" else "A"
    return [f"{where} whole fit takes {listed(times)}."]


def _on_quality(own: str, contests: list[Contest]) -> list[str]:
    """A sentence for each rival and setting, with the clear results before the level ones."""
    groups: dict[tuple[str, str], list[Contest]] = defaultdict(list)
    for one in contests:
        # Only the first rival gets a sentence for each setting. The table has the rest.
        if one.rival == contests[0].rival or one.setting == contests[0].setting:
            groups[one.rival, one.setting].append(one)
    has_anomalies = any(one.setting == "anomaly" for one in contests)
    sentences = []
    for (rival, setting), group in groups.items():
        clauses = []
        for outcome, verb in _VERBS.items():
            if scored := [str(one) for one in group if one.outcome == outcome]:
                clauses.append(f"{verb} {display_name(rival)} in {listed(scored)}")
        where = "With anomalies" if setting == "anomaly" else "On matched data"
        opening = where if has_anomalies else "On these data"
        sentences.append(f"{opening}, {own} {'; it '.join(clauses)}.")
    return sentences
