"""Every entry point uses the labels of every kind of input, so their order changes no result."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist, squareform

from jofc import JOFC, audit, match
from jofc.views import tables
from jofc.views.arguments import as_views

N, NEW = 40, 4
LABELS = [f"s{j:02}" for j in range(N + NEW)]
FITTED, NEWCOMERS = LABELS[:N], LABELS[N:]
NAMES = ["gut", "skin", "oral"]


class DistanceMatrix:
    """Stands in for scikit-bio's class, with the part of its public interface that is used."""

    def __init__(self, frame):
        self.ids, self._data = tuple(frame.index), frame[frame.index].to_numpy()

    def redundant_form(self):
        return self._data


class AnnData:
    """Stands in for anndata's class."""

    obs_names = var_names = None
    isbacked = False

    def __init__(self, frame):
        self.X = sparse.csr_matrix(frame)
        self.obs_names, self.var_names = frame.index, frame.columns


class MuData:
    """Stands in for mudata's class."""

    obs_names = var_names = None

    def __init__(self, frames):
        self.mod = {name: AnnData(frame) for name, frame in frames.items()}


def once_each(frame):
    """A Series with each pair once, in the direction in which the frame lists its objects."""
    if set(frame.index) != set(frame.columns):
        return frame.stack()
    return frame[frame.index].where(np.tri(len(frame), k=-1, dtype=bool)).stack().dropna()


def each(convert):
    return lambda frames: {name: convert(frame) for name, frame in frames.items()}


KINDS = {
    "DataFrame": ("precomputed", dict),
    "DataArray": ("precomputed", each(xr.DataArray)),
    "Series": ("precomputed", each(once_each)),
    "DistanceMatrix": ("precomputed", each(DistanceMatrix)),
    "Views": ("precomputed", as_views),
    "features": ("euclidean", dict),
    "Series of features": ("euclidean", each(pd.DataFrame.stack)),
    "AnnData": ("euclidean", each(AnnData)),
    "MuData": ("euclidean", MuData),
    "Views of features": ("euclidean", lambda frames: as_views(frames, "euclidean")),
}
every_kind = pytest.mark.parametrize("kind", KINDS)
# The slower calls take one kind for each route through the door: table, pairs, `Views`, features.
kinds_of_each_route = pytest.mark.parametrize("kind", ["DataFrame", "Series", "Views", "MuData"])


def clouds():
    random = np.random.default_rng(0)
    common = random.normal(size=(len(LABELS), 3)) * [2, 1, 0.3]
    noisy = {name: common + 0.05 * random.normal(size=common.shape) for name in NAMES}
    noisy["skin"][[3, 30]] = noisy["skin"][[30, 3]]
    return {name: pd.DataFrame(points, LABELS, list("xyz")) for name, points in noisy.items()}


def frames(metric, rows=FITTED, columns=FITTED):
    if metric != "precomputed":
        return {name: cloud.loc[rows] for name, cloud in clouds().items()}
    return {
        name: pd.DataFrame(cdist(cloud.loc[rows], cloud.loc[columns]), rows, columns)
        for name, cloud in clouds().items()
    }


def shuffled(named, seed):
    """Other orders of the views, and of each view's rows and columns."""
    random = np.random.default_rng(seed)
    return {
        name: named[name]
        .sample(frac=1, random_state=random)
        .T.sample(frac=1, random_state=random)
        .T
        for name in np.roll(list(named), seed).tolist()
    }


def in_order(model):
    """The distances between all points, which no rotation changes, in one order."""
    views = [model.schema_.names.index(name) for name in NAMES]
    objects = [model.schema_.labels.index(label) for label in FITTED]
    points = model.embedding_[np.ix_(views, objects)].reshape(-1, 2)
    return cdist(points, points)


@pytest.mark.parametrize("seed", [1, 2])
@every_kind
def test_fit(kind, seed):
    metric, convert = KINDS[kind]
    model = JOFC(metric=metric, tol=1e-12)
    expected = in_order(model.fit(frames(metric)))
    assert_allclose(
        in_order(model.fit(convert(shuffled(frames(metric), seed)))), expected, atol=1e-3
    )


@every_kind
def test_transform_and_score(kind):
    metric, convert = KINDS[kind]
    model = JOFC(metric=metric).fit(frames(metric))
    is_square = kind in ("DistanceMatrix", "Views")
    new = frames(metric, LABELS, LABELS) if is_square else frames(metric, NEWCOMERS)
    given = shuffled(new, 1)
    order = given["gut"].index
    plain = frames(metric, order)
    expected = model.transform([frame.to_numpy() for frame in plain.values()])
    if kind.startswith("Views"):  # They have one order for all views, which is that of their first.
        expected = expected[:, order.get_indexer(convert(given).labels)]
    assert_allclose(model.transform(convert(given)), expected, atol=1e-9)
    own_score = model.score([frame.to_numpy() for frame in frames(metric).values()])
    assert model.score(convert(shuffled(frames(metric), 2))) == pytest.approx(own_score)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if KINDS[kind][0] == "precomputed"])
