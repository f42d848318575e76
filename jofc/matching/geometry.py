"""One view in the forms that the scorer compares with another's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from ..views import Array
from .filling import filled

_RIDGES = (3.0, 30.0)
"""A strong and a mild whitening. Neither is best on all data, so the scorer weighs both."""
_COORDINATES = 100
"""The axes that a canonical correlation may use. A few hundred anchors can fit no more."""
_SELF_RANK = 0.3
"""An object's rank among its own neighbours: below the nearest one's, with a finite logarithm."""
_ROUNDING = 1e-5
"""In single precision, an eigenvalue below this share of the largest one is rounding error."""
_ENTRIES_AT_ONCE = 2_000_000
"""Large blocks are worked through in parts of this size, which bounds the temporary arrays."""
_MOST_SINGLE = 10_000_000
"""Larger profiles are stored in half precision, whose error is below what the scorer resolves."""


@dataclass(frozen=True)
class Geometry:
    """n objects, described by their relations to the first L of them, the landmarks."""

    profiles: list[Array]
    """(n, L) each: the dissimilarities less each row's mean, and then whitened similarities."""
    coordinates: list[Array]
    """(n, r) each: classical scaling, the widest axis first."""

    def __len__(self) -> int:
        return len(self.profiles[0])


def describe(block: Array, ranks: Array | None = None) -> Geometry:
    """From (n, L) dissimilarities, with NaN for a missing pair, and their `quantiles` if at hand.

    Much of an object's identity lies in the small eigenvalues, so whitening shrinks each
    eigenvalue λ to λ / (λ + ridge · mean λ). The kernel -log(rank) stresses near neighbours.
    """
    block = filled(block)
    block = (block / (block.max() or 1)).astype(np.float32, copy=False)
    shares, landmarks = quantiles(block) if ranks is None else ranks, block.shape[1]
    stored = np.float32 if block.size <= _MOST_SINGLE else np.float16
    profiles = [np.empty(block.shape, stored) for _ in range(1 + 2 * len(_RIDGES))]
    for rows in parts(block):
        profiles[0][rows] = block[rows] - block[rows].mean(axis=1, keepdims=True)

    def scaled(kernel: Callable[[slice], Array], whitened: list[Array]) -> Array:
        """Return a kernel's coordinates, and write its whitened profiles into `whitened`."""
        among_landmarks = kernel(slice(landmarks))
        centre = among_landmarks.mean(axis=0)
        values, vectors = _positive_axes(_centred(among_landmarks, centre))
        axes = (vectors / np.sqrt(values))[:, : None if whitened else _COORDINATES]
        coordinates = np.empty((len(block), min(len(values), _COORDINATES)), np.float32)
        for rows in parts(block):
            points = _centred(kernel(rows), centre) @ axes
            coordinates[rows] = points[:, :_COORDINATES]
            for profile, ridge in zip(whitened, _RIDGES, strict=False):
                shrinkage = np.sqrt(values) / (values + ridge * values.sum() / landmarks)
                profile[rows] = points @ (vectors * shrinkage).T
        return coordinates

    def nearness(rows: slice) -> Array:
        return np.asarray(-np.log(np.maximum(shares[rows], _SELF_RANK / landmarks)))

    coordinates = [
        scaled(lambda rows: -(block[rows] ** 2), []),
        scaled(lambda rows: -block[rows], profiles[1 : 1 + len(_RIDGES)]),
        scaled(nearness, profiles[1 + len(_RIDGES) :]),
    ]
    return Geometry(profiles, coordinates)


def parts(block: Array) -> list[slice]:
    """Runs of rows, of about equal length, that are small enough to copy."""
    count = 1 + block.size // _ENTRIES_AT_ONCE
    return [slice(len(block) * i // count, len(block) * (i + 1) // count) for i in range(count)]


def quantiles(block: Array) -> Array:
    """Each entry's share of smaller entries, ties counting half. NaN stays NaN."""
    missing = np.isnan(block)
    values = block[~missing]
    order = np.argsort(values)
    values = values[order]
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    counts = np.diff(starts, append=len(values))
    shares = np.empty(len(values), np.float32)
    shares[order] = np.repeat((starts + counts / 2) / max(1, len(values)), counts)
    found = np.full(block.shape, np.nan, np.float32)
    found[~missing] = shares
    return found


def _centred(kernel: Array, centre: Array) -> Array:
    kernel = kernel - centre
    kernel -= kernel.mean(axis=1, keepdims=True)
    return kernel


def _positive_axes(kernel: Array) -> tuple[Array, Array]:
    """A symmetric matrix's positive eigenvalues, the largest first, and their vectors."""
    values, vectors = eigh(kernel, driver="evd", check_finite=False, overwrite_a=True)
    kept = np.flatnonzero(values > max(_ROUNDING * values[-1], _ROUNDING**2))[::-1]
    return values[kept], vectors[:, kept]
