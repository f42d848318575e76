"""What w trades: fidelity within the views for commensurability between them. Sweep `method.w`."""

from pathlib import Path
from typing import Any

from ..data.dataset import ViewData
from ..methods import AnyMethod
from ..names import counted, display_name
from ..summary import Summary
from ..tasks import Task
from .shared.rival_figures import add_embeddings
from .shared.rivals import PROCRUSTES, SCORES, Rivals, RivalSettings, Scores, Trial

_HEADLINE = ("fidelity_error", "incommensurability", "ari", "anomaly_auc", "ratio", "stress1")
_FULL_REPLICATES = 25


class Settings(RivalSettings):
    pass


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int) -> Task:
    rivals = Rivals(study, data, method, seed)
    return Task(
        "summarise",
        summarise,
        trials=rivals.trials("time" if study.timed else "run", rivals.methods),
        timed=study.timed,
        notes=rivals.notes,
        unused=rivals.unused,
        data=data.description,
    )


def summarise(
    out: Path, trials: list[Trial], timed: bool, notes: list[str], unused: dict[str, str], data: str
) -> dict[str, Any]:
    scores = Scores(trials, timed=timed)
    text = (
        "The weight w says how strongly an object's points attract each other. A larger w brings "
        "them closer, and fits each view less well, so no w is best by both measures. Merging each "
        "object's points gives an ARI of 1 whatever the views say, so a high ARI alone does not "
        f"make a w good. {scores.describe()}"
    )
    summary = Summary(out, "What w trades", text, data)
    for note in notes:
        summary.note(note)
    if scores.replicates < _FULL_REPLICATES and "study.replicates" not in unused:
        summary.small_run(f"only {counted(scores.replicates, 'replicate')}")
    for key, why in unused.items():
        summary.unused(key, why)
    if timed:
        summary.note_if_busy(trial.fitted for trial in trials)
    scores.log(summary, f"Means ± one standard error. {SCORES}")
    label, setting = scores.main
    tradeoff = ("incommensurability", "fidelity_error")
    summary.headline(*_HEADLINE, tradeoff=tradeoff, variant=f"{label} {setting}")
    answer = [f"At this w, {display_name(label)} has {_both_errors(scores, label)}."]
    if PROCRUSTES in scores.labels:
        answer.append(f"Procrustes, which is w = 0, has {_both_errors(scores, PROCRUSTES)}.")
    summary.answer("What does the weight w trade?", " ".join(answer))
    add_embeddings(summary, scores, scores.labels)
    return summary.content


def _both_errors(scores: Scores, label: str) -> str:
    found = scores[label, scores.settings[-1]]
    apart = f"an incommensurability of {found['incommensurability']}"
    if "fidelity_error" not in found:
        return apart
    return f"a fidelity error of {found['fidelity_error']} and {apart}"
