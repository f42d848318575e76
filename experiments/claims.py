"""Judge a claim of the paper against our estimate, by one rule."""

import math
from typing import Literal

from .estimates import Estimate, number

_MARGIN, _TOO_NOISY = 0.1, 0.5
RULE = (
    "A figure is reproduced if ours is within two standard errors plus 10% of the paper's. A bound "
    "(>) is reproduced if ours is beyond it by more than two standard errors. Otherwise it "
    "differs. A claim is not checkable if it needs the paper's own data, code or computer, or if "
    "it agrees only through two standard errors of over half the figure. ± is one standard error."
)
UNKNOWN = "The cause is not known."
Relation = Literal["=", ">"]


def judged(
    claim: str, paper: float, ours: Estimate, relation: Relation = "=", *, why: str = ""
) -> dict[str, str]:
    """`why` is the cause of a difference, if it is known. It is shown only if there is one."""
    if math.isnan(ours.value):
        return not_checkable(claim, number(paper), "–", "This run has too few sizes.")
    noise, gap = 0 if math.isnan(ours.se) else 2 * ours.se, ours.value - paper
    allowed = noise + _MARGIN * abs(paper)
    if relation == "=" and noise > _TOO_NOISY * abs(paper) and abs(gap) <= allowed:
        return not_checkable(claim, f"{paper:g}", ours, "Ours is too noisy; run more replicates.")
    if relation == "=":
        holds, reason = (
            abs(gap) <= allowed,
            f"Off by {number(gap, 2)}; {number(allowed, 2)} allowed.",
        )
    else:
        holds = gap > noise
        reason = "The bound holds." if holds else "The bound is not shown to hold."
    return {
        "claim": claim,
        "paper": f"{relation} {paper:g}".removeprefix("= "),
        "ours": str(ours),
        "verdict": "reproduced" if holds else "differs",
        "reason": reason if holds else f"{reason} {why or UNKNOWN}",
    }


def not_checkable(claim: str, paper: str, ours: object, why: str) -> dict[str, str]:
    return {
        "claim": claim,
        "paper": paper,
        "ours": str(ours),
        "verdict": "not checkable",
        "reason": why,
    }
