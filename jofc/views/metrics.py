"""Distances between rows of features: SciPy's metrics, R's names for them, and cells with NaN."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist, pdist

from . import Array

_OTHER_NAMES = {
    "binary": "jaccard",
    "bray": "braycurtis",
    "bray-curtis": "braycurtis",
    "euclidian": "euclidean",
    "manhattan": "cityblock",
    "maximum": "chebyshev",
    "pearson": "correlation",
    "se": "seuclidean",
    "s": "seuclidean",
    "mahal": "mahalanobis",
    "mah": "mahalanobis",
}


def scipy_name(metric: str) -> str:
    return _OTHER_NAMES.get(metric.lower(), metric.lower())


def within(table: Array, metric: str) -> Array:
    """Condensed distances among complete rows."""
    return np.asarray(pdist(table, metric, **_scaling(table, metric)))


def between(rows: Array, table: Array, metric: str) -> Array:
    """(len(rows), len(table)). A metric that scales features takes its scales from `table`.

    A pair uses the features that both have, and is NaN if there is none. A distance that the
    metric leaves undefined is infinite.
    """
    whole_rows, whole = (np.asarray(~np.isnan(part).any(axis=1)) for part in (rows, table))
    if whole_rows.all() and whole.all():
        found = np.asarray(cdist(rows, table, metric, **_scaling(table, metric)))
        return found if np.isfinite(found.sum()) else np.where(np.isnan(found), np.inf, found)
    if metric == "seuclidean":
        spread = np.nanstd(table, axis=0, ddof=1)
        if not (spread > 0).all():
            return np.full((len(rows), len(table)), np.inf)
        rows, table, metric = rows / spread, table / spread, "euclidean"
    if metric not in _ON_SHARED:
        raise ValueError(f"it takes no NaN cells, unlike {', '.join(_ON_SHARED)}")
    found = np.empty((len(rows), len(table)))
    found[np.ix_(whole_rows, whole)] = between(rows[whole_rows], table[whole], metric)
    everyone, partial = _Partial(table), _Partial(table[~whole])
    for j, row in enumerate(rows):
        others, at = (partial, ~whole) if whole_rows[j] else (everyone, slice(None))
        found[j, at] = others.distances(row, metric)
    return found


def _scaling(table: Array, metric: str) -> dict[str, Array]:
    if metric == "seuclidean":
        return {"V": table.var(axis=0, ddof=1)}
    if metric == "mahalanobis":
        return {"VI": np.linalg.inv(np.atleast_2d(np.cov(table, rowvar=False)))}
    return {}


class _Partial:
    """Rows that may lack features."""

    def __init__(self, table: Array) -> None:
        self._has, self._values = (~np.isnan(table)).astype(float), np.nan_to_num(table)

    def distances(self, row: Array, metric: str) -> Array:
        has = ~np.isnan(row)
        shared = self._has * has
        counts = shared.sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            x, y = shared * np.nan_to_num(row), self._values * has
            if metric == "correlation":
                x, y = (z - shared * (z.sum(axis=1) / counts)[:, None] for z in (x, y))
            found = _ON_SHARED[metric](x, y, len(row) / counts)
        return np.where(counts == 0, np.nan, np.where(np.isnan(found), np.inf, found))


def _dot(x: Array, y: Array) -> Any:
    return np.einsum("jk,jk->j", x, y)


def _squared(x: Array, y: Array, scale: Array) -> Any:
    return scale * _dot(gap := x - y, gap)


def _angle(x: Array, y: Array, _: Array) -> Any:
    return (1 - _dot(x, y) / np.sqrt(_dot(x, x) * _dot(y, y))).clip(0, 2)


_ON_SHARED: dict[str, Callable[[Array, Array, Array], Any]] = {
    "euclidean": lambda x, y, scale: np.sqrt(_squared(x, y, scale)),
    "sqeuclidean": _squared,
    "cityblock": lambda x, y, scale: scale * abs(x - y).sum(axis=1),
    "canberra": lambda x, y, scale: scale * np.nansum(abs(x - y) / (abs(x) + abs(y)), axis=1),
    "chebyshev": lambda x, y, _: abs(x - y).max(axis=1),
    "braycurtis": lambda x, y, _: abs(x - y).sum(axis=1) / abs(x + y).sum(axis=1),
    "cosine": _angle,
    "correlation": _angle,
    "hamming": lambda x, y, scale: scale * (x != y).mean(axis=1),
    "jaccard": lambda x, y, _: (
        ((x != 0) ^ (y != 0)).sum(axis=1) / ((x != 0) | (y != 0)).sum(axis=1).clip(1)
    ),
}
"""Each takes rows with 0 for a feature that either lacks, and all features over those shared.
As in R's `dist`, a sum over features is scaled up by that ratio."""
