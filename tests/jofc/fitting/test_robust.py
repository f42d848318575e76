"""The robust fit. `test_reference.py` holds its update to the plain NumPy one."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from scipy.spatial.distance import cdist, pdist
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from jofc import JOFC
from jofc.fitting.holding import Holding
from tests.jofc import reference as ref

pytestmark = pytest.mark.filterwarnings("ignore:view .* pairs are missing")


def planted(n=100, m=3, d=2, count=5):
    """Noisy copies of a cloud, whose first objects lie elsewhere in the last view, and those."""
    clouds, moved = ref.clouds(n, m, d, noise=0.04), np.zeros((m, n), dtype=bool)
    clouds[-1, :count] += np.random.default_rng(1).uniform(1.5, 4, (count, d))
    moved[-1, :count] = True
    return clouds, moved


def cheapest_subset(points, present, holding, moving):
    """One object's least cost, from its (m, d) points. An absent point follows the held ones."""
    costs = []
    for k in range(1, present.sum() + 1):
        kw = (k + (~present).sum()) * holding.w
        rate = holding.n * kw / (holding.n + kw) if moving else kw
        for held in combinations(points[present], k):
            squares = pdist(held, "sqeuclidean").sum() / k
            costs.append(rate * squares + holding.price * (present.sum() - k))
    return min(costs)


def chosen_and_least_costs(points, present, moving):
    holding = Holding(w=30.0, price=20.0, n=50)
    held = holding.choose(points, present, moving=moving)
    objects = zip(points.transpose(2, 0, 1), present.T, strict=True)
    least = [cheapest_subset(own, seen, holding, moving) for own, seen in objects]
    return holding.cost(points, held, present, moving=moving), np.array(least)


@pytest.mark.parametrize("moving", [False, True])
@pytest.mark.parametrize("m", [2, 3])
def test_up_to_three_views_the_choice_is_the_best_of_all_subsets(m, moving):
    random = np.random.default_rng(0)
    present = np.vstack([np.ones(100, bool), random.random((m - 1, 100)) < 0.8])
    assert_allclose(*chosen_and_least_costs(random.normal(size=(m, 2, 100)), present, moving))


