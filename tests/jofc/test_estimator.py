import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning, NotFittedError

from jofc import INDSCAL, JOFC
from tests.jofc import reference as ref

both_estimators = pytest.mark.parametrize("estimator", [JOFC, INDSCAL])


@both_estimators
def test_warnings_point_at_the_callers_line(estimator):
    views = ref.noisy_views()
    model = estimator(max_iter=1)
    with pytest.warns(ConvergenceWarning) as fitting:
        model.fit_transform(views)
    rows = np.array(views)[:, :1]
    rows[0, 0, 3] = 9999
    with pytest.warns(UserWarning, match="far beyond") as placing:
        model.transform(rows)
    assert {warning.filename for warning in [*fitting, *placing]} == {__file__}


@both_estimators
def test_scikit_learns_conventions(estimator):
    views, model = ref.noisy_views(), estimator(3, normalize=True)
    options = model.get_params()
    embedding = model.fit_transform(views)
    assert embedding.shape == (3, 40, 3)
    assert model.get_params() == clone(model).get_params() == options
    assert_array_equal(clone(model).fit(views).embedding_, embedding)
    assert_array_equal(pickle.loads(pickle.dumps(model)).embedding_, embedding)


def test_an_unfitted_model_says_so(tmp_path):
    with pytest.raises(NotFittedError):
        JOFC().transform(ref.noisy_views())
    with pytest.raises(NotFittedError):
        JOFC().save(tmp_path / "model.npz")


def test_the_callers_arrays_are_only_read():
    views, start, w = np.array(ref.noisy_views()), ref.clouds(p=2), ref.GENERAL_WEIGHTS.copy()
    expected = JOFC(w=w.copy(), init=start.copy(), normalize=True).fit(views.copy())
    for array in (views, start, w):
        array.flags.writeable = False
    model = JOFC(w=w, init=start, normalize=True).fit(views)
    assert_array_equal(model.transform(views), expected.transform(views.copy()))


@both_estimators
@pytest.mark.parametrize("n", [40, 200])
def test_reordering_objects_and_views_only_reorders_the_result(estimator, n):
    views, order = ref.noisy_views(n), np.random.default_rng(0).permutation(n)
    shuffled = [view[np.ix_(order, order)] for view in views[::-1]]
    expected = estimator().fit_transform(views)[::-1, order]
    assert_allclose(estimator().fit_transform(shuffled), expected, atol=1e-6)


@both_estimators
@pytest.mark.parametrize("unit", [1e-60, 1e-5, 37.0, 1e5, 1e60])
def test_changing_units_only_scales_the_result(estimator, unit):
    views = np.array(ref.noisy_views())
    expected, model = estimator().fit(views), estimator().fit(views * unit)
    assert_allclose(model.embedding_ / unit, expected.embedding_, atol=1e-6)
    assert model.stress_ / unit**2 == pytest.approx(expected.stress_)
    assert model.n_iter_ == expected.n_iter_


def test_the_embedding_is_on_principal_axes_with_the_longer_tail_positive():
    points = JOFC(3).fit_transform(ref.noisy_views(p=5)).reshape(-1, 3)
    covariance = np.cov(points.T)
    assert_allclose(covariance, np.diag(sorted(covariance.diagonal(), reverse=True)), atol=1e-12)
    assert ((points**3).mean(axis=0) > 0).all()


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_float32_ends_at_the_same_stress(unit):
    views = np.array(ref.noisy_views(300)) * unit
    single, double = (JOFC(dtype=dtype).fit(views) for dtype in ("float32", "float64"))
    assert single.stress1_ == pytest.approx(double.stress1_, abs=1e-4)
    assert single.stress_ == pytest.approx(ref.stress(single.embedding_, views, 10), rel=1e-5)


def test_without_coupling_the_views_are_separate_fits():
    views, start = ref.noisy_views(), ref.clouds(p=2, seed=1)
    options = {"solver": "guttman", "tol": 0, "max_iter": 20}
    apart = [JOFC(init=start[[i]], **options).fit_transform([views[i]])[0] for i in range(3)]
    assert_allclose(JOFC(w=0, init=start, **options).fit_transform(views), apart, atol=1e-10)


def test_the_views_draw_together_as_w_grows():
    views = ref.noisy_views()
    gaps = [JOFC(w=w).fit(views).incommensurability_.mean() for w in (1, 10, 100, 1e4, 1e12)]
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[-1] < 1e-9


@both_estimators
def test_duplicates_and_all_zero_views_are_ordinary_input(estimator):
    points = np.repeat(ref.clouds(10, 2, 2, noise=0), 3, axis=1)
    assert estimator().fit(ref.distances(points)).stress1_ < 1e-7
    for n in (5, 150):
        assert_array_equal(estimator().fit_transform(np.zeros((2, n, n))), 0)


def test_two_objects_on_a_line():
    assert_allclose(abs(JOFC(1).fit_transform([[3]])), 1.5)


def test_unequal_scales_warn_unless_normalized():
    views = ref.noisy_views(m=2) * np.array([1, 5])[:, None, None]
    with pytest.warns(UserWarning, match="more than twofold"):
        JOFC().fit(views)
    model = JOFC(normalize=True).fit(views)
    scaled = views * model.scales_[:, None, None]
    assert_allclose((scaled**2).mean(axis=(1, 2)), (views**2).mean())
    assert_allclose(model.embedding_, JOFC().fit_transform(scaled), atol=1e-6)


@pytest.mark.parametrize("metrics", [["euclidean", "cityblock"], ["seuclidean", "mahalanobis"]])
def test_feature_tables_give_the_fit_of_their_distances(metrics):
    tables = ref.clouds(m=2)
    expected = JOFC(3).fit_transform(list(map(pdist, tables, metrics)))
    assert_allclose(JOFC(3, metric=metrics).fit_transform(tables), expected, atol=1e-6)
