"""Classical MDS: exact for few objects, and otherwise from a few columns and matrix products."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from ..views import Array

SMALL = 160
"""Up to this many objects, a direct solution is the quicker."""
RESIDUAL = 3e-3
_EXACT = 1e-5
_SPARE_VECTORS = 2
_MOST_BLOCKS = 12
_ROOMY_BASIS = 128


def exact_mds(matrix: Array, d: int) -> Array:
    """The centred (d, n) classical MDS of a square matrix."""
    values, vectors = _leading(_gram(matrix**2), d)
    return _centred(np.sqrt(values.clip(0))[:, None] * vectors)


def landmark_count(d: int) -> int:
    return 2 * d + 12


def landmark_mds(columns: Array, landmarks: Array, d: int) -> Array:
    """(at most d, n) points from the landmarks' (k, n) dissimilarities to all objects.

    The landmarks get their own classical MDS, and the rest are placed by lateration. That is
    exact for points in d dimensions, if the landmarks span them.
    """
    squared = columns**2
    values, vectors = _leading(_gram(squared[:, landmarks]), d)
    kept = values > 1e-13 * max(values[0], 0)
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
        newest = slice(size, size := size + len(block))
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
            left = np.sqrt(np.square(vectors[:, newest] @ outside).sum(axis=1).max())
            if size == room or left <= residual * abs(values[0]):
                return _centred(np.sqrt(values.clip(0))[:, None] * vectors @ basis[:size])
            # In a large basis a check costs as much as a product, so skip one that would fail.
            next_check = size + len(block) * (1 + (size > 30 and left > 4 * residual * values[0]))
        block = _orthonormal(outside[: room - size])
        if np.abs(overlap := block @ basis[:size].T).max() > 1e-9:
            block = _orthonormal(block - overlap @ basis[:size])  # The data's rank is used up.
            block = _orthonormal(block - block @ basis[:size].T @ basis[:size])


def fixed_noise(order: Array, d: int) -> Array:
    """Fixed random rows, dealt out along `order` so that the objects' own order is no input."""
    noise = np.empty((d + _SPARE_VECTORS, len(order)))
    noise[:, order] = np.random.default_rng(0).random(noise.shape) - 0.5
    return noise


def _explains(points: Array, block: Array, image: Array) -> bool:
    error = np.abs(block @ points.T @ points - image).max()
    return bool(error <= _EXACT * np.abs(image).max())


def _gram(squared: Array) -> Array:
    return -0.5 * _centred(_centred(squared).T)


def _leading(matrix: Array, count: int) -> tuple[Array, Array]:
    """The largest eigenvalues of a matrix given by its lower triangle, and their rows."""
    n, count = len(matrix), min(count, len(matrix))
    if n > 6 * count:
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
