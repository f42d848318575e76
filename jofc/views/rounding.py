"""Which departures from a valid matrix are only rounding."""

import numpy as np
from numpy.typing import ArrayLike

from . import Array

ROUNDING = 1e-6
"""Asymmetry, negatives and a diagonal up to this share of a view's largest entry are rounding."""
_FLOAT32_STEP, _MOST_STEPS = 2.0**-25, 64
"""Half the spacing of float32 just below 1, and how many such steps a long sum can be off."""
_NEARLY_WHOLE = 0.01
"""A number of steps is whole if it is within this, which allows for digits lost in a file."""


def beyond_rounding(errors: ArrayLike, largest: ArrayLike) -> Array:
    """Where errors are too large for a view with this largest entry. NaN is no error.

    One minus a float32 cosine is off by a few whole steps of float32 at 1, however small the
    distances are. That marks it out from a real error in a view of very small units.
    """
    size = np.abs(np.asarray(errors, dtype=float))
    beyond = np.atleast_1d(size > ROUNDING * np.abs(largest))
    steps = np.minimum(np.broadcast_to(size, beyond.shape)[beyond], 1) / _FLOAT32_STEP
    whole = np.round(steps)
    beyond[beyond] = (np.abs(steps - whole) > _NEARLY_WHOLE) | (whole < 1) | (whole > _MOST_STEPS)
    return beyond.reshape(np.shape(size))
