"""Ordinal fits against a full sort, finite differences and values from R's vegan."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import isotonic_regression
from scipy.spatial import procrustes
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_digits

from jofc import INDSCAL, JOFC
from jofc.fitting.joint_stress import joint_stress
from jofc.fitting.ordinal import Disparities, OrdinalStress
from jofc.kernels.threads import Team
from jofc.views.sources import Matrix
from tests.jofc import reference as ref

pytestmark = pytest.mark.filterwarnings("ignore:.*pairs are missing")

DIGITS = load_digits().data
SORTED, BINNED = 100, 400
"""Numbers of objects on either side of the limit up to which pairs are sorted."""
KINDS = {
    "bray": lambda table: pdist(table, "braycurtis"),
    "jaccard": lambda table: pdist(table >= 8, "jaccard"),
    "capped": lambda table: pdist(table, "braycurtis").clip(max=0.35),
    "rounded": lambda table: np.round(10 * pdist(table, "braycurtis")),
}
# vegan 2.7-5: monoMDS(view, cmdscale(view, d), k = d)$stress, in the order of KINDS.
MONO_MDS = {
    (SORTED, 2): [0.25860, 0.26184, 0.09820, 0.14500],
    (SORTED, 3): [0.16805, 0.17675, 0.06748, 0.08279],
    (BINNED, 2): [0.27783, 0.28291, 0.11999, 0.16511],
    (BINNED, 3): [0.17916, 0.19077, 0.08185, 0.09391],
}


@pytest.fixture(params=["sorted", "binned"])
def either_regression(request, monkeypatch):
    """Small views take the path of large ones too."""
    if request.param == "binned":
        monkeypatch.setattr("jofc.fitting.ordinal.MOST_SORTED_PAIRS", 0)


def regress(points, view, weights=None):
    """The observed pairs' distances, disparities and weights. Ties are ordered by distance."""
    distances = pdist(points)
    order = np.lexsort((distances, view))[: np.isfinite(view).sum()]
    weights = np.ones(len(order)) if weights is None else weights[order]
    return distances[order], isotonic_regression(distances[order], weights=weights).x, weights


def kruskal_stress1(points, view, weights=None):
    distances, disparities, weights = regress(points, view, weights)
    return np.sqrt(weights @ (distances - disparities) ** 2 / (weights @ distances**2))


def ordinal_stress(embedding, views, w):
    """The raw stress, with disparities that keep each view's sum of squares."""
    total = ref.commensurability(embedding, w)
    for points, view in zip(embedding, views, strict=True):
        distances, disparities, _ = regress(points, view)
        disparities *= np.sqrt(np.nansum(view**2) / (disparities @ disparities))
        total += ((distances - disparities) ** 2).sum()
    return total


def awkward_views(n):
    """One view without ties, one of a few tied values, and one with a large tie and gaps."""
    first, second, third = map(pdist, ref.clouds(n))
    third = third.clip(max=np.median(third))
    third[::7] = np.nan
    return [first**2, np.ceil(second), third]


@pytest.mark.parametrize(("n", "d"), MONO_MDS)
def test_stress1_is_kruskals_and_as_low_as_that_of_mono_mds(n, d):
    gaps = []
    for kind, theirs in zip(KINDS.values(), MONO_MDS[n, d], strict=True):
        view = kind(DIGITS[:n])
        model = JOFC(d, ordinal=True).fit([view])
        exact = kruskal_stress1(model.embedding_[0], view)
        assert model.stress1_ == pytest.approx(exact, abs=1e-12 if n == SORTED else 3e-4)
        gaps.append(exact - theirs)
    assert np.mean(gaps) < 0.001


@pytest.mark.usefixtures("either_regression")
def test_the_force_is_minus_half_the_gradient():
    views, x = awkward_views(14), ref.clouds(14, p=2, seed=1)
    sources = [Matrix(view, str(i), None) for i, view in enumerate(views)]
    packed = ref.packed_views(list(map(squareform, views)))
    disparities = Disparities(packed, sources, Team())
    metric = joint_stress(disparities.working.pair_pass(2, Team()), ref.as_matrix(3.0, 3), None)
    point = OrdinalStress(metric, disparities, metric.points).evaluate(x.mT / packed.unit)
    assert point.stress * packed.unit**2 == pytest.approx(ordinal_stress(x, views, 3), rel=1e-6)
    gradient = ref.numerical_gradient(lambda y: ordinal_stress(y, views, 3), x)
    assert_allclose(point.force.mT * packed.unit, -gradient / 2, atol=1e-3 * abs(gradient).max())


@pytest.mark.parametrize("n", [40, 300])
@pytest.mark.parametrize("options", [{}, {"solver": "guttman", "tol": 1e-3}, {"init": "random"}])
def test_the_stress_never_rises_and_ends_at_the_formulas_value(n, options):
    views = awkward_views(n)
    model = JOFC(ordinal=True, random_state=0, **options).fit(views)
    assert model.n_iter_ > 3 and ref.never_rises(model.history_["stress"])
    scaled = [view * scale for view, scale in zip(views, model.scales_, strict=True)]
    assert model.stress_ == pytest.approx(ordinal_stress(model.embedding_, scaled, 10), rel=1e-3)


