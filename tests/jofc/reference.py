"""Seeded data for the library's tests, and the definitions behind what `jofc.reference` computes.

The formulas here take weight matrices and missing pairs, which the paper's algorithms do not.
"""

from itertools import combinations

import numpy as np
from scipy.linalg import block_diag, orthogonal_procrustes
from scipy.spatial.distance import cdist, pdist, squareform

from jofc.fitting.packed import pack
from jofc.kernels.threads import Team
from jofc.views.sources import Matrix
from jofc.weights import product_weights

GENERAL_WEIGHTS = np.array([[1.0, 4.0, 0.0], [4.0, 2.0, 9.0], [0.0, 9.0, 0.5]])
WEIGHT_FORMS = {
    "equal": 10.0,
    "zero": 0.0,
    "general": GENERAL_WEIGHTS,
    "product": product_weights([1, 2, 3], c=0.5),
}


def clouds(n=40, m=3, p=3, noise=0.2, seed=0):
    """(m, n, p) noisy copies of one Gaussian cloud."""
    random = np.random.default_rng(seed)
    return random.normal(size=(n, p)) + noise * random.normal(size=(m, n, p))


def distances(points):
    return [squareform(pdist(view)) for view in points]


def noisy_views(*arguments, **options):
    return distances(clouds(*arguments, **options))


def with_gaps(views, share=0.2, seed=1):
    random = np.random.default_rng(seed)
    pairs = [squareform(view) for view in views]
    return [squareform(np.where(random.random(len(p)) < share, np.nan, p)) for p in pairs]


def without_object(view, index):
    view = view.copy()
    view[index], view[:, index] = np.nan, np.nan
    return view


def packed_views(views, dtype="float64"):
    return pack([Matrix(view, str(i), None) for i, view in enumerate(views)], dtype, Team())


def as_matrix(w, m):
    return np.asarray(w) if np.ndim(w) else w + (1 - w) * np.eye(m)


def commensurability(points, w):
    weights, pairs = as_matrix(w, len(points)), combinations(range(len(points)), 2)
    return sum(weights[i, h] * ((points[i] - points[h]) ** 2).sum() for i, h in pairs)


def stress(embedding, views, w):
    misfits = [
        np.nansum((pdist(x) - squareform(view, checks=False)) ** 2)
        for x, view in zip(embedding, views, strict=True)
    ]
    return as_matrix(w, len(views)).diagonal() @ misfits + commensurability(embedding, w)


def placement_stress(y, embedding, rows, w):
    """Of one new object at the (m, d) points `y`."""
    misfits = [
        np.nansum((cdist([point], x)[0] - row) ** 2)
        for point, x, row in zip(y, embedding, rows, strict=True)
    ]
    return as_matrix(w, len(y)).diagonal() @ misfits + commensurability(y, w)


def omnibus_weights(w, m, n):
    weights = as_matrix(w, m)
    full = np.kron(weights, np.eye(n)) + np.kron(np.diag(weights.diagonal()), np.ones((n, n)))
    return full - np.diag(full.diagonal())


def laplacian(weights):
    return np.diag(weights.sum(axis=1)) - weights


def guttman_transform(embedding, views, w):
    m, n, d = embedding.shape
    x, weights = embedding.reshape(-1, d), omnibus_weights(w, m, n)
    b = laplacian(weights * block_diag(*views) / (cdist(x, x) + np.eye(m * n)))
    return (np.linalg.pinv(laplacian(weights), rtol=1e-10) @ b @ x).reshape(m, n, d)


def rotated_onto(points, target):
    d = points.shape[-1]
    return points @ orthogonal_procrustes(points.reshape(-1, d), target.reshape(-1, d))[0]


def numerical_gradient(function, x, step=1e-6):
    moves = step * np.eye(x.size).reshape(-1, *x.shape)
    return np.reshape([function(x + e) - function(x - e) for e in moves], x.shape) / (2 * step)


def never_rises(history):
    return bool((np.diff(history) <= 1e-12 * history[0]).all())
