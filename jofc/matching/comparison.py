"""Compare two views: how far they disagree about each object, and about any two objects."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from ..views import Array
from .baseline import SUSPECT, fit_baseline
from .geometry import parts
from .landmarks import FEWEST_OBJECTS, NEIGHBOURS, DescribedView
from .measures import Pairs
from .rounding import Gaps
from .scorer import Scorer

_MOST_ANCHORS = 2000
"""So many objects teach the scorer how the views relate. More would add time and little else."""
_UNTRUSTED = 1e-6
"""A trust that is as good as none, and divides nothing by 0."""
_SHORTLIST = 3
"""The source of a duplicate is among its closest few candidates, or it would not be named."""
_CANDIDATES_AT_ONCE = 4000
"""Bounds the memory of a search through all objects."""


class Comparison:
    """Two views of the `objects` that both have.

    The disagreement of two samples is the log of their squared distance, as the scorer sees it.
    Their score is that disagreement, in standard deviations above what is expected of a sound
    object. Arguments and results count among all the audit's objects, with NaN or 0 for others.
    """

    def __init__(self, first: DescribedView, second: DescribedView) -> None:
        # The data, and not the order in which the views were given, decide which is first.
        first, second = sorted((first, second), key=lambda view: view.fingerprint)
        self._first, self._second = first, second
        self.views = first.index, second.index
        self.objects, self._a, self._b = np.intersect1d(
            first.objects, second.objects, assume_unique=True, return_indices=True
        )
        is_landmark = self._a < len(first.landmarks)
        # Objects that are identical in both views are one observation, however many they are.
        twins = first.twin[self._a] * first.n_all + second.twin[self._b]
        self._is_distinct = np.zeros(len(twins), bool)
        self._is_distinct[np.unique(twins, return_index=True)[1]] = True
        landmarks = np.flatnonzero(_if_enough(is_landmark & self._is_distinct, is_landmark))
        sides = (first, self._a), (second, self._b)
        self._near = np.array([_neighbours(view, at, landmarks) for view, at in sides])
        self._traits = [
            # To be an outlier in one view only is no excuse.
            np.minimum(first.spacing[self._a], second.spacing[self._b]),
            *(np.log(view.n_observed[at]) for view, at in sides),
            first.has_unknown_cells[self._a] | second.has_unknown_cells[self._b],
            is_landmark,
            np.arange(len(twins)) < _MOST_ANCHORS,
        ]
        self._gaps = Gaps(first, second, self._a, self._b, landmarks)
        self._is_trusted = np.ones(min(len(twins), _MOST_ANCHORS), bool)

    def fit(self, splits: Sequence[int]) -> None:
        """Train a scorer for each split on the trusted objects, and measure every disagreement."""
        trust = np.where(self._is_trusted, 1, _UNTRUSTED)
        anchors = Pairs(self._a[: len(trust)], self._b[: len(trust)], trust)
        geometries = self._first.geometry, self._second.geometry
        self._scorers = [Scorer(*geometries, anchors, anchors, split) for split in splits]
        self._apart = np.array([_disagreement(one, self._a, self._b) for one in self._scorers])
        strangers = _disagreement(self._scorers[0], anchors.a, np.roll(anchors.b, 1))
        self._of_strangers = float(np.median(strangers))

    def by_each_scorer(self, misplaced: Array) -> list["Comparison"]:
        """This comparison as each of its scorers would have made it alone."""
        each = [copy(self) for _ in self._scorers]
        for alone, scorer, apart in zip(each, self._scorers, self._apart, strict=True):
            alone._scorers, alone._apart = [scorer], apart[None]
            alone.score(misplaced)
        return each

    def score(self, misplaced: Array) -> None:
        """Set the scores and the trust, from a baseline without the objects known to be wrong."""
        is_in_place = _if_enough(~misplaced[self.objects], np.ones(len(self.objects), bool))
        counted = _if_enough(is_in_place & self._is_distinct, is_in_place)
        apart = self._apart.mean(axis=0)
        self._baseline = fit_baseline(apart, self._near, self._traits, counted)
        scores = self._scores(apart, self._baseline.expected)
        scores = self._gaps.corrected(scores)
        self._is_trusted = (is_in_place & (scores < SUSPECT))[:_MOST_ANCHORS]
        self.scores = np.full(self._first.n_all, np.nan)
        self.scores[self.objects] = scores
        self.stranger_scores = np.full(self._first.n_all, np.nan)
        """What each object would score with the sample of a typical stranger."""
        self.stranger_scores[self.objects] = self._scores(
            self._of_strangers, self._baseline.expected
        )

    def described(self, view: int) -> DescribedView:
        return self._first if view == self._first.index else self._second

    def distrust(self, doubtful: Array) -> None:
        """Keep these objects out of the next training, but not out of the baseline."""
        anchors = self.objects[:_MOST_ANCHORS]
        self._is_trusted = _if_enough(self._is_trusted & ~doubtful[anchors], self._is_trusted)

    def evidence(self, objects: Array) -> Array:
        """The log likelihood ratio that a sample of the first view goes with one of the second.

        There is a matrix of them for each scorer.
        """
        has, at = self._find(objects)
        found = np.zeros((len(self._scorers), len(objects), len(objects)), np.float32)
        if has.any():
            each = np.array([scorer.evidence(self._a[at], self._b[at]) for scorer in self._scorers])
            if self._gaps.tolerance:
                most = self._gaps.evidence
                is_within = self._gaps.crossed(at) < self._gaps.tolerance
                each = np.where(is_within, most, np.minimum(each, most))
            found[:, has[:, None] & has] = each.reshape(len(each), -1)
        return found

    def crossed_scores(self, objects: Array) -> Array:
        """The score of each sample of the first view, if it were labelled as each of the second."""
        has, at = self._find(objects)
        found = np.full((len(objects), len(objects)), np.nan)
        if has.any():
            a, b, expected = self._a[at], self._b[at], self._baseline.expected[at]
            apart = np.mean([one.closeness(a, b) / _unit(one) for one in self._scorers], axis=0)
            scores = self._scores(apart, (expected[:, None] + expected) / 2)
            found[np.ix_(has, has)] = self._gaps.corrected(scores, at)
        return found

    def lookalikes(self, objects: Array) -> Array:
        """The objects that are closest to any of these, across the two views in either way."""
        at, closeness = self._find(objects)[1], self._scorers[0].closeness
        if not len(at):
            return at
        everyone = np.arange(len(self.objects))
        batches = np.array_split(everyone, 1 + len(everyone) // _CANDIDATES_AT_ONCE)
        forward = np.hstack([closeness(self._a[at], self._b[some]) for some in batches])
        backward = np.hstack([closeness(self._a[some], self._b[at]).T for some in batches])
        best = [np.argpartition(row, -_SHORTLIST)[-_SHORTLIST:] for row in (*forward, *backward)]
        return np.asarray(self.objects[np.unique(best)])

    def _find(self, objects: Array) -> tuple[Array, Array]:
        """Which of these objects both views have, and their places in `self.objects`."""
        has = np.isin(objects, self.objects)
        return has, np.searchsorted(self.objects, objects[has])

    def _scores(self, apart: Array | float, expected: Array) -> Array:
        return np.asarray((apart - expected) / self._baseline.spread)


def _disagreement(scorer: Scorer, a: Array, b: Array) -> Array:
    return np.asarray(scorer.paired_closeness(a, b).astype(float) / _unit(scorer))


def _unit(scorer: Scorer) -> float:
    """What turns a closeness, a weighted sum of negative logs, into a mean log distance."""
    return -float(scorer.weights.sum() or 1)


def _if_enough(preferred: Array, otherwise: Array) -> Array:
    """The preferred choice of objects, unless it leaves too few to learn from."""
    return preferred if 2 * preferred.sum() >= FEWEST_OBJECTS else otherwise


def _neighbours(view: DescribedView, at: Array, landmarks: Array) -> Array:
    """For the view's objects `at`, the nearest others among `at[landmarks]`, as places in `at`."""
    count = min(NEIGHBOURS, len(landmarks) // 4)
    block, found = view.geometry.profiles[0], []
    for rows in parts(block[: len(at)]):
        others = block[at[rows]].take(at[landmarks], axis=1).astype(np.float32, copy=False)
        others[at[rows, None] == at[landmarks]] = np.inf
        found.append(landmarks[np.argpartition(others, count, axis=1)[:, :count]])
    return np.vstack(found)
