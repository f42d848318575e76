import numpy as np
import pytest
from numpy.testing import assert_allclose

from jofc.kernels.threads import Team
from tests.jofc import reference as ref


@pytest.mark.parametrize("n", [5, 33, 900])
@pytest.mark.parametrize("chosen", [[1], [0, 2]])
def test_product_with_the_squared_mean_view(n, chosen):
    views, vectors = np.array(ref.noisy_views(n)), ref.clouds(n, seed=1)[0].T
    product = ref.packed_views(views).squared_product(np.array(chosen), vectors, Team())
    assert_allclose(product, vectors @ views[chosen].mean(axis=0) ** 2, atol=1e-9)
