"""Test each object of one view against what the other views say of it."""

import numpy as np
from scipy.special import logsumexp, ndtri, stdtr

from ..views import Array
from .filling import filled
from .geometry import describe
from .measures import Pairs
from .scorer import Scorer

_NEIGHBOURS = 10
_DEGREES = 20
_LEAST_SPREAD = 0.15
"""Of the log of a squared disagreement. Without it, views with no noise would flag rounding."""
_SUSPECT = 2.7
_EXCHANGES = 400
"""So many of the objects that fit worst are tried in each other's places."""
_EXCHANGE_SHARE = 0.1
"""Of the error rate, what the test of exchanges may add."""
_SPOILT = np.log(0.01)
"""The log of the prior odds that a sample is wrong in some other way than by an exchange."""
_SHORTLIST, _BATCH = 5, 30


class Comparison:
    """Two (n, L) blocks over the same objects, the first L of which are the landmarks.

    `is_patchy` marks the objects with unknown features, whose dissimilarities are rougher.

    `z` is how far each object's disagreement lies above that of objects like it, in robust
    standard deviations, `p` its tail probability, and `excess` the same gap before the log.
    """

    def __init__(self, view: Array, rest: Array, is_patchy: Array) -> None:
        n, landmarks = view.shape
        first, second = describe(view), describe(rest)
        near, spacings = zip(
            *(_neighbours(filled(x) / np.nanmax(x)) for x in (view, rest)), strict=True
        )
        traits = [
            # To be an outlier on one side only is no excuse.
            np.minimum(*spacings),
            *(np.log((~np.isnan(block)).sum(axis=1)) for block in (view, rest)),
            np.arange(n) < landmarks,
            is_patchy,
        ]
        # A wrong anchor adds to everyone's disagreement, so the first pass does without the
        # least likely fifth, and the second without those that the first suspects.
        rough = np.nanmean(np.abs(view - rest)[:landmarks], axis=1)
        is_suspect = rough > np.quantile(rough, 0.8)
        for _ in range(2):
            trust = np.where(is_suspect, 1e-6, 1)
            pairs = Pairs(np.arange(landmarks), np.arange(landmarks), trust)
            self._scorer = Scorer(first, second, pairs, pairs)
            parts = np.array_split(np.arange(n), -(-n // 200))
            own = np.concatenate([self._scorer.closeness(at, at).diagonal() for at in parts])
            apart = -own.astype(float) / (self._scorer.weights.sum() or 1)
            expected, spread = _expected(apart, np.array(near), traits)
            self.z = (apart - expected) / spread
            self.p = stdtr(min(_DEGREES, n / 3), -self.z)
            self.excess = np.exp(apart) - np.exp(expected)
            is_suspect = self.z[:landmarks] > _SUSPECT
        suspects = np.argsort(self.p)[:_EXCHANGES]
        by_exchange = _exchange_p(self._scorer.evidence(suspects, suspects), n)
        self.p[suspects] = np.minimum(self.p[suspects], by_exchange / _EXCHANGE_SHARE)

    def lookalikes(self, objects: Array, flagged: Array) -> tuple[Array, Array]:
        """Whom each object resembles, and the probability of that: (2, objects) each.

        Row 0 supposes that the view's sample is the wrong one, and row 1 that the rest's is.
        """
        batches = np.array_split(objects, -(-len(objects) // _BATCH))
        best, chance = zip(*(self._lookalikes(batch, flagged) for batch in batches), strict=True)
        return np.hstack(best), np.hstack(chance)

    def _lookalikes(self, objects: Array, flagged: Array) -> tuple[Array, Array]:
        """A wrong sample is a stranger's, a second one of another object, or an exchanged one."""
        n, closeness = len(flagged), self._scorer.closeness
        parts = np.array_split(np.arange(n), -(-n // 2000))
        both = np.hstack([[*closeness(objects, at), *closeness(at, objects).T] for at in parts])
        ranked = np.argsort(-both, axis=1)
        suspects = ranked[flagged[ranked]].reshape(len(both), -1)
        some = np.union1d(objects, np.hstack([ranked[:, :_SHORTLIST], suspects[:, :_SHORTLIST]]))
        evidence, at = self._scorer.evidence(some, some), np.searchsorted(some, objects)
        best, chance = [], []
        for ratios in (evidence, evidence.T):
            # A copy needs to fit. An exchange also needs to suit the other object better.
            gain = np.logaddexp(0, ratios.T[at] - ratios.diagonal())
            odds = ratios[at] + gain - np.log(2 * n)
            odds[np.arange(len(at)), at] = 0
            total = logsumexp(odds, axis=1)
            odds[np.arange(len(at)), at] = -np.inf
            best.append(some[odds.argmax(axis=1)])
            chance.append(np.exp(odds.max(axis=1) - total))
        return np.array(best), np.array(chance)


def _exchange_p(evidence: Array, n: int) -> Array:
    """One over the likelihood ratio of an exchange with any other object.

    That ratio has mean at most 1 for a sound object, so this is a p-value by Markov's inequality.
    """
    own = np.logaddexp(evidence.diagonal(), _SPOILT).astype(float)
    gains = evidence + evidence.T - own - own[:, None]
    np.fill_diagonal(gains, -np.inf)
    return np.asarray(np.exp(np.minimum(np.log(n) - logsumexp(gains, axis=1), 0)))


def _neighbours(block: Array) -> tuple[Array, Array]:
    """Each object's nearest landmarks, and the log of their mean dissimilarity from it."""
    count = min(_NEIGHBOURS, block.shape[1] // 4)
    others = np.where(np.eye(len(block), block.shape[1], dtype=bool), np.inf, block)
    nearest = np.argpartition(others, count, axis=1)[:, :count].copy()
    return nearest, np.log(np.take_along_axis(others, nearest, axis=1).mean(axis=1) + 1e-3)


def _expected(apart: Array, near: Array, traits: list[Array]) -> tuple[Array, float]:
    """Each object's disagreement if it were sound, from that of its neighbours on both sides.

    A batch of wrong samples are each other's neighbours on one side, and would excuse each other.
    So the quieter side picks suspects first, and these count with what was expected of them.
    """
    expected, spread = _robust_fit(apart, [np.median(apart[near], axis=2).min(axis=0), *traits])
    sound = np.where(apart - expected > _SUSPECT * spread, expected, apart)
    return _robust_fit(apart, [np.median(sound[near], axis=2).sum(axis=0), *traits])


def _robust_fit(y: Array, traits: list[Array]) -> tuple[Array, float]:
    """Ridge regression with Huber's weights and then Tukey's, and the residuals' spread."""
    x = np.column_stack(traits).astype(float)
    # A yes-or-no trait is not standardised, or a rare one would explain its objects away.
    scales = np.where([trait.dtype == bool for trait in traits], 0.5, x.std(axis=0))
    x = ((x - x.mean(axis=0)) / scales.clip(1e-6))[:, x.std(axis=0) > 1e-6]
    x = np.column_stack([np.ones(len(y)), x])
    ridge = np.diag([0.0, *[5.0] * (x.shape[1] - 1)])
    expected = np.full(len(y), np.median(y))
    for step in range(10):
        spread = max(1.4826 * float(np.median(np.abs(y - expected))), _LEAST_SPREAD)
        size = np.abs(y - expected) / spread
        huber, tukey = 1 / np.maximum(size / 1.345, 1), np.maximum(1 - (size / 4.685) ** 2, 0) ** 2
        weighted = x.T * (huber if step < 5 else tukey)
        expected = x @ np.linalg.solve(weighted @ x + ridge, weighted @ y)
    # Only the upper tail is tested, so where that is the wider one, it sets the spread.
    upper = np.quantile((y - expected)[y - expected < 4 * spread], 0.9) / ndtri(0.9)
    return expected, max(spread, upper) * np.sqrt(len(y) / (len(y) - x.shape[1]))
