"""What the paper argues, and the rules by which our measurements judge it.

A claim is one number of the paper. A finding is one thing that the paper argues, and its verdict
follows from those of its claims.
"""

import math
from collections.abc import Iterable
from typing import Literal

from .estimates import Estimate, margin, number

TOPICS = {
    "same_iterates": "fJOFC makes the same updates as dense JOFC.",
    "faster_with_m": "fJOFC is faster than dense JOFC, and more so with more views.",
    "faster_with_n": "The speed-up of fJOFC also grows with the number of objects.",
    "matched": "On matched data, fJOFC does about as well as 3-RSMDS.",
    "anomalies": "With anomalies, fJOFC does better than 3-RSMDS.",
    "early_stopping": "A few updates give nearly the final embedding.",
    "placing": "Placing a new object is cheap and accurate.",
    "wikipedia": "Text and links agree about most Wikipedia articles, but not about all.",
    "zebrafish": "An anomalous moment of a brain recording stands out, over a range of w.",
}
"""What the paper argues, in its order."""

REPRODUCED = "reproduced"
BETTER = "better than claimed"
PARTLY = "partly reproduced"
DIFFERS = "differs"
NOT_CHECKABLE = "not checkable"
NOT_COUNTED = "not counted"

_ALLOWANCE = 0.1
"""The paper rounds its figures to about two digits, and gives no standard errors."""
_TOO_NOISY = 0.5
"""With more noise than this share of a figure, nearly any value would agree with it."""

RULE = (
    "A number of the paper is reproduced if ours is within two standard errors plus 10% of it. "
    "A bound (> or <) is reproduced if the whole 95% confidence interval of our estimate is on the "
    "claimed side. A claim differs if ours is further off, or wholly on the other side. But where "
    "it states a cost or an error and ours is lower, ours is better than claimed. "
    "A claim is not checkable if it needs the paper's own data, or if our estimate is too "
    "uncertain to judge it. A number that depends on the paper's code or computer is shown and "
    "not counted. A finding is reproduced if all of its counted claims hold, and partly "
    "reproduced if only some do. It differs if none holds and some differ. The sign ± gives one "
    "standard error."
)
GROWS = 0.5
"""A log-log slope above this is nearer to growth in proportion (1) than to no growth (0)."""
UNKNOWN = "The cause is not known."
_UNCERTAIN = "Our estimate is too uncertain to judge this claim. Run more replicates."
Relation = Literal["=", ">", "<"]
Claim = dict[str, str]
"""Its `claim`, the `paper`'s value and `ours`, the `verdict` and its `reason`."""


def judged(
    claim: str,
    paper: float,
    ours: Estimate,
    relation: Relation = "=",
    *,
    why: str = "",
    lower_is_better: bool = False,
) -> Claim:
    """Judge a number or a bound of the paper by `RULE`.

    `why` is the cause of a difference, if it is known. It is shown only if there is one.
    `lower_is_better` marks a cost or an error.
    """
    stated = f"{paper:g}" if relation == "=" else f"{relation} {paper:g}"
    if math.isnan(ours.value):
        return not_checkable(claim, stated, "–", "This run has too few sizes to measure it.")
    if relation == "=":
        verdict, reason = _against_number(paper, ours)
    else:
        verdict, reason = _against_bound(paper, ours, relation)
    if verdict == DIFFERS:
        reason = f"{reason} {why or UNKNOWN}"
        if lower_is_better and ours.value < paper:
            verdict = BETTER
    return _claim(claim, stated, ours, verdict, reason)


def not_checkable(claim: str, paper: str, ours: object, why: str) -> Claim:
    """A claim that these data cannot judge."""
    return _claim(claim, paper, ours, NOT_CHECKABLE, why)


def not_counted(claim: str, paper: str, ours: object, why: str) -> Claim:
    """A number that is shown beside ours, though it says nothing about the method."""
    return _claim(claim, paper, ours, NOT_COUNTED, why)


def overall(claims: Iterable[Claim]) -> str:
    """The verdict on a finding, from those on its claims."""
    verdicts = {claim["verdict"] for claim in claims}
    if verdicts & {REPRODUCED, BETTER}:
        return PARTLY if verdicts & {DIFFERS, NOT_CHECKABLE} else REPRODUCED
    return DIFFERS if DIFFERS in verdicts else NOT_CHECKABLE


def _against_number(paper: float, ours: Estimate) -> tuple[str, str]:
    noise = 0 if math.isnan(ours.se) else 2 * ours.se
    gap, allowed = ours.value - paper, noise + _ALLOWANCE * abs(paper)
    reason = (
        f"Ours is {number(abs(gap), 2)} {'higher' if gap > 0 else 'lower'}, and the rule allows "
        f"{number(allowed, 2)}."
    )
    if abs(gap) > allowed:
        return DIFFERS, reason
    if noise > _TOO_NOISY * abs(paper):
        return NOT_CHECKABLE, _UNCERTAIN
    return REPRODUCED, reason


def _against_bound(bound: float, ours: Estimate, relation: Relation) -> tuple[str, str]:
    beyond = ours.value - bound if relation == ">" else bound - ours.value
    if beyond > margin(ours):
        return REPRODUCED, "The bound holds."
    if beyond <= -margin(ours):
        return DIFFERS, "Ours is on the other side of the bound."
    return NOT_CHECKABLE, _UNCERTAIN


def _claim(claim: str, paper: str, ours: object, verdict: str, reason: str) -> Claim:
    return {"claim": claim, "paper": paper, "ours": str(ours), "verdict": verdict, "reason": reason}
