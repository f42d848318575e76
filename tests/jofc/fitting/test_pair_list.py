"""Sparse views and weighted pairs, against the dense weighted formulas."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist, pdist, squareform
from sklearn.neighbors import kneighbors_graph

from jofc import INDSCAL, JOFC, load
from tests.jofc import reference as ref

pytestmark = pytest.mark.filterwarnings("ignore:view .* missing")


def random_pairs(points, each, seed):
    """Some pairs are drawn twice, in either direction, and some objects draw themselves."""
    n = len(points)
    j, other = np.repeat(range(n), each), np.random.default_rng(seed).integers(n, size=n * each)
    values = np.linalg.norm(points[j] - points[other], axis=1)
    return sparse.coo_array((values, (j, other)), shape=(n, n))


def stored(view):
    j, other = np.nonzero(np.triu(~np.isnan(view), 1))
    return sparse.csr_array((view[j, other], (j, other)), shape=view.shape)


def random_weights(n, zeros=0.0):
    random = np.random.default_rng(2)
    draws = random.exponential(size=(3, n * (n - 1) // 2))
    return [squareform(row * (random.random(len(row)) >= zeros)) for row in draws]


def omnibus(views, pair_weights, w):
    weights, n = ref.as_matrix(w, len(views)), len(views[0])
    own = [weights[i, i] * u * ~np.isnan(views[i]) for i, u in enumerate(pair_weights)]
    links = np.kron(weights - np.diag(weights.diagonal()), np.eye(n))
    return links + block_diag(*own), block_diag(*np.nan_to_num(views))


def weighted_stress(embedding, weights, delta):
    x = embedding.reshape(len(delta), -1)
    return (weights * (cdist(x, x) - delta) ** 2).sum() / 2


@pytest.mark.parametrize("solver", ["guttman", "dense"])
@pytest.mark.parametrize("form", ref.WEIGHT_FORMS)
def test_the_iterates_are_the_weighted_guttman_transforms(form, solver):
    w, views, start = (
        ref.WEIGHT_FORMS[form],
        ref.with_gaps(ref.noisy_views(20)),
        ref.clouds(20, p=2),
    )
    pair_weights = random_weights(20, zeros=0.2)
    model = JOFC(w=w, solver=solver, init=start, tol=0, max_iter=10)
    model.fit(views, pair_weights=pair_weights)
    (weights, delta), x = omnibus(views, pair_weights, w), start.reshape(60, 2)
    for recorded in model.history_["stress"][1:]:
        b = ref.laplacian(weights * delta / (cdist(x, x) + np.eye(60)))
        x = np.linalg.pinv(ref.laplacian(weights), rtol=1e-10) @ b @ x
        assert recorded == pytest.approx(weighted_stress(x, weights, delta), rel=1e-10)
    assert_allclose(model.embedding_.reshape(60, 2), x, atol=1e-9)
    assert model.stress1_**2 == pytest.approx(
        model.stress_ / weighted_stress(0 * x, weights, delta)
    )


@pytest.mark.parametrize("form", ref.WEIGHT_FORMS)
def test_the_accelerated_fit_ends_where_the_weighted_gradient_vanishes(form):
    w, views, pair_weights = ref.WEIGHT_FORMS[form], ref.noisy_views(12), random_weights(12)
    model = JOFC(w=w, tol=1e-13).fit(views, pair_weights=pair_weights)
    problem = omnibus(views, pair_weights, w)
    assert ref.never_rises(model.history_["stress"])
    assert model.stress_ == pytest.approx(weighted_stress(model.embedding_, *problem))
    gradient = ref.numerical_gradient(lambda x: weighted_stress(x, *problem), model.embedding_)
    assert_allclose(gradient, 0, atol=1e-4)


@pytest.mark.parametrize("share", [0, 0.3, 0.85])
def test_a_weight_of_0_a_nan_and_an_entry_not_stored_are_the_same(share):
    views = ref.noisy_views(80)
    gappy = ref.with_gaps(views, share)
    expected = JOFC().fit_transform(gappy)
    ones = [~np.isnan(view) for view in gappy]
    assert_allclose(JOFC().fit_transform(views, pair_weights=ones), expected, atol=1e-10)
    assert_array_equal(JOFC().fit_transform(list(map(stored, gappy))), expected)


def test_weights_take_each_shape_that_views_do():
    views, weights = ref.with_gaps(ref.noisy_views(20)), random_weights(20)
    expected = JOFC().fit_transform(views, pair_weights=weights)
    mixed = [squareform(weights[0]), stored(weights[1]), weights[2] + np.diag([np.inf] * 20)]
    found = JOFC().fit_transform(list(map(stored, views)), pair_weights=mixed)
    assert_array_equal(found, expected)

    labels, order = [f"s{j}" for j in range(20)], np.random.default_rng(0).permutation(20)
    frames = [pd.DataFrame(matrix, labels, labels) for matrix in (*views, weights[2])]
    named = {"a": frames[0], "b": frames[1].iloc[order, order[::-1]], "c": frames[2]}
    given = {"c": frames[3].iloc[order], "b": weights[1][order][:, order[::-1]], "a": weights[0]}
    assert_array_equal(JOFC().fit_transform(named, pair_weights=given), expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda u: [u[0], -u[1], u[2]], r"view 1: the weight of \(1, 0\) is -"),
        (lambda u: [u[0], u[1] + np.tri(9), None], r"view 1: .*symmetric"),
        (lambda u: [u[0] * np.nan, None, None], r"view 0: .* is nan"),
        (lambda u: u[:2], "2 entries for 3 views"),
        (lambda u: [u[0][:5, :5], None, None], "9 objects and its pair_weights 5"),
    ],
)
def test_a_bad_weight_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        JOFC().fit(ref.noisy_views(9), pair_weights=change(random_weights(9)))


@pytest.mark.parametrize("estimator", [JOFC, INDSCAL])
def test_few_random_pairs_recover_those_never_seen(estimator):
    points = ref.clouds(500, 1)[0]
    model = estimator(3).fit([random_pairs(points, 8, seed) for seed in range(3)])
    assert ref.never_rises(model.history_["stress"])
    assert_allclose(pdist(model.embedding_[1]), pdist(points), atol=0.02)


def test_a_graph_of_neighbours_is_unfolded():
    points = np.random.default_rng(0).random((1000, 2)) * [5, 1]
    model = JOFC().fit([kneighbors_graph(points, 12, mode="distance")])
    assert_allclose(pdist(model.embedding_[0]), pdist(points), atol=0.05)


def test_memory_follows_the_pairs_and_threads_change_nothing(tmp_path):
    points = ref.clouds(6010, 1)[0]
    views = [random_pairs(points[:6000], 6, seed) for seed in range(2)]
    expected = JOFC(3, normalize=True, n_jobs=1).fit_transform(views)
    near = np.random.default_rng(0).random((10, 6000)) < 0.003
    new = sparse.csr_array(cdist(points[6000:], points[:6000]) * near)
    tracemalloc.start()
    JOFC(3, normalize=True, n_jobs=3).fit(views).save(tmp_path / "model.npz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000**2
    model = load(tmp_path / "model.npz")
    assert_array_equal(model.embedding_, expected)
    placed = model.transform([new, None])
    truth = model.scales_[0] * cdist(points[6000:], points[:50])
    assert_allclose(cdist(placed[0], model.embedding_[0, :50]), truth, atol=0.05)
    gappy = np.where(near, new.toarray(), np.nan)
    assert_allclose(model.transform([gappy, None]), placed, atol=1e-4)
    assert_allclose(model.transform([gappy, new]), model.transform([new, new]), atol=1e-4)


def test_what_the_pairs_leave_open_is_named():
    points = ref.clouds(200, 1)[0]
    whole = random_pairs(points, 6, 0)
    halves = sparse.block_diag([random_pairs(part, 6, 0) for part in (points[:150], points[150:])])
    with pytest.raises(ValueError, match=r"no observed pair links object\(s\) 150, 151"):
        JOFC(3).fit([halves, halves])
    with pytest.warns(UserWarning, match=r"view 1 falls apart: .* object\(s\) 150, 151"):
        JOFC(3).fit([whole, halves])
    whole.resize(201, 201)
    with pytest.raises(ValueError, match=r"no view has a dissimilarity for object\(s\) 200,"):
        JOFC(3).fit([whole])
    entries = [*whole.data, 1], ([*whole.row, 200], [*whole.col, 0])
    with pytest.warns(UserWarning, match=r"object\(s\) 200 are compared with fewer than 4"):
        JOFC(3).fit([sparse.coo_array(entries, whole.shape)])


@pytest.mark.parametrize("option", [{"n_landmarks": 50}, {"w": "auto"}])
def test_options_that_sample_objects_are_refused_where_they_would_mislead(option):
    views = [random_pairs(ref.clouds(3000, 1)[0], 6, seed) for seed in range(2)]
    with pytest.raises(ValueError, match=r"leave n_landmarks out|give w as a number"):
        JOFC(**option).fit(views)
    with pytest.raises(ValueError, match="with pair_weights"):
        JOFC(**option).fit(ref.noisy_views(60), pair_weights=random_weights(60))
