"""The cross-fitted scorer: how much likelier two objects are to be partners than strangers."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ..views import Array
from .geometry import Geometry
from .measures import Measures, Pairs

_LESSONS = 400
"""At most so many known pairs teach the scorer."""
_CASES = 2000
_WEIGHT_PENALTY, _SLOPE_PENALTY = 0.5, 0.1


class Scorer:
    """Weighs the measures on the known pairs, each of which they score without having seen it.

    `anchors` are what the measures compare through: the known pairs, and perhaps guessed ones.
    """

    def __init__(self, first: Geometry, second: Geometry, anchors: Pairs, known: Pairs) -> None:
        self._sizes, self._measures = (len(first), len(second)), Measures(first, second, anchors)
        a, b, trust = known.at(slice(_LESSONS))
        rows, columns = self._padded(a, b)
        measures = np.stack(list(self._measures(rows, columns, np.ones(len(self._measures), bool))))
        self.weights = _weigh(measures[:, : len(a), : len(a)], trust)
        terms = _terms(np.tensordot(self.weights, measures, 1))[:, : len(a)]
        self._slopes, self._offset = _calibrate(terms, trust)

    def closeness(self, rows: Array, columns: Array) -> Array:
        """The measures' weighted sum, for objects of the first view by objects of the second."""
        total, used = np.zeros((len(rows), len(columns)), np.float32), self.weights > 0
        for weight, measure in zip(
            self.weights[used], self._measures(rows, columns, used), strict=True
        ):
            total += weight * measure
        return total

    def evidence(self, rows: Array, columns: Array) -> Array:
        """The same as a log likelihood ratio."""
        terms = _terms(self.closeness(*self._padded(rows, columns)))[:, : len(rows), : len(columns)]
        return np.asarray(np.tensordot(self._slopes, terms, 1) + self._offset)

    def _padded(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """With enough other objects to show how crowded each one's surroundings are."""
        rows, columns = (
            np.append(some, np.setdiff1d(np.arange(n), some)[: max(0, _LESSONS - len(some))])
            for some, n in zip((rows, columns), self._sizes, strict=True)
        )
        return rows, columns


def _terms(closeness: Array) -> Array:
    """Closeness, and its lead over both objects' other close candidates: a hub is close to all."""

    def crowding(values: Array) -> Array:
        top = min(max(4, values.shape[1] // 50), values.shape[1])
        best = np.partition(values, -top, axis=1)[:, -top:]
        # Without the very best, so that it matters little whether the partner is among them.
        return np.asarray((best.sum(axis=1) - best.max(axis=1)) / (top - 1))

    lead = closeness - (crowding(closeness)[:, None] + crowding(closeness.T.copy())) / 2
    return np.stack([lead, np.minimum(lead, 0), closeness])


def _weigh(measures: Array, trust: Array) -> Array:
    """The weights under which any two known pairs lose most by exchanging partners.

    A wrong pair would bend the weights to itself, so the least likely tenth have no say.
    """
    plain = np.tensordot(1 / (measures.std(axis=(1, 2)) + 1e-3), measures, 1)
    beaten = (plain > plain.diagonal()[:, None]).sum(1) + (plain > plain.diagonal()).sum(0)
    trust = trust * (beaten <= np.quantile(beaten, 0.9))
    own = measures.diagonal(axis1=1, axis2=2)
    one, other = np.triu_indices(len(trust), 1)
    gains = own[:, one] + own[:, other] - measures[:, one, other] - measures[:, other, one]
    spread = gains.std(axis=1) + 1e-3
    hard, counts = _hardest(-(1 / spread) @ gains)
    counts = counts * trust[one[hard]] * trust[other[hard]]
    weights = _logistic(gains[:, hard].T / spread, counts, np.full(len(own), _WEIGHT_PENALTY))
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
    start = np.full(x.shape[1], 0.3)
    return np.asarray(minimize(loss, start, jac=True, bounds=bounds, options={"ftol": 1e-6}).x)
