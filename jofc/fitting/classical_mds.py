"""Classical MDS: from the whole matrix for few objects, and otherwise from products with it.

Each function solves a stack of problems, one for each entry of its arrays' first axis. With many
views, Python's steps for one problem at a time would take longer than the arithmetic.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from ..views import Array
from ..views.memory import require_memory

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
_BLOCK_COPIES = 6
"""The temporary arrays of a step of Lanczos, each of the size of a block."""
WAY_OUT = 'use init="random"'

Product = Callable[[Array, Array], Array]
"""From the numbers of some problems, and rows V for each of them, to each one's V(Δ ∘ Δ)."""


def small_mds(matrices: Array, d: int) -> Array:
    """The centred (problems, d, n) classical MDS of square matrices.

    A basis of a few powers of a matrix nearly always holds the leading eigenvectors, and costs
    a fraction of a direct solution. If it does not, or n is tiny, the solution is direct.
    """
    grams = _gram(matrices * matrices)
    if grams.shape[1] <= 2 * _POWERS * (d + _SPARE_VECTORS):
        return _points(*_leading(grams, d))
    values, vectors, is_found = _leading_among_powers(grams, d)
    if not is_found.all():
        values[~is_found], vectors[~is_found] = _leading(grams[~is_found], d)
    return _points(values, vectors)


def _leading_among_powers(grams: Array, d: int) -> tuple[Array, Array, Array]:
    """The d leading eigenvalues and their rows within a Krylov space, and whether it has them."""
    diagonals = grams.diagonal(axis1=1, axis2=2)
    blocks = [np.array([fixed_noise(order, d) for order in diagonals.argsort()])]
    sizes = diagonals.sum(axis=1)[:, None, None]  # Dividing by them keeps the powers finite.
    for _ in range(_POWERS - 1):
        blocks.append(blocks[-1] @ grams / np.where(sizes, sizes, 1))
    basis = _orthonormal(np.concatenate(blocks, axis=1))
    image = basis @ grams
    values, mixtures = _leading(image @ basis.mT, d)
    vectors = mixtures @ basis
    residuals = mixtures @ image - values[..., None] * vectors
    return values, vectors, _longest(residuals) <= RESIDUAL * np.abs(values[:, 0])


def landmark_count(d: int) -> int:
    """Enough objects for a first guess in d dimensions."""
    return 2 * d + 12


def landmark_mds(columns: Array, landmarks: Array, d: int) -> Array:
    """(problems, d, n) points from k ≥ d landmarks' (problems, k, n) dissimilarities to all.

    The landmarks get their own classical MDS, and the rest are placed by lateration. That is
    exact for points in d dimensions, if the landmarks span them. A dimension that they lack is 0.
    """
    squared = columns**2
    values, vectors = _leading(_gram(squared[..., landmarks]), d)
    kept = values > _NEGLIGIBLE_EIGENVALUE * values[:, :1].clip(0)
    sizes = np.sqrt(np.where(kept, values, np.inf))
    return _centred(-0.5 * _centred(vectors) / sizes[..., None] @ squared)


def classical_mds(
    times_squared: Product, guesses: Array, noise: Array, residual: float = RESIDUAL
) -> Array:
    """The centred classical MDS of matrices Δ, shaped like the (problems, d, n) `guesses`.

    Block Lanczos on −½ C(Δ ∘ Δ)C, with C the centring matrix. It begins with the rows of a guess
    that are not 0, filled up with those of `noise`. It takes the algebraically largest
    eigenvalues: for non-Euclidean data the largest in size may be negative.
    """

    def times_gram(problems: Array, rows: Array) -> Array:
        return -0.5 * _centred(times_squared(problems, _centred(rows)))

    count, d, n = guesses.shape
    block = np.tile(noise, (count, 1, 1))
    np.copyto(block[:, :d], guesses, where=guesses.any(axis=2, keepdims=True))
    block = _orthonormal(block[:, :n])
    image = times_gram(np.arange(count), block)
    # A guess that the products confirm has more digits than they may have.
    found = np.linalg.eigh(guesses @ guesses.mT)[1][..., ::-1].mT @ guesses
    unsolved = np.flatnonzero(~_explains(guesses, block, image))

    room, next_check = min(n, max(_MOST_BLOCKS * block.shape[1], _ROOMY_BASIS)), 0
    basis, image, projected = block[unsolved], image[unsolved], np.empty((len(unsolved), 0, 0))
    while len(unsolved):
        size, width = basis.shape[1], image.shape[1]
        overlap = image @ basis.mT
        projected = _with_last_rows(projected, overlap)
        # Only the newest block's image leaves the basis, so it alone makes up the residual.
        outside = image - overlap @ basis
        if size >= min(room, next_check):
            values, vectors = _leading(projected, d)
            left = _longest(vectors[..., -width:] @ outside)
            limit = residual * np.abs(values[:, 0])
            # In a large basis a check costs as much as a product, so skip one that would fail.
            would_fail = size > _CHEAP_BASIS and (left > _FAR_FROM_DONE * limit).all()
            next_check = size + (2 * width if would_fail else width)
            if (done := (left <= limit) | (size == room)).any():
                found[unsolved[done]] = _points(values[done], vectors[done] @ basis[done])
                if done.all():
                    break
                unsolved, basis = unsolved[~done], basis[~done]
                projected, outside = projected[~done], outside[~done]
        require_memory(basis.nbytes + _BLOCK_COPIES * outside.nbytes, "the start", WAY_OUT)
        block = _next_block(outside[:, : room - size], basis)
        basis, image = np.concatenate([basis, block], axis=1), times_gram(unsolved, block)
    return np.asarray(found)


