from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from jofc.matching.assignment import assign
from jofc.matching.geometry import describe
from jofc.matching.measures import Measures, Pairs
from jofc.matching.scorer import Scorer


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
    found = assign(evidence.astype(np.float32))
    exact = weights @ (orders == found.partner) / weights.sum()
    np.testing.assert_allclose(found.chance, exact, atol=0.02)
    assert found.alone.max() < 0.01


@pytest.mark.parametrize("split", [0, 1])
def test_paired_closeness_is_the_diagonal_with_anchors_beyond_the_landmarks(split):
    first, second = (describe(distances(60, dim, 0)[:, :40]) for dim in (4, 4))
    anchors = Pairs(np.arange(50), np.arange(50), np.ones(50))
    scorer = Scorer(first, second, anchors, anchors, split)
    a, b = np.arange(59), np.arange(59) + 1
    expected = scorer.closeness(a, b).diagonal()
    np.testing.assert_allclose(scorer.paired_closeness(a, b), expected, atol=1e-3)
