"""One view in the forms that the scorer compares with another's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from sklearn.utils.extmath import randomized_range_finder

from ..views import Array
from .filling import filled

_RIDGES = (3.0, 30.0)
"""A strong and a mild whitening. Neither is best on all data, so the scorer weighs both."""
_COORDINATES = 100
"""The axes that a canonical correlation may use. A few hundred anchors can fit no more."""
_MOST_DECOMPOSED, _WIDEST = 1000, 300
"""With more landmarks, a full eigendecomposition would take most of the time. Only the widest
axes are found then. Whitening treats the narrow ones nearly alike, so it needs only their sum."""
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

    @property
    def n_landmarks(self) -> int:
        return int(self.profiles[0].shape[1])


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
        spectrum = _Spectrum(_centred(among_landmarks, centre))
        coordinates = np.empty((len(block), spectrum.axes.shape[1]), np.float32)
        whiteners = [spectrum.whitener(ridge) for ridge in _RIDGES[: len(whitened)]]
        for rows in parts(block):
            centred = _centred(kernel(rows), centre)
            coordinates[rows] = centred @ spectrum.axes
            if whitened:
                along = centred @ spectrum.vectors
                for profile, (back, rest) in zip(whitened, whiteners, strict=True):
                    profile[rows] = along @ back + rest * centred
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


class _Spectrum:
    """The eigenvalues and vectors of a centred kernel: the positive ones, or the widest ones."""

    def __init__(self, kernel: Array) -> None:
        self._is_whole = len(kernel) <= _MOST_DECOMPOSED
        if self._is_whole:
            values, vectors = eigh(kernel, driver="evd", check_finite=False, overwrite_a=True)
            unseen = 0.0
        else:
            basis = randomized_range_finder(kernel, size=_WIDEST, n_iter=1, random_state=0)
            values, vectors = eigh(basis.T @ (kernel @ basis), driver="evd", check_finite=False)
            vectors, unseen = basis @ vectors, max(np.trace(kernel) - values.sum(), 0)
        values, vectors = values[::-1], vectors[:, ::-1]
        n_positive = np.count_nonzero(values > max(_ROUNDING * values[0], _ROUNDING**2))
        self._positive = values[:n_positive]
        self._mean = (self._positive.sum() + unseen) / len(kernel) or 1
        self.vectors = np.ascontiguousarray(vectors[:, : n_positive if self._is_whole else None])
        n_axes = min(n_positive, _COORDINATES)
        self.axes = self.vectors[:, :n_axes] / np.sqrt(values[:n_axes])
        """A centred row times these is its coordinates."""

    def whitener(self, ridge: float) -> tuple[Array, np.float32]:
        """`back` and `rest`, such that `row @ vectors @ back + rest * row` is the row whitened."""
        gains = np.zeros(self.vectors.shape[1], np.float32)
        gains[: len(self._positive)] = 1 / (self._positive + ridge * self._mean)
        rest = np.float32(0 if self._is_whole else 1 / (ridge * self._mean))
        return (self.vectors * (gains - rest)).T, rest
