"""Warn of features such as raw counts, whose few largest values would decide every distance."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from ..notices import warn
from . import Array, Views
from .metrics import scipy_name

_ON_RAW_DIFFERENCES = ("euclidean", "sqeuclidean", "cityblock", "chebyshev", "minkowski")
_HEAVY = 2.0
"""The skewness of an exponential distribution, and a usual mark of a severe skew."""
_CURED = 0.6
"""A logarithm must bring the skewness below this share. It cannot help with features of 0 and 1."""
_FEWEST_ROWS = 10
_MOST_ROWS, _MOST_CELLS = 2000, 4_000_000
"""The skewness of a large table is judged on evenly spaced rows."""


def warn_of_skew(views: Views) -> None:
    for name, metric, table in zip(views.names, views.schema.metrics, views, strict=True):
        if scipy_name(metric) not in _ON_RAW_DIFFERENCES or table.ndim != 2:
            continue
        sample = _some_rows(table)
        positive = sample[sample > 0]
        if len(sample) < _FEWEST_ROWS or (sample < 0).any() or not len(positive):
            continue
        skewness = _skewness(sample)
        if skewness > _HEAVY and _skewness(np.log(sample + positive.min())) < _CURED * skewness:
            warn(
                f"view {name}: the features are heavily skewed (skewness {skewness:.1f}), so a "
                f"few large values decide the {metric} distances and can hide what the views "
                "share; take logarithms or, for counts, use the metric hellinger, aitchison or "
                "braycurtis"
            )


def _some_rows(table: Any) -> Array:
    n, width = table.shape
    count = min(_MOST_ROWS, max(_FEWEST_ROWS, _MOST_CELLS // max(width, 1)))
    step = max(1, math.ceil(n / count))
    rows = table[::step]
    rows = np.asarray(rows.toarray() if sparse.issparse(rows) else rows, dtype=float)
    return np.asarray(rows[np.isfinite(rows).any(axis=1)])


def _skewness(table: Array) -> float:
    """The mean of the columns' skewness, each weighed by its variance, as a distance weighs it."""
    known = np.isfinite(table)
    counts = known.sum(axis=0).clip(1)
    centred = np.where(known, table - table.sum(axis=0, where=known) / counts, 0)
    centred /= np.abs(centred).max() or 1
    squares = centred * centred
    variances = squares.sum(axis=0) / counts
    third_moments = (squares * centred).sum(axis=0) / counts
    varies = variances > 0
    return float(
        (third_moments[varies] / np.sqrt(variances[varies])).sum() / (variances.sum() or 1)
    )
