import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import squareform

from jofc import JOFC
from tests.jofc import reference as ref


def landmark_model(count=60, **options):
    return JOFC(n_landmarks=count, random_state=0, **options)


@pytest.mark.parametrize("w", [10, 100])
@pytest.mark.parametrize("anomalies", [0, 25])
def test_stress1_over_all_pairs_is_within_3_percent_of_the_full_fits(w, anomalies):
    points = ref.clouds(1000, p=2, noise=0.07)
    points[2, :anomalies] += 3
    views = ref.distances(points)
    stress = ref.stress(landmark_model(200, w=w).fit_transform(views), views, w)
    assert np.sqrt(stress / JOFC(w=w).fit(views).stress_) < 1.03


def test_the_reported_stress_is_over_the_landmarks_with_w_in_proportion():
    views = ref.noisy_views(300)
    model = landmark_model(w=50).fit(views)
    chosen = model.landmarks_
    among = [view[np.ix_(chosen, chosen)] for view in views]
    assert (len(set(chosen)), model.w_) == (60, 50)
    assert model.stress_ == pytest.approx(ref.stress(model.embedding_[:, chosen], among, 10))


def test_the_rest_are_where_transform_puts_them():
    views = np.array(ref.noisy_views(300))
    model = landmark_model().fit(views)
    rest = np.setdiff1d(range(300), model.landmarks_)
    for columns in (slice(None), model.landmarks_):
        assert_allclose(model.transform(views[:, rest][..., columns]), model.embedding_[:, rest])


def test_tables_condensed_and_memory_mapped_matrices_agree(tmp_path):
    tables = ref.clouds(300)
    views = ref.distances(tables)
    np.save(tmp_path / "views.npy", views)
    expected = landmark_model(metric="euclidean").fit_transform(tables)
    for form in (list(map(squareform, views)), np.load(tmp_path / "views.npy", mmap_mode="r")):
        assert_allclose(landmark_model().fit_transform(form), expected, atol=1e-6)


def test_landmarks_reach_a_small_far_cluster():
    tables = ref.clouds(80, 2)
    tables[:, :2] += 100
    assert landmark_model(20, metric="euclidean").fit(tables).landmarks_[0] < 2


def test_memory_stays_far_below_n_squared():
    tables, model = ref.clouds(30_000, 2, 2), landmark_model(metric="euclidean", n_jobs=2)
    model.fit(tables[:, :100])  # Compiling allocates too.
    tracemalloc.start()
    model.fit(tables)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6


@pytest.mark.filterwarnings("ignore:.*pairs are missing")
def test_objects_that_a_view_lacks():
    tables = ref.clouds(300, p=2, noise=0.01)
    truth = ref.distances(tables)
    tables[1, ::3] = np.nan
    model = landmark_model(metric="euclidean").fit(tables)
    assert_array_equal(model.present_, ~np.isnan(tables[..., 0]))
    assert_allclose(ref.distances(model.embedding_), truth, atol=0.1)


def test_enough_landmarks_for_all_is_the_full_fit():
    views = ref.noisy_views()
    model = landmark_model(40).fit(views)
    assert model.landmarks_ is None
    assert_array_equal(model.embedding_, JOFC().fit_transform(views))
