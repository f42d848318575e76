"""One view in the forms that the scorer compares with another's."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from ..views import Array
from .filling import filled

_RIDGES = (3.0, 30.0)
_COORDINATES = 100


@dataclass(frozen=True)
class Geometry:
    """n objects, described by their relations to the first L of them, the landmarks."""

    dissimilarities: Array
    """(n, L) complete, and at most 1."""
    profiles: list[Array]
    """(n, L) each: the similarities, plain and whitened in several ways."""
    coordinates: list[Array]
    """(n, r) each: classical scaling, the widest axis first."""

    def __len__(self) -> int:
        return len(self.dissimilarities)


def describe(block: Array) -> Geometry:
    """From (n, L) dissimilarities, with NaN for a missing pair.

    Much of an object's identity lies in the small eigenvalues, so whitening shrinks each
    eigenvalue λ to λ / (λ + ridge · mean λ). The kernel -log(rank) stresses near neighbours.
    """
    block = filled(block)
    block = (block / (block.max() or 1)).astype(np.float32)
    ranks, landmarks = quantiles(block), block.shape[1]
    profiles = [block - block.mean(axis=1, keepdims=True)]
    coordinates = [_axes(-(block**2))[0][:, :_COORDINATES].copy()]
    for kernel in (-block, -np.log(np.maximum(ranks, 0.3 / landmarks))):
        points, values = _axes(kernel)
        coordinates.append(points[:, :_COORDINATES].copy())
        for ridge in _RIDGES:
            shrunk = points / (values + ridge * values.sum() / landmarks)
            profiles.append(shrunk @ points[:landmarks].T)
    return Geometry(block, profiles, coordinates)


def quantiles(block: Array) -> Array:
    """Each entry's share of smaller entries, ties counting half. NaN stays NaN."""
    _, which, counts = np.unique(block, return_inverse=True, return_counts=True)
    missing = np.isnan(block)
    shares = (counts.cumsum() - counts / 2) / max(1, block.size - missing.sum())
    return np.where(missing, np.nan, shares[which]).astype(np.float32)


def _axes(kernel: Array) -> tuple[Array, Array]:
    """Every object's coordinates on the landmarks' axes, and those axes' eigenvalues."""
    landmarks = kernel.shape[1]
    kernel = kernel - kernel[:landmarks].mean(axis=0)
    kernel -= kernel.mean(axis=1, keepdims=True)
    values, vectors = eigh(kernel[:landmarks], driver="evd", check_finite=False)
    kept = np.flatnonzero(values > max(1e-5 * values[-1], 1e-12))[::-1]
    return kernel @ (vectors[:, kept] / np.sqrt(values[kept])), values[kept]
