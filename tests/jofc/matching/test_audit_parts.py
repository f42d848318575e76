"""The parts of the audit, each against a slow or exact reference."""

from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.stats import false_discovery_control, t

from jofc.matching.baseline import LEAST_SPREAD, fit_baseline
from jofc.matching.one_view import _correlations
from jofc.matching.relabelling import _best_of_the_rest, relabel, swap_log_odds
from jofc.matching.steadiness import Flags, PValues, q_values


def test_q_values_are_benjamini_and_hochbergs():
    p = np.random.default_rng(0).random(30) ** 3
    found = q_values(np.append(p, np.nan))
    np.testing.assert_allclose(found[:-1], false_discovery_control(p))
    assert np.isnan(found[-1])


def test_the_range_of_a_p_value_holds_what_most_seeds_would_give():
    each = 1e-4 * np.exp(np.random.default_rng(0).normal(0, 0.7, (4, 2000)))
    p = PValues.of(np.exp(np.log(each).mean(axis=0)), list(each))
    covered = np.mean((p.lowest < 1e-4) & (p.highest > 1e-4))
    assert covered == pytest.approx(1 - 2 * t(3).sf(2), abs=0.03)


def test_only_what_the_scorers_agree_on_is_flagged():
    steady, wavering, sound, untested = [1e-3] * 4, [1e-6, 0.5] * 2, [0.5] * 4, [np.nan] * 4
    each = np.transpose([steady, wavering, sound, untested])
    flags = Flags.of(PValues.of(np.array([1e-3, 1e-3, 0.5, np.nan]), list(each)), 0.05)
    assert flags.flagged.tolist() == [True, False, False, False]
    assert flags.borderline.tolist() == [False, True, False, False]


def baseline_of(apart, traits=()):
    near = np.random.default_rng(0).integers(len(apart), size=(2, len(apart), 10))
    return fit_baseline(apart, near, list(traits), np.ones(len(apart), bool))


def test_the_baseline_follows_a_trait_and_ignores_wrong_objects():
    trait, noise = np.random.default_rng(1).normal(size=(2, 1000))
    apart = 2 * trait + 0.5 * noise + 8 * (np.arange(1000) < 200)
    found = baseline_of(apart, [trait])
    assert np.abs(found.expected - 2 * trait).mean() < 0.1
    assert found.spread == pytest.approx(0.5, rel=0.15)


def test_the_baseline_follows_the_neighbours():
    random, group = np.random.default_rng(0), np.arange(400) // 100
    near = 100 * group[:, None] + random.integers(100, size=(2, 400, 10))
    found = fit_baseline(group + random.normal(0, 0.3, 400), near, [], np.ones(400, bool))
    assert np.abs(found.expected - group).mean() < 0.1


def test_a_wide_upper_tail_sets_the_spread():
    noise = np.random.default_rng(1).normal(size=2000)
    assert baseline_of(np.where(noise > 0, noise, noise / 2)).spread > 0.85


def test_disagreements_without_noise_keep_a_spread():
    assert baseline_of(np.zeros(100)).spread == pytest.approx(LEAST_SPREAD, rel=0.01)


def test_few_objects_make_the_correlation_of_comparisons_cautious():
    random = np.random.default_rng(0)
    scores = 0.7 * (random.normal(size=10_000) + random.normal(size=(2, 10_000)))
    assert _correlations(scores)[0, 1] == pytest.approx(0.5, abs=0.05)
    assert _correlations(scores[:, :25])[0, 1] > 0.85


def test_the_rest_is_the_best_assignment_with_one_choice_forced():
    weights = np.random.default_rng(0).normal(size=(6, 6)) - 9 * np.eye(6)
    taken = linear_sum_assignment(weights, maximize=True)[1]
    orders = np.array(list(permutations(range(6))))
    totals = weights[np.arange(6), orders].sum(axis=1)
    best = np.array([[totals[orders[:, i] == j].max() for j in range(6)] for i in range(6)])
    np.testing.assert_allclose(
        _best_of_the_rest(weights, taken), best - weights - totals.max(), atol=1e-4
    )


def evidence_of(owners):
    """Each sample fits its owner, and no other object."""
    return np.where(np.equal.outer(owners, np.arange(len(owners))), 12.0, -12.0)


def test_a_cycle_is_resolved_although_its_reverse_fits_one_sample_better():
    evidence = evidence_of([1, 2, 0, 3])
    evidence[1, 0] = 13
    found = relabel(evidence, np.zeros((4, 4)), 100)
    assert found.partner[:3].tolist() == [1, 2, 0] and found.chance[:3].min() > 0.9
    assert found.log_odds[3] == -np.inf and not found.is_copy[:3].any()


def test_likeness_within_the_view_settles_a_doubtful_copy():
    evidence, alike = evidence_of([1, 1, 2]), np.zeros((3, 3))
    evidence[0, 1] = 5
    assert relabel(evidence, alike, 100).chance[0] < 0.9
    alike[0, 1] = alike[1, 0] = 4
    found = relabel(evidence, alike, 100)
    assert found.chance[0] > 0.9 and found.partner[0] == 1 and found.is_copy[0]


def test_a_rehearsed_swap_has_the_odds_of_a_real_one():
    evidence = evidence_of([0, 1, 2, 3]) + np.random.default_rng(0).normal(size=(4, 4))
    real = relabel(evidence[[2, 1, 0, 3]], np.zeros((4, 4)), 100).log_odds
    assert swap_log_odds(evidence, 100)[[2, 0], [0, 2]] == pytest.approx(real[[0, 2]], abs=0.01)
