"""Stress ignores rotations and reflections; these rules pick one."""

import numpy as np

from ..views import Array

_NO_SKEW, _AT_CENTRE = 1e-10, 1e-6
"""In a cloud of size 1, a smaller third moment or coordinate may be nothing but rounding."""


def principal_axes(points: Array) -> Array:
    """The d x d rotation onto the principal axes of (count, d) points, widest first."""
    coordinates = points.T.copy()  # Sums along rows are the quicker.
    coordinates -= coordinates.sum(axis=1, keepdims=True) / len(points)
    coordinates /= np.abs(coordinates).max() or 1.0
    axes = np.linalg.eigh(coordinates @ coordinates.T)[1][:, ::-1]
    return np.asarray(axes * axis_signs((axes.T @ coordinates).T))


def axis_signs(points: Array) -> Array:
    """±1 per axis, so that the longer tail is positive whatever the objects' order."""
    scaled = points / (np.abs(points).max() or 1.0)
    skew = (scaled * scaled * scaled).sum(axis=0) / len(points)
    for axis in np.flatnonzero(np.abs(skew) <= _NO_SKEW):
        # A symmetric cloud has no longer tail, so its first point off the centre decides.
        skew[axis] = scaled[(np.abs(scaled[:, axis]) > _AT_CENTRE).argmax(), axis]
    return np.where(skew < 0, -1.0, 1.0)
