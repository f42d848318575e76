import numpy as np
import pytest
from numpy.testing import assert_allclose

from jofc.weights import laplacian_pseudoinverse, product_weights, view_inverse
from tests.jofc import reference as ref

TWO_GROUPS = np.array([[1.0, 3, 0], [3, 2, 0], [0, 0, 5]])


@pytest.mark.parametrize(
    ("w", "m"), [*((w, 3) for w in ref.WEIGHT_FORMS.values()), (TWO_GROUPS, 3), (10.0, 1), (0.1, 6)]
)
def test_the_closed_form_is_numpys_pseudoinverse(w, m):
    expected = np.linalg.pinv(ref.laplacian(ref.omnibus_weights(w, m, 7)), rtol=1e-10)
    assert_allclose(laplacian_pseudoinverse(w, m, 7), expected, atol=1e-13)


def test_product_weights_have_the_papers_inverse():
    own, c, n = np.array([1.0, 2, 5]), 3, 20
    expected = (np.diag(1 / own) + 1 / (c * n)) / (c * n + own.sum())
    assert_allclose(view_inverse(product_weights(own, c), n), expected)
