"""Test one view's samples against all the views that it is compared with."""

import numpy as np
from scipy.special import stdtr

from ..views import Array
from .baseline import SUSPECT
from .comparison import Comparison
from .relabelling import Relabelling, relabel

_DEGREES, _OBJECTS_PER_DEGREE = 20, 3
"""Of the t distribution of a score. Real tails are heavier than Gaussian, the more so if the
spread was estimated from few objects."""
_LEAST_WEIGHT = 0.1
"""Of a comparison that cannot tell strangers from sound objects, so that weights stay positive."""
_RELABELLING_SHARE = 0.1
"""Of the error rate, what the test by relabelling may add."""


class ViewTest:
    """One view against the others: a weighted sum of its comparisons.

    A comparison weighs as much as it separates strangers from sound objects. The comparisons share
    this view's noise, so the sum is scaled for their correlation.
    """

    def __init__(self, view: int, comparisons: list[Comparison]) -> None:
        self.view = view
        self.comparisons = [one for one in comparisons if view in one.views]
        scores = np.array([one.scores for one in self.comparisons])
        strangers = np.array([one.stranger_scores for one in self.comparisons])
        is_seen = ~np.isnan(scores)
        self.is_tested = is_seen.any(axis=0)
        self.n_tested = int(self.is_tested.sum())
        weights = is_seen * np.nanmedian(strangers, axis=1).clip(_LEAST_WEIGHT)[:, None]
        variance = (weights * (_correlations(scores) @ weights)).sum(axis=0)
        variance[~self.is_tested] = np.nan
        self._weights = weights / np.sqrt(variance)
        self._evidence_share = np.nan_to_num((weights**2).sum(axis=0) / variance)
        self.scores = (self._weights * np.nan_to_num(scores)).sum(axis=0)
        as_stranger = (self._weights * np.nan_to_num(strangers)).sum(axis=0)
        self.is_beyond_strangers = self.scores > as_stranger
        """Half of the wrong samples fit worse than a typical stranger's, and few sound ones."""
        self.n_wrong = 2 * int(self.is_beyond_strangers.sum())

    def evidence(self, objects: Array, pairwise: dict[Comparison, Array]) -> Array:
        """The log likelihood ratio that each of this view's samples belongs to each object."""
        total = sum(self._turned(one, pairwise[one]) for one in self.comparisons)
        return np.asarray(total * self._evidence_share[objects])

    def crossed_scores(self, objects: Array, pairwise: dict[Comparison, Array]) -> Array:
        """The score of each of this view's samples under each object's label."""
        each = np.nan_to_num([self._turned(one, pairwise[one]) for one in self.comparisons])
        return np.asarray((each * self._weights[:, None, objects]).sum(axis=0))

    def p_values(self, scores: Array, log_odds: Array) -> Array:
        """The smaller p-value of two tests: the sample fits badly, or it fits better elsewhere.

        For a sound sample, the likelihood ratio of belonging elsewhere has a mean of at most 1, so
        its inverse is a p-value by Markov's inequality. The prior odds are about 1 / n.
        """
        n = self.n_tested
        by_score = stdtr(min(_DEGREES, n / _OBJECTS_PER_DEGREE), -scores)
        by_relabelling = np.exp(-log_odds.clip(0)) / n / _RELABELLING_SHARE
        return np.asarray(np.minimum(by_score, np.where(log_odds > 0, by_relabelling, 1)))

    def relabelled(self, objects: Array, pairwise: dict[Comparison, Array]) -> Relabelling:
        """The relabelling among `objects`, with an entry for every object of the audit."""
        n, has = len(self.scores), self.is_tested[objects]
        whole = Relabelling(np.full(n, -np.inf), np.full(n, -1), np.zeros(n), np.zeros(n, bool))
        if has.sum() > 1:
            evidence = self.evidence(objects, pairwise)[np.ix_(has, has)]
            alike = self.comparisons[0].described(self.view).copy_evidence(objects[has])
            found = relabel(evidence, alike, self.n_tested)
            found = found._replace(partner=objects[has][found.partner])
            for column, values in zip(whole, found, strict=True):
                column[objects[has]] = values
        return whole

    def _turned(self, comparison: Comparison, matrix: Array) -> Array:
        return matrix if comparison.views[0] == self.view else matrix.T


def _correlations(scores: Array) -> Array:
    """Between the rows, over the objects that are no suspects. None is taken to be negative.

    Too low a correlation would raise false flags, so two standard errors are added.
    """
    usual = np.where((scores > SUSPECT).any(axis=0), np.nan, scores)
    is_seen, usual = ~np.isnan(usual), np.nan_to_num(usual)
    squares = usual**2 @ is_seen.T
    found = np.divide(
        usual @ usual.T,
        np.sqrt(squares * squares.T),
        out=np.ones(squares.shape),
        where=squares * squares.T > 0,
    )
    error = 1 / np.sqrt((is_seen.astype(float) @ is_seen.T).clip(1))
    return np.asarray((found.clip(0) + 2 * error).clip(0, 1))
