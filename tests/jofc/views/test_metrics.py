"""The metrics beyond SciPy's, sparse tables, and the warning of skewed features."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from jofc import JOFC, load
from jofc.metrics import check_metric, distances
from jofc.views import features, sparse_metrics
from jofc.views.arguments import as_views
from jofc.views.sources import make_sources
from jofc.views.tables import Table

COUNTS = np.array([[10, 0, 3, 1], [2, 5, 0, 7], [0, 0, 40, 2], [6, 6, 1, 0]])
MIXED = pd.DataFrame(
    {
        "water": [1.5, np.nan, 4, 9],
        "soil": ["a", "b", "a", None],
        "shrubs": pd.Categorical(["low", "high", "mid", "low"], ["low", "mid", "high"], True),
    }
)


@pytest.mark.parametrize(
    ("table", "metric", "expected"),
    [
        # From R: vegan 2.7-5's vegdist (pseudocount=1 where there are zeros), and cluster's daisy.
        (COUNTS, "hellinger", [0.9915437, 0.9898736, 0.7712880, 1.3005358, 0.8212487, 1.2077533]),
        (COUNTS, "aitchison", [2.9464435, 3.3619183, 2.2246049, 4.3776458, 2.3471642, 4.2296739]),
        (COUNTS + 0.5, "aitchison", [3.753419, 3.939999, 2.954481, 5.360202, 3.069549, 5.157339]),
        (COUNTS, "gower", [0.6413690, 0.5169643, 0.3982143, 0.6869048, 0.3979167, 0.7151786]),
        (MIXED, "gower", [1, 0.2777778, 0.5, 0.75, 1, 0.5833333]),
    ],
)
def test_a_metric_agrees_with_r(table, metric, expected):
    assert_allclose(distances(table, metric), expected, rtol=1e-6)
    source, everyone = make_sources(as_views([table], metric))[0], np.arange(4)
    assert_allclose(source.block(everyone, everyone)[np.triu_indices(4, 1)], expected, rtol=1e-6)


def test_a_category_of_numbers_is_no_quantity():
    table = pd.DataFrame({"plot": pd.Categorical([1, 2, 9]), "same": [4, 4, 4]})
    assert_allclose(distances(table, "gower"), [0.5, 0.5, 0.5])
    assert_allclose(distances([[0, "a"], [1, "a"], [4, "b"]], "gower"), [1 / 8, 1, 7 / 8])


def test_new_objects_are_compared_by_the_names_of_their_categories(tmp_path):
    random = np.random.default_rng(0)
    table = pd.DataFrame({"x": random.random(30), "soil": random.choice(list("abc"), 30)})
    JOFC(metric="gower").fit([table]).save(tmp_path / "model.npz")
    new = pd.DataFrame({"soil": ["c", "unseen"], "x": [0.2, 2.0]})
    rows = abs(new[["x"]].to_numpy() - table["x"].to_numpy()) / np.ptp(table["x"])
    rows += new[["soil"]].to_numpy() != table["soil"].to_numpy()
    expected = JOFC().fit([distances(table, "gower")]).transform([rows / 2])
    assert_allclose(load(tmp_path / "model.npz").transform([new]), expected, atol=1e-6)


@pytest.mark.parametrize("metric", ["aitchison", "hellinger"])
@pytest.mark.parametrize(
    ("row", "message"), [(0, r"object\(s\) 1 are empty"), (-1, "object 1 is -1.*counts")]
)
def test_what_is_no_composition_is_refused(metric, row, message):
    table = COUNTS.copy()
    table[1] = row
    with pytest.raises(ValueError, match=message):
        distances(table, metric)


def test_text_under_another_metric_points_to_gower():
    with pytest.raises(ValueError, match="categories need the metric 'gower'"):
        distances(MIXED, "euclidean")


def test_check_metric():
    names = ["Bray", "GOWER", "mahalanobis", "precomputed"]
    assert [*map(check_metric, names)] == ["braycurtis", "gower", "mahalanobis", "precomputed"]
    with pytest.raises(ValueError, match="there is no metric 'unifrac'"):
        check_metric("unifrac")


@pytest.fixture
def counts(monkeypatch):
    """A table that counts as too large to be made dense."""
    monkeypatch.setattr(features, "DENSE_CELLS", 0)
    random = np.random.default_rng(0)
    table = random.poisson(random.gamma(0.3, 2, (60, 2)) @ random.random((2, 80)) + 0.1)
    table[:, 50:] *= random.random((60, 30)) < 0.1  # Rare features, beside the common ones.
    monkeypatch.setattr(sparse_metrics, "_DENSE_ROWS", 16)
    table[1] = table[0]
    return table.astype(np.float32)


@pytest.mark.parametrize(
    "metric", [*sparse_metrics._FROM_PRODUCTS, *sparse_metrics._FROM_MINIMA, "jaccard", "canberra"]
)
@pytest.mark.filterwarnings("ignore:.*skewed")
def test_a_sparse_table_stays_sparse_and_has_its_dense_distances(counts, metric, monkeypatch):
    expected = distances(counts, metric)
    if metric != "canberra":  # It has no sparse formula, so blocks of rows are made dense.
        monkeypatch.delattr(features, "dense_features")
    table = sparse.csr_array(counts)
    assert as_views([table], metric)[0] is table
    assert_allclose(distances(table, metric), expected, atol=1e-12)


def test_a_sparse_table_embeds_with_landmarks_and_places_new_rows(counts, tmp_path):
    model = JOFC(metric="hellinger", n_landmarks=20, random_state=0)
    expected, placed = model.fit_transform([counts]), model.transform([counts[:5]])
    assert_allclose(model.fit_transform([sparse.coo_array(counts)]), expected, atol=1e-5)
    assert sparse.issparse(model.features_[0])
    model.save(tmp_path / "model.npz")
    for new in (counts[:5], sparse.csr_array(counts[:5])):
        assert_allclose(load(tmp_path / "model.npz").transform([new]), placed, atol=1e-5)


def test_an_object_that_a_sparse_table_lacks_is_missing_and_not_empty(counts):
    labels = [f"c{j}" for j in range(60)]
    whole = Table("whole", counts, labels)
    part = Table("part", sparse.csr_array(counts[:0:-1]), labels[:0:-1])
    dense, lacking = make_sources(as_views([whole, part], "cosine"))
    expected = dense.square()
    expected[0, 1:] = expected[1:, 0] = np.nan
    assert_allclose(lacking.square(), expected, atol=1e-12)
    assert_array_equal(lacking.present, np.arange(60) > 0)
    assert not lacking.has_unknown_cells.any()


def test_skewed_features_are_warned_of_and_the_advice_ends_the_warning():
    random = np.random.default_rng(0)
    raw = random.poisson(random.lognormal(2, 1.5, (80, 30)))
    with pytest.warns(UserWarning, match="view raw: .*heavily skewed.*logarithms.*hellinger"):
        as_views({"raw": raw}, "euclidean")
    words = (random.random((80, 300)) < 0.02).astype(float)
    with warnings.catch_warnings(action="error"):
        as_views([np.log1p(raw), words, random.random((80, 5))], "euclidean")
        for metric in ("hellinger", "aitchison", "braycurtis"):
            as_views([raw], metric)
