"""Train and test in rounds, rehearse swaps to learn the power, and explain the flags."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from ..kernels.threads import Team
from ..views import Array
from .baseline import SUSPECT
from .comparison import Comparison
from .one_view import ViewTest
from .relabelling import Relabelling, swap_log_odds
from .steadiness import PValues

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
_MANY = 0.1
"""If this share of a view's samples fit like strangers', they blur what the first scorer learns."""
_SPLITS = 4
"""The final scores average this many scorers, whose spread shows how much the seed matters."""
_REHEARSED = 150
"""The swaps among so many objects give the power to within a few hundredths."""
_SEARCHED_PAIRS = 20_000_000
"""Flagged objects times all objects: bounds the search for the sources of duplicates."""


@dataclass(frozen=True)
class Explanation:
    """For each object, positions of views and objects, where -1 is none."""

    view: Array
    """The view whose sample is wrong, where the data can tell."""
    partner: Array
    """The object that the sample belongs to."""
    likeliest: Array
    """The best guess of that, however unsure."""
    partner_view: Array
    """The view in which these hold: `view`, or else the last of those that may be wrong."""
    is_copy: Array

    @classmethod
    def empty(cls, n: int) -> "Explanation":
        view, partner, likeliest, partner_view = np.full((4, n), -1)
        return cls(view, partner, likeliest, partner_view, np.zeros(n, bool))

    def in_input_order(self, order: Array) -> "Explanation":
        """The same with objects numbered as in the input, where object j was at `order[j]`."""
        back = np.argsort(order)
        partner, likeliest = (
            np.where(some >= 0, order[some], -1)[back] for some in (self.partner, self.likeliest)
        )
        return Explanation(
            view=self.view[back],
            partner=partner,
            likeliest=likeliest,
            partner_view=self.partner_view[back],
            is_copy=self.is_copy[back],
        )


class Examination:
    """Scores and p-values for all objects, from comparisons that misplaced samples do not spoil."""

    def __init__(self, comparisons: list[Comparison], n: int, team: Team) -> None:
        self._comparisons, self._team, self._n = comparisons, team, n
        self._misplaced = np.zeros(n, bool)
        for turn in range(_MOST_ROUNDS):
            before = self._misplaced.sum()
            self._run_round(range(1))
            is_growing = self._misplaced.sum() - before > _SETTLED * n
            is_blurred = turn == 0 and max(test.n_wrong for test in self.tests) > _MANY * n
            if not (is_growing or is_blurred):
                break
            self._distrust_the_worst()
        self._run_round(range(_SPLITS))
        n_views = np.sum([test.is_tested for test in self.tests], axis=0)
        n_comparisons = np.sum([~np.isnan(one.scores) for one in comparisons], axis=0)
        # Bonferroni's correction. The two views of a single comparison are one test.
        self._n_tests = np.minimum(n_views, n_comparisons)
        alone = team.map(lambda one: one.by_each_scorer(self._misplaced), comparisons)
        self._by_scorer = [list(some) for some in zip(*alone, strict=True)]
        """For each scorer of the last round, the comparisons that it would have made alone."""
        each = team.map(self._p_by_scorer, range(_SPLITS))
        self.p = PValues.of(self._p(self.tests, self._moves), each)

    @property
    def scores(self) -> Array:
        return np.asarray(np.fmax.reduce([test.scores for test in self.tests]))

    def swaps_found(self, flagged: Array, fdr: float) -> float:
        """How many samples would be flagged if each in turn were swapped with a random other.

        The scorer never saw the objects that it scores, so a sample under another's label is a
        rehearsed swap, and needs no new fit.
        """
        is_tested = ~np.isnan(self.p.found)
        # The swap adds its own two flags to those of Benjamini and Hochberg's threshold.
        threshold = fdr * (flagged.sum() + 2) / is_tested.sum()
        objects = np.flatnonzero(is_tested & ~flagged)[:_REHEARSED]
        # One scorer's evidence stands for that of all, which is enough for a mean over many pairs.
        matrices = self._team.map(lambda one: one.evidence(objects)[0], self._by_scorer[0])
        evidence = dict(zip(self._comparisons, matrices, strict=True))
        log_odds = [
            swap_log_odds(one.evidence(objects, evidence), one.n_tested) for one in self.tests
        ]

        def p_of_swaps(comparisons: list[Comparison]) -> Array:
            scores = {one: one.crossed_scores(objects) for one in comparisons}
            tests = zip(_view_tests(comparisons), log_odds, strict=True)
            p = [test.p_values(test.crossed_scores(objects, scores), odds) for test, odds in tests]
            return np.asarray(np.array(p) * self._n_tests[objects])

        together, *each = self._team.map(p_of_swaps, [self._comparisons, *self._by_scorer])
        found = 0.0
        for test, p in zip(self.tests, PValues.of(together, each).highest, strict=True):
            has = test.is_tested[objects]
            is_swap = has & has[:, None] & ~np.eye(len(objects), dtype=bool)
            if is_swap.any():
                found += test.n_tested * np.mean(p[is_swap] <= threshold)
        return found

    def explain(self, flagged: Array) -> Explanation:
        """Name each flagged object's odd view and partner, as far as the evidence goes."""
        found = Explanation.empty(self._n)
        if not flagged.any():
            return found
        worst = np.argsort(self.p.highest, kind="stable")[: min(flagged.sum(), MOST_SUSPECTS)]
        if len(self._suspects) < self._n:
            self._relabel(self._with_lookalikes(worst))
        partners = np.array([np.where(one.chance >= SURE, one.partner, -1) for one in self._moves])
        partners[:, ~flagged] = -1
        copies = np.array([one.is_copy for one in self._moves]) & (partners >= 0)
        may_be_odd = self._odd_views()
        for j in np.intersect1d(worst, self._suspects):
            views = np.flatnonzero(may_be_odd[:, j])
            # Among views that disagree alike, a copy fits another object only in the odd one.
            copied = [v for v in views if copies[v, j] and not flagged[partners[v, j]]]
            if len(copied) == 1 and (partners[views, j] >= 0).sum() == 1:
                views = np.array(copied)
            if len(views) == 1:
                found.view[j] = self.tests[views[0]].view
            # Among three views or more that may be odd, only a swap reads the same in each.
            if 1 <= len(views) <= 2 or len(set(partners[views, j])) == 1:
                last = views[-1]
                found.partner[j], found.is_copy[j] = partners[last, j], copies[last, j]
                found.likeliest[j] = self._moves[last].partner[j]
                found.partner_view[j] = self.tests[last].view
        return found

    def _run_round(self, splits: range) -> None:
        self._team.map(lambda one: one.fit(splits), self._comparisons)
        self._score()
        n_wrong = max(test.n_wrong for test in self.tests)
        count = np.clip(_SUSPECTS_PER_WRONG * n_wrong, _FEWEST_SUSPECTS, MOST_SUSPECTS)
        self._relabel(np.sort(np.argsort(-self.scores)[:count]))
        misplaced = np.any([moves.log_odds > logit(SURE) for moves in self._moves], axis=0)
        if (misplaced != self._misplaced).any():
            self._misplaced = misplaced
            self._score()

    def _distrust_the_worst(self) -> None:
        """Train the next scorers without as many objects as seem to be wrong, the worst first."""
        for test in self.tests:
            doubtful = np.zeros(self._n, bool)
            doubtful[np.argsort(-test.scores)[: min(test.n_wrong, test.n_tested // 2)]] = True
            for comparison in test.comparisons:
                comparison.distrust(doubtful)

    def _score(self) -> None:
        self._team.map(lambda one: one.score(self._misplaced), self._comparisons)
        self.tests = _view_tests(self._comparisons)

    def _relabel(self, suspects: Array) -> None:
        self._suspects = suspects
        self._each_evidence = self._team.map(lambda one: one.evidence(suspects), self._comparisons)
        means = [each.mean(axis=0) for each in self._each_evidence]
        self._evidence = dict(zip(self._comparisons, means, strict=True))
        self._moves = [test.relabelled(suspects, self._evidence) for test in self.tests]

    def _p(self, tests: list[ViewTest], moves: list[Relabelling]) -> Array:
        results = zip(tests, moves, strict=True)
        p = [test.p_values(test.scores, moved.log_odds) for test, moved in results]
        return np.asarray(np.minimum(np.fmin.reduce(p) * self._n_tests, 1))

    def _p_by_scorer(self, split: int) -> Array:
        comparisons = self._by_scorer[split]
        matrices = [each[split] for each in self._each_evidence]
        tests, evidence = _view_tests(comparisons), dict(zip(comparisons, matrices, strict=True))
        return self._p(tests, [test.relabelled(self._suspects, evidence) for test in tests])

    def _with_lookalikes(self, flagged: Array) -> Array:
        """The suspects, and the objects that a flagged one may be a copy of, which seem sound."""
        unexplained = flagged[~self._misplaced[flagged]][: _SEARCHED_PAIRS // self._n]
        found = self._team.map(lambda one: one.lookalikes(unexplained), self._comparisons)
        return np.unique(np.concatenate([self._suspects, flagged, *found]))

    def _odd_views(self) -> Array:
        """(views, objects): whether a wrong sample in that view may explain the comparisons."""
        blame = np.zeros((len(self.tests), self._n))
        for row, test in zip(blame, self.tests, strict=True):
            row[self._suspects] = -sum(self._evidence[one].diagonal() for one in test.comparisons)
        # A view that fits about as well as usual is not the odd one, whatever its evidence.
        scores, worst = np.array([test.scores for test in self.tests]), self.scores
        is_far = scores >= np.minimum(worst, worst / 2)
        blame[~is_far] = -np.inf
        may_be_odd: Array = blame > blame.max(axis=0) - logit(SURE)
        # A view explains nothing if most comparisons without it fail too.
        for row, test in zip(may_be_odd, self.tests, strict=True):
            others = [one.scores for one in self._comparisons if one not in test.comparisons]
            if others:
                n_failed = (np.array(others) > np.fmax(SUSPECT, test.scores / 2)).sum(axis=0)
                row &= 2 * n_failed <= (~np.isnan(others)).sum(axis=0)
        return may_be_odd


def _view_tests(comparisons: list[Comparison]) -> list[ViewTest]:
    views = sorted({view for one in comparisons for view in one.views})
    return [ViewTest(view, comparisons) for view in views]
