"""Test each view's samples against the views that it is compared with, and explain the flags."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import logit, stdtr

from ..kernels.threads import Team
from ..views import Array
from .baseline import SUSPECT
from .comparison import Comparison
from .relabelling import Relabelling, relabel, swap_log_odds

SURE = 0.9
"""A partner or a view is named, and a sample counts as misplaced, at this probability."""
MOST_SUSPECTS = 2000
"""At most so many objects are tried in each other's places, since the cost is cubic."""
_FEWEST_SUSPECTS = 400
"""So many are tried in any case: the scorer needs as many to see how crowded they are."""
_SUSPECTS_PER_WRONG = 2
"""Some misplaced samples score no worse than sound ones, so twice their number are tried."""
_MOST_ROUNDS, _SETTLED = 5, 0.02
"""The scorers are trained again while the misplaced samples grow by this share of the objects."""
_SPLITS, _SPLIT_OBJECTS = 4, 5000
"""The final scores average this many scorers, so that no choice of folds decides a flag. One
scorer varies less among more objects, so scorers times objects is kept below the second number."""
_DEGREES, _OBJECTS_PER_DEGREE = 20, 3
"""Of the t distribution of a score. Real tails are heavier than Gaussian, the more so if the
spread was estimated from few objects."""
_RELABELLING_SHARE = 0.1
"""Of the error rate, what the test by relabelling may add."""
_REHEARSED = 150
"""The swaps among so many objects give the power to within a few hundredths."""
_SEARCHED_PAIRS = 20_000_000
"""Flagged objects times all objects: bounds the search for the sources of duplicates."""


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
        weights = is_seen * np.nanmedian(strangers, axis=1).clip(0.1)[:, None]
        variance = (weights * (_correlations(scores) @ weights)).sum(axis=0)
        variance[~self.is_tested] = np.nan
        self._weights = weights / np.sqrt(variance)
        self._evidence_share = np.nan_to_num((weights**2).sum(axis=0) / variance)
        self.scores = (self._weights * np.nan_to_num(scores)).sum(axis=0)
        as_stranger = (self._weights * np.nan_to_num(strangers)).sum(axis=0)
        self.is_beyond_strangers = self.scores > as_stranger
        """Half of the wrong samples fit worse than a typical stranger's, and few sound ones."""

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
        n = self.is_tested.sum()
        by_score = stdtr(min(_DEGREES, n / _OBJECTS_PER_DEGREE), -scores)
        by_relabelling = np.exp(-log_odds.clip(0)) / n / _RELABELLING_SHARE
        return np.asarray(np.minimum(by_score, np.where(log_odds > 0, by_relabelling, 1)))

    def relabelled(self, objects: Array, pairwise: dict[Comparison, Array]) -> Relabelling:
        """The relabelling among `objects`, with an entry for every object of the audit."""
        n, has = len(self.scores), self.is_tested[objects]
        whole = Relabelling(np.full(n, -np.inf), np.full(n, -1), np.zeros(n), np.zeros(n, bool))
        if has.sum() > 1:
            evidence = self.evidence(objects, pairwise)[np.ix_(has, has)]
            found = relabel(evidence, int(self.is_tested.sum()))
            found = found._replace(partner=objects[has][found.partner])
            for column, values in zip(whole, found, strict=True):
                column[objects[has]] = values
        return whole

    def _turned(self, comparison: Comparison, matrix: Array) -> Array:
        return matrix if comparison.views[0] == self.view else matrix.T


@dataclass(frozen=True)
class Explanation:
    """For each object, positions of views and objects, where -1 is none."""

    view: Array
    """The view whose sample is wrong, where the data can tell."""
    partner: Array
    """The object that the sample belongs to."""
    partner_view: Array
    """The view in which that holds: `view`, or else the last of those that may be wrong."""
    is_copy: Array

    @classmethod
    def empty(cls, n: int) -> "Explanation":
        return cls(np.full(n, -1), np.full(n, -1), np.full(n, -1), np.zeros(n, bool))


