"""Placing by regression."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits
from sklearn.linear_model import RidgeCV

from jofc import INDSCAL, JOFC, load
from jofc.fitting import regression
from tests.jofc import reference as ref

pytestmark = pytest.mark.filterwarnings("ignore:view .* pairs are missing")


def split(tables, k=10):
    """The views of all but the first k objects, and those objects' rows."""
    return [cdist(t[k:], t[k:]) for t in tables], [cdist(t[:k], t[k:]) for t in tables]


def one_view_at_a_time(model, rows):
    alone = [
        [row if i == view else None for i, row in enumerate(rows)] for view in range(len(rows))
    ]
    return np.array([model.transform(new)[view] for view, new in enumerate(alone)])


def foscttm(model, rows):
    between = cdist(*one_view_at_a_time(model, rows))
    return (between < between.diagonal()).mean()


@pytest.fixture(scope="module")
def halves():
    images = load_digits().images[:260]
    return split([images[:, :, :4].reshape(-1, 32), images[:, :, 4:].reshape(-1, 32)], k=60)


@pytest.fixture
def small_samples(monkeypatch):
    monkeypatch.setattr(regression, "_MOST_PREDICTORS", 20)
    monkeypatch.setattr(regression, "_MOST_EXAMPLES", 50)


@pytest.mark.parametrize("bend", [0, 1])
def test_it_is_scikit_learns_ridge_with_the_best_kernel_and_penalty(bend):
    (table,), random = ref.clouds(n=70, m=1, p=2), np.random.default_rng(1)
    (view,), (rows,) = split([table])
    points = table[10:] + bend * np.sin(4 * table[10:]) + 0.1 * random.normal(size=(60, 2))
    model = JOFC(init=[points], max_iter=0, placing="regression").fit([view])

    fits, both = [], np.vstack([rows, view]) / np.sqrt((view**2).mean())
    for kernel in (both**2, np.exp(-both)):
        features = kernel - kernel.mean(axis=1, keepdims=True)
        penalties = np.logspace(-7, 3, 21) * 60 * features[10:].var(axis=0).mean()
        ridge = RidgeCV(penalties).fit(features[10:], points - points.mean(axis=0))
        fits.append((ridge.best_score_, ridge.predict(features[:10])))
    assert np.argmax([score for score, _ in fits]) == bend
    assert_allclose(model.transform([rows])[0], fits[bend][1], atol=1e-7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("unit", [1, 1e-12, 1e12])
def test_objects_are_placed_beside_the_points_of_any_method(unit):
    tables = ref.clouds(n=50, p=4)
    points = tables @ np.random.default_rng(1).normal(size=(3, 4, 2))
    views, rows = split(tables * unit)
    model = JOFC(init=points[:, 10:], max_iter=0, placing="regression").fit(views)
    centred = points - points[:, 10:].mean(axis=1, keepdims=True)
    assert model.history_["passes"].tolist() == [1]
    assert_allclose(model.embedding_, centred[:, 10:], atol=1e-12)
    assert_allclose(one_view_at_a_time(model, rows), centred[:, :10], atol=1e-4)
    assert_allclose(model.transform([None, rows[1], None]), centred[[1, 1, 1], :10], atol=1e-4)
    assert_allclose(model.set_params(w=0).fit(views).transform(rows), centred[:, :10], atol=1e-4)


@pytest.mark.parametrize("model", [JOFC(10, w=100), INDSCAL(10)], ids=["JOFC", "INDSCAL"])
def test_it_finds_partners_better_than_the_papers_placing(model, halves):
    views, rows = halves
    papers = foscttm(model.set_params(placing="stress").fit(views), rows)
    assert foscttm(model.set_params(placing="regression").fit(views), rows) < 0.75 * papers


def test_w_is_chosen_for_the_placing_in_use(halves):
    papers, ours = (
        JOFC(5, w="auto", placing=placing, random_state=0).fit(halves[0]).w_curve_["auc"]
        for placing in ("stress", "regression")
    )
    assert ours[-1] > papers[-1] + 0.03


def test_several_views_are_drawn_together_as_in_an_update():
    views, rows = split(ref.clouds(n=50))
    model = JOFC(w=20, placing="regression").fit(views)
    alone = one_view_at_a_time(model, rows)
    assert_allclose(model.transform(rows), (40 * alone + 20 * alone.sum(axis=0)) / (40 + 3 * 20))


def test_indscal_gives_a_new_object_one_point_in_the_group_space():
    cloud = ref.clouds(n=50, m=1, p=2)[0]
    views, rows = split([cloud * [1, 2], cloud * [2, 1]])
    model = INDSCAL(placing="regression", tol=1e-10).fit(views)
    for new in (rows, [rows[0], None]):
        placed = model.transform(new)
        assert_allclose(*placed @ np.linalg.inv(model.weights_))
        assert_allclose(cdist(placed[1], model.embedding_[1]), rows[1], atol=1e-2)


def test_missing_entries_are_estimated_from_the_others():
    tables = ref.clouds(n=110, p=2, noise=0)
    views, rows = split(tables)
    gappy = ref.with_gaps(views, 0.3)
    gappy[0] = ref.without_object(gappy[0], [3, 4])
    model = JOFC(placing="regression", tol=1e-8).fit(gappy)
    gaps = np.random.default_rng(1).random(rows[0].shape) < 0.5
    placed = model.transform([np.where(gaps, np.nan, rows[0]), None, None])
    assert_allclose(cdist(placed[0], model.embedding_[0]), rows[0], atol=0.02)
    listed = sparse.csr_array(np.where(gaps, 0, rows[0]))
    assert_equal(model.transform([listed, None, None]), placed)


def test_an_objects_place_does_not_depend_on_its_batch():
    views, rows = split(ref.clouds(n=50))
    rows[0][::2, :5] = np.nan
    model = JOFC(placing="regression").fit(views)
    assert_equal(model.transform([row[2:4] for row in rows]), model.transform(rows)[:, 2:4])


@pytest.mark.parametrize("options", [{"normalize": "rank"}, {"ordinal": True}], ids=str)
def test_it_reads_the_dissimilarities_as_the_fit_did(options):
    views, _ = split(ref.clouds(n=70, p=2, noise=0.05))
    plain = JOFC(placing="regression", **options).fit(views)
    bent = JOFC(placing="regression", **options).fit(cubes := [view**3 for view in views])
    ours, theirs = (model.transform(given)[0] for model, given in [(plain, views), (bent, cubes)])
    ours, theirs = ours / np.linalg.norm(ours), theirs / np.linalg.norm(theirs)
    assert np.linalg.norm(ref.rotated_onto(theirs, ours) - ours) < 0.01


def test_a_sample_of_predictors_serves_tables_and_keeps_the_file_small(small_samples, tmp_path):
    tables = ref.clouds(n=110, m=2, p=2) * [1, 100]
    model = JOFC(metric="seuclidean", placing="regression").fit(tables[:, 10:])
    model.save(tmp_path / "model.npz")
    with np.load(tmp_path / "model.npz") as stored:
        assert max(stored[name].size for name in stored if name != "header") == 2 * 100 * 2

    scaled = tables / tables[:, 10:].std(axis=1, ddof=1, keepdims=True)
    views, rows = split(scaled)
    expected = JOFC(placing="regression").fit(views).transform(rows)
    assert_allclose(load(tmp_path / "model.npz").transform(tables[:, :10]), expected, atol=1e-6)


def test_a_landmark_fit_places_the_rest_by_regression():
    tables = ref.clouds(n=100)
    papers, ours = (
        JOFC(metric="euclidean", n_landmarks=30, placing=placing, random_state=0).fit(tables)
        for placing in ("stress", "regression")
    )
    rest = np.setdiff1d(np.arange(100), ours.landmarks_)
    assert_allclose(ours.embedding_[:, rest], ours.transform(tables[:, rest]))
    assert np.abs(ours.embedding_ - papers.embedding_).max() > 0.05


def test_an_object_without_an_entry_for_any_predictor_is_refused(small_samples):
    views, rows = split(ref.clouds(n=50, m=1))
    model = JOFC(placing="regression").fit(views)
    rows[0][3, model._regressions_[0]["predictors"]] = np.nan
    with pytest.raises(ValueError, match=r"new object 3 has no dissimilarity .* placing='stress'"):
        model.transform(rows)


def test_what_it_cannot_learn_from_is_refused():
    views, model = ref.noisy_views(n=100), JOFC(placing="regression")
    with pytest.raises(ValueError, match="less than 20% of the pairs"):
        model.fit([views[0], *ref.with_gaps(views[1:], 0.9)])
    with pytest.raises(ValueError, match="without their weights"):
        model.fit(views, pair_weights=views)
    with pytest.raises(ValueError, match="placing must be one of"):
        JOFC(placing="ridge").fit(views)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("view", [np.zeros((5, 5)), 1 - np.eye(2)])
def test_the_least_informative_views_give_finite_points(view):
    model = JOFC(1, robust=True, placing="regression").fit([view, view])
    assert np.isfinite(model.transform([view, view])).all()
