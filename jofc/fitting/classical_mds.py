"""Classical MDS: from the whole matrix for few objects, and otherwise from products with it."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from ..views import Array

SMALL = 160
"""Up to this many objects, it is quicker to form the whole matrix of inner products."""
RESIDUAL = 3e-3
"""An eigenvector is good enough when its residual is this share of the first eigenvalue."""
_EXACT = 1e-5
"""A guess that explains a product to this precision is the solution. It covers float32."""
_SPARE_VECTORS = 2
"""Blocks are this much wider than d, so that a close next eigenvalue does not slow the search."""
_MOST_BLOCKS, _ROOMY_BASIS = 12, 128
"""Lanczos stops at so many blocks or so many vectors, whichever is more."""
_CHEAP_BASIS, _FAR_FROM_DONE = 30, 4
"""In a larger basis, a residual of so many times its limit is not checked again at once."""
_POWERS = 6
"""The blocks in the basis of `small_mds`."""
_FEW_OF_MANY = 6
"""Computing only some eigenvectors pays if there are this many times more in all."""
_NEGLIGIBLE_EIGENVALUE, _ORTHOGONAL = 1e-13, 1e-9


def small_mds(matrix: Array, d: int) -> Array:
    """The centred (d, n) classical MDS of a square matrix.

    A basis of a few powers of the matrix nearly always holds the leading eigenvectors, and costs
    a fraction of a direct solution. If it does not, or n is tiny, the solution is direct.
    """
    gram = _gram(matrix * matrix)
    found = None
    if len(gram) > 2 * _POWERS * (d + _SPARE_VECTORS):
        found = _leading_among_powers(gram, d)
    values, vectors = found or _leading(gram, d)
    return _centred(np.sqrt(np.maximum(values, 0))[:, None] * vectors)


def _leading_among_powers(gram: Array, d: int) -> tuple[Array, Array] | None:
    """The d leading eigenvalues and their rows within a Krylov space, or None if it lacks them."""
    blocks = [fixed_noise(gram.diagonal().argsort(), d)]
    scaled = gram / (np.abs(gram).max() or 1.0)  # Its powers cannot overflow.
    for _ in range(_POWERS - 1):
        blocks.append(blocks[-1].dot(scaled))
    basis = _orthonormal(np.concatenate(blocks))
    image = basis @ gram
    values, mixtures = _leading(image @ basis.T, d)
    vectors = mixtures @ basis
    residuals = mixtures @ image - values[:, None] * vectors
    is_found = _longest(residuals) <= RESIDUAL * abs(values[0])
    return (values, vectors) if is_found else None


def landmark_count(d: int) -> int:
    """Enough objects for a first guess in d dimensions."""
    return 2 * d + 12


def landmark_mds(columns: Array, landmarks: Array, d: int) -> Array:
    """(at most d, n) points from the landmarks' (k, n) dissimilarities to all objects.

    The landmarks get their own classical MDS, and the rest are placed by lateration. That is
    exact for points in d dimensions, if the landmarks span them.
    """
    squared = columns**2
    values, vectors = _leading(_gram(squared[:, landmarks]), d)
    kept = values > _NEGLIGIBLE_EIGENVALUE * max(values[0], 0)
    return _centred(-0.5 * _centred(vectors[kept]) / np.sqrt(values[kept, None]) @ squared)


def classical_mds(
    times_squared: Callable[[Array], Array],
    guess: Array,
    noise: Array,
    d: int,
    residual: float = RESIDUAL,
) -> Array:
    """The centred (d, n) classical MDS of Δ, given a function from rows V to V(Δ ∘ Δ).

    Block Lanczos on −½ C(Δ ∘ Δ)C, with C the centring matrix, from the rows of `guess` filled
    up with those of `noise`. It takes the algebraically largest eigenvalues: for non-Euclidean
    data the largest in size may be negative.
    """
    n = noise.shape[1]
    block = _orthonormal(np.concatenate([guess, noise[len(guess) :]])[:n])
    room = min(n, max(_MOST_BLOCKS * len(block), _ROOMY_BASIS))
    basis, projected = np.empty((room, n)), np.zeros((room, room))
    size = next_check = 0
    while True:
        newest = slice(size, size + len(block))
        size += len(block)
        basis[newest] = block
        image = -0.5 * _centred(times_squared(_centred(block)))
        # A guess that the products confirm has more digits than they may have.
        if not newest.start and len(guess) <= d and _explains(guess, block, image):
            axes = np.linalg.eigh(guess @ guess.T)[1][:, ::-1]
            return np.concatenate([axes.T @ guess, np.zeros((d - len(guess), n))])
        projected[newest, :size] = image @ basis[:size].T
        # Only the newest block's image leaves the basis, so it alone makes up the residual.
        outside = image - projected[newest, :size] @ basis[:size]
        if size >= min(room, next_check):
            values, vectors = _leading(projected[:size, :size], d)
            left, limit = _longest(vectors[:, newest] @ outside), residual * abs(values[0])
            if size == room or left <= limit:
                return _centred(np.sqrt(values.clip(0))[:, None] * vectors @ basis[:size])
            # In a large basis a check costs as much as a product, so skip one that would fail.
            would_fail = size > _CHEAP_BASIS and left > _FAR_FROM_DONE * limit
            next_check = size + (2 * len(block) if would_fail else len(block))
        block = _orthonormal(outside[: room - size])
        overlap = block @ basis[:size].T
        if np.abs(overlap).max() > _ORTHOGONAL:
            block = _orthonormal(block - overlap @ basis[:size])  # The data's rank is used up.
            block = _orthonormal(block - block @ basis[:size].T @ basis[:size])


def fixed_noise(order: Array, d: int) -> Array:
    """Fixed random rows, dealt out along `order` so that the objects' own order is no input."""
    noise = np.empty((d + _SPARE_VECTORS, len(order)))
    noise[:, order] = _uniform_noise(*noise.shape)
    return noise


