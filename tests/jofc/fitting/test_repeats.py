"""How many starts reached the best solution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import procrustes

from jofc import INDSCAL, JOFC
from jofc.fitting.repeats import compare_starts, procrustes_distance
from tests.jofc import reference as ref


def test_the_distance_is_the_root_of_scipys_disparity():
    first, second = ref.clouds(m=2, noise=0.5)
    assert procrustes_distance(first, second) ** 2 == pytest.approx(procrustes(first, second)[2])
    assert procrustes_distance(first, 5 - 3 * first[:, ::-1]) < 1e-7
    assert procrustes_distance(0 * first, 0 * second) == 0


def test_stress_and_shape_are_judged_separately():
    best, other = ref.clouds(m=2, noise=1)[:, None]
    stress1 = np.array([0.1005, 0.1, 0.102, 0.1])
    found = compare_starts(stress1, [other, best, best, -best], 1, np.zeros(1))
    assert found["same_stress"].tolist() == [True, True, False, True]
    assert found["same_shape"].tolist() == [False, True, True, True]


@pytest.mark.parametrize("model", [JOFC(), JOFC(w=0), INDSCAL(constraint="idioscal")], ids=str)
def test_all_starts_agree_on_an_easy_problem(model):
    views = ref.noisy_views(60, p=2, noise=0.05)
    assert model.set_params(n_init=4, random_state=0).fit(views).n_best_starts_ == 4


def test_views_that_no_weight_joins_may_turn_on_their_own():
    best = ref.clouds(m=2)
    turned = best * [[[1]], [[-1]]]
    assert compare_starts(np.zeros(2), [best, turned], 0, np.arange(2))["same_shape"].all()
    assert not compare_starts(np.zeros(2), [best, turned], 0, np.zeros(2))["same_shape"][1]


def test_each_start_is_reported_as_a_fit_from_it_alone_ends():
    views, random = ref.noisy_views(m=1, p=20), np.random.RandomState(0)
    model = JOFC(n_init=4, init="random", random_state=0).fit(views)
    alone = [JOFC(init="random", random_state=random).fit(views) for _ in range(4)]
    distances = [procrustes(fit.embedding_[0], model.embedding_[0])[2] ** 0.5 for fit in alone]
    assert_allclose(model.starts_["stress1"], [fit.stress1_ for fit in alone])
    assert_allclose(model.starts_["distance"], distances, atol=1e-6)
    assert model.stress1_ == model.starts_["stress1"].min()
    assert model.n_best_starts_ == 1
    assert alone[0].starts_ is None and alone[0].n_best_starts_ is None
