import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import squareform

from jofc import JOFC, reference
from tests.jofc import reference as ref


def start_of(views, d=2, **options):
    return JOFC(d, max_iter=0, **options).fit_transform(views)


def assert_congruent(found, expected, tolerance=0.01):
    error = np.linalg.norm(ref.rotated_onto(found, expected) - expected)
    assert error <= tolerance * np.linalg.norm(expected)


def stretched_views(n):
    return ref.distances(ref.clouds(n, p=8) * np.geomspace(4, 0.5, 8))


@pytest.mark.parametrize("n", [20, 100, 300, 810])
def test_the_procrustes_start_is_algorithm_2(n):
    views = stretched_views(n)
    assert_congruent(start_of(views, solver="guttman"), reference.procrustes_start(views, 2))


@pytest.mark.parametrize("n", [20, 100])
def test_the_omnibus_start_is_algorithm_1(n):
    views = stretched_views(n)
    expected = reference.omnibus_start(views, 2)
    expected -= expected.mean(axis=1, keepdims=True)
    assert_congruent(start_of(views, init="omnibus"), expected)


def test_a_small_view_whose_eigenvalues_lie_close_together_is_solved_directly():
    view = squareform(np.random.default_rng(0).uniform(1, 2, 150 * 149 // 2))
    assert_congruent(start_of([view])[0], reference.classical_mds(view, 2), 1e-9)


@pytest.mark.parametrize("n", [100, 200])
def test_a_negative_eigenvalue_is_passed_over_though_it_is_the_largest(n):
    points, side = ref.clouds(n, 1, 2)[0] * [0.3, 0.2], np.arange(n) % 2
    squared = ref.distances([points])[0] ** 2 + 4.0 * (side[:, None] == side) - 4 * np.eye(n)
    centring = np.eye(n) - 1 / n
    values = np.linalg.eigvalsh(-centring @ squared @ centring)
    assert -values[0] > values[-1]
    assert_congruent(start_of([np.sqrt(squared)])[0], reference.classical_mds(np.sqrt(squared), 2))


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize(
    ("n", "p", "d"),
    [(100, 1, 3), (200, 1, 3), (200, 2, 2), (150, 3, 50), (170, 3, 50), (170, 4, 169)],
)
def test_euclidean_data_of_low_rank_are_recovered(n, p, d, dtype):
    views = ref.noisy_views(n, 1, p)
    assert_allclose(ref.distances(start_of(views, d, dtype=dtype)), views, atol=0.02)


@pytest.mark.parametrize("n", [10, 100, 200])
def test_equal_dissimilarities_give_the_repeated_eigenvalue(n):
    start = start_of([squareform(np.ones(n * (n - 1) // 2))])[0]
    assert_allclose(start.T @ start, np.eye(2) / 2, atol=1e-9)


def test_all_solvers_share_the_start_of_loosely_held_views():
    starts = [start_of(stretched_views(170), solver=s) for s in ("lbfgs", "guttman", "dense")]
    assert_allclose(starts[1:], [starts[0]] * 2, atol=1e-12)


@pytest.mark.filterwarnings("ignore:the views' scales differ")
@pytest.mark.parametrize("n", [100, 200])
def test_views_that_take_more_and_fewer_steps_each_get_their_own_solution(n):
    flat, steep = ref.noisy_views(n, 1, 2)[0], stretched_views(n)[0]
    slow = ref.distances(ref.clouds(n, 1, 40, seed=1) * np.geomspace(2, 0.5, 40))[0]
    views = [slow, flat, steep, flat]
    for found, view in zip(start_of(views, w=0), views, strict=True):
        assert_congruent(found, reference.classical_mds(view, 2), 0.03)


def test_random_starts_follow_the_seed_and_the_best_is_kept():
    views = ref.noisy_views(p=6)
    first, again, other = (start_of(views, init="random", random_state=s) for s in (0, 0, 1))
    assert_array_equal(first, again)
    assert not np.allclose(first, other)
    shared = np.random.RandomState(0)
    singles = [JOFC(init="random", random_state=shared).fit(views).stress_ for _ in range(5)]
    assert JOFC(init="random", n_init=5, random_state=0).fit(views).stress_ == min(singles)


@pytest.mark.parametrize("n", [30, 180])
def test_the_default_solver_starts_tightly_held_views_at_the_mean_views_points(n):
    views = stretched_views(n)
    mean = reference.classical_mds(np.mean(views, axis=0), 2)
    assert_congruent(start_of(views, w=n / 3), np.array([mean] * 3))
    one_loose = n * np.array([[1 / n, 1, 0.3], [1, 1 / n, 1], [0.3, 1, 1 / n]])
    for options in ({"w": 0.3 * n}, {"w": one_loose}, {"w": n, "solver": "dense"}):
        assert_congruent(start_of(views, **options), reference.procrustes_start(views, 2))
