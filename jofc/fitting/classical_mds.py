"""Classical MDS from matrix products alone."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from ..views import Array

_RESIDUAL = 1e-3
_SPARE_VECTORS = 2
_MOST_BLOCKS = 12
_ROOMY_BASIS = 160
_SMALL = 128
_CHECK_COST = 1000
"""Solving the projected problem of size s takes as long as this many times s² multiplications."""


def classical_mds(times_squared: Callable[[Array], Array], n: int, d: int) -> Array:
    """The centred (d, n) classical MDS of Δ, given a function from rows V to V(Δ ∘ Δ).

    Block Lanczos on −½ C(Δ ∘ Δ)C, with C the centring matrix. It takes the algebraically largest
    eigenvalues: for non-Euclidean data the largest in size may be negative.
    """

    def times_gram(vectors: Array) -> Array:
        return -0.5 * _centred(times_squared(_centred(vectors)))

    block = np.eye(n) if n <= _SMALL else _first_block(times_squared, n, d + _SPARE_VECTORS)
    room = min(n, max(_MOST_BLOCKS * len(block), _ROOMY_BASIS))
    basis, projected = np.empty((room, n)), np.zeros((room, room))
    size = next_check = 0
    while True:
        newest = slice(size, size := size + len(block))
        basis[newest] = block
        image = times_gram(block)
        projected[newest, :size] = image @ basis[:size].T
        # Only the newest block's image leaves the basis, so it alone makes up the residual.
        outside = image - projected[newest, :size] @ basis[:size]
        exhausted = size == room or not outside.any()
        if exhausted or size >= next_check:
            values, vectors = np.linalg.eigh(projected[:size, :size])
            values, vectors = values[: -d - 1 : -1], vectors[:, : -d - 1 : -1].T
            residual = np.linalg.norm(vectors[:, newest] @ outside, axis=1).max()
            if exhausted or residual <= _RESIDUAL * values[0]:
                return _centred(np.sqrt(values.clip(0))[:, None] * vectors @ basis[:size])
            next_check = size + min(size // 2, _CHECK_COST * size**2 // n**2)
        block = _orthonormal(outside[: room - size])
        block -= block @ basis[:size].T @ basis[:size]
        if np.abs(block @ block.T - np.eye(len(block))).max() > 1e-10:
            block = _orthonormal(block)  # The data's rank is used up, and the block was noise.
            block = _orthonormal(block - block @ basis[:size].T @ basis[:size])


def _first_block(times_squared: Callable[[Array], Array], n: int, count: int) -> Array:
    """Fixed random vectors, dealt out by rank of row sum so that the objects' order is no input."""
    row_sums = times_squared(np.ones((1, n)))[0]
    block = np.empty((min(count, n), n))
    block[:, np.argsort(row_sums)] = np.random.default_rng(0).standard_normal(block.shape)
    return _orthonormal(block)


def _centred(rows: Array) -> Array:
    return np.asarray(rows - rows.mean(axis=1, keepdims=True))


def _orthonormal(rows: Array) -> Array:
    return np.asarray(linalg.qr(rows.T, mode="economic", check_finite=False)[0].T)