def _with_last_rows(triangles: Array, rows: Array) -> Array:
    """Larger lower triangles, which end with these rows."""
    old, size = triangles.shape[1], rows.shape[2]
    grown = np.zeros((len(rows), size, size))
    grown[:, :old, :old], grown[:, old:] = triangles, rows
    return grown


def _next_block(outside: Array, basis: Array) -> Array:
    """Orthonormal rows that span those of `outside`, and are orthogonal to the basis."""
    block = _orthonormal(outside)
    overlaps = np.abs(block @ basis.mT).max(axis=(1, 2))
    # Once the data's rank is used up, the rows are made of rounding errors.
    if (used_up := overlaps > _ORTHOGONAL).any():
        rows, old = block[used_up], basis[used_up]
        for _ in range(2):
            rows = _orthonormal(rows - rows @ old.mT @ old)
        block[used_up] = rows
    return block


def fixed_noise(order: Array, d: int) -> Array:
    """Fixed random rows, dealt out along `order` so that the objects' own order is no input."""
    noise = np.empty((d + _SPARE_VECTORS, len(order)))
    noise[:, order] = _uniform_noise(*noise.shape)
    return noise


@lru_cache(maxsize=1)
def _uniform_noise(rows: int, columns: int) -> Array:
    return np.random.default_rng(0).random((rows, columns)) - 0.5


def _points(values: Array, vectors: Array) -> Array:
    return _centred(np.sqrt(np.maximum(values, 0))[..., None] * vectors)


def _longest(rows: Array) -> Array:
    return np.asarray(np.sqrt(np.vecdot(rows, rows).max(axis=1)))


def _explains(points: Array, block: Array, image: Array) -> Array:
    error = np.abs(block @ points.mT @ points - image).max(axis=(1, 2))
    return np.asarray(error <= _EXACT * np.abs(image).max(axis=(1, 2)))


def _gram(squared: Array) -> Array:
    """Turn symmetric matrices of squared distances into centred inner products, in place."""
    n = squared.shape[1]
    means = squared.sum(axis=1, keepdims=True) / n
    means -= means.sum(axis=2, keepdims=True) / (2 * n)
    squared -= means
    squared -= means.mT
    squared *= -0.5
    return squared


def _leading(matrices: Array, count: int) -> tuple[Array, Array]:
    """The largest eigenvalues of matrices given by their lower triangles, and their rows."""
    n = matrices.shape[1]
    values, vectors = np.empty((len(matrices), count)), np.empty((len(matrices), count, n))
    for problem, matrix in enumerate(matrices):
        found = 0
        if n > _FEW_OF_MANY * count:
            rising, columns, found, *_ = lapack.dsyevr(matrix, range="I", il=n - count + 1, lower=1)
        if found != count:  # LAPACK can miss some of many equal ones.
            (rising, columns, _), found = lapack.dsyevd(matrix, lower=1), n
        values[problem], vectors[problem] = rising[found - count : found], columns.T[-count:]
    return values[:, ::-1], vectors[:, ::-1]


def _centred(rows: Array) -> Array:
    return np.asarray(rows - rows.sum(axis=2, keepdims=True) / rows.shape[2])


def _orthonormal(blocks: Array) -> Array:
    found = np.empty(blocks.shape)
    for problem, rows in enumerate(blocks):
        reflectors, factors, *_ = lapack.dgeqrf(rows.T)
        found[problem] = lapack.dorgqr(reflectors, factors, overwrite_a=1)[0].T
    return found
