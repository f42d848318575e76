import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.spatial.distance import pdist
from sklearn.datasets import load_digits
from sklearn.exceptions import ConvergenceWarning
from sklearn.manifold import smacof

from jofc import JOFC
from tests.jofc import reference as ref


def test_one_view_follows_scikit_learns_smacof():
    views, start = ref.noisy_views(m=1), ref.clouds(m=1, p=2, seed=1)
    expected, stress = smacof(views[0], init=start[0], n_init=1, max_iter=20, eps=0)
    model = JOFC(solver="guttman", init=start, tol=0, max_iter=20).fit(views)
    assert_allclose(model.embedding_[0], expected, atol=1e-9)
    assert model.stress_ == pytest.approx(stress)


@pytest.mark.parametrize("solver", ["lbfgs", "guttman"])
@pytest.mark.parametrize("init", ["procrustes", "random"])
@pytest.mark.parametrize("form", ref.WEIGHT_FORMS)
def test_the_stress_never_rises_and_is_that_of_the_embedding(solver, init, form):
    w, views = ref.WEIGHT_FORMS[form], ref.noisy_views(p=5)
    model = JOFC(w=w, solver=solver, init=init, tol=0, max_iter=150, random_state=0).fit(views)
    squares = ref.stress(0 * model.embedding_, views, w)
    assert model.n_iter_ == 150
    assert ref.never_rises(model.history_["stress"])
    assert model.stress_ == pytest.approx(ref.stress(model.embedding_, views, w), rel=1e-11)
    assert model.stress1_ == pytest.approx(np.sqrt(model.stress_ / squares))


def test_a_general_optimizer_cannot_improve_a_tight_fit():
    views = ref.noisy_views(12)
    model = JOFC(tol=1e-12).fit(views)
    polished = optimize.minimize(
        lambda x: ref.stress(x.reshape(3, 12, 2), views, 10), model.embedding_.ravel()
    )
    assert model.stress_ == pytest.approx(polished.fun, rel=1e-9)


def test_acceleration_reaches_the_plain_stress_in_a_third_of_the_passes():
    views = ref.noisy_views(150, p=12)
    plain, fast = (JOFC(5, solver=name, tol=1e-6).fit(views) for name in ("guttman", "lbfgs"))
    reached = fast.history_["passes"][fast.history_["stress"] <= plain.stress_]
    assert reached[0] < plain.history_["passes"][-1] / 3


@pytest.mark.parametrize("stop", ["relative", "paper"])
def test_a_fit_ends_at_the_first_update_that_meets_its_rule(stop):
    model = JOFC(solver="guttman", stop=stop).fit(ref.noisy_views())
    history = model.history_["stress"]
    threshold = 1e-6 * history[1:] if stop == "relative" else 1e-6 * (120 * 119 / 2)
    assert np.flatnonzero(-np.diff(history) <= threshold).tolist() == [model.n_iter_ - 1]
    assert model.converged_


def test_an_accelerated_fit_ends_only_where_a_plain_update_would_gain_little():
    tol = 0.01  # So coarse that steps which overshoot often gain less.
    for seed in range(40):
        views, start = ref.noisy_views(20, m=1, p=3), ref.clouds(20, m=1, p=2, seed=seed + 1)
        model = JOFC(init=start, tol=tol).fit(views)
        plain = JOFC(solver="guttman", init=model.embedding_, tol=0, max_iter=1).fit(views)
        assert model.stress_ - plain.stress_ <= tol * model.stress_


def test_the_history_has_a_record_of_the_start_and_each_update():
    model = JOFC().fit(ref.noisy_views())
    assert {len(column) for column in model.history_.values()} == {model.n_iter_ + 1}
    assert (np.diff(model.history_["seconds"]) >= 0).all()
    assert (np.diff(model.history_["passes"]) >= 1).all()


def test_reaching_max_iter_warns():
    with pytest.warns(ConvergenceWarning, match="max_iter=2"):
        model = JOFC(solver="guttman", max_iter=2).fit(ref.noisy_views())
    assert (model.n_iter_, model.converged_) == (2, False)


@pytest.mark.parametrize("verbose", [0, 1])
def test_progress_shows_outside_a_terminal_only_when_asked(verbose, capsys):
    JOFC(verbose=verbose).fit(ref.noisy_views())
    assert ("Stress-1" in capsys.readouterr().err) == bool(verbose)


def test_smoothing_finds_a_lower_minimum_of_the_digits():
    views = [pdist(load_digits().data)]
    start = JOFC(max_iter=0).fit_transform(views)
    # A given start is not smoothed. scikit-learn's MDS ends at 0.3276 from this one.
    assert JOFC().fit(views).stress1_ < 0.3273 < JOFC(init=start, tol=1e-6).fit(views).stress1_