@pytest.mark.usefixtures("either_regression")
def test_the_stress_of_indscal_never_rises():
    model = INDSCAL(ordinal=True).fit(awkward_views(40))
    assert model.n_iter_ > 3 and ref.never_rises(model.history_["stress"])


@pytest.mark.usefixtures("either_regression")
def test_tied_pairs_may_take_any_order():
    points = np.random.default_rng(0).uniform(size=(80, 2))
    capped = pdist(points).clip(max=0.5)
    model = JOFC(ordinal=True).fit([capped])
    assert model.stress1_ < 0.003 and procrustes(model.embedding_[0], points)[2] < 1e-3
    assert JOFC().fit([capped]).stress1_ > 0.1


@pytest.mark.parametrize("w", [0, 10, 1e6])
def test_no_view_collapses_whatever_its_units(w):
    noise = np.random.default_rng(0).random(40 * 39 // 2)
    views = [1e6 * pdist(ref.clouds(m=1)[0]), 1e-3 * noise]
    first, second = JOFC(ordinal=True, w=w).fit_transform(views).std(axis=(1, 2))
    assert 0.8 < second / first < 1.25


def test_w_draws_the_points_together_as_in_a_metric_fit():
    views = ref.noisy_views(60, p=2)
    for w in (3, 30, 300):
        ordinal, metric = (JOFC(w=w, ordinal=flag, normalize=True) for flag in (True, False))
        apart = [model.fit(views).incommensurability_.mean() for model in (ordinal, metric)]
        assert apart[0] == pytest.approx(apart[1], rel=0.15)


@pytest.mark.usefixtures("either_regression")
def test_weights_and_sparse_views_count_as_in_the_formula():
    random = np.random.default_rng(0)
    view = np.round(pdist(ref.clouds(60, m=1)[0]), 1) + 0.1
    weights = random.uniform(0.1, 3, len(view))
    model = JOFC(ordinal=True).fit([view], pair_weights=[weights])
    exact = kruskal_stress1(model.embedding_[0], view, weights)
    assert model.stress1_ == pytest.approx(exact, abs=3e-4)
    view[random.random(len(view)) < 0.6] = np.nan
    model.fit([sparse.csr_array(squareform(np.nan_to_num(view)))])
    assert model.stress1_ == pytest.approx(kruskal_stress1(model.embedding_[0], view), abs=3e-4)


def test_an_object_that_a_view_lacks_is_placed_by_the_others():
    points = ref.clouds(m=1, p=2)[0]
    true = squareform(pdist(points))
    model = JOFC(ordinal=True).fit([true**2, ref.without_object(np.sqrt(true), 5)])
    assert procrustes(model.embedding_[1], points)[2] < 1e-3


@pytest.mark.filterwarnings("error:.*degenerate")
def test_a_view_of_few_objects_need_not_fix_those_that_it_lacks():
    whole = ref.noisy_views(60, m=1, p=2)[0]
    part = ref.without_object(whole**2, slice(25, None))
    model = JOFC(ordinal=True).fit([whole, part])
    assert kruskal_stress1(model.embedding_[1], squareform(part, checks=False)) < 1e-3


def test_the_result_is_the_same_at_every_thread_count():
    view = KINDS["capped"](DIGITS[:950])  # Enough pairs to be cut into parts.
    one, *more = (JOFC(ordinal=True, n_jobs=jobs).fit_transform([view]) for jobs in (1, 2, 5))
    assert_array_equal(more, [one, one])


@pytest.mark.parametrize("n", [30, 300])
def test_groups_that_collapse_are_warned_of(n):
    points = ref.clouds(n, m=1, p=6)[0]
    with warnings.catch_warnings(action="error"):
        JOFC(ordinal=True).fit([pdist(points)])
        JOFC(ordinal=True).fit([pdist(points[:, :2]) ** 2])  # A perfect fit is not degenerate.
    points[: n // 2, 0] += 20
    with pytest.warns(UserWarning, match="degenerate.*collapsed.*fit each group alone"):
        JOFC(ordinal=True).fit([pdist(points)])


def test_a_collapse_is_warned_of_before_the_stress_reaches_zero():
    view = squareform(np.random.default_rng(0).uniform(0.5, 0.9, 200 * 199 // 2))
    view[view > 0.8] = 1  # These pairs of sites share no species, and site 0 shares none at all.
    view[0, 1:] = view[1:, 0] = 1
    start = ref.clouds(200, m=1, p=2)
    start[0, 0] = 300
    with pytest.warns(UserWarning, match="degenerate.*leave out the outliers"):
        model = JOFC(ordinal=True, init=start, max_iter=0).fit([view])
    assert model.stress1_ > 0.02


def test_too_few_objects_for_the_dimensions_are_warned_of():
    with pytest.warns(UserWarning, match="degenerate.*use fewer dimensions"):
        JOFC(3, ordinal=True).fit([pdist(ref.clouds(6, m=1, p=4)[0])])


@pytest.mark.usefixtures("either_regression")
def test_a_view_without_any_order_is_refused():
    with pytest.raises(ValueError, match="view flat: all its dissimilarities are equal"):
        JOFC(ordinal=True).fit({"bent": np.arange(1.0, 11), "flat": np.ones(10)})
