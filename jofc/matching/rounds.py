"""Match in rounds, each anchored by the last one's guesses, and rehearse that on known pairs."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.special import expit, log_expit, logit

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
_SHIFT_SPREAD = 2.0
"""Of the shift that raises the log odds of having a partner, which the rounds put too low."""


def solve(
    first: Geometry, second: Geometry, known: Pairs, advance: Callable[[int], object]
) -> tuple[Assignment, Pairs]:
    """Assign the objects that `known` leaves, in order. Also `known`, with the trust it earned."""
    rows = np.setdiff1d(np.arange(len(first)), known.a)
    columns = np.setdiff1d(np.arange(len(second)), known.b)
    anchors, before, fewest = known, np.full(len(rows), -2), 0.0
    for done in range(1, ROUNDS + 1):
        strongest = np.argsort(-anchors.trust.round(1), kind="stable")[:_ANCHORS]
        scorer = Scorer(first, second, anchors.at(strongest), known)
        found = assign(scorer.evidence(rows, columns), fewest)
        # The guesses flatter the known pairs that chose them, so later rounds see too few partners.
        fewest = fewest or found.paired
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


def calibrated(
    found: Assignment, known: Pairs, rehearsals: list[tuple[Array, Assignment]]
) -> tuple[Array, Array]:
    """Each row's probability of having a partner, and that of its partner being the right one.

    Both are corrected by how the known pairs fared that each rehearsal hid.
    """
    chances, was_right, odds = [], [], []
    for hidden, tried in rehearsals:
        shown = known.at(np.delete(np.arange(len(known.a)), hidden))
        # A known pair that is probably wrong says nothing about the chances.
        a, b, _ = known.at(hidden[known.trust[hidden] > 0.5])
        rows = a - np.searchsorted(np.sort(shown.a), a)
        chances.append(tried.chance[rows])
        was_right.append(tried.partner[rows] == b - np.searchsorted(np.sort(shown.b), b))
        odds.append((_partner_odds(tried), rows))

    def loss(shift: float) -> float:
        """The hidden objects have partners, so they should be a sample of the rows that do."""
        logs = [log_expit(x[rows] + shift) - np.log(expit(x + shift).mean()) for x, rows in odds]
        return float((shift / _SHIFT_SPREAD) ** 2 / 2 - np.concatenate(logs).sum())

    has_partner = expit(_partner_odds(found) + minimize_scalar(loss, bounds=(0, 8)).x)
    chance = _corrected(found.chance, np.concatenate(chances), np.concatenate(was_right))
    return has_partner, has_partner * chance


def _partner_odds(found: Assignment) -> Array:
    return np.asarray(-logit(found.alone.clip(1e-9, 1 - 1e-9)))


def _corrected(chance: Array, tried: Array, was_right: Array) -> Array:
    """By a logistic regression on how such chances fared."""

    def terms(values: Array) -> Array:
        return np.column_stack([logit(values.clip(_SURE, 1 - _SURE)), np.ones(len(values))])

    x = terms(tried) * np.where(was_right, 1, -1)[:, None]

    def loss(weights: Array) -> float:
        prior = (((weights - [1, 0]) / _PRIOR_SPREAD) ** 2).sum() / 2
        return float(np.logaddexp(0, -x @ weights).sum() + prior)

    weights = minimize(loss, [1.0, 0.0], bounds=[(0, None), (None, None)]).x
    return np.asarray(expit(terms(chance) @ weights))
