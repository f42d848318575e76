"""The cross-fitted scorer: how much likelier two objects are to be partners than strangers."""

from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ..views import Array
from .geometry import Geometry
from .measures import Measures, Pairs

TRAINING_PAIRS = 400
"""At most so many known pairs train the scorer: ample for 20 numbers, and the cost is quadratic."""
_CASES = 30_000
"""A regression sees at most so many wrong pairings. Most are so easy that a sample will do, but in
weakly related views a smaller sample makes the weights vary more with the seed."""
_WEIGHT_PENALTY = 0.5
"""A standard normal prior on the weight of each standardised measure."""
_SLOPE_PENALTY = 0.1
"""Keeps the likelihood ratio finite where partners and strangers do not overlap."""
_TRUSTED_SHARE = 0.9
"""A wrong known pair would bend the weights to itself, so the least likely tenth have no say."""
_FEWEST_RIVALS, _CANDIDATES_PER_RIVAL = 4, 50
"""An object's rivals are its closest 2% of candidates: a share, so that any sample shows them."""
_LEAST_SPREAD = 1e-3
"""Added to a standard deviation, since a measure can be constant."""
_PAIRS_AT_ONCE = 2000
"""Bounds the memory of `paired_closeness`."""


class Scorer:
    """Weighs the measures on the known pairs, each of which they score without having seen it.

    `anchors` are what the measures compare through: the known pairs, and perhaps guessed ones.
    Another `split` trains on other known pairs, if there are enough, and with other folds.
    The second view's `absent` objects are nobody's rivals.
    """

    def __init__(
        self,
        first: Geometry,
        second: Geometry,
        anchors: Pairs,
        known: Pairs,
        split: int = 0,
        absent: Array | None = None,
    ) -> None:
        others = np.delete(np.arange(len(second)), [] if absent is None else absent)
        self._objects = np.arange(len(first)), others
        self._measures = Measures(first, second, anchors, split)
        training = np.roll(np.arange(len(known.a)), -split * TRAINING_PAIRS)[:TRAINING_PAIRS]
        a, b, self._trust = known.at(training)
        every = np.ones(len(self._measures), bool)
        measures = np.stack(list(self._measures(*self._padded(a, b), every)))
        self.weights = _weigh(measures[:, : len(a), : len(a)], self._trust)
        self._training_closeness = np.tensordot(self.weights, measures, 1)

    def closeness(self, rows: Array, columns: Array) -> Array:
        """The measures' weighted sum, for objects of the first view by objects of the second."""
        return self._weighted_sum(rows, columns, paired=False)

    def paired_closeness(self, a: Array, b: Array) -> Array:
        """The diagonal of `closeness(a, b)`, in linear time."""
        parts = np.array_split(np.arange(len(a)), 1 + len(a) // _PAIRS_AT_ONCE)
        return np.concatenate([self._weighted_sum(a[at], b[at], paired=True) for at in parts])

    def evidence(self, rows: Array, columns: Array) -> Array:
        """The log of how much likelier each closeness is for partners than for strangers."""
        closeness = self.closeness(*self._padded(rows, columns))
        lead, (slopes, offset) = _lead(closeness), self._calibration
        found = slopes[0] * lead + slopes[1] * np.minimum(lead, 0) + slopes[2] * closeness + offset
        return np.asarray(found[: len(rows), : len(columns)])

    @cached_property
    def _calibration(self) -> tuple[Array, np.float32]:
        closeness = self._training_closeness
        lead = _lead(closeness)
        terms = np.stack([lead, np.minimum(lead, 0), closeness])
        return _calibrate(terms[:, : len(self._trust)], self._trust)

    def _weighted_sum(self, rows: Array, columns: Array, *, paired: bool) -> Array:
        total = np.zeros(len(rows) if paired else (len(rows), len(columns)), np.float32)
        used = self.weights > 0
        measures = self._measures(rows, columns, used, paired=paired)
        for weight, measure in zip(self.weights[used], measures, strict=True):
            measure *= weight
            total += measure
        return total

    def _padded(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """With enough other objects to show how crowded each one's surroundings are."""
        rows, columns = (
            np.append(some, np.setdiff1d(every, some)[: max(0, TRAINING_PAIRS - len(some))])
            for some, every in zip((rows, columns), self._objects, strict=True)
        )
        return rows, columns


def _lead(closeness: Array) -> Array:
    """How far each closeness lies above that of both objects' rivals. A hub is close to all."""

    def crowding(values: Array) -> Array:
        candidates = values.shape[1]
        rivals = min(max(_FEWEST_RIVALS, candidates // _CANDIDATES_PER_RIVAL), candidates)
        best = np.partition(values, -rivals, axis=1)[:, -rivals:]
        # Without the very best, so that it matters little whether the partner is among them.
        return np.asarray((best.sum(axis=1) - best.max(axis=1)) / (rivals - 1))

    lead = closeness - crowding(closeness)[:, None] / 2
    lead -= crowding(closeness.T.copy()) / 2
    return np.asarray(lead)


def _weigh(measures: Array, trust: Array) -> Array:
    """The weights under which any two known pairs lose most by exchanging partners."""
    plain = np.tensordot(1 / (measures.std(axis=(1, 2)) + _LEAST_SPREAD), measures, 1)
    beaten = (plain > plain.diagonal()[:, None]).sum(1) + (plain > plain.diagonal()).sum(0)
    trust = trust * (beaten <= np.quantile(beaten, _TRUSTED_SHARE))
    one, other = np.triu_indices(len(trust), 1)
    leads = measures.diagonal(axis1=1, axis2=2)[:, :, None] - measures
    losses = (leads + leads.transpose(0, 2, 1)).reshape(len(measures), -1)
    losses = losses.take(one * len(trust) + other, axis=1)
    spread = losses.std(axis=1) + _LEAST_SPREAD
    hard, counts = _hardest(-(1 / spread) @ losses)
    counts = counts * trust[one[hard]] * trust[other[hard]]
    penalty = np.full(len(measures), _WEIGHT_PENALTY)
    weights = _logistic(losses[:, hard].T / spread, counts, penalty)
    return np.asarray(weights / spread, np.float32)


def _calibrate(terms: Array, trust: Array) -> tuple[Array, np.float32]:
    """Logistic regression of the partners, which are on the diagonal, against the strangers."""
    partners = terms.diagonal(axis1=1, axis2=2).T.astype(float)
    strangers = terms[:, np.eye(terms.shape[1], terms.shape[2]) == 0]
    hard, counts = _hardest(strangers[0])
    centre = partners.mean(axis=0)
    x = np.vstack([partners, strangers[:, hard].T]) - centre
    x = np.column_stack([x, np.ones(len(x))])
    x[len(trust) :] *= -1
    penalty = np.append(np.full(len(terms), _SLOPE_PENALTY), 0)
    found = _logistic(x, np.concatenate([trust, counts]), penalty)
    offset = found[-1] - found[:-1] @ centre + np.log(counts.sum() / trust.sum())
    return found[:-1].astype(np.float32), np.float32(offset)


def _hardest(difficulty: Array) -> tuple[Array, Array]:
    """The hardest cases and an ever thinner sample of the rest, with how many each stands for."""
    edges = np.unique(np.geomspace(1, len(difficulty) + 1, _CASES).round().astype(int)) - 1
    return np.argsort(-difficulty)[edges[:-1]], np.diff(edges)


def _logistic(x: Array, counts: Array, penalty: Array) -> Array:
    """Weights that make `x @ weights` positive. One that has a penalty is at least 0."""

    def loss(weights: Array) -> tuple[float, Array]:
        margin = x @ weights
        value = counts @ np.logaddexp(0, -margin) + penalty @ weights**2
        return value, 2 * penalty * weights - (counts * expit(-margin)) @ x

    bounds = [(0 if shrunk else None, None) for shrunk in penalty]
    start = np.full(x.shape[1], 1 / np.sqrt(x.shape[1]))
    return np.asarray(minimize(loss, start, jac=True, bounds=bounds, options={"ftol": 1e-6}).x)
