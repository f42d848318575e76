"""Ways to bring held-out objects, each seen in one view, into a common space.

Each takes the fitted objects' square matrices and the held-out objects' rows against them, and
returns the held-out objects' (k, d) points per view.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.linalg import orthogonal_procrustes
from scipy.sparse.linalg import eigsh

from jofc import JOFC

from ...data.dataset import Array, ViewData, load_dataset
from ...methods import Jofc, Scaling
from ...settings import Count, Section

Matcher = Callable[[list[Array], list[Array], Jofc, int], list[Array]]
_RIDGES, _COORDINATES = (0.001, 0.03, 0.3, 1.0, 3.0, 10.0), 200


class Splits(Section):
    """The part of a study's settings that splits the objects at random."""

    replicates: Count
    fitted: Count
    held_out: Annotated[int, Field(ge=2)]

    def sizes(self, data: ViewData) -> tuple[int, int]:
        if data.is_sized:
            _require_enough(self.fitted + self.held_out, data.shape[0])
        return self.fitted, self.held_out


def _require_enough(wanted: int, n: int) -> None:
    if wanted > n:
        raise ValueError(
            f"study.fitted and study.held_out make {wanted}; use at most the data's {n} objects"
        )


def split(
    data: Path, sizes: tuple[int, int], normalize: Scaling, seed: int
) -> tuple[list[Array], list[Array]]:
    """Views are normalized here, by the fitted objects alone, so all methods get the same input."""
    matrices = complete_views(data)
    held_out, fitted = draw(len(matrices[0]), sizes, seed)
    order, k = np.append(fitted, held_out), len(fitted)
    views = normalized([matrix[np.ix_(order, fitted)] for matrix in matrices], k, normalize)
    return [view[:k] for view in views], [view[k:] for view in views]


def complete_views(data: Path) -> list[Array]:
    dataset = load_dataset(data)
    matrices = dataset.matrices()
    for name, matrix in zip(dataset.names, matrices, strict=True):
        if np.isnan(matrix).any():
            raise ValueError(f"view {name!r} has missing pairs; this study needs complete views")
    return matrices


def draw(n: int, sizes: tuple[int, int], seed: int) -> tuple[Array, Array]:
    """The held-out objects and the fitted ones, from their numbers in the opposite order."""
    _require_enough(sum(sizes), n)
    order = np.random.default_rng(seed).permutation(n)
    return order[: sizes[1]], order[sizes[1] : sum(sizes)]


def normalized(views: list[Array], k: int, normalize: Scaling) -> list[Array]:
    """On the scale of their first k rows and columns."""
    known = [view[:k, :k] for view in views]
    if normalize == "rank":
        ranker = JOFC(1, normalize="rank", init="random", max_iter=0).fit(known)
        return [ranker.rescaled(i, view) for i, view in enumerate(views)]
    scales = [np.sqrt(np.mean(view**2)) if normalize else 1.0 for view in known]
    return [view / scale for view, scale in zip(views, scales, strict=True)]


def one_view_at_a_time(model: JOFC, new: list[Array]) -> list[Array]:
    return [
        model.transform([rows if h == i else None for h, rows in enumerate(new)])[i]
        for i in range(len(new))
    ]


def joint(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    return one_view_at_a_time(method.build(random_state=seed).fit(known), new)


def procrustes(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """Separate MDS, then the rotation of the second view onto the first."""
    (x, placed_x), (y, placed_y) = _separately(known, new, method, seed)
    return [placed_x, placed_y @ orthogonal_procrustes(y, x)[0]]


def cca(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """Separate MDS, then all canonical variates, each of unit variance."""
    whitened = []
    for points, placed in _separately(known, new, method, seed):
        basis, triangle = np.linalg.qr(points)
        whitened.append((basis, placed @ np.linalg.pinv(triangle)))
    (x, placed_x), (y, placed_y) = whitened
    left, _, right = np.linalg.svd(x.T @ y)
    return [placed_x @ left, placed_y @ right.T]


def omnibus(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """Classical MDS of the omnibus matrix with (Δ₁ + Δ₂)/2 between views, and Gower's formula.

    A held-out object has one view only, so that row stands in for both halves.
    """
    squared = np.block([[(one + other) / 2 for other in known] for one in known]) ** 2
    means = squared.mean(axis=0)
    gram = (means + means[:, None] - squared - means.mean()) / 2
    start = np.random.default_rng(seed).normal(size=len(gram))
    values, vectors = eigsh(gram, method.n_components, which="LA", v0=start)
    axes = vectors / np.sqrt(np.where(values > 1e-12 * values.max(), values, np.inf))
    return [(means - np.tile(rows**2, len(known))) @ axes / 2 for rows in new]


def row_correlation(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """Points that are the closer, the more their dissimilarities to the known objects correlate."""
    return [_unit(rows - rows.mean(axis=1, keepdims=True)) for rows in new]


def ridge_cca(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """CCA of classical-scaling coordinates, by cosine. A quarter of the pairs choose the ridge."""
    k, cut = len(known[0]), len(known[0]) * 3 // 4
    points = [
        _classical(view, np.vstack([view, rows])) for view, rows in zip(known, new, strict=True)
    ]

    def variates(ridge: float, fitted: int, wanted: slice) -> list[Array]:
        whitened = []
        for x in (x - x[:fitted].mean(axis=0) for x in points):
            values, axes = np.linalg.eigh(x[:fitted].T @ x[:fitted])
            whitened.append(x @ axes / np.sqrt(np.abs(values) + ridge * values.mean()))
        x, y = whitened
        left, weights, right = np.linalg.svd(x[:fitted].T @ y[:fitted], full_matrices=False)
        return [_unit(x[wanted] @ left * weights), _unit(y[wanted] @ right.T * weights)]

    def merit(ridge: float) -> float:
        x, y = variates(ridge, cut, slice(cut, k))
        return float(np.mean(1 / (x @ y.T >= (x @ y.T).diagonal()[:, None]).sum(axis=1)))

    return variates(max(_RIDGES, key=merit), k, slice(k, None))


def _classical(known: Array, rows: Array) -> Array:
    """Classical scaling of the known objects, and Gower's formula for any rows against them."""
    means = (known**2).mean(axis=0)
    values, vectors = np.linalg.eigh((means + means[:, None] - known**2 - means.mean()) / 2)
    kept = np.flatnonzero(values > 1e-9 * values[-1])[-_COORDINATES:]
    return np.asarray((means - rows**2) @ vectors[:, kept] / np.sqrt(values[kept]) / 2)


def _unit(rows: Array) -> Array:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-300))


def _separately(
    known: list[Array], new: list[Array], method: Jofc, seed: int
) -> list[tuple[Array, Array]]:
    """Stress MDS of each view alone, with JOFC's own solver and out-of-sample step."""
    models = [method.build(random_state=seed).fit([view]) for view in known]
    return [
        (model.embedding_[0], model.transform([rows])[0])
        for model, rows in zip(models, new, strict=True)
    ]


MATCHERS: dict[str, Matcher] = {
    "JOFC": joint,
    "JOFC_auto": joint,
    "Procrustes": procrustes,
    "CCA": cca,
    "Omnibus": omnibus,
    "row_correlation": row_correlation,
    "ridge_CCA": ridge_cca,
}