class Examination:
    """Scores and p-values for all objects, from comparisons that misplaced samples do not spoil."""

    def __init__(self, comparisons: list[Comparison], n: int, team: Team) -> None:
        self._comparisons, self._team, self._n = comparisons, team, n
        self._misplaced = np.zeros(n, bool)
        for _ in range(_MOST_ROUNDS):
            before = self._misplaced.sum()
            self._run_round(range(1))
            if self._misplaced.sum() - before <= _SETTLED * n:
                break
        self._run_round(range(np.clip(_SPLIT_OBJECTS // n, 1, _SPLITS)))
        p = [test.p_values(test.scores, moves.log_odds) for test, moves in self._results()]
        n_views = np.sum([test.is_tested for test in self.tests], axis=0)
        n_comparisons = np.sum([~np.isnan(one.scores) for one in comparisons], axis=0)
        # Bonferroni's correction. The two views of a single comparison are one test.
        self._n_tests = np.minimum(n_views, n_comparisons)
        self.p = np.minimum(np.fmin.reduce(p) * self._n_tests, 1)

    @property
    def scores(self) -> Array:
        return np.asarray(np.fmax.reduce([test.scores for test in self.tests]))

    def swaps_found(self, flagged: Array, fdr: float) -> float:
        """How many samples would be flagged if each in turn were swapped with a random other.

        The scorer never saw the objects that it scores, so a sample under another's label is a
        rehearsed swap, and needs no new fit.
        """
        is_tested = ~np.isnan(self.p)
        # The swap adds its own two flags to those of Benjamini and Hochberg's threshold.
        threshold = fdr * (flagged.sum() + 2) / is_tested.sum()
        objects = np.flatnonzero(is_tested & ~flagged)[:_REHEARSED]
        scores = self._pairwise(lambda one: one.crossed_scores(objects))
        evidence = self._pairwise(lambda one: one.evidence(objects, quick=True))
        found = 0.0
        for test in self.tests:
            n, has = int(test.is_tested.sum()), test.is_tested[objects]
            log_odds = swap_log_odds(test.evidence(objects, evidence), n)
            p = test.p_values(test.crossed_scores(objects, scores), log_odds)
            is_swap = has & has[:, None] & ~np.eye(len(objects), dtype=bool)
            if is_swap.any():
                found += n * np.mean((p * self._n_tests[objects] <= threshold)[is_swap])
        return found

    def explain(self, flagged: Array) -> Explanation:
        """Name each flagged object's odd view and partner, as far as the evidence goes."""
        found = Explanation.empty(self._n)
        if not flagged.any():
            return found
        worst = np.argsort(self.p, kind="stable")[: min(flagged.sum(), MOST_SUSPECTS)]
        self._relabel(self._with_lookalikes(worst))
        partners = np.array([np.where(one.chance >= SURE, one.partner, -1) for one in self._moves])
        partners[:, ~flagged] = -1
        copies = np.array([one.is_copy for one in self._moves]) & (partners >= 0)
        may_be_odd = self._odd_views(partners)
        for j in np.intersect1d(worst, self._suspects):
            views = np.flatnonzero(may_be_odd[:, j])
            # Among views that disagree alike, a copy fits another object only in the odd one.
            copied = [v for v in views if copies[v, j] and not flagged[partners[v, j]]]
            if len(copied) == 1 and (partners[views, j] >= 0).sum() == 1:
                views = np.array(copied)
            if len(views) == 1:
                found.view[j] = self.tests[views[0]].view
            is_swap = len(set(partners[views, j])) == 1
            if len(views) and (len(views) <= 2 or is_swap) and partners[views[-1], j] >= 0:
                found.partner[j], found.is_copy[j] = partners[views[-1], j], copies[views[-1], j]
                found.partner_view[j] = self.tests[views[-1]].view
        return found

    def _run_round(self, splits: range) -> None:
        self._team.map(lambda one: one.fit(splits), self._comparisons)
        self._score()
        n_wrong = 2 * max(test.is_beyond_strangers.sum() for test in self.tests)
        count = np.clip(_SUSPECTS_PER_WRONG * n_wrong, _FEWEST_SUSPECTS, MOST_SUSPECTS)
        self._relabel(np.sort(np.argsort(-self.scores)[:count]))
        misplaced = np.any([moves.log_odds > logit(SURE) for moves in self._moves], axis=0)
        if (misplaced != self._misplaced).any():
            self._misplaced = misplaced
            self._score()

    def _score(self) -> None:
        self._team.map(lambda one: one.score(self._misplaced), self._comparisons)
        views = sorted({view for one in self._comparisons for view in one.views})
        self.tests = [ViewTest(view, self._comparisons) for view in views]

    def _relabel(self, suspects: Array) -> None:
        self._suspects = suspects
        self._evidence = self._pairwise(lambda one: one.evidence(suspects))
        self._moves = [test.relabelled(suspects, self._evidence) for test in self.tests]

    def _results(self) -> list[tuple[ViewTest, Relabelling]]:
        return list(zip(self.tests, self._moves, strict=True))

    def _pairwise(self, matrix_of: Callable[[Comparison], Array]) -> dict[Comparison, Array]:
        matrices = self._team.map(matrix_of, self._comparisons)
        return dict(zip(self._comparisons, matrices, strict=True))

    def _with_lookalikes(self, flagged: Array) -> Array:
        """The suspects, and the objects that a flagged one may be a copy of, which seem sound."""
        if len(self._suspects) == self._n:
            return self._suspects
        unexplained = flagged[~self._misplaced[flagged]][: _SEARCHED_PAIRS // self._n]
        found = self._team.map(lambda one: one.lookalikes(unexplained), self._comparisons)
        return np.unique(np.concatenate([self._suspects, flagged, *found]))

    def _odd_views(self, partners: Array) -> Array:
        """(views, objects): whether a wrong sample in that view may explain the comparisons."""
        blame = np.zeros((len(self.tests), self._n))
        for row, test in zip(blame, self.tests, strict=True):
            row[self._suspects] = -sum(self._evidence[one].diagonal() for one in test.comparisons)
        is_tested = np.array([test.is_tested for test in self.tests])
        may_be_odd = _near_the_top(np.where(is_tested, blame, -np.inf))
        # One accident happens in one view, so the members of a swap or cycle pool their evidence.
        _, members = np.nonzero(partners >= 0)
        links = coo_array(
            (np.ones(len(members)), (members, partners[partners >= 0])), (self._n,) * 2
        )
        accident = connected_components(links, directed=False)[1]
        pooled = np.array([np.bincount(accident, row)[accident] for row in blame])
        may_be_odd = _near_the_top(np.where(may_be_odd, pooled, -np.inf))
        # A view explains nothing if most comparisons without it fail too.
        for row, test in zip(may_be_odd, self.tests, strict=True):
            others = [one.scores for one in self._comparisons if one not in test.comparisons]
            if others:
                n_failed = (np.array(others) > np.fmax(SUSPECT, test.scores / 2)).sum(axis=0)
                row &= 2 * n_failed <= (~np.isnan(others)).sum(axis=0)
        return may_be_odd


def _near_the_top(log_likelihoods: Array) -> Array:
    return np.asarray(log_likelihoods > log_likelihoods.max(axis=0) - logit(SURE))


def _correlations(scores: Array) -> Array:
    """Between the rows, over the objects that are no suspects. None is taken to be negative."""
    usual = np.where((scores > SUSPECT).any(axis=0), np.nan, scores)
    is_seen, usual = ~np.isnan(usual), np.nan_to_num(usual)
    squares = usual**2 @ is_seen.T
    found = np.divide(
        usual @ usual.T,
        np.sqrt(squares * squares.T),
        out=np.ones(squares.shape),
        where=squares * squares.T > 0,
    )
    return np.asarray(found.clip(0, 1))
