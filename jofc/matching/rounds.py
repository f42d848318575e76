"""Match in rounds, each anchored by the last one's guesses, and rehearse that on known pairs."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from ..views import Array
from .assignment import Assignment, assign
from .geometry import Geometry
from .measures import Pairs
from .scorer import Scorer

ROUNDS = 6
_SETTLED = 0.02
"""The rounds end when no more than this share of the objects change partner."""
_WRONG = 0.05
"""The share of known pairs that is presumed wrong, before their scores are seen."""
_GUESS = 0.05
_ANCHORS = 2500
_FOLDS, _HELD_OUT = 4, 150
_SURE = 1e-3
_PRIOR_SPREAD = np.array([0.4, 1.5])
"""Of the slope and the offset that correct a chance's log odds, about 1 and 0."""


def solve(
    first: Geometry, second: Geometry, known: Pairs, advance: Callable[[int], object]
) -> tuple[Assignment, Pairs]:
    """Assign the objects that `known` leaves, in order. Also `known`, with the trust it earned."""
    rows = np.setdiff1d(np.arange(len(first)), known.a)
    columns = np.setdiff1d(np.arange(len(second)), known.b)
    anchors, before = known, np.full(len(rows), -2)
    for done in range(1, ROUNDS + 1):
        strongest = np.argsort(-anchors.trust.round(1), kind="stable")[:_ANCHORS]
        scorer = Scorer(first, second, anchors.at(strongest), known)
        found = assign(scorer.evidence(rows, columns))
        parts = np.array_split(np.arange(len(known.a)), -(-len(known.a) // 400))
        own = np.concatenate([scorer.evidence(known.a[at], known.b[at]).diagonal() for at in parts])
        known = known._replace(trust=expit(own - logit(_WRONG)).astype(float).clip(1e-6))
        is_settled = np.mean(found.partner != before) <= _SETTLED
        advance(1 + is_settled * (ROUNDS - done))
        if is_settled:
            break
        a, b = np.nonzero(found.probability > _GUESS)
        guesses = Pairs(rows[a], columns[b], found.probability[a, b])
        anchors = Pairs(*map(np.concatenate, zip(known, guesses, strict=True)))
        before = found.partner
    return found, known


def hidden_sets(k: int) -> list[Array]:
    """Which known pairs each rehearsal hides among the unknown objects."""
    folds = [np.arange(fold, k, _FOLDS)[:_HELD_OUT] for fold in range(_FOLDS)]
    return folds[: -(-(2 * _HELD_OUT // 3) // len(folds[0]))]


def rehearsed(known: Pairs, hidden: Array, found: Assignment) -> tuple[Array, Array]:
    """The chance that a rehearsal gave each hidden pair's object, and whether it was right."""
    shown = np.delete(np.arange(len(known.a)), hidden)
    row = known.a[hidden] - np.searchsorted(np.sort(known.a[shown]), known.a[hidden])
    column = known.b[hidden] - np.searchsorted(np.sort(known.b[shown]), known.b[hidden])
    return found.chance[row], found.partner[row] == column


def corrected(chance: Array, tried: Array, was_right: Array) -> Array:
    """Correct `chance` by a logistic regression on how such chances fared in the rehearsals."""

    def terms(values: Array) -> Array:
        return np.column_stack([logit(values.clip(_SURE, 1 - _SURE)), np.ones(len(values))])

    x = terms(tried) * np.where(was_right, 1, -1)[:, None]

    def loss(weights: Array) -> float:
        prior = (((weights - [1, 0]) / _PRIOR_SPREAD) ** 2).sum() / 2
        return float(np.logaddexp(0, -x @ weights).sum() + prior)

    weights = minimize(loss, [1.0, 0.0], bounds=[(0, None), (None, None)]).x
    return np.asarray(expit(terms(chance) @ weights))
