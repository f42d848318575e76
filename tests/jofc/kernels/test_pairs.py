import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

from jofc.fitting.packed import PairPass
from jofc.kernels.threads import Team
from tests.jofc import reference as ref


def by_formula(x, delta, lift=0.0):
    distance = np.sqrt(cdist(x, x, "sqeuclidean") + lift)
    misfit = np.nan_to_num(distance - delta) * ~np.eye(len(x), dtype=bool)
    tension = np.divide(misfit, distance, out=np.zeros_like(misfit), where=distance > 0)
    return (misfit**2).sum() / 2, -ref.laplacian(tension) @ x


def assert_matches_formula(points, views, dtype="float64", lift=0.0):
    pair_pass = PairPass(ref.packed_views(views, dtype), points.shape[2], Team())
    pair_pass.set_precise(True)
    pair_pass.lift = lift
    stresses, forces = pair_pass(points.mT)
    assert_allclose(pair_pass(points.mT, forces=False)[0], stresses, rtol=1e-14)
    precision = 1e-5 if dtype == "float32" else 1e-13
    for x, view, stress, force in zip(points, views, stresses, forces, strict=True):
        expected_stress, expected_force = by_formula(x, view, lift)
        assert stress == pytest.approx(expected_stress, rel=precision)
        assert_allclose(force.T, expected_force, atol=10 * precision * len(x), rtol=0)


@pytest.mark.parametrize("dtype", ["float64", "float32", "split"])
@pytest.mark.parametrize(
    ("n", "d"), [(2, 1), (3, 2), (15, 3), (16, 2), (17, 10), (65, 50), (513, 2), (1100, 3)]
)
def test_every_edge_of_a_block_strip_and_part(n, d, dtype):
    assert_matches_formula(ref.clouds(n, 2, d, seed=1), ref.noisy_views(n, 2), dtype)


@pytest.mark.parametrize("dtype", ["float64", "float32", "split"])
def test_coincident_points_zero_dissimilarities_and_gaps(dtype):
    points, objects = ref.clouds(seed=1), ref.clouds()
    points[:, :4], objects[:, 2:6] = points[:, :1], objects[:, 2:3]
    assert_matches_formula(points, ref.with_gaps(ref.distances(objects)), dtype)


def test_a_lift_is_added_to_every_squared_distance():
    assert_matches_formula(ref.clouds(seed=1), ref.noisy_views(), lift=0.3)


def test_distances_have_full_precision_at_every_scale():
    pair_pass = PairPass(ref.packed_views([np.zeros((2, 2))]), 1, Team())
    for gap in np.geomspace(1e-9, 1e9, 500):
        assert pair_pass(np.array([[[0, gap]]]))[0][0] == pytest.approx(gap**2, rel=2e-15, abs=0)
