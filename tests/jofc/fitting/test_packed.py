import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist, squareform

from jofc import JOFC
from tests.jofc import reference as ref

FORMS = {
    "square": np.array,
    "condensed": lambda view: squareform(view, checks=False),
    "fortran": np.asfortranarray,
    "strided": lambda view: np.repeat(view, 2, axis=1)[:, ::2],
    "float32": lambda view: view.astype("float32"),
    "big-endian": lambda view: view.astype(">f8"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", [3, 129, 800])
def test_packing_keeps_every_entry(form, n):
    view = ref.with_gaps([ref.noisy_views(n, 1)[0].astype("float32").astype(float)])[0]
    packed = ref.packed_views([FORMS[form](view)])
    assert_array_equal(packed.square()[0], view)
    assert packed.n_missing[0] == np.isnan(view).sum() / 2
    assert_allclose(packed.squares[0], np.nansum(view**2) / 2)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_a_fit_needs_one_packed_copy_and_little_more(dtype):
    views = [pdist(points).astype(dtype) for points in ref.clouds(4000, 2)]
    model = JOFC(dtype=dtype, tol=0.01, normalize=True, n_jobs=2)
    model.fit([view[: 300 * 299 // 2] for view in views])  # Compiling allocates too.
    tracemalloc.start()
    model.fit(views)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.15 * sum(view.nbytes for view in views)


def test_a_problem_too_large_is_refused_with_its_size_and_the_way_out():
    n = 3_000_000
    with pytest.raises(MemoryError, match=r"3,000,000 objects needs [\d,.]+ GB.*n_landmarks"):
        JOFC().fit([np.broadcast_to(1.0, n * (n - 1) // 2)])
