from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import rankdata

from jofc.matching.assignment import assign
from jofc.matching.association import associations
from jofc.matching.filling import filled
from jofc.matching.geometry import describe, quantiles
from jofc.matching.measures import Measures, Pairs


def distances(n, dim, seed):
    points = np.random.default_rng(seed).normal(size=(n, dim))
    return cdist(points, points)


def test_quantiles_are_mean_ranks():
    values = np.array([[3, 1, np.nan], [1, 7, 3.0]])
    expected = (rankdata(values, nan_policy="omit").reshape(2, 3) - 0.5) / 5
    np.testing.assert_allclose(quantiles(values), expected)


def test_association_is_the_unbiased_distance_correlation():
    def u_centred(d):
        sums = d.sum(axis=1)
        return (d - (sums + sums[:, None]) / 13 + d.sum() / 14 / 13)[~np.eye(15, dtype=bool)]

    a, b = distances(15, 2, 0), distances(15, 2, 0) + distances(15, 3, 1)
    expected = np.corrcoef(u_centred(a), u_centred(b))[0, 1]
    assert associations([a, b])[0][0, 1] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("dim", "missing"), [(1, 0), (20, 0), (3, 0.5)])
def test_unrelated_views_seldom_seem_related(dim, missing):
    gaps = np.triu(np.random.default_rng(0).random((40, 40)) < missing, 1)
    views = [np.where(gaps | gaps.T, np.nan, distances(40, dim, seed)) for seed in range(40)]
    p = associations([quantiles(view) for view in views])[1][np.triu_indices(40, 1)]
    assert np.mean(p < 0.01) < 0.02  # Three standard errors above 0.01.


def test_missing_distances_are_recovered():
    whole = distances(80, 3, 0)
    gaps = np.triu(np.random.default_rng(1).random((80, 80)) < 0.4, 1)
    found = filled(np.where(gaps | gaps.T, np.nan, whole))
    assert np.abs(found - whole)[gaps].mean() < 0.03 * whole.mean()
    np.testing.assert_array_equal(found[~(gaps | gaps.T)], whole[~(gaps | gaps.T)])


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
    found = assign(evidence.astype(np.float32))
    exact = weights @ (orders == found.partner) / weights.sum()
    np.testing.assert_allclose(found.chance, exact, atol=0.02)
    assert found.alone.max() < 0.01
