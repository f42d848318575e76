"""Stress ignores rotations and reflections; these rules pick one."""

import numpy as np

from ..views import Array


def principal_axes(points: Array) -> Array:
    """The d x d rotation onto the principal axes of (count, d) points, widest first."""
    centred = points - points.mean(axis=0)
    centred /= np.abs(centred).max() or 1.0
    axes = np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    return np.asarray(axes * axis_signs(centred @ axes))


def axis_signs(points: Array) -> Array:
    """±1 per axis, so that the longer tail is positive whatever the objects' order."""
    scaled = points / (np.abs(points).max() or 1.0)
    skew = (scaled * scaled * scaled).mean(axis=0)
    # A symmetric cloud has no longer tail, and rounding must not decide.
    first_off_centre = scaled[(np.abs(scaled) > 1e-6).argmax(axis=0), range(points.shape[1])]
    return np.where(np.where(np.abs(skew) > 1e-10, skew, first_off_centre) < 0, -1.0, 1.0)