def test_pair_weights(kind):
    random, views = np.random.default_rng(0), frames("precomputed")
    weights = {
        name: pd.DataFrame(squareform(random.random(N * (N - 1) // 2)), FITTED, FITTED)
        for name in NAMES
    }
    expected = JOFC().fit(views, pair_weights=[frame.to_numpy() for frame in weights.values()])
    found = JOFC().fit(views, pair_weights=KINDS[kind][1](shuffled(weights, 1)))
    assert_array_equal(found.embedding_, expected.embedding_)


@cache
def audited_in_order(metric):
    return audit(frames(metric), metric=metric).objects


@kinds_of_each_route
def test_audit(kind):
    metric, convert = KINDS[kind]
    found = audit(convert(shuffled(frames(metric), 1)), metric=metric).objects.loc[FITTED]
    assert set(found.query("flagged").index) == {"s03", "s30"}
    assert_allclose(found["score"], audited_in_order(metric)["score"], atol=0.01)


def two_views(metric):
    return {name: frames(metric)[name] for name in ("gut", "oral")}


def matched(views, metric):
    """Each pair's confidence. Either view may come first, since both use the same labels."""
    pairs = match(views, known=[(label, label) for label in FITTED[:30]], metric=metric).pairs
    assert pairs["a"].tolist() == pairs["b"].tolist()
    return pairs.set_index("a")["confidence"].loc[FITTED[30:]]


@cache
def matched_in_order(metric):
    return matched(two_views(metric), metric)


@kinds_of_each_route
def test_match(kind):
    metric, convert = KINDS[kind]
    found = matched(convert(shuffled(two_views(metric), 1)), metric)
    assert_allclose(found, matched_in_order(metric), atol=0.01)


def test_views_with_other_names_count_by_position_unless_one_is_displaced():
    model, new = JOFC(metric="euclidean").fit(frames("euclidean")), frames("euclidean", NEWCOMERS)
    renamed = as_views(dict(zip("abc", new.values(), strict=True)), "euclidean")
    assert_array_equal(model.transform(renamed), model.transform(new))
    displaced = as_views(dict(zip(["a", "gut", "c"], new.values(), strict=True)), "euclidean")
    with pytest.raises(ValueError, match="there is no view 'a', 'c'; the views are 'gut'"):
        model.transform(displaced)


def test_a_listed_pair_may_name_its_new_object_second():
    model, new = JOFC().fit(frames("precomputed")), frames("precomputed", NEWCOMERS)
    turned = {name: frame.T.stack() for name, frame in new.items()}
    assert_array_equal(model.transform(turned), model.transform(new))


def test_plain_weights_follow_the_order_of_a_series():
    view = once_each(frames("precomputed")["gut"]).sample(frac=1, random_state=0)
    weights = np.random.default_rng(0).random(len(view))
    expected = JOFC().fit([view], pair_weights=[pd.Series(weights, view.index)])
    assert JOFC().fit([view], pair_weights=[weights]).stress_ == expected.stress_


def test_a_short_series_of_many_objects_stays_sparse(monkeypatch):
    monkeypatch.setattr(tables, "DENSE_UP_TO", 10)
    chain = pd.Series(1.0, pd.MultiIndex.from_arrays([FITTED[:-1], FITTED[1:]]))
    views = as_views([chain])
    assert views.labels == FITTED
    assert_array_equal(views[0].toarray(), np.eye(N, k=1))


def test_a_pair_listed_twice_is_refused():
    with pytest.raises(ValueError, match=r"lists the pair \('a', 'b'\) twice"):
        as_views([pd.Series([1, 2], pd.MultiIndex.from_tuples([("a", "b")] * 2))])


@pytest.mark.parametrize("half", [np.tril, np.triu])
def test_a_half_of_zeros_is_left_out(half):
    full = frames("precomputed")["gut"].to_numpy().copy()
    full[1, 5] = full[5, 1] = np.nan
    labelled = shuffled({"gut": pd.DataFrame(half(full), FITTED, FITTED)}, 1)
    with pytest.warns(UserWarning, match="one half is all 0") as caught:
        assert_array_equal(as_views([half(full)])[0], full)
        views = as_views(labelled)
    assert caught[0].filename == __file__
    at = [FITTED.index(label) for label in views.labels]
    assert_array_equal(views[0], full[np.ix_(at, at)])
