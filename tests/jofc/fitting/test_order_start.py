"""Ordinal fits whose values would lead a start astray. All data here are simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist, pdist, squareform

from jofc import INDSCAL, JOFC
from jofc.fitting.order_start import _shortest_paths, order_start
from jofc.fitting.storing import store
from jofc.kernels.threads import Team
from jofc.views.sources import make_source
from tests.jofc import reference as ref

COUNTS = pd.read_csv(Path(__file__).with_name("long-gradient.csv"), index_col=0)
GRADIENT = pdist(COUNTS, "braycurtis")


def start_of(views, d=2):
    sources = [make_source(view, "", None, "precomputed") for view in views]
    return order_start(store(sources, float, Team()), d, Team()).mT


@pytest.mark.parametrize(("n", "seeds"), [(60, 20), (300, 3)])
def test_steep_functions_of_one_cloud_are_fitted_perfectly(n, seeds):
    for seed in range(seeds):
        d = pdist(np.random.default_rng(seed).normal(size=(n, 2)))
        assert JOFC(ordinal=True).fit([d, np.expm1(2 * d), np.log1p(9 * d)]).stress1_ < 0.001


@pytest.mark.parametrize("estimator", [JOFC, INDSCAL])
def test_a_long_gradient_is_not_folded(estimator):
    assert estimator(ordinal=True).fit([GRADIENT]).stress1_ < 0.037


def test_a_long_gradient_is_not_folded_if_its_pairs_have_weights():
    weights = np.random.default_rng(0).uniform(0.9, 1.1, len(GRADIENT))
    assert JOFC(ordinal=True).fit([GRADIENT], pair_weights=[weights]).stress1_ < 0.037


def test_further_starts_are_tries_of_their_own():
    model = JOFC(ordinal=True, n_init=4, random_state=0).fit([GRADIENT])
    assert model.starts_["stress1"][0] < 0.037 and model.starts_["stress1"].max() > 0.05


@pytest.mark.parametrize("missing", [0, 0.3, 0.85])
def test_the_start_follows_the_order_alone_and_has_the_views_size(missing):
    points = ref.clouds(120, m=1, p=2)[0]
    true = ref.with_gaps([cdist(points, points)], missing)[0]
    for view in (true, np.expm1(2 * true)):
        given = sparse.coo_array(np.nan_to_num(view)) if missing > 0.5 else view
        (start,) = start_of([given])
        assert procrustes(start, points)[2] < 0.05
        size = np.nanmean(squareform(view, checks=False) ** 2)
        assert np.mean(pdist(start) ** 2) == pytest.approx(size, rel=0.2)


def test_the_paths_are_scipys_through_the_pairs_that_have_a_landmark():
    points = np.random.default_rng(0).uniform(size=(60, 2)) * [5, 1]
    lengths, landmarks = cdist(points, points) ** 2, np.arange(1, 60, 3)
    lengths[lengths > 2] = np.inf
    graph = np.full(lengths.shape, np.inf)
    graph[landmarks] = lengths[landmarks]
    expected = shortest_path(graph, directed=False, indices=landmarks)
    assert_allclose(_shortest_paths(lengths[landmarks], landmarks), expected)
