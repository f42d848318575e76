from itertools import permutations

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import chi2

from jofc.matching.association import RELATED, associations
from jofc.matching.geometry import quantiles


def ranked_views(n, shared, seed):
    random = np.random.default_rng(seed)
    tables = shared * random.normal(size=(n, 10)) + random.normal(size=(2, n, 10))
    return [quantiles(cdist(table, table)) for table in tables]


def u_centred(square):
    """Székely and Rizzo (2014), definition 2."""
    n, square = len(square), square.astype(float) * (1 - np.eye(len(square)))
    sums = square.sum(axis=1)
    centred = square - (sums + sums[:, None]) / (n - 2) + sums.sum() / (n - 1) / (n - 2)
    return centred * (1 - np.eye(n))


def test_the_p_value_of_eight_objects_is_that_of_all_their_pairings():
    views = ranked_views(8, 1.2, seed=0)
    one, other = map(u_centred, views)
    orders = np.array([*permutations(range(8))])
    products = (one[orders[:, :, None], orders[:, None]] * other).sum(axis=(1, 2))
    exact = np.mean(products >= products[0])
    assert associations(views)[1][0, 1] == pytest.approx(exact, rel=0.5)


def test_few_objects_pass_more_often_than_by_the_bound_and_rarely_if_unrelated():
    def tests(shared, sets):
        found = [associations(ranked_views(20, shared, seed)) for seed in range(sets)]
        return np.array(found)[:, :, 0, 1].T

    correlation, p = tests(0.8, 20)
    assert np.sum(p < RELATED) > np.sum(chi2(1).sf(20 * correlation + 1) < RELATED)
    assert np.mean(tests(0.0, 200)[1] < RELATED) <= 0.025


def test_a_tiny_bound_is_dropped_where_two_objects_make_the_whole_association():
    """One random pairing in 190 puts the two odd objects of twenty together again."""
    is_odd = np.arange(20)[:, None] < 2
    correlation, p = np.array(associations([quantiles(cdist(is_odd, is_odd))] * 2))[:, 0, 1]
    assert chi2(1).sf(20 * correlation + 1) < 1e-5
    assert p == pytest.approx(1 / 190, rel=0.5)


def test_a_tiny_bound_stands_where_no_permutation_does_as_well():
    correlation, p = np.array(associations(ranked_views(70, 2, seed=0)))[:, 0, 1]
    assert p < 1e-8 and p == pytest.approx(chi2(1).sf(70 * correlation + 1), rel=1e-6, abs=0)


def test_the_order_of_objects_and_views_changes_no_p_value():
    one, other = ranked_views(20, 0.6, seed=1)
    p = associations([one, other])[1][0, 1]
    assert 1e-3 < p < 0.5
    assert associations([other[::-1, ::-1], one[::-1, ::-1]])[1][0, 1] == p
