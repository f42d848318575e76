"""`python -m jofc.cli.precompile` compiles the kernels now, so that no later fit has to."""

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from ..estimator import JOFC

_SMALL, _LARGE = 20, 300
"""Objects. Larger views are held in another precision, and take other kernels for their start."""


def precompile() -> None:
    """Make a brief fit of each common kind. Fits with dtype="float32" compile when first used."""
    points = np.random.default_rng(0).normal(size=(2, _LARGE, 3))
    for n in (_SMALL, _LARGE):
        views = [cdist(view[:n], view[:n]) for view in points]
        JOFC().fit(views).transform(views)
        JOFC(ordinal=True).fit(views)
    JOFC(tol=0, max_iter=2).fit(views)
    JOFC(tol=0, max_iter=2).fit([sparse.tril(sparse.triu(view, -9), -1) for view in views])


if __name__ == "__main__":
    precompile()
