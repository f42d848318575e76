import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from sklearn.feature_extraction.text import TfidfTransformer

from jofc import dissimilarity as dis

PATH_AND_A_LONER = np.diag([1, 7, 1, 0.0], k=1)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("rule", "from_first"),
    [
        ({}, [0, 1, 2, 3, np.nan]),
        ({"fill": 6}, [0, 1, 2, 3, 6]),
        ({"cutoff": 2, "fill": 6}, [0, 1, 2, 6, 6]),
    ],
)
def test_shortest_paths_count_hops_both_ways(form, rule, from_first):
    paths = dis.shortest_paths(form(PATH_AND_A_LONER), **rule)
    assert_array_equal([paths[0], paths[:, 0]], [from_first] * 2)


@pytest.mark.parametrize("bad", [np.ones((2, 3)), -np.ones((2, 2)), np.full((2, 2), np.nan)])
def test_a_bad_adjacency_matrix_is_refused(bad):
    with pytest.raises(ValueError, match="an adjacency matrix"):
        dis.shortest_paths(bad)


def test_cosine_is_scipys_and_a_zero_row_is_far_from_all():
    rows = np.random.default_rng(0).normal(size=(9, 4))
    found = dis.cosine([*rows, np.zeros(4)])
    assert_allclose(found[:9, :9], squareform(pdist(rows, "cosine")), atol=1e-14)
    assert_array_equal(found[9], [1] * 9 + [0])


@pytest.mark.parametrize("rank", [4, 100])
def test_lsi_is_a_truncated_svd_of_tf_idf(rank):
    counts = np.random.default_rng(0).poisson(1, size=(15, 30))
    left, values, _ = np.linalg.svd(TfidfTransformer().fit_transform(counts).toarray())
    expected = squareform(pdist((left * values)[:, :rank], "cosine"))
    assert_allclose(dis.lsi_cosine(counts, rank), expected, atol=1e-9)


def test_texts_on_one_topic_are_near():
    found = dis.lsi_cosine(["red apple", "apple pie", "fast car", "car race", "race car"], 2)
    assert_allclose(found[0], [0, 0, 1, 1, 1], atol=1e-9)


def test_99_windows_fit_in_the_papers_recording():
    windows = dis.sliding_windows(np.arange(5000)[None])
    assert len(windows) == 99
    assert_array_equal(windows[-1][0], range(4900, 5000))
    with pytest.raises(ValueError, match="at least 100 frames"):
        dis.sliding_windows(np.ones((3, 99)))


def test_neighbourhoods_threshold_numpys_correlation_and_isolate_constant_traces():
    traces = np.random.default_rng(0).normal(size=(30, 7))
    expected = np.eye(32, dtype=bool)
    expected[:30, :30] = abs(np.corrcoef(traces)) > 0.5
    traces = np.vstack([traces, np.full((2, 7), 0.1)])
    assert_array_equal(dis.correlation_graph(traces, 0.5), expected)
    assert_array_equal(dis.correlation_graph(traces, 0.5, rows=[31, 4]), expected[[31, 4]])


def test_a_gap_in_a_trace_is_named():
    with pytest.raises(ValueError, match="trace 1 is nan at frame 0"):
        dis.correlation_graph([[1, 2], [np.nan, 1]])


def test_jaccard_is_scipys():
    sets = np.random.default_rng(0).random((12, 20)) < 0.3
    sets[:2] = False
    assert_allclose(dis.jaccard(sets), squareform(pdist(sets, "jaccard")))
