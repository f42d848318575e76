"""From the evidence for each pair to a one-to-one assignment, with probabilities."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..views import Array

_CANDIDATES = 16
_SWEEPS = 60
_LIMIT = 25.0


class Assignment(NamedTuple):
    """An entry per row. Columns are given by position, and -1 is none."""

    partner: Array
    runner_up: Array
    chance: Array
    """That the partner is right, if the row has one at all."""
    alone: Array
    """The probability that it has none."""
    probability: Array
    """(rows, columns) of every pair."""
    paired: float
    """How many rows were presumed to have a partner."""


def assign(evidence: Array, fewest: float = 0) -> Assignment:
    """The assignment with the most right pairs in expectation, from log likelihood ratios.

    The number of rows that have a partner is estimated, and presumed to be at least `fewest`.
    """
    n = len(evidence)
    # Only the largest ratios are squeezed, so that they keep their order and fit a float.
    excess = np.maximum(evidence - _LIMIT, 0)
    odds = np.exp(np.maximum(evidence - excess + np.log1p(excess), -_LIMIT))
    probability, alone, paired = _marginals(odds, fewest)
    rows, columns = linear_sum_assignment(probability, maximize=True)
    partner, chance = np.full(n, -1), np.zeros(n)
    partner[rows] = columns
    chance[rows] = probability[rows, columns] / np.maximum(1 - alone[rows], 1e-12)
    # Belief propagation is too sure where two pairs could exchange partners; that case is exact.
    logs = evidence[np.ix_(rows, columns)]
    gains = logs + logs.T - logs.diagonal() - logs.diagonal()[:, None]
    chance[rows] = np.minimum(chance[rows], 1 / np.exp(gains.clip(-_LIMIT, _LIMIT)).sum(axis=1))
    others = probability.copy()
    others[rows, columns] = -1
    runner_up = np.where(others.max(axis=1) < 0, -1, others.argmax(axis=1))
    return Assignment(partner, runner_up, chance, alone, probability, paired)


def _marginals(odds: Array, fewest: float) -> tuple[Array, Array, float]:
    """Each pair's probability under a one-to-one matching, and each row's of staying alone.

    Belief propagation on each row's best candidates, with the many faint ones as a mean field.
    `prior`, the odds of any one pair, follows the number of pairs that the evidence supports.
    """
    n, m = odds.shape
    best = np.argpartition(-odds, min(_CANDIDATES, m) - 1, axis=1)[:, :_CANDIDATES]
    strong, faint = np.take_along_axis(odds, best, axis=1).astype(float), odds.copy()
    np.put_along_axis(faint, best, 0, axis=1)
    offered, free, paired = np.ones(best.shape), np.ones(m), 0.9 * min(n, m)
    for sweep in range(_SWEEPS):
        prior = (paired + 0.5) / (n - paired + 0.5) / (m - paired + 0.5)
        pulls = prior * strong * offered
        alone = 1 / (1 + pulls.sum(axis=1) + prior * (faint @ free.astype(np.float32)))
        if sweep == _SWEEPS - 1:
            break
        asks = prior * strong / np.maximum(1 / alone[:, None] - pulls, 1)
        demand = np.bincount(best.ravel(), asks.ravel(), m)
        free = 1 / (1 + demand + prior * (alone.astype(np.float32) @ faint))
        offered = 1 / np.maximum(1 / free[best] - asks, 1)
        if sweep >= 5:
            paired = max(fewest, min(n - alone.sum(), m - free.sum()))
    probability = faint * (prior * free) * alone[:, None]
    np.put_along_axis(probability, best, pulls * alone[:, None], axis=1)
    return probability, alone, paired
