"""Ordinal fits together with the estimators' other options, or their refusal."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, sparse
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist, pdist

from jofc import INDSCAL, JOFC, load
from tests.jofc import reference as ref

POINTS = ref.clouds(120, m=1, p=2)[0]
DISTANCES = cdist(POINTS, POINTS)
BENT = np.array([DISTANCES**3, 50 * np.sqrt(DISTANCES)])
OUTERMOST = np.argsort(-np.hypot(*POINTS.T))[:40]
INCOMPLETE = {
    "missing pairs": ref.with_gaps(BENT, 0.3),
    "missing objects": [ref.without_object(BENT[0], OUTERMOST), BENT[1]],
    "sparse": [sparse.coo_array(np.nan_to_num(view)) for view in ref.with_gaps(BENT, 0.85)],
}
both_estimators = pytest.mark.parametrize("estimator", [JOFC, INDSCAL])


def shape_error(model):
    return max(procrustes(points, POINTS)[2] for points in model.embedding_)


@both_estimators
@pytest.mark.filterwarnings("ignore:.*pairs are missing")
@pytest.mark.parametrize("kind", INCOMPLETE)
def test_incomplete_views_are_held_to_one_scale_whatever_their_transformations(estimator, kind):
    model = estimator(ordinal=True).fit(INCOMPLETE[kind])
    assert ref.never_rises(model.history_["stress"])
    assert model.stress1_ < 0.005 and shape_error(model) < 1e-3
    assert_allclose(*model.embedding_, atol=0.02 * np.ptp(model.embedding_))


@pytest.mark.filterwarnings("ignore:.*pairs are missing")
@pytest.mark.parametrize("normalize", [False, "rank"])
def test_ties_and_a_few_missing_pairs_do_not_change_a_views_size(normalize):
    tied = ref.with_gaps([DISTANCES.clip(max=1)], 0.01)[0]
    first, second = JOFC(w=0, ordinal=True, normalize=normalize).fit_transform([tied, DISTANCES])
    assert np.linalg.norm(first) == pytest.approx(np.linalg.norm(second), rel=0.01)


@both_estimators
def test_feature_tables_give_the_ordinal_fit_of_their_dissimilarities(estimator, tmp_path):
    counts = np.random.default_rng(0).poisson(np.exp(ref.clouds(50, 2, 8)) + 1)
    old, new = np.split(counts, [40], axis=1)
    direct = estimator(ordinal=True).fit([pdist(table, "braycurtis") for table in old])
    estimator(ordinal=True, metric="braycurtis").fit(old).save(tmp_path / "model.npz")
    model = load(tmp_path / "model.npz")
    rows = [cdist(ours, theirs, "braycurtis") for ours, theirs in zip(new, old, strict=True)]
    assert_allclose(model.embedding_, direct.embedding_, atol=1e-6)
    assert_allclose(model.transform(new), direct.transform(rows), atol=1e-6)


@both_estimators
def test_several_starts_are_compared_by_their_ordinal_stress(estimator):
    model = estimator(ordinal=True, n_init=3, random_state=0).fit(BENT[:, :50, :50])
    assert model.n_best_starts_ == 3
    assert model.stress1_ == model.starts_["stress1"].min() < 1e-3


@both_estimators
def test_groups_that_collapse_are_warned_of_with_what_to_try(estimator):
    points = ref.clouds(30, 1, 10)[0]
    points[:15] += 5
    with pytest.warns(UserWarning, match="degenerate.*fit each group alone") as caught:
        model = estimator(ordinal=True).fit([pdist(points)])
    assert caught[0].filename == __file__
    assert pdist(model.embedding_[0, :15]).max() < 0.01 * pdist(model.embedding_[0]).max()


def sortings(n, share_alone):
    """Simulated: 12 assessors sort objects into four groups, and many put object 0 on its own."""
    random = np.random.default_rng(0)
    groups = np.where(random.random((12, n)) < 0.2, random.integers(6, size=(12, n)), np.r_[:n] % 4)
    groups[: round(12 * share_alone), 0] = -1
    return [pdist(sorting[:, None], "hamming") for sorting in groups]


@pytest.mark.parametrize(("estimator", "n", "share_alone"), [(INDSCAL, 16, 0.9), (JOFC, 260, 1)])
def test_sortings_that_collapse_beside_one_far_object_get_one_warning(estimator, n, share_alone):
    with pytest.warns(UserWarning, match="degenerate.*collapsed.* more too") as caught:
        model = estimator(ordinal=True).fit(sortings(n, share_alone))
    assert len(caught) == 1
    distances = pdist(model.embedding_[0])
    assert np.median(distances) < 0.1 * distances.max()


@pytest.mark.filterwarnings("error")
def test_sortings_that_do_not_collapse_get_no_warning():
    JOFC(ordinal=True).fit(sortings(16, 0))


@pytest.mark.filterwarnings("error")
def test_a_perfect_fit_that_has_not_collapsed_gets_no_warning():
    assert JOFC(ordinal=True).fit(BENT).stress1_ < 1e-3


@pytest.mark.parametrize("model", [JOFC(ordinal=True), INDSCAL(ordinal=True)], ids=str)
def test_new_objects_go_through_the_fitted_transformations(model):
    model.fit(BENT[:, :100, :100])
    everyone = np.concatenate([model.embedding_, model.transform(BENT[:, 100:, :100])], axis=1)
    assert max(procrustes(points, POINTS)[2] for points in everyone) < 1e-3
    for view, points in enumerate(model.embedding_):
        fitted = model.rescaled(view, BENT[view, :100, :100])
        assert_allclose(fitted, cdist(points, points), atol=0.03 * fitted.mean())


@pytest.mark.filterwarnings("ignore:.*pairs are missing")
@pytest.mark.parametrize("views", [BENT, INCOMPLETE["missing pairs"]], ids=["complete", "gaps"])
def test_landmarks_recover_the_cloud_behind_bent_views(views):
    assert shape_error(JOFC(ordinal=True, n_landmarks=40, random_state=0).fit(views)) < 2e-3


@pytest.mark.parametrize("unit", [1, 1e12])
def test_a_tied_entry_is_met_by_any_distance_in_its_range(unit):
    capped = unit * DISTANCES.clip(max=1.5)
    model = JOFC(ordinal=True).fit([capped[:100, :100]])
    value, least, greatest = model.tie_ranges_[0][:, -1] / unit
    fixed, rows = model.embedding_[0] / unit, capped[100:105, :100]
    assert value == pytest.approx(1.5) and greatest > 2 * least

    def stress(point, row):
        distance = cdist([point], fixed)[0]
        is_tied, mapped = row == 1.5 * unit, model.rescaled(0, row) / unit
        return np.sum((distance - np.where(is_tied, distance.clip(least, greatest), mapped)) ** 2)

    for placed, row in zip(model.transform([rows])[0] / unit, rows, strict=True):
        best = optimize.minimize(stress, fixed[row.argmin()], args=(row,)).x
        assert_allclose(placed, best, atol=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ordinal": True, "w": "auto"}, "give w as a number"),
        ({"ordinal": True, "solver": "dense"}, "no ordinal fit"),
        ({"ordinal": "yes"}, "ordinal must be True or False"),
    ],
)
def test_what_cannot_work_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        JOFC(**options).fit(BENT)
