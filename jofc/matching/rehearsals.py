"""Rehearse the matching on known pairs, and correct its probabilities by how those fared.

A rehearsal hides some known pairs among the unknown objects. Half of them stay whole, and show how
often a partner is found. The others lose their object in the second view. These orphans show what
becomes of an object that has no partner.

A rehearsal also matches the unknown objects afresh. That matters with few known pairs: guesses that
anchor each other can then make one attempt sure of a wrong matching, which the hidden pairs of
other attempts cannot show. Other attempts seldom settle on the same wrong pairs, so a pair's
confidence pools its probabilities in all of them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..kernels.threads import Team
from ..views import Array
from .confidence import Scores, corrected, partner_probabilities
from .geometry import Geometry
from .measures import Pairs
from .rounds import Attempt, attempt

_MOST_ROUNDS = 6
"""On real data the accuracy has stopped rising by then."""
_FOLDS = 4
"""A rehearsal hides at most one in so many known pairs, so that it is much like the real thing."""
_ENOUGH_HIDDEN, _MOST_HIDDEN = 150, 200
"""In all rehearsals, and in one. Half of 150 give the accuracy a standard error below 0.06."""
_FEW_KNOWN = 30
"""Up to so many known pairs, all attempts count alike. More of them hold the real attempt in place,
and the rehearsals, which know less, would only make it too modest."""


class Solution(NamedTuple):
    """Objects are numbered as in their geometry."""

    pairs: Pairs
    """One to one, with the confidence as their trust."""
    has_partner: Array
    """For each of those pairs, the probability that its first object has any partner."""
    candidates: Pairs
    """Each object's likeliest pairs, with their probabilities."""


class _Hidden(NamedTuple):
    """The known pairs that one rehearsal hides, by their place among all known pairs."""

    whole: Array
    orphans: Array


def solve(
    first: Geometry, second: Geometry, known: Pairs, team: Team, tell: Callable[[str], object]
) -> Solution:
    """Match the objects that `known` leaves. The first view must have no more than the second."""
    # Where all landmarks are known pairs, no guess can become an anchor for a later round.
    most_rounds = 1 if len(known.a) >= first.n_landmarks else _MOST_ROUNDS

    def run(hidden: _Hidden) -> Attempt:
        shown = known.at(np.delete(np.arange(len(known.a)), np.concatenate(hidden)))
        return attempt(first, second, shown, known.b[hidden.orphans], most_rounds, tell)

    plans = _plan(len(known.a))
    real, *rehearsed = team.map(run, [_Hidden(np.arange(0), np.arange(0)), *plans])
    judged = known._replace(trust=real.trust)
    rehearsals = list(zip(plans, rehearsed, strict=True))
    rows, columns = real.chosen.rows, real.chosen.columns
    # These have a row for each attempt, and a column for each chosen pair.
    chance = np.array([one.chance_of(rows, columns) for one in (real, *rehearsed)])
    odds = np.array([one.partner_odds[rows] for one in (real, *rehearsed)])
    chance = corrected(chance, *_outcomes(rehearsals, judged))
    has_partner = _has_partner(odds, rehearsals, judged)
    pairs = Pairs(rows, columns, _pooled(has_partner * chance, len(known.a)))
    return Solution(pairs, has_partner[0], real.candidates)


def _pooled(probabilities: Array, n_known: int) -> Array:
    """Move the real attempt's probabilities, in the first row, toward the mean of all rows."""
    share = min(1, _FEW_KNOWN / n_known)
    return np.asarray((1 - share) * probabilities[0] + share * probabilities.mean(axis=0))


def _plan(n_known: int) -> list[_Hidden]:
    """With few known pairs, each is hidden twice: once whole, and once as an orphan."""
    folds = [np.arange(fold, n_known, _FOLDS)[:_MOST_HIDDEN] for fold in range(_FOLDS)]
    plans = [_Hidden(fold[::2], fold[1::2]) for fold in folds]
    plans += [_Hidden(fold[1::2], fold[::2]) for fold in folds]
    return plans[: int(np.ceil(_ENOUGH_HIDDEN / len(folds[0])))]


def _outcomes(rehearsals: list[tuple[_Hidden, Attempt]], known: Pairs) -> tuple[Array, Array]:
    """The chance that was stated for each whole pair's first object, and whether it was right."""
    stated, was_right = [], []
    for hidden, tried in rehearsals:
        truth, chosen = known.at(hidden.whole), tried.chosen
        # A known pair that is probably wrong says nothing about the chances.
        truth = truth.at(truth.trust > 1 / 2)
        _, of_chosen, of_truth = np.intersect1d(chosen.rows, truth.a, return_indices=True)
        stated.append(chosen.chance[of_chosen])
        was_right.append(chosen.columns[of_chosen] == truth.b[of_truth])
    return np.concatenate(stated), np.concatenate(was_right)


def _has_partner(odds: Array, rehearsals: list[tuple[_Hidden, Attempt]], known: Pairs) -> Array:
    unknown, whole, orphans = [], [], []
    for hidden, tried in rehearsals:
        others = np.delete(tried.partner_odds, known.a)
        # Every rehearsal has the same unknown objects, and each of those counts once in all.
        unknown.append(Scores(others, np.full(len(others), 1 / len(rehearsals))))
        kept, lost = known.at(hidden.whole), known.at(hidden.orphans)
        whole.append(Scores(tried.partner_odds[kept.a], kept.trust))
        orphans.append(Scores(tried.partner_odds[lost.a], lost.trust))
    return partner_probabilities(odds, *map(Scores.pooled, (unknown, whole, orphans)))