@pytest.mark.parametrize("m", [5, 7])
def test_with_more_views_it_is_the_best_where_most_points_agree(m):
    random = np.random.default_rng(0)
    points = 0.1 * random.normal(size=(m, 2, 60))
    points[: m // 2] += 2 * random.normal(size=(m // 2, 2, 60))
    present = np.ones((m, 60), dtype=bool)
    assert_allclose(*chosen_and_least_costs(points, present, moving=True))


def test_a_cheaper_rival_is_kept_where_the_greedy_choice_misses_it():
    points = np.array([0, 0, 5, 6, 7.0])[:, None, None]
    holding, present, best = Holding(1.0, 1.0, 50), np.ones((5, 1), bool), points[:, 0] == 0
    assert (holding.choose(points, present, moving=False) != best).any()
    assert_equal(holding.choose(points, present, moving=False, rival=best), best)


@pytest.mark.parametrize(
    ("m", "d", "count", "unit"),
    [(3, 2, 0, 1), (3, 2, 5, 1e-9), (3, 2, 20, 1e9), (10, 2, 20, 1), (4, 5, 10, 1)],
)
def test_it_releases_the_moved_points_and_gathers_the_rest(m, d, count, unit):
    clouds, moved = planted(m=m, d=d, count=count)
    views = ref.distances(clouds * unit)
    model = JOFC(d, robust=True).fit(views)
    assert_equal(model.released_, moved)
    assert model.converged_ and ref.never_rises(model.history_["stress"])

    fidelity = ref.stress(model.embedding_, views, 0)
    assert fidelity < 0.04**2 * (np.square(views).sum() / 2)
    held = [model.embedding_[~moved[:, j], j] for j in range(100)]
    pull = model.w_ * sum(pdist(points, "sqeuclidean").sum() for points in held)
    assert model.stress_ == pytest.approx(fidelity + pull + model.price_ * count, rel=1e-6, abs=0)

    sound = model.embedding_[:, count:].reshape(-1, d) / unit
    clusters = KMeans(100 - count, n_init=1, random_state=0).fit_predict(sound)
    assert adjusted_rand_score(np.tile(np.arange(100 - count), m), clusters) > 0.97


def test_with_two_views_both_points_are_marked():
    clouds, moved = planted(m=2)
    assert_equal(JOFC(robust=True).fit(ref.distances(clouds)).released_, [moved[1], moved[1]])


@pytest.mark.parametrize("m", [1, 3])
def test_views_that_agree_exactly_release_nothing(m):
    model = JOFC(robust=True).fit(ref.noisy_views(m=m, p=2, noise=0))
    assert not model.released_.any() and model.stress1_ < 1e-6


def test_the_accelerated_solver_needs_fewer_updates_for_the_same_fit():
    views = ref.distances(planted(n=300, count=30)[0])
    fast, plain = (JOFC(robust=True, solver=solver).fit(views) for solver in ("lbfgs", "guttman"))
    assert_equal(fast.released_, plain.released_)
    assert fast.stress_ == pytest.approx(plain.stress_, rel=1e-3)
    assert 3 * fast.n_iter_ < plain.n_iter_


def test_normalize_scales_the_views_by_their_sound_objects():
    clouds, moved = planted(count=20)
    units = np.array([1, 50, 0.1])
    views = ref.distances(clouds * units[:, None, None])
    model = JOFC(robust=True, normalize=True).fit(views)
    assert_equal(model.released_, moved)
    assert_allclose(model.scales_ * units, model.scales_[0], rtol=0.02)
    squares = np.square(views).sum(axis=(1, 2))
    assert model.scales_**2 @ squares == pytest.approx(squares.sum())
    assert_allclose(model.transform(views), model.embedding_, atol=0.02 * model.scales_[0])


@pytest.mark.parametrize(
    "options",
    [
        {"normalize": "rank"},
        {"ordinal": True},
        {"n_landmarks": 40},
        {"n_landmarks": 40, "placing": "regression"},
        {"n_init": 2, "dtype": "float32"},
    ],
    ids=str,
)
def test_it_works_with_other_options(options):
    clouds, moved = planted(count=3)
    model = JOFC(robust=True, metric="euclidean", random_state=0, **options).fit(clouds)
    assert model.released_[moved].all() and model.released_[~moved].mean() < 0.01
    assert ref.never_rises(model.history_["stress"])
    assert model.w_ == 100 * 100 * 10
    assert model.incommensurability_[~model.released_.any(axis=0)].max() < 1e-3
    assert model.incommensurability_[:3].min() > 0.5


def test_a_point_that_was_not_observed_follows_the_held_ones():
    clouds, moved = planted(m=4)
    views = ref.with_gaps(ref.distances(clouds))
    views[0] = ref.without_object(views[0], [0, 1, 50])
    views[1] = ref.without_object(views[1], 1)
    model = JOFC(robust=True).fit(views)
    moved[2, 1] = True  # Object 1 has two points left, and nothing says which is wrong.
    assert_equal(model.released_, moved)
    points = model.embedding_
    assert_allclose(points[0, 0], points[1:3, 0].mean(axis=0))
    assert_allclose(points[0, 1], points[2:, 1].mean(axis=0))
    assert_allclose(model.transform(views), points, atol=0.05)


@pytest.mark.parametrize("placing", ["stress", "regression"])
def test_new_objects_are_released_too(placing):
    clouds, moved = planted(n=110, count=3)
    rows = [cdist(cloud[:10], cloud[10:]) for cloud in clouds]
    model = JOFC(robust=True, placing=placing).fit(ref.distances(clouds[:, 10:]))
    points, released = model.transform(rows, return_released=True)
    assert_equal(released, moved[:, :10])
    assert_allclose(points[0], points[1], atol=1e-3)
    assert_allclose(points[0, 3:], points[2, 3:], atol=1e-3)
    assert_allclose(cdist(points[2, :3], model.embedding_[2]), rows[2][:3], atol=0.3)


def test_the_fitted_objects_score_their_own_stress():
    views = ref.distances(planted()[0])
    model = JOFC(robust=True, tol=1e-9).fit(views)
    assert model.score(views) == pytest.approx(-model.stress1_, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "weights", "message"),
    [
        ({"w": "auto"}, None, "one strong weight"),
        ({"w": ref.GENERAL_WEIGHTS}, None, "one strong weight"),
        ({"solver": "dense"}, None, "dense solver has no robust fit"),
        ({}, [None] * 3, "takes no pair_weights"),
        ({"robust": "yes"}, None, "robust must be True or False"),
    ],
)
def test_other_combinations_are_refused(options, weights, message):
    with pytest.raises(ValueError, match=message):
        JOFC(**{"robust": True} | options).fit(ref.noisy_views(), pair_weights=weights)


def test_views_with_few_pairs_are_refused():
    with pytest.raises(ValueError, match="at least a fifth of all pairs"):
        JOFC(robust=True).fit(ref.with_gaps(ref.noisy_views(n=100), 0.85))


def test_a_pickle_without_the_later_attributes_places_as_before():
    views = ref.noisy_views()
    model = JOFC().fit(views)
    old = pickle.loads(pickle.dumps(model))
    for name in ("robust", "placing", "released_", "price_", "_regressions_"):
        delattr(old, name)
    points, released = old.transform(views, return_released=True)
    assert_equal(points, model.transform(views))
    assert old.get_params() == model.get_params() and not released.any()
