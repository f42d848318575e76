import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from jofc import INDSCAL, JOFC
from tests.jofc import reference as ref

pytestmark = pytest.mark.filterwarnings("ignore:.*pairs are missing")
both_estimators = pytest.mark.parametrize("estimator", [JOFC, INDSCAL])


@both_estimators
@pytest.mark.parametrize("solver", ["lbfgs", "guttman"])
def test_the_stress_counts_observed_pairs_and_never_rises(estimator, solver):
    views = ref.with_gaps(ref.noisy_views())
    views[1] = ref.without_object(views[1], 3)
    model = estimator(solver=solver).fit(views)
    w = 10 if estimator is JOFC else 0
    assert model.stress_ == pytest.approx(ref.stress(model.embedding_, views, w), rel=1e-9)
    assert model.stress1_**2 == pytest.approx(model.stress_ / np.nansum(np.square(views)) * 2)
    assert ref.never_rises(model.history_["stress"])


@both_estimators
@pytest.mark.parametrize(("m", "share"), [(1, 0.5), (3, 0.3), (3, 0.8)])
def test_exact_distances_are_recovered_from_some_of_them(estimator, m, share):
    views = ref.noisy_views(60, m, 2, noise=0)
    embedding = estimator(tol=1e-9).fit_transform(ref.with_gaps(views, share))
    assert_allclose(ref.distances(embedding), views, atol=1e-3)


def test_the_dense_solver_with_zero_weights_finds_the_same_minimum():
    views = ref.with_gaps(ref.noisy_views(25, p=2))
    views[0] = ref.without_object(views[0], 3)
    fast, dense = (JOFC(solver=name, tol=1e-12).fit(views) for name in ("lbfgs", "dense"))
    assert fast.stress_ == pytest.approx(dense.stress_, rel=1e-8)


@pytest.mark.parametrize("w", [0, 1e-3, 10])
def test_an_object_that_a_view_lacks_is_placed_by_the_others(w):
    views = ref.noisy_views()
    views[2] = ref.without_object(views[2], 5)
    with pytest.warns(UserWarning, match=r"view 2: 39 of 780 pairs are missing.*object\(s\) 5"):
        model = JOFC(w=w).fit(views)
    assert_allclose(model.embedding_[2, 5], model.embedding_[:2, 5].mean(axis=0))
    assert_array_equal(model.n_missing_, [0, 0, 39])
    assert np.argwhere(~model.present_).tolist() == [[2, 5]]


def test_a_row_of_nan_features_is_an_absent_object():
    tables = ref.clouds()
    tables[1, 4] = np.nan
    expected = JOFC().fit_transform(ref.distances(tables))
    assert_allclose(JOFC(metric="euclidean").fit_transform(tables), expected, atol=1e-8)


@both_estimators
@pytest.mark.parametrize(
    ("gap", "message"),
    [
        (np.s_[:, 3], r"no view has a dissimilarity for object\(s\) 3,"),
        (np.s_[:, :2, 2:], r"no observed pair links object\(s\) 0, 1 to the rest"),
        (np.s_[1], "view 1 has no observed pair"),
    ],
)
def test_what_the_observations_cannot_place_is_refused(estimator, gap, message):
    views = np.array(ref.noisy_views(10))
    views[gap] = views.mT[gap] = np.nan
    with pytest.raises(ValueError, match=message):
        estimator().fit(views)


def test_a_loosely_held_object_is_reported():
    views = np.array(ref.noisy_views(10))
    views[:, 0, 3:] = views[:, 3:, 0] = np.nan
    with pytest.warns(UserWarning, match=r"object\(s\) 0 are compared with fewer than 3"):
        JOFC().fit(views)


def test_a_loosely_held_view_is_reported():
    first, second = ref.noisy_views(12, 2)
    with pytest.warns(UserWarning, match="shares only 1 object"):
        JOFC().fit([ref.without_object(first, np.s_[:5]), ref.without_object(second, np.s_[6:])])
