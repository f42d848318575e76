import numpy as np
import pytest
from numpy.testing import assert_allclose

from jofc import JOFC
from jofc.fitting.joint_stress import JointStress
from jofc.fitting.packed import PairPass
from jofc.kernels.threads import Team
from tests.jofc import reference as ref


@pytest.mark.parametrize("form", ref.WEIGHT_FORMS)
def test_the_force_is_half_the_downhill_gradient(form):
    w, x = ref.as_matrix(ref.WEIGHT_FORMS[form], 3), ref.clouds(9, p=2, seed=1)
    views = ref.with_gaps(ref.noisy_views(9))
    objective = JointStress(PairPass(ref.packed_views(views), 2, Team()), w, np.ones((3, 9), bool))
    point = objective.evaluate(x.mT)
    gradient = ref.numerical_gradient(lambda x: ref.stress(x, views, w), x)
    assert point.stress == pytest.approx(ref.stress(x, views, w), rel=1e-12)
    assert_allclose(point.force.mT, -gradient / 2, atol=1e-6)


@pytest.mark.parametrize("solver", ["guttman", "dense"])
@pytest.mark.parametrize(("w", "m"), [*((w, 3) for w in ref.WEIGHT_FORMS.values()), (10.0, 1)])
def test_the_iterates_are_the_guttman_transforms(w, m, solver):
    views, start = ref.noisy_views(25, m), ref.clouds(25, m, 2, seed=1)
    model = JOFC(w=w, solver=solver, init=start, tol=0, max_iter=15).fit(views)
    x = start - start.mean(axis=1, keepdims=True)
    for recorded in model.history_["stress"][1:]:
        x = ref.guttman_transform(x, views, w)
        assert recorded == pytest.approx(ref.stress(x, views, w), rel=1e-11)
    assert_allclose(model.embedding_, x, atol=1e-10, rtol=0)
