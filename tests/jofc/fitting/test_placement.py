import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize
from scipy.spatial.distance import cdist

from jofc import JOFC
from tests.jofc import reference as ref


def fit_and_hold_out(points, k=6, **options):
    """A model of all but the first k objects, and their (m, k, n) dissimilarities."""
    model = JOFC(**options).fit(ref.distances(points[:, k:]))
    return model, np.array([cdist(view[:k], view[k:]) for view in points])


def assert_optimal(placed, model, new):
    for y, rows in zip(placed.swapaxes(0, 1), new.swapaxes(0, 1), strict=True):

        def stress(flat, rows=rows):
            return ref.placement_stress(flat.reshape(-1, 2), model.embedding_, rows, model.w_)

        starts = [y.ravel(), np.zeros(y.size), -y.ravel()]
        best = min(optimize.minimize(stress, start).fun for start in starts)
        assert stress(y) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("form", ref.WEIGHT_FORMS)
def test_places_are_a_general_optimizers(form):
    model, new = fit_and_hold_out(ref.clouds() * [2, 2, 1], w=ref.WEIGHT_FORMS[form])
    assert_optimal(model.transform(new), model, new)


@pytest.mark.parametrize("form", ref.WEIGHT_FORMS)
def test_entries_and_views_not_observed_are_left_out(form):
    model, new = fit_and_hold_out(ref.clouds(p=2), w=ref.WEIGHT_FORMS[form])
    new[np.random.default_rng(0).random(new.shape) < 0.4] = np.nan
    new[1], new[2, 0] = np.nan, np.nan
    placed = model.transform([new[0], None, new[2]])
    assert_array_equal(placed, model.transform(new))
    assert_optimal(placed, model, new)


def test_a_view_not_observed_follows_the_others():
    model, new = fit_and_hold_out(ref.clouds())
    placed = model.transform([new[0], new[1], None])
    assert_allclose(placed[2], placed[:2].mean(axis=0))


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_place_does_not_depend_on_the_batch_or_the_threads(dtype):
    model, new = fit_and_hold_out(ref.clouds(1300), k=1000, dtype=dtype, n_jobs=3)
    new[0, ::7, :50], new[1, ::5] = np.nan, np.nan
    together = model.transform(new)
    model.set_params(n_jobs=1)
    for j in (0, 1, 5, 7, 500, 999):
        assert_array_equal(model.transform(new[:, [j]]), together[:, [j]])


def test_the_default_start_avoids_the_mirror_image_that_traps_a_random_one():
    points = ref.clouds(140, 1, 2) * [3, 0.3]
    points[0, :40, 1] = 3
    model, new = fit_and_hold_out(points, k=40, random_state=0)

    def errors(init):
        return abs(cdist(model.transform(new, init=init)[0], model.embedding_[0]) - new[0]).max(1)

    assert errors("lateration").max() < 1e-4
    assert 0 < (errors("random") > 0.1).sum() < 40
    assert_array_equal(errors("random"), errors("random"))


@pytest.mark.parametrize("unit", [1e-40, 1, 1e40])
def test_a_fitted_object_returns_to_its_place_under_normalization(unit):
    views = ref.noisy_views(p=2) * np.array([1, 30, 0.2])[:, None, None] * unit
    model = JOFC(normalize=True, tol=1e-12).fit(views)
    views[:, range(40), range(40)] = np.nan
    assert_allclose(model.transform(views) / unit, model.embedding_ / unit, atol=1e-2)


def test_new_features_are_placed_like_their_distances():
    points = ref.clouds()
    model, new = fit_and_hold_out(points)
    from_tables = JOFC(metric="euclidean").fit(points[:, 6:]).transform(points[:, :6])
    assert_allclose(from_tables, model.transform(new), atol=1e-9)


def test_an_empty_batch():
    model, new = fit_and_hold_out(ref.clouds())
    assert model.transform(new[:, :0]).shape == (3, 0, 2)


@pytest.mark.parametrize(
    ("where", "value", "message"),
    [
        (np.s_[1, 2, 3], -1, "view 1: new object 2 has dissimilarity -1 in column 3"),
        (np.s_[1, 2, 3], np.inf, "view 1: new object 2 has dissimilarity inf in column 3"),
        (np.s_[:, 2], np.nan, "new object 2 has no observed dissimilarity"),
    ],
)
def test_a_bad_entry_is_named(where, value, message):
    model, new = fit_and_hold_out(ref.clouds())
    new[where] = value
    with pytest.raises(ValueError, match=message):
        model.transform(new)


def test_a_bad_shape_is_named():
    model, new = fit_and_hold_out(ref.clouds())
    with pytest.raises(ValueError, match=r"view 1.*34"):
        model.transform([new[0], new[1, :, 1:], new[2]])
    with pytest.raises(ValueError, match="every view is None"):
        model.transform([None] * 3)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("code", [9999, 1e20, 1e300])
def test_a_code_for_unknown_is_named_and_moves_no_other_object(code, dtype):
    old, new = np.split(ref.clouds(400, 1)[0], [100])
    model = JOFC(3, dtype=dtype).fit([cdist(old, old)] * 2)
    rows = np.array([cdist(new, old)] * 2)
    clean = model.transform(rows)
    rows[1, 7, 42] = code
    with pytest.warns(UserWarning, match=r"view 1: new object 7 has .* in column 42, .*NaN"):
        placed = model.transform(rows)
    assert np.isfinite(placed).all()
    assert np.array_equal(np.delete(placed, 7, axis=1), np.delete(clean, 7, axis=1))


@pytest.mark.filterwarnings("error")
def test_an_object_that_really_is_far_away_is_placed_there_without_a_warning():
    old, far = ref.clouds(50, 1)[0], [[3000.0, 0, 0]]
    model = JOFC(3).fit([cdist(old, old)])
    placed = model.transform([cdist(far, old)])
    assert_allclose(cdist(placed[0], model.embedding_[0]), cdist(far, old), rtol=1e-6)
