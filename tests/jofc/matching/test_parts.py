"""Each part of `match` does what it is there for."""

from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.special import expit

from jofc.kernels.threads import Team
from jofc.matching import assignment, geometry, rehearsals, rounds
from jofc.matching.assignment import assign, believe, shortlist
from jofc.matching.confidence import Scores, corrected, partner_probabilities
from jofc.matching.filling import filled
from jofc.matching.geometry import describe
from jofc.matching.measures import Measures, Pairs
from jofc.matching.scorer import Scorer

NONE = np.arange(0)


def first_pairs(k):
    return Pairs(np.arange(k), np.arange(k), np.ones(k))


def described(*tables):
    return [describe(cdist(table, table)) for table in tables]


def noisy(n, dim, noise):
    random = np.random.default_rng(0)
    return random.normal(size=(n, dim)) + random.normal(0, noise, (2, n, dim))


def attempted(views, known, most_rounds):
    return rounds.attempt(*views, known, NONE, most_rounds, lambda text: None)


def share_found(views, known):
    """In the first round."""
    chosen = attempted(views, known, 1).chosen
    return np.mean(chosen.rows == chosen.columns)


def distances(n, dim, seed):
    points = np.random.default_rng(seed).normal(size=(n, dim))
    return cdist(points, points)


def test_no_measure_uses_the_anchor_that_it_scores():
    first, second = describe(distances(40, 4, 0)), describe(distances(40, 4, 1))
    everyone, row = np.arange(40), np.array([0])

    def measures(partner):
        anchors = Pairs(everyone[:30], np.append(partner, everyone[1:30]), np.ones(30))
        return np.array(list(Measures(first, second, anchors)(row, everyone, np.ones(16, bool))))

    # The Euclidean measures also have one scale for all objects, which any anchor may nudge.
    np.testing.assert_allclose(measures(0)[::2], measures(35)[::2], atol=1e-4)


def test_chances_are_exact_where_pairs_could_exchange_partners():
    couples = np.kron(np.eye(3), np.ones((2, 2)))
    evidence = np.where(couples, np.random.default_rng(0).normal(15, 1, (6, 6)), -20)
    orders = np.array(list(permutations(range(6))))
    weights = np.exp(evidence[np.arange(6), orders].sum(axis=1))
    found = assign(believe(shortlist([evidence], 6), 6))
    exact = weights @ (orders == found.columns) / weights.sum()
    np.testing.assert_allclose(found.chance, exact, atol=0.02)


def test_beliefs_are_near_the_exact_probabilities_of_a_partial_matching():
    evidence = np.random.default_rng(0).normal(0, 1.5, (4, 4))
    # With 2 of 4 objects paired on each side, the prior odds of a pair are 2.5 / 2.5².
    odds = np.column_stack([0.4 * np.exp(evidence), np.ones((4, 4))])
    orders = np.array(list(permutations(range(8), 4)))
    n_alone = (orders >= 4).sum(axis=1)
    ways_to_stay_alone = np.array([1, 4, 12, 24, 24])[n_alone]
    weights = odds[np.arange(4), orders].prod(axis=1) / ways_to_stay_alone
    exact = np.array([weights @ (orders == column) for column in range(4)]).T / weights.sum()
    beliefs = believe(shortlist([evidence], 4), 2)
    np.testing.assert_allclose(beliefs.probability.reshape(4, 4), exact, atol=0.05)


def test_pairs_off_the_shortlist_still_count(monkeypatch):
    evidence = np.random.default_rng(0).normal(0, 1, (200, 200))
    short = believe(shortlist(np.array_split(evidence, 3), 200), 150)
    assert len(short.probability) < 0.25 * evidence.size
    monkeypatch.setattr(assignment, "_CANDIDATES", 200)
    whole = believe(shortlist([evidence], 200), 150)
    np.testing.assert_allclose(short.partner_odds, whole.partner_odds, atol=0.1)


def test_later_rounds_find_more_partners(monkeypatch):
    monkeypatch.setattr(rehearsals, "_ENOUGH_HIDDEN", 1)
    views = described(*noisy(100, 20, 0.5))
    pairs = rehearsals.solve(*views, first_pairs(12), Team(), lambda text: None).pairs
    assert np.mean(pairs.a == pairs.b) > share_found(views, first_pairs(12)) + 0.2


def test_wrong_known_pairs_lose_their_trust():
    known = first_pairs(50)
    known.b[:3] = [1, 2, 0]
    trust = attempted(described(*noisy(80, 20, 0.3)), known, 6).trust
    assert trust[:3].mean() < 0.7 and trust[3:].min() > 0.95


