"""How much two views disagree about an object that is sound."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..views import Array

SUSPECT = 2.7
"""One sound object in 150 scores above this, so to distrust those that do costs little."""
LEAST_SPREAD = 0.15
"""Of the log of a squared disagreement. Without it, views with no noise would flag rounding."""
_GROSS = 4.0
"""A residual of so many standard deviations is no part of the spread of the sound objects."""
_UPPER = 0.9
"""The quantile that measures the upper tail: far out, yet reached by a few of twenty objects."""
_RIDGE = 5.0
"""Shrinks each slope as five objects without a trend would, which matters only among few."""
_HUBER, _TUKEY = 1.345, 4.685
"""The usual constants of the two robust weights, each 95% efficient on Gaussian errors."""
_STEPS = 5
"""Of reweighting, with each of the two weights in turn."""
_CONSTANT = 1e-6
"""A trait that varies less than this is constant, and is left out."""


class Baseline(NamedTuple):
    """Each object's expected log disagreement, and the standard deviation about it."""

    expected: Array
    spread: float


def fit_baseline(apart: Array, near: Array, traits: list[Array], counted: Array) -> Baseline:
    """Regress the log disagreements `apart` on those of the neighbours, and on the traits.

    `near` is (2, objects, neighbours), for the two views. Only the `counted` objects are fitted.
    A batch of wrong samples are each other's neighbours in one view, and would excuse each other.
    So the quieter view picks suspects first, and these count with what was expected of them.
    """
    sound = np.where(counted, apart, np.median(apart[counted]))
    first = _robust_fit(apart, [np.median(sound[near], axis=2).min(axis=0), *traits], counted)
    is_sound = counted & (apart - first.expected < SUSPECT * first.spread)
    sound = np.where(is_sound, apart, first.expected)
    return _robust_fit(apart, [np.median(sound[near], axis=2).sum(axis=0), *traits], counted)


def _robust_spread(residuals: Array) -> float:
    """The standard deviation of Gaussian residuals about 0, from their median size."""
    return max(float(np.median(np.abs(residuals)) / ndtri(0.75)), LEAST_SPREAD)


def _robust_fit(apart: Array, traits: list[Array], counted: Array) -> Baseline:
    """Ridge regression with Huber's weights, which always converge, and then with Tukey's."""
    design = _design(traits)
    x, y = design[counted], apart[counted]
    ridge = np.diag([0.0, *[_RIDGE] * (x.shape[1] - 1)])
    residuals, spread = y - np.median(y), np.inf
    for step in range(2 * _STEPS):
        spread = _robust_spread(residuals[residuals < _GROSS * spread])
        size = np.abs(residuals) / spread
        if step < _STEPS:
            weights = 1 / np.maximum(size / _HUBER, 1)
        else:
            weights = np.maximum(1 - (size / _TUKEY) ** 2, 0) ** 2
        slopes = np.linalg.solve((x.T * weights) @ x + ridge, (x.T * weights) @ y)
        residuals = y - x @ slopes
    # Only the upper tail is tested, so where that is the wider one, it sets the spread.
    upper = np.quantile(residuals[residuals < _GROSS * spread], _UPPER) / ndtri(_UPPER)
    for_slopes = np.sqrt(len(y) / max(1, len(y) - x.shape[1]))
    return Baseline(design @ slopes, max(spread, upper) * for_slopes)


def _design(traits: list[Array]) -> Array:
    """A column of ones, and the traits that vary, standardised."""
    x = np.column_stack(traits).astype(float)
    spreads = x.std(axis=0)
    # A yes-or-no trait is scaled as an even one, or a rare one would explain its objects away.
    scales = np.where([trait.dtype == bool for trait in traits], 0.5, spreads.clip(_CONSTANT))
    return np.column_stack(
        [np.ones(len(x)), ((x - x.mean(axis=0)) / scales)[:, spreads > _CONSTANT]]
    )
