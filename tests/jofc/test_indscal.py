import numpy as np
import pytest
import rdata
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.spatial.distance import cdist

from jofc import INDSCAL
from jofc.fitting.packed import PairPass
from jofc.fitting.three_way_stress import ConstrainedStress
from jofc.kernels.threads import Team
from tests.jofc import reference as ref

HELM_STRESS1_IN_R = {"indscal": 0.140455, "idioscal": 0.137940, "identity": 0.161559}
every_constraint = pytest.mark.parametrize("constraint", HELM_STRESS1_IN_R)


@every_constraint
@pytest.mark.filterwarnings("ignore:Missing constructor", "ignore:Unknown encoding")
@pytest.mark.parametrize("solver", ["lbfgs", "guttman"])
def test_helms_colours_reach_the_stress_of_rs_smacof(constraint, solver, data_file):
    views = [
        np.asarray(pairs) for pairs in rdata.read_rda(data_file("helm/helm.rda"))["helm"].values()
    ]
    model = INDSCAL(constraint=constraint, solver=solver, normalize=True, tol=1e-9, max_iter=5000)
    assert model.fit(views).stress1_ == pytest.approx(HELM_STRESS1_IN_R[constraint], abs=1e-4)


@every_constraint
@pytest.mark.parametrize("solver", ["lbfgs", "guttman"])
@pytest.mark.parametrize("init", ["procrustes", "omnibus", "random"])
def test_the_reported_form_has_the_stress_and_meets_the_constraint(constraint, solver, init):
    views = ref.noisy_views(noise=0.5)
    model = INDSCAL(constraint=constraint, solver=solver, init=init, random_state=0).fit(views)
    weights = model.weights_
    assert ref.never_rises(model.history_["stress"])
    assert model.stress_ == pytest.approx(ref.stress(model.group_space_ @ weights, views, 0))
    assert_allclose(weights, weights.mT, atol=1e-12)
    assert_allclose((weights @ weights).mean(axis=0), np.eye(2), atol=1e-12)
    assert weights[:, 0, 1].any() == (constraint == "idioscal")
    assert np.allclose(weights, np.eye(2)) == (constraint == "identity")


def test_planted_axes_and_weights_are_recovered():
    space, weights = ref.clouds(50, 1, 2)[0] * [2, 1], np.array([[1, 0.5], [0.7, 1.2], [1.2, 1]])
    model = INDSCAL(tol=1e-10).fit(ref.distances(space * weights[:, None]))
    expected = weights / np.sqrt((weights**2).mean(axis=0))
    assert_allclose(model.weights_.diagonal(axis1=1, axis2=2), expected, atol=1e-5)


def test_idioscal_fits_any_linear_images_of_one_space():
    maps = np.eye(2) + 0.3 * np.random.default_rng(1).normal(size=(4, 2, 2))
    views = ref.distances(ref.clouds(50, 1, 2) @ maps)
    assert INDSCAL(constraint="idioscal", tol=1e-9).fit(views).stress1_ < 1e-5


def test_the_force_is_half_the_downhill_gradient():
    pair_pass = PairPass(ref.packed_views(ref.noisy_views(8)), 2, Team())
    objective = ConstrainedStress(pair_pass, "idioscal", 2)
    x = objective.parameters(ref.clouds(8, p=2, seed=1).mT)
    gradient = ref.numerical_gradient(lambda x: objective.evaluate(x).stress, x)
    assert_allclose(objective.evaluate(x).force, -gradient / 2, atol=1e-6)


def test_a_fit_converges_with_anomalies_in_one_view():
    points = ref.clouds(400, p=2, noise=0.07)
    points[2, :10] += 3
    default, tight = (INDSCAL(tol=tol).fit(ref.distances(points)) for tol in (None, 1e-9))
    assert default.converged_ and tight.converged_
    assert default.stress1_ == pytest.approx(tight.stress1_, rel=5e-3)


@every_constraint
def test_a_new_object_gets_the_group_point_of_least_stress(constraint):
    old, new = np.split(ref.clouds(44, p=2) * [[[1, 2]], [[2, 1]], [[1, 1]]], [40], axis=1)
    model = INDSCAL(constraint=constraint).fit(ref.distances(old))
    rows = np.array(list(map(cdist, new, old)))
    rows[0, 1], rows[1, 2, :25] = np.nan, np.nan
    placed = model.transform(rows)

    def stress(point, j):
        return ref.placement_stress(point @ model.weights_, model.embedding_, rows[:, j], 0)

    for j in range(4):
        nearest = model.group_space_[rows[2, j].argmin()]
        best = optimize.minimize(stress, nearest, args=(j,)).x
        assert_allclose(placed[:, j], best @ model.weights_, atol=1e-4)


def test_new_objects_may_be_features():
    old, new = np.split(ref.clouds(44), [40], axis=1)
    expected = INDSCAL().fit(ref.distances(old)).transform(list(map(cdist, new, old)))
    assert_allclose(INDSCAL(metric="euclidean").fit(old).transform(new), expected, atol=1e-6)


def test_an_unknown_constraint_is_refused():
    with pytest.raises(ValueError, match="constraint must be one of"):
        INDSCAL(constraint="free").fit(ref.noisy_views())
