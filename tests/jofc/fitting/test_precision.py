"""The default makes its updates in float32, and must still give float64's answer."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from jofc import INDSCAL, JOFC
from tests.jofc import reference as ref

N = 300


@pytest.fixture
def in_float64(monkeypatch):
    def fit(model, views):
        with monkeypatch.context() as patch:
            patch.setattr("jofc.fitting.precision._FEWEST_OBJECTS", np.inf)
            return model.fit(views)

    return fit


@pytest.mark.filterwarnings("ignore:view")
@pytest.mark.parametrize("normalize", [False, True, "rank"])
@pytest.mark.parametrize("gaps", [0, 0.2])
@pytest.mark.parametrize(("estimator", "w"), [(JOFC, 10), (INDSCAL, 0)])
def test_the_stress_has_float64s_digits(estimator, w, gaps, normalize, in_float64):
    views = ref.with_gaps(ref.noisy_views(N, p=5), gaps)
    model = estimator(4, normalize=normalize).fit(views)
    fitted = [model.rescaled(i, view) for i, view in enumerate(views)]
    assert model.stress_ == pytest.approx(ref.stress(model.embedding_, fitted, w), rel=1e-12)
    assert ref.never_rises(model.history_["stress"])
    plain = in_float64(estimator(4, normalize=normalize), views)
    assert model.stress_ == pytest.approx(plain.stress_, rel=1e-3)
    assert model.stress_ != plain.stress_


@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_units_beyond_float32(unit):
    views = np.array(ref.noisy_views(N))
    assert JOFC().fit(views * unit).stress1_ == pytest.approx(JOFC().fit(views).stress1_, rel=1e-3)
    model = JOFC(normalize=True).fit([views[0] * unit, views[0]])
    assert_allclose(model.embedding_[0], model.embedding_[1], atol=1e-9 * max(unit, 1))


@pytest.mark.parametrize("moved", [1, N // 2])
@pytest.mark.parametrize("gap", [1e3, 1e5])
def test_fine_structure_survives_a_very_wide_range(gap, moved):
    points = ref.clouds(N, 1)[0]
    points[:moved, 0] += gap
    model = JOFC(3).fit([pdist(points)] * 2)
    assert_allclose(pdist(model.embedding_[0, moved:]), pdist(points[moved:]), atol=1e-3)


def test_a_near_perfect_fit_is_finished_in_float64(in_float64):
    points = ref.clouds(N, 2, noise=1e-2)
    points[:, : N // 2, 0] += 1e4
    views, options = ref.distances(points), {"init": points, "w": 1e3}
    model, plain = JOFC(3, **options).fit(views), in_float64(JOFC(3, **options), views)
    assert_allclose(model.history_["stress"], plain.history_["stress"], rtol=1e-7)
