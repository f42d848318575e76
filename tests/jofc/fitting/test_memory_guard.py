"""The memory guard against the peak that tracemalloc measures, on each path through a fit."""

import tracemalloc
from functools import cache

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from jofc import INDSCAL, JOFC
from jofc.views import memory

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
N = 800
SLACK = 2_500_000
"""Bytes of small arrays that no check counts. The real guard lets 16 MB pass unchecked."""


@cache
def inputs(kind):
    random = np.random.default_rng(0)
    tables = random.normal(size=(N, 2)) + 0.1 * random.normal(size=(3, N, 2))
    if kind.endswith("features"):
        if kind == "patchy features":
            tables[0, 5, 0] = np.nan
        return list(tables)
    views = [squareform(pdist(table)) for table in tables]
    upper = np.triu(random.random((N, N)), 1)
    chance = upper + upper.T
    if kind == "one NaN":
        views[0][1, 2] = views[0][2, 1] = np.nan
    elif kind == "a pair that all lack":
        for view in views:
            view[1, 2] = view[2, 1] = np.nan
    return {
        "weights": [chance] * 3,
        "masks": [chance > 0.02] * 3,
        "integers": [np.nan_to_num(100 * view).astype(int) for view in views],
        "half missing": [np.where(chance > 0.5, np.nan, view) for view in views],
        "mostly missing": [np.where(chance > 0.15, np.nan, view) for view in views],
        "sparse": [sparse.coo_array(view * (chance < 0.15)) for view in views],
        "nearly full sparse": [sparse.coo_array(view * (chance < 0.98)) for view in views],
    }.get(kind, views)


def path(views, weights=None, estimator=JOFC, **options):
    def prepare():
        model = estimator(**{"max_iter": 2, "n_jobs": 1, "random_state": 0} | options)
        given = inputs(views)
        more = {"pair_weights": inputs(weights)} if weights else {}
        return lambda: model.fit(given, **more)

    return prepare


PATHS = {
    "complete": path("complete"),
    "integers": path("integers"),
    "INDSCAL": path("complete", estimator=INDSCAL),
    "one NaN": path("one NaN"),
    "one NaN, float32": path("one NaN", dtype="float32", normalize=True),
    "half missing": path("half missing"),
    "mostly missing": path("mostly missing"),
    "rank": path("complete", normalize="rank"),
    "rank, one NaN": path("one NaN", normalize="rank"),
    "ordinal": path("complete", ordinal=True),
    "weights": path("complete", "weights"),
    "weights, rank": path("one NaN", "weights", normalize="rank"),
    "masks": path("complete", "masks"),
    "sparse": path("sparse", normalize=True),
    "nearly full sparse": path("nearly full sparse"),
    "features": path("features", metric="euclidean"),
    "patchy features": path("patchy features", metric="euclidean"),
    "landmarks": path("complete", n_landmarks=300),
    "w='auto'": path("complete", w="auto"),
}


def peak_of(fit, monkeypatch, budget=np.inf):
    """The most memory that a fit held when it had `budget` bytes, and whether it was refused."""
    monkeypatch.setattr(memory, "_SURELY_FITS", 0)
    monkeypatch.setattr(
        memory, "available_bytes", lambda: budget - tracemalloc.get_traced_memory()[0]
    )
    tracemalloc.start()
    try:
        fit()
        return tracemalloc.get_traced_memory()[1], False
    except MemoryError:
        return tracemalloc.get_traced_memory()[1], True
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", PATHS)
def test_a_fit_is_refused_before_it_passes_the_limit_and_not_long_before(name, monkeypatch):
    fit = PATHS[name]()
    fit()  # Loading the kernels is no part of the peak.
    peak = peak_of(fit, monkeypatch)[0]
    assert not peak_of(fit, monkeypatch, 2 * peak)[1]
    for share in (0.5, 0.95):
        budget = share * peak - SLACK
        reached, is_refused = peak_of(fit, monkeypatch, budget)
        assert is_refused and reached <= budget + SLACK


@pytest.mark.parametrize("normalize", [False, True, "rank"])
@pytest.mark.parametrize("kind", ["one NaN", "a pair that all lack"])
def test_a_few_missing_pairs_take_at_most_twice_a_complete_fit(kind, normalize, monkeypatch):
    complete, with_gaps = (path(views, normalize=normalize)() for views in ("complete", kind))
    with_gaps()
    assert peak_of(with_gaps, monkeypatch)[0] <= 2 * peak_of(complete, monkeypatch)[0]