def test_whitening_finds_an_identity_that_lies_in_narrow_axes():
    """The widest axes differ between the views, and are as many as a CCA of 24 pairs can use."""
    wide = 2.5 * np.random.default_rng(1).normal(size=(2, 120, 6))
    views = described(*np.concatenate([wide, noisy(120, 30, 0.1)], axis=2))
    plain = [geometry.Geometry(view.profiles[:1], view.coordinates) for view in views]
    assert share_found(views, first_pairs(24)) > share_found(plain, first_pairs(24)) + 0.2


def test_canonical_axes_ignore_what_only_one_view_measures():
    own = np.random.default_rng(1).normal(size=(2, 160, 12))
    views = described(*np.concatenate([own, noisy(160, 4, 0.02)], axis=2))
    without = [geometry.Geometry(view.profiles, []) for view in views]
    assert share_found(views, first_pairs(90)) > share_found(without, first_pairs(90)) + 0.2


def test_the_widest_axes_alone_whiten_nearly_as_all_do(monkeypatch):
    block = distances(200, 6, 0)
    whole = describe(block)
    monkeypatch.setattr(geometry, "_MOST_DECOMPOSED", 100)
    monkeypatch.setattr(geometry, "_WIDEST", 100)
    partial = describe(block)
    for exact, near in zip(whole.profiles[:3], partial.profiles[:3], strict=True):
        assert np.linalg.norm(exact - near) < 0.05 * np.linalg.norm(exact)
    points = partial.coordinates[0] * block.max() / np.sqrt(2)
    np.testing.assert_allclose(cdist(points, points), block, atol=0.01)


def test_an_object_that_is_close_to_all_gains_no_evidence_by_it():
    known, others = first_pairs(40), np.arange(40, 120)
    scorer = Scorer(*described(*noisy(120, 5, 0.4)), known, known)
    closeness, evidence = scorer.closeness(others, others), scorer.evidence(others, others)
    crowding = np.sort(closeness, axis=0)[-4:-1].mean(axis=0)
    close = closeness > np.quantile(closeness, 0.95)
    terms = [closeness[close], crowding[np.nonzero(close)[1]], np.ones(close.sum())]
    gain, penalty, _ = np.linalg.lstsq(np.transpose(terms), evidence[close])[0]
    assert penalty < -0.1 * gain < 0


def test_an_absent_partner_is_no_rival():
    views, known, orphans = described(*noisy(80, 5, 0.3)), first_pairs(30), np.arange(30, 50)
    others = np.arange(50, 80)
    rivalled, alone = (
        Scorer(*views, known, known, absent=absent).evidence(orphans, others).max(axis=1).mean()
        for absent in (None, orphans)
    )
    assert alone > rivalled + 0.1


def test_missing_pairs_are_filled_from_their_own_view():
    whole = distances(80, 4, 0)
    gaps = np.triu(np.random.default_rng(1).random((80, 80)) < 0.3, 1)
    gaps |= gaps.T
    assert np.abs(filled(np.where(gaps, np.nan, whole)) - whole)[gaps].mean() < 0.05 * whole.std()


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_the_probability_of_a_partner_is_that_of_bayes(share):
    """The scores are too hopeful: their true log likelihood ratio is 2 · (score - 3)."""
    random = np.random.default_rng(0)
    has_partner = np.arange(2000) < 2000 * share
    means = 2 + 2 * has_partner, np.full(1000, 4), np.full(1000, 2)
    groups = [Scores(random.normal(mean), np.ones(len(mean))) for mean in means]
    odds = groups[0].odds
    ratio = np.exp(2 * (odds - 3))
    exact = share * ratio / (share * ratio + 1 - share)
    assert np.abs(partner_probabilities(odds, *groups) - exact).mean() < 0.03


@pytest.mark.parametrize(("n_known", "expected"), [(10, 0.5), (30, 0.5), (300, 0.86)])
def test_the_rehearsals_have_less_say_the_more_pairs_are_known(n_known, expected):
    assert rehearsals._pooled(np.array([[0.9], [0.4], [0.2]]), n_known) == pytest.approx([expected])


def test_chances_are_corrected_by_how_they_fared():
    random = np.random.default_rng(0)
    odds = random.normal(0, 2, 3000)
    was_right = random.random(3000) < expit(odds / 2 - 1)
    grid = np.linspace(-3, 3, 7)
    found = corrected(expit(grid), expit(odds), was_right)
    np.testing.assert_allclose(found, expit(grid / 2 - 1), atol=0.04)


@pytest.mark.parametrize("split", [0, 1])
def test_paired_closeness_is_the_diagonal_with_anchors_beyond_the_landmarks(split):
    first, second = (describe(distances(60, dim, 0)[:, :40]) for dim in (4, 4))
    anchors = Pairs(np.arange(50), np.arange(50), np.ones(50))
    scorer = Scorer(first, second, anchors, anchors, split)
    a, b = np.arange(59), np.arange(59) + 1
    expected = scorer.closeness(a, b).diagonal()
    np.testing.assert_allclose(scorer.paired_closeness(a, b), expected, atol=1e-3)
