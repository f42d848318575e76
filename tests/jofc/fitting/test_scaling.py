import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, stats
from scipy.spatial.distance import cdist, pdist, squareform

from jofc import INDSCAL, JOFC
from tests.jofc import reference as ref

pytestmark = pytest.mark.filterwarnings("ignore:view .* missing", "error:the views' scales")
POINTS = ref.clouds(100, 1)[0]
D = cdist(POINTS, POINTS)


def block(count, centre=0):
    near = np.isin(np.arange(100), np.argsort(D[centre])[:count])
    return np.where(np.outer(near, near), D, np.nan)


@pytest.mark.parametrize("count", [5, 30])
def test_views_are_compared_on_the_pairs_that_they_share(count):
    assert_allclose(JOFC(3, normalize=True).fit([D, block(count)]).scales_, 1)
    model = JOFC(3, normalize=True).fit([7 * block(count), D])
    assert model.scales_[1] == pytest.approx(7 * model.scales_[0])
    assert JOFC(3).fit([D, block(count)]).stress1_ < 1e-3


def test_a_chain_of_shared_pairs_carries_the_scale():
    spans = [np.isin(np.arange(100), range(*span)) for span in [(0, 50), (60, 100), (35, 72)]]
    views = [k * np.where(np.outer(s, s), D, np.nan) for k, s in enumerate(spans, 1)]
    scaled = JOFC(3, normalize=True).fit(views).scales_ * [1, 2, 3]
    assert_allclose(scaled, scaled[0])


@pytest.mark.parametrize("normalize", [True, "rank"])
def test_sparse_views_are_compared_on_their_shared_pairs_too(normalize):
    views = [sparse.coo_array(np.where(limit > D, k * D, 0)) for k, limit in ((1, 1.0), (5, 0.8))]
    views[0] += sparse.coo_array(np.eye(100, k=1) * (D >= 1) * D)
    views[0] = sparse.triu(views[0])
    with pytest.warns(UserWarning):
        model = JOFC(3, normalize=normalize, max_iter=0).fit(views)
    assert_allclose(model.rescaled(0, [0.5, 0.7]), model.rescaled(1, [2.5, 3.5]), rtol=1e-6)


def test_a_far_outlier_is_named_and_rank_cures_it():
    moved = POINTS.copy()
    moved[7] += 1000
    with pytest.warns(UserWarning, match=r"view 1: object\(s\) 7 lie so far .* rank"):
        scaled = JOFC(3, normalize=True).fit([D, pdist(moved)])
    ranked = JOFC(3, normalize="rank").fit([D, pdist(moved)])
    sizes = [np.delete(model.embedding_, 7, 1).std(axis=(1, 2)) for model in (scaled, ranked)]
    assert sizes[0][1] < 0.3 * sizes[0][0]
    assert sizes[1][1] == pytest.approx(sizes[1][0], rel=0.05)
    assert ranked.incommensurability_.argmax() == 7


@pytest.mark.parametrize("estimator", [JOFC, INDSCAL])
def test_rank_makes_views_agree_that_agree_in_order(estimator):
    model = estimator(3, normalize="rank").fit([D, D**2, np.log1p(D)])
    assert model.incommensurability_.max() < 1e-5
    assert model.stress1_ < 0.03
    assert_allclose(
        model.embedding_, estimator(3, normalize="rank").fit_transform([D] * 3), 0, 1e-4
    )


@pytest.mark.parametrize("view", [squareform(D), np.ceil(squareform(D))], ids=["plain", "ties"])
def test_ranks_follow_the_distances_of_a_gaussian_cloud(view):
    expected = stats.chi(4).ppf((stats.rankdata(view) - 0.5) / len(view)) / 2
    assert_allclose(JOFC(4, normalize="rank").fit([view]).rescaled(0, view), expected, atol=2e-3)


@pytest.mark.parametrize("options", [{}, {"n_landmarks": 60}, {"w": "auto"}], ids=str)
def test_rank_with_a_block_and_new_objects(options):
    model = JOFC(3, normalize="rank", random_state=0, **options).fit([D, D**2, block(70) ** 3])
    assert_allclose(
        model.rescaled(2, D[0, :9] ** 3)[D[0, :9] < 1.5].clip(0.4),
        model.rescaled(0, D[0, :9])[D[0, :9] < 1.5].clip(0.4),
        atol=1e-3,
    )
    rows = cdist(ref.clouds(5, 1, seed=3)[0] / 2, POINTS)
    placed = model.transform([rows, rows**2, None])
    assert_allclose(placed[0], placed[1], atol=0.02)
    assert_allclose(
        model.transform([D[:5], D[:5] ** 2, None])[0], model.embedding_[0, :5], atol=0.02
    )


@pytest.mark.filterwarnings("ignore:.*far beyond")
@pytest.mark.parametrize("landmarks", [None, 50])
def test_rank_keeps_far_objects_far_and_apart(landmarks):
    cloud = np.random.default_rng(0).normal(size=(300, 2))
    far = np.array([[15.0, 0], [-15, 0], [0, 15]])
    model = JOFC(normalize="rank", metric="euclidean", n_landmarks=landmarks, random_state=0)
    model.fit([cloud])
    unit = pdist(model.embedding_[0]).mean() / pdist(cloud).mean()
    assert_allclose(pdist(model.transform([far])[0]) / unit, pdist(far), rtol=0.25)


@pytest.mark.parametrize("other", [D, block(70)], ids=["complete", "with gaps"])
def test_rank_leaves_a_view_of_zeros_alone(other):
    model = JOFC(3, normalize="rank").fit([0 * D, other])
    given = other[0, 1:][~np.isnan(other[0, 1:])]
    assert_allclose(stats.rankdata(model.rescaled(1, given)), stats.rankdata(given))
    assert model.rescaled(0, 0.0) == 0
    assert np.isfinite(model.transform([0 * D[:2], D[:2]])).all()


@pytest.mark.parametrize("normalize", [True, "rank"])
def test_the_order_of_views_with_missing_objects_changes_no_scale(normalize):
    noisy = ref.noisy_views(100)
    views = [
        ref.without_object(view**k, np.s_[20 * k : 20 * k + 20]) for k, view in enumerate(noisy, 1)
    ]
    forward, backward = (
        JOFC(normalize=normalize, max_iter=0).fit(given) for given in (views, views[::-1])
    )
    for view in range(3):
        assert_allclose(forward.rescaled(view, D[0]), backward.rescaled(2 - view, D[0]), rtol=1e-9)
