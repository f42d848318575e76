import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import procrustes
from scipy.spatial.distance import pdist, squareform

from jofc import INDSCAL, JOFC, bootstrap

PRODUCTS = np.random.default_rng(0).normal(size=(10, 2)) * [1.5, 1]


def panel(m, random):
    """Simulated assessors, each of whom misplaces every product a little."""
    return [pdist(PRODUCTS + 0.3 * random.normal(size=PRODUCTS.shape)) for _ in range(m)]


def spread(maps):
    return np.sqrt(np.var(maps, axis=0, ddof=1).sum(axis=1).mean())


def test_the_spread_is_that_of_new_panels():
    random = np.random.default_rng(1)
    new_maps = [JOFC().fit(panel(15, random)).embedding_.mean(axis=0) for _ in range(40)]
    true_share = spread([procrustes(PRODUCTS, points)[1] for points in new_maps])
    views = panel(15, random)
    model = JOFC().fit(views)
    fitted, centres = model.embedding_.copy(), model.embedding_.mean(axis=0)
    resamples = bootstrap(model, views, n_resamples=60, random_state=0)
    assert spread(resamples) / np.linalg.norm(centres) == pytest.approx(true_share, rel=0.2)
    assert_allclose(resamples.mean(axis=0), centres, atol=0.05)
    assert_array_equal(model.embedding_, fitted)


def test_an_assessors_choice_of_numbers_moves_no_object():
    views = [size * pdist(PRODUCTS) for size in np.linspace(1, 1.9, 6)]
    assert spread(bootstrap(JOFC(tol=1e-8), views, n_resamples=5, random_state=0)) < 1e-3


@pytest.mark.parametrize(
    "model",
    [INDSCAL(), JOFC(robust=True), JOFC(n_landmarks=7), JOFC(init=np.tile(PRODUCTS, (6, 1, 1)))],
)
def test_each_kind_of_model_is_resampled_repeatably(model):
    views = panel(6, np.random.default_rng(0))
    first, again = (bootstrap(model, views, n_resamples=3, random_state=1) for _ in range(2))
    assert_array_equal(first, again)
    assert first.shape == (3, 10, 2) and 0.03 < spread(first) < 0.4


def test_each_drawn_table_keeps_its_metric_and_categories():
    table = pd.DataFrame({"water": PRODUCTS[:, 0], "cover": list("abcabcabca")})
    model = JOFC(metric="gower").fit([table] * 6)
    resamples = bootstrap(model, [table] * 6, n_resamples=2)
    assert_allclose(resamples[0], model.embedding_.mean(axis=0), atol=1e-6)


@pytest.mark.filterwarnings("ignore:.*missing")
def test_views_that_cannot_be_resampled_are_refused():
    views = [squareform(view) for view in panel(6, np.random.default_rng(0))]
    with pytest.raises(ValueError, match=r"at least 6.*have 5"):
        bootstrap(JOFC(), views[:5])
    with pytest.raises(ValueError, match="give w as a number"):
        bootstrap(JOFC(w=np.ones((6, 6))), views)
    with pytest.raises(ValueError, match="differ from those that the model was fitted to"):
        bootstrap(JOFC().fit(views), [view[1:, 1:] for view in views])
    views[0][3], views[0][:, 3] = np.nan, np.nan
    with pytest.raises(ValueError, match="object 3 is in 5"):
        bootstrap(JOFC(), views)
