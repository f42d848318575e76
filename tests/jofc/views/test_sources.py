"""Each form that a view can take gives the matrix that it means."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial import distance
from scipy.spatial.distance import pdist, squareform

from jofc import JOFC
from jofc.views.arguments import as_views
from jofc.views.sources import make_sources
from tests.jofc import reference as ref


def source_of(view, metric="precomputed"):
    return make_sources(as_views([view], metric))[0]


@pytest.mark.parametrize("landmarks", [None, 20])
@pytest.mark.parametrize("lost", ["upper", "lower", "scattered"])
def test_a_pair_given_in_one_direction_counts_for_both(lost, landmarks):
    views, upper = ref.noisy_views(), np.triu(np.ones((40, 40), bool))
    toss = np.triu(np.random.default_rng(0).random((40, 40)) < 0.5, 1)
    gone = {"upper": upper, "lower": upper.T, "scattered": toss | (upper & ~toss).T}[lost]
    model = JOFC(n_landmarks=landmarks, random_state=0)
    halves = [np.where(gone, np.nan, view) for view in views]
    assert_array_equal(model.fit_transform(halves), model.fit_transform(views))
    assert_array_equal(source_of(halves[0]).square(), views[0])


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("spread", [0.1, 0.003])
def test_the_diagonal_of_a_float32_cosine_is_rounding(spread, dtype):
    rows = (1 + spread * np.random.default_rng(0).normal(size=(60, 300))).astype("float32")
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    view = (1 - rows @ rows.T).astype(dtype)
    assert abs(view.diagonal()).max() > 1e-6 * view.max()
    assert_allclose(source_of(view).square(), squareform(pdist(rows, "cosine")), atol=2e-6)
    assert JOFC().fit([view]).converged_


def test_a_real_diagonal_in_very_small_units_is_still_refused():
    with pytest.raises(ValueError, match="diagonal"):
        JOFC().fit([1e-7 * np.exp(-ref.noisy_views()[0])])


@pytest.mark.filterwarnings("ignore:took the array")
@pytest.mark.parametrize(("m", "n"), [(3, 40), (10, 5)])
def test_an_array_of_condensed_views(m, n):
    stack = np.array([pdist(points) for points in ref.clouds(n, m)])
    assert_array_equal(JOFC().fit_transform(stack), JOFC().fit_transform(list(stack)))


def test_a_lone_matrix_is_not_taken_for_condensed_views():
    with pytest.raises(ValueError, match=r"of 10 objects, or list\(array\) .* 5 objects"):
        JOFC().fit(ref.noisy_views(10)[0])
    with pytest.warns(UserWarning, match="12 condensed views of 3 objects"):
        as_views(np.random.default_rng(0).random((12, 3)))


def test_xarrays_are_matched_by_label():
    views, labels = ref.noisy_views(m=2), np.array([f"s{j}" for j in range(40)])
    first, second = (xr.DataArray(view, {"a": labels, "b": labels}) for view in views)
    order, expected = np.random.default_rng(0).permutation(40), JOFC().fit_transform(views)
    model = JOFC().fit([first, second.isel(a=order, b=order[::-1])])
    assert_array_equal(model.embedding_, expected)
    assert model.schema_.labels == list(labels)
    stack = xr.concat([first, second], pd.Index(["gut", "skin"], name="view"))
    assert JOFC().fit(stack).schema_.names == ["gut", "skin"]
    new = [first.isel(a=[3], b=order), second.isel(a=[3])]
    assert_array_equal(model.transform(new), model.transform([view[[3]] for view in views]))


@pytest.mark.parametrize(
    ("metric", "power"),
    [("euclidean", 0.5), *((name, 1) for name in ["sqeuclidean", "cityblock", "canberra"])]
    + [
        (name, 0)
        for name in ["chebyshev", "braycurtis", "cosine", "correlation", "hamming", "jaccard"]
    ],
)
def test_a_pair_uses_the_features_that_both_have(metric, power):
    random = np.random.default_rng(0)
    table = random.poisson(2, (15, 30)).astype(float)
    table[5:][random.random((10, 30)) < 0.2] = np.nan

    def plainly(x, y):
        both = ~np.isnan(x + y)
        return getattr(distance, metric)(x[both], y[both]) / both.mean() ** power

    assert_allclose(source_of(table, metric).square(), squareform(pdist(table, plainly)))


def test_objects_that_share_no_feature_are_a_missing_pair():
    table = np.array([[0, np.nan], [np.nan, 1], [3, 5]])
    assert_allclose(source_of(table, "euclidean").square()[0], [0, np.nan, 3 * np.sqrt(2)])
    with pytest.raises(ValueError, match="takes no NaN cells"):
        source_of(table, "yule").square()


@pytest.mark.parametrize(("ours", "theirs"), [("bray", "braycurtis"), ("Manhattan", "cityblock")])
def test_rs_names_for_metrics(ours, theirs):
    table = abs(ref.clouds()[0])
    assert_allclose(source_of(table, ours).square(), squareform(pdist(table, theirs)))


@pytest.mark.parametrize("landmarks", [None, 7])
def test_all_empty_samples_are_named_at_once(landmarks):
    counts = pd.DataFrame(abs(ref.clouds(8)[0]), [f"s{j}" for j in range(8)])
    model = JOFC(metric="braycurtis", n_landmarks=landmarks, random_state=0)
    counts.loc["s4"] = 0
    assert np.isfinite(model.fit_transform([counts])).all()
    counts.loc["s6"] = 0
    with pytest.raises(ValueError, match=r"object\(s\) 's4', 's6' are empty"):
        model.fit([counts])


@pytest.mark.parametrize("form", ["coo", "csr", "csc"])
def test_a_sparse_views_stored_entries_are_its_pairs(form):
    entries = ([2.0, 0.0, 3.0, 3.0, 0.0, np.nan], ([0, 2, 1, 3, 1, 0], [1, 0, 3, 1, 1, 3]))
    source = source_of(sparse.coo_array(entries, shape=(4, 4)).asformat(form))
    assert_array_equal(squareform(source.square(), checks=False), [2, 0, np.nan, np.nan, 3, np.nan])


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ([(1, 0, 2), (0, 1, 3)], r"\(1, 0\) is 3 but its mirror image, or a repeat, is 2"),
        ([(1, 0, -2)], r"\(1, 0\) is -2; .*clip"),
        ([(1, 0, np.inf)], r"\(1, 0\) is inf"),
        ([(1, 0, 2), (2, 2, 1)], r"diagonal entry \(2, 2\)"),
    ],
)
def test_a_bad_stored_entry_is_named(entries, message):
    rows, columns, values = zip(*entries, strict=True)
    with pytest.raises(ValueError, match=message):
        source_of(sparse.coo_array((values, (rows, columns)), shape=(3, 3))).square()
