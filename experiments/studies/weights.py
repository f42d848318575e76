"""What w trades: fidelity within the views for commensurability between them. Sweep `method.w`."""

from pathlib import Path
from typing import Any

from ..data.dataset import ViewData
from ..engine.parts import Parts
from ..methods import AnyMethod
from ..names import counted, display_name
from ..summary import Summary
from ..tasks import Task
from .shared.rivals import PROCRUSTES, ROBUST, Planned, Rivals, RivalSettings, Scores
from .shared.trial_figures import add_embeddings

_HEADLINE = ("fidelity_error", "incommensurability", "ari", "anomaly_auc", "ratio", "stress1")
_FULL_REPLICATES = 25


class Settings(RivalSettings):
    pass


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    planned = Rivals(study, data, parts, seed).planned()
    return Task("summarise", summarise, planned=planned, data=data.description)


def summarise(out: Path, planned: Planned, data: str) -> dict[str, Any]:
    scores = Scores(planned)
    text = (
        "The weight w says how strongly an object's points attract each other. A larger w brings "
        "them closer, and fits each view less well, so no w is best by both measures. Merging each "
        "object's points gives an ARI of 1 whatever the views say, so a high ARI alone does not "
        f"make a w good. {scores.describe()}"
    )
    summary = Summary(out, "What w trades", text, data)
    scores.add_notes(summary)
    if scores.replicates < _FULL_REPLICATES and "study.replicates" not in planned.unused:
        summary.small_run(f"only {counted(scores.replicates, 'replicate')}")
    scores.log_variants(summary)
    scores.tabulate(summary, define_methods=True)
    scores.table.write(out)
    label, setting = scores.main
    tradeoff = ("incommensurability", "fidelity_error")
    summary.headline(*_HEADLINE, tradeoff=tradeoff, variant=f"{label} {setting}")
    answer = [f"At this w, {display_name(label)} has {_both_errors(scores, label)}."]
    if PROCRUSTES in scores.labels:
        answer.append(f"Procrustes, which is w = 0, has {_both_errors(scores, PROCRUSTES)}.")
    if ROBUST in scores.labels[1:]:
        answer.append(
            "Robust JOFC, which is ours and not the paper's, needs no choice of w. It has "
            f"{_both_errors(scores, ROBUST)}."
        )
    summary.answer("What does the weight w trade?", " ".join(answer))
    add_embeddings(summary, scores, scores.labels)
    return summary.content


def _both_errors(scores: Scores, label: str) -> str:
    found = scores[label, scores.settings[-1]]
    apart = f"an incommensurability of {found['incommensurability']}"
    if "fidelity_error" not in found:
        return apart
    return f"a fidelity error of {found['fidelity_error']} and {apart}"
