"""What held-out known pairs say of the others: how many have a partner, and how sure a match is."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit, softmax

from ..views import Array

_SHARES = np.linspace(0, 1, 11)
"""The shares of objects with a partner that are compared. A finer grid would be lost in noise."""
_UNCHANGED, _PRIOR_SPREAD = np.array([1.0, 0.0]), np.array([0.4, 1.5])
"""The slope and offset that leave a log odds as it is, and how far from them a fit may stray.
That prior weighs as much as a few held-out pairs."""
_SURE = 1e-3
"""Some hundred held-out pairs cannot tell a smaller chance of error from this one."""
_LARGEST_EXPONENT = 300.0
"""Keeps a ratio of densities, and its inverse, within double precision."""


class Scores(NamedTuple):
    """For some objects, the uncorrected log odds of having a partner, and how much each counts."""

    odds: Array
    weights: Array

    @classmethod
    def pooled(cls, groups: "list[Scores]") -> "Scores":
        return cls(*map(np.concatenate, zip(*groups, strict=True)))


def partner_probabilities(odds: Array, unknown: Scores, whole: Scores, orphans: Scores) -> Array:
    """Correct the `odds` of having a partner, and return them as probabilities.

    In the rehearsals, the `unknown` objects scored like a mixture of the `whole` pairs, which have
    a partner, and the `orphans`, which have none. Each share of the mixture is weighed by how well
    it explains those scores. So where weak views cannot show the share, its doubt remains.
    """
    groups = [unknown, whole, orphans]
    sizes = [len(group.odds) for group in groups]
    scores = Scores.pooled(groups)
    # A score halfway between the two groups favours neither.
    middle = (whole.odds.mean() + orphans.odds.mean()) / 2
    scores = scores._replace(odds=scores.odds - middle)
    likelihoods, probabilities = [], []
    for share in _SHARES:
        likelihood, (slope, offset) = _fit_mixture(scores, np.repeat([share, 1, 0], sizes))
        likelihoods.append(likelihood)
        probabilities.append(expit(logit(share) + slope * (odds - middle) + offset))
    # That none, some or all have a partner is equally likely beforehand.
    prior = np.full(len(_SHARES), 1 / (len(_SHARES) - 2))
    prior[[0, -1]] = 1
    return np.asarray(
        np.average(probabilities, axis=0, weights=softmax(likelihoods + np.log(prior)))
    )


def _fit_mixture(scores: Scores, shares: Array) -> tuple[float, Array]:
    """The log likelihood that each score came from a group with that share of partners.

    Scores with and without a partner may have any distribution, if the log of the ratio of their
    densities is linear (the empirical likelihood of Qin, 1999). That line is returned too.
    """
    terms, weights = np.column_stack([scores.odds, np.ones(len(shares))]), scores.weights
    overall = np.average(shares, weights=weights)

    def loss(line: Array) -> tuple[float, Array]:
        ratio = np.exp((terms @ line).clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        own, pooled = 1 - shares + shares * ratio, 1 - overall + overall * ratio
        off = (line - _UNCHANGED) / _PRIOR_SPREAD
        slopes = weights * ratio * (overall / pooled - shares / own)
        return weights @ np.log(pooled / own) + off @ off / 2, slopes @ terms + off / _PRIOR_SPREAD

    best = minimize(loss, _UNCHANGED, jac=True, bounds=[(0, None), (None, None)])
    return -float(best.fun), best.x


def corrected(chance: Array, tried: Array, was_right: Array) -> Array:
    """Correct each chance, by a logistic regression on how the `tried` chances fared."""

    def terms(values: Array) -> Array:
        return np.stack([logit(values.clip(_SURE, 1 - _SURE)), np.ones(values.shape)], axis=-1)

    signed = terms(tried) * np.where(was_right, 1, -1)[:, None]

    def loss(line: Array) -> float:
        off = (line - _UNCHANGED) / _PRIOR_SPREAD
        return float(np.logaddexp(0, -signed @ line).sum() + off @ off / 2)

    line = minimize(loss, _UNCHANGED, bounds=[(0, None), (None, None)]).x
    return np.asarray(expit(terms(chance) @ line))
