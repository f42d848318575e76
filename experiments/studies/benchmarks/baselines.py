"""The paper's fJOFC and its out-of-sample update, written as well as plain NumPy allows."""

import math
import time
from collections.abc import Iterator

import numpy as np
from scipy.linalg import eigh, orthogonal_procrustes
from scipy.spatial.distance import cdist

from ...data.dataset import Array

_PAPER_TOL = 1e-6
_CHUNK = 128
"""Objects placed together: few enough that their distances stay in the cache."""


def numpy_fjofc(views: list[Array], d: int, w: float) -> tuple[Array, list[tuple[float, float]]]:
    """Algorithm 2: the embedding, and the seconds and stress after each pass."""
    began, m, n = time.perf_counter(), len(views), len(views[0])
    common = _classical(sum(views[1:], views[0]) / m, d)
    separate = (_classical(view, d) for view in views)
    x = np.array([points @ orthogonal_procrustes(points, common)[0] for points in separate])
    history: list[tuple[float, float]] = []
    for points, stress in numpy_iterates(views, x, w):  # noqa: B007
        history.append((time.perf_counter() - began, stress))
        if len(history) > 1 and history[-2][1] - stress <= _PAPER_TOL * math.comb(m * n, 2):
            break
    return points, history


def numpy_iterates(views: list[Array], x: Array, w: float) -> Iterator[tuple[Array, float]]:
    """The start `x` and its updates, each with its stress."""
    m, n, _ = x.shape
    distance, work, pulled = np.empty((n, n)), np.empty((n, n)), np.empty_like(x)
    while True:
        stress = w * m * ((x - x.mean(axis=0)) ** 2).sum()
        for i, delta in enumerate(views):
            cdist(x[i], x[i], out=distance)
            np.subtract(distance, delta, out=work)
            stress += np.vdot(work, work) / 2
            distance[distance == 0] = np.inf
            np.divide(delta, distance, out=work)
            pulled[i] = work.sum(axis=1)[:, None] * x[i] - work @ x[i]
        yield x, float(stress)
        x = _solve(pulled, n, w)


def numpy_transform(x: Array, new: list[Array], w: float, updates: int) -> Array:
    """(m, k, d) after some updates, from each view's nearest fitted object."""
    placed = np.array([points[rows.argmin(axis=1)] for points, rows in zip(x, new, strict=True)])
    for first in range(0, placed.shape[1], _CHUNK):
        y = placed[:, first : first + _CHUNK]
        pulled = np.empty_like(y)
        for _ in range(updates):
            for i, points in enumerate(x):
                ratio = cdist(y[i], points)
                ratio[ratio == 0] = np.inf
                np.divide(new[i][first : first + _CHUNK], ratio, out=ratio)
                pulled[i] = points.sum(axis=0) - ratio @ points + ratio.sum(axis=1)[:, None] * y[i]
            y[:] = _solve(pulled, x.shape[1], w)
    return placed


def placing_stress(x: Array, new: list[Array], w: float, placed: Array) -> float:
    fidelity = sum(((cdist(placed[i], x[i]) - new[i]) ** 2).sum() for i in range(len(x)))
    return float(fidelity + w * len(x) * ((placed - placed.mean(axis=0)) ** 2).sum())


def _solve(pulled: Array, n: int, w: float) -> Array:
    return np.asarray((pulled + w / n * pulled.sum(axis=0)) / (n + len(pulled) * w))


def _classical(delta: Array, d: int) -> Array:
    squared = delta**2
    means = squared.mean(axis=0)
    gram = (means + means[:, None] - squared - means.mean()) / 2
    values, vectors = eigh(gram, subset_by_index=(len(gram) - d, len(gram) - 1))
    return np.asarray(vectors * np.sqrt(values.clip(0)))