@lru_cache(maxsize=1)
def _uniform_noise(rows: int, columns: int) -> Array:
    return np.random.default_rng(0).random((rows, columns)) - 0.5


def _longest(rows: Array) -> float:
    return float(np.square(rows).sum(axis=1).max() ** 0.5)


def _explains(points: Array, block: Array, image: Array) -> bool:
    error = np.abs(block @ points.T @ points - image).max()
    return bool(error <= _EXACT * np.abs(image).max())


def _gram(squared: Array) -> Array:
    """Turn a symmetric matrix of squared distances into centred inner products, in place."""
    means = squared.sum(axis=0) / len(squared)
    means -= means.sum() / (2 * len(means))
    squared -= means
    squared -= means[:, None]
    squared *= -0.5
    return squared


def _leading(matrix: Array, count: int) -> tuple[Array, Array]:
    """The largest eigenvalues of a matrix given by its lower triangle, and their rows."""
    n, count = len(matrix), min(count, len(matrix))
    if n > _FEW_OF_MANY * count:
        options = {"range": "I", "il": n - count + 1, "lower": 1}
        values, vectors, found, *_ = lapack.dsyevr(matrix, **options)
        if found == count:  # LAPACK can miss some of many equal ones.
            return values[count - 1 :: -1], vectors[:, ::-1].T
    values, vectors, _ = lapack.dsyevd(matrix, lower=1)
    return values[: -count - 1 : -1], vectors[:, : -count - 1 : -1].T


def _centred(rows: Array) -> Array:
    return np.asarray(rows - rows.sum(axis=1, keepdims=True) / rows.shape[1])


def _orthonormal(rows: Array) -> Array:
    reflectors, factors, *_ = lapack.dgeqrf(rows.T)
    return np.asarray(lapack.dorgqr(reflectors, factors, overwrite_a=1)[0].T)
