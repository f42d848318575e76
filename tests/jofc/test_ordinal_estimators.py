"""Ordinal fits with new objects and landmarks, and the combinations that are refused."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist

from jofc import INDSCAL, JOFC
from tests.jofc import reference as ref

POINTS = ref.clouds(120, m=1, p=2)[0]
DISTANCES = cdist(POINTS, POINTS)
BENT = np.array([DISTANCES**3, 50 * np.sqrt(DISTANCES)])


@pytest.mark.parametrize("model", [JOFC(ordinal=True), INDSCAL(ordinal=True)], ids=str)
def test_new_objects_go_through_the_fitted_transformations(model):
    model.fit(BENT[:, :100, :100])
    everyone = np.concatenate([model.embedding_, model.transform(BENT[:, 100:, :100])], axis=1)
    assert max(procrustes(points, POINTS)[2] for points in everyone) < 1e-3
    for view, points in enumerate(model.embedding_):
        fitted = model.rescaled(view, BENT[view, :100, :100])
        assert_allclose(fitted, cdist(points, points), atol=0.03 * fitted.mean())


def test_landmarks_recover_the_cloud_behind_bent_views():
    model = JOFC(ordinal=True, n_landmarks=40, random_state=0).fit(BENT)
    assert max(procrustes(points, POINTS)[2] for points in model.embedding_) < 2e-3


@pytest.mark.parametrize("unit", [1, 1e12])
def test_a_tied_entry_is_met_by_any_distance_in_its_range(unit):
    capped = unit * DISTANCES.clip(max=1.5)
    model = JOFC(ordinal=True).fit([capped[:100, :100]])
    value, least, greatest = model.tie_ranges_[0][:, -1] / unit
    fixed, rows = model.embedding_[0] / unit, capped[100:105, :100]
    assert value == pytest.approx(1.5) and greatest > 2 * least

    def stress(point, row):
        distance = cdist([point], fixed)[0]
        is_tied, mapped = row == 1.5 * unit, model.rescaled(0, row) / unit
        return np.sum((distance - np.where(is_tied, distance.clip(least, greatest), mapped)) ** 2)

    for placed, row in zip(model.transform([rows])[0] / unit, rows, strict=True):
        best = optimize.minimize(stress, fixed[row.argmin()], args=(row,)).x
        assert_allclose(placed, best, atol=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ordinal": True, "w": "auto"}, "give w as a number"),
        ({"ordinal": True, "solver": "dense"}, "no ordinal fit"),
        ({"ordinal": "yes"}, "ordinal must be True or False"),
    ],
)
def test_what_cannot_work_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        JOFC(**options).fit(BENT)
