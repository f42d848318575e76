import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import load_digits
from sklearn.metrics import roc_auc_score

from jofc import JOFC
from tests.jofc import reference as ref


def test_the_choice_is_near_the_grids_best_on_unseen_objects():
    digits = np.random.default_rng(0).permutation(load_digits().data)
    seen, unseen = np.hsplit(digits[:400], 2), np.hsplit(digits[400:650], 2)

    def unseen_auc(w):
        model = JOFC(5, w=w, metric="euclidean").fit(seen)
        top, bottom = model.transform([unseen[0], None])[0], model.transform([None, unseen[1]])[1]
        return roc_auc_score(np.eye(len(top)).ravel(), -cdist(top, bottom).ravel())

    # One choice rests on a few folds, whose noise can favour a neighbour of the best w.
    models = [JOFC(5, w="auto", metric="euclidean", random_state=s).fit(seen) for s in range(3)]
    scores = {w: unseen_auc(w) for w in models[0].w_curve_["w"]}
    chosen = np.mean([scores[model.w_] for model in models])
    assert min(scores.values()) < max(scores.values()) - 0.02 < chosen


@pytest.mark.parametrize("n_landmarks", [None, 50])
def test_the_fit_is_that_of_the_best_w_on_a_grid_relative_to_n(n_landmarks):
    views, options = ref.noisy_views(90), {"n_landmarks": n_landmarks, "random_state": 0}
    model = JOFC(w="auto", **options).fit(views)
    assert model.w_curve_["auc"][model.w_curve_["w"] == model.w_] == model.w_curve_["auc"].max()
    assert_allclose(model.w_curve_["w"][[0, -1]] * 3 / 90, [0.003, 30])
    assert_array_equal(model.embedding_, JOFC(w=model.w_, **options).fit_transform(views))


@pytest.mark.filterwarnings("ignore:.*pairs are missing")
def test_gaps_and_many_views():
    views = ref.with_gaps(ref.noisy_views(60, 7, 2, noise=0.05))
    views[0] = ref.without_object(views[0], np.s_[:20])
    assert JOFC(w="auto", random_state=0).fit(views).w_curve_["auc"].min() > 0.95


@pytest.mark.parametrize(("n", "m"), [(40, 1), (8, 2)])
def test_too_little_data_is_refused(n, m):
    with pytest.raises(ValueError, match="needs at least 2 views and 10 objects"):
        JOFC(w="auto").fit(ref.noisy_views(n, m))


def test_views_that_agree_get_a_moderate_w():
    view = pdist(np.random.default_rng(0).normal(size=(40, 2)))
    assert JOFC(w="auto", random_state=0).fit([view, view]).w_ == pytest.approx(0.3 * 40 / 2)
