"""Distances between rows of features: SciPy's metrics, three more, and cells with NaN."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist, pdist

from . import Array, Levels

AITCHISON, GOWER, HELLINGER = "aitchison", "gower", "hellinger"
FOR_COMPOSITIONS = (AITCHISON, HELLINGER)
"""These compare the shares that the features have of a row's total, so none may be negative."""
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
    """The one name of a metric that R and SciPy may spell in several ways."""
    return _OTHER_NAMES.get(metric.lower(), metric.lower())


def is_known(metric: str) -> bool:
    if metric in (*FOR_COMPOSITIONS, GOWER):
        return True
    try:
        # SciPy has no public list of its metrics. Each of them can compare these rows.
        pdist([[0, 1], [1, 0], [1, 1]], metric)
    except ValueError:
        return False
    return True


def within(table: Array, metric: str, levels: Levels | None = None) -> Array:
    """Condensed distances among complete rows."""
    if metric == GOWER:
        numbers, codes = _gower_parts(table, table, levels)
        total = pdist(numbers, "cityblock")
        if codes.size:
            total += codes.shape[1] * pdist(codes, "hamming")
        total /= table.shape[1]
        return np.asarray(total)
    if metric in FOR_COMPOSITIONS:
        table, metric = _composition(table, table, metric), "euclidean"
    return np.asarray(pdist(table, metric, **_scaling(table, metric)))


def between(rows: Array, table: Array, metric: str, levels: Levels | None = None) -> Array:
    """(len(rows), len(table)). A metric that scales features takes its scales from `table`.

    A pair uses the features that both have, and is NaN if there is none. A distance that the
    metric leaves undefined is infinite.
    """
    if metric == GOWER:
        return _gower(rows, table, levels)
    whole_rows, whole = (np.asarray(~np.isnan(part).any(axis=1)) for part in (rows, table))
    if whole_rows.all() and whole.all():
        if metric in FOR_COMPOSITIONS:
            rows, table = _composition(rows, table, metric), _composition(table, table, metric)
            metric = "euclidean"
        return undefined_as_infinite(cdist(rows, table, metric, **_scaling(table, metric)))
    if metric == "seuclidean":
        spread = np.nanstd(table, axis=0, ddof=1)
        if not (spread > 0).all():
            return np.full((len(rows), len(table)), np.inf)
        rows, table, metric = rows / spread, table / spread, "euclidean"
    if metric not in _ON_SHARED:
        raise ValueError(f"it takes no NaN cells, unlike {', '.join([*_ON_SHARED, GOWER])}")
    found = np.empty((len(rows), len(table)))
    found[np.ix_(whole_rows, whole)] = between(rows[whole_rows], table[whole], metric)
    everyone, partial = _Partial(table), _Partial(table[~whole])
    for j, row in enumerate(rows):
        others, at = (partial, ~whole) if whole_rows[j] else (everyone, slice(None))
        found[j, at] = others.distances(row, metric)
    return found


def undefined_as_infinite(distances: Array) -> Array:
    """NaN would pass for a missing pair."""
    if not np.isfinite(distances.sum()):
        distances[np.isnan(distances)] = np.inf
    return distances


def pseudocount(stored: Array) -> float:
    """What the Aitchison metric adds for zeros: the smallest positive value, so 1 for counts."""
    positive = stored[stored > 0]
    return float(positive.min()) if len(positive) else 1.0


def _composition(rows: Array, table: Array, metric: str) -> Array:
    """Rows whose Euclidean distances are the metric's. An empty row becomes NaN."""
    totals = rows.sum(axis=1, keepdims=True)
    totals[totals == 0] = np.nan
    if metric == HELLINGER:
        return np.asarray(np.sqrt(rows / totals))
    if table.all():
        # The table needs no pseudocount, but a new object may still have a zero.
        logs = np.log(np.where(rows > 0, rows, pseudocount(table)) / totals)
    else:
        logs = np.log((rows + pseudocount(table)) / totals)
    return np.asarray(logs - logs.mean(axis=1, keepdims=True))


def _gower_parts(rows: Array, table: Array, levels: Levels | None) -> tuple[Array, Array]:
    """The numbers, each divided by its range in `table`, and the codes of the categories."""
    is_category = np.array([bool(names) for names in levels or [None] * table.shape[1]])
    numbers = table[:, ~is_category]
    ranges = np.fmax.reduce(numbers, initial=-np.inf) - np.fmin.reduce(numbers, initial=np.inf)
    return rows[:, ~is_category] / np.where(ranges > 0, ranges, np.inf), rows[:, is_category]


def _gower(rows: Array, table: Array, levels: Levels | None) -> Array:
    """The mean, over the features that both have, of |x − y| / range or of whether they differ."""
    our_numbers, our_codes = _gower_parts(rows, table, levels)
    numbers, codes = _gower_parts(table, table, levels)
    total = np.zeros((len(rows), len(table)))
    for ours, theirs in zip(our_numbers.T, numbers.T, strict=True):
        total += np.fmax(np.abs(ours[:, None] - theirs), 0)  # fmax turns NaN into 0.
    for ours, theirs in zip(our_codes.T, codes.T, strict=True):
        total += np.abs(ours[:, None] - theirs) > 0
    shared = (~np.isnan(rows)).astype(float) @ ~np.isnan(table).T
    return np.asarray(total / np.where(shared > 0, shared, np.nan))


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
