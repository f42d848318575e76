"""The weights of JOFC, and the closed forms that make it fast.

Weights are a symmetric m x m matrix. Entry (i, i) weighs the fidelity of view i, and entry (i, h)
the commensurability of views i and h. The Laplacian of the omnibus weights is then
L = 𝒲 ⊗ I − diag(w_ii) ⊗ J, with 𝒲 = n diag(w_ii) + the Laplacian of the off-diagonal part.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components

from .views import Array
from .views.checks import check_amount

__all__ = ["for_sample", "laplacian_pseudoinverse", "product_weights"]

_ROUNDING = 1e-14
"""Ratios of weights that differ by a smaller share are equal, so that the closed form applies."""


def product_weights(view_weights: ArrayLike, c: float = 1.0) -> Array:
    """Make a weight matrix from one weight for each view, in the paper's product form.

    Parameters
    ----------
    view_weights : array-like of shape (m,)
        How much each view counts. All must be above 0.
    c : float, default=1.0
        How much fidelity counts against commensurability.

    Returns
    -------
    ndarray of shape (m, m)
        The matrix to give `JOFC` as `w`. It has c·w_i on its diagonal, and w_i·w_h elsewhere.

    References
    ----------
    V. Lyzinski, Y. Park, C. E. Priebe and M. Trosset, "Fast Embedding for JOFC Using the Raw
    Stress Criterion", arXiv:1502.03391.

    Examples
    --------
    >>> product_weights([1, 2], c=3).tolist()
    [[3.0, 2.0], [2.0, 6.0]]
    """
    own = np.asarray(view_weights, dtype=float).ravel()
    weights = np.outer(own, own)
    np.fill_diagonal(weights, c * own)
    return weight_matrix(weights, len(own))


def laplacian_pseudoinverse(w: ArrayLike, m: int, n: int) -> Array:
    """Compute L†, the pseudoinverse in the update of dense JOFC, by the paper's closed form.

    L is the Laplacian of the weights between all mn points. No fast fit forms this matrix, so the
    function is for checking and for study. It also holds where the weights do not join all views,
    as with w = 0, which the paper's formula leaves out.

    Parameters
    ----------
    w : float or array of shape (m, m)
        The weight, as `JOFC` takes it.
    m : int
        The number of views.
    n : int
        The number of objects.

    Returns
    -------
    ndarray of shape (mn, mn)
        The pseudoinverse. Object j of view i has row and column ``i * n + j``.

    References
    ----------
    V. Lyzinski, Y. Park, C. E. Priebe and M. Trosset, "Fast Embedding for JOFC Using the Raw
    Stress Criterion", arXiv:1502.03391.

    Examples
    --------
    >>> laplacian_pseudoinverse(10.0, m=1, n=2).tolist()
    [[0.25, -0.25], [-0.25, 0.25]]
    """
    weights = weight_matrix(w, m)
    group = joined_groups(weights)
    joined = group[:, None] == group
    # The paper's J/(mn) projects on L's null space. Here each joined group has such a block.
    null = joined / (n * joined.sum(axis=1))
    inverse = view_inverse(weights, n)
    shift = null - np.diag(weights.diagonal())
    small = n * np.diag(weights.diagonal()) + coupling(weights)
    correction = -np.linalg.solve(small + n * shift, shift @ inverse) - null
    return np.asarray(np.kron(inverse, np.eye(n)) + np.kron(correction, np.ones((n, n))))


def weight_matrix(w: object, m: int) -> Array:
    """The checked m x m form of a number or a matrix."""
    try:
        weights = np.array(w, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"w must be a number, an m x m matrix or 'auto', not {w!r}") from None
    if weights.ndim == 0:
        check_amount("w", w)
        return np.where(np.eye(m, dtype=bool), 1.0, weights)
    if weights.shape != (m, m):
        raise ValueError(f"w has shape {weights.shape}, and {m} views need ({m}, {m})")
    faults = {
        "weights must be finite and at least 0": ~np.isfinite(weights) | (weights < 0),
        "the diagonal weighs fidelity and must be above 0": np.diag(weights.diagonal() == 0),
        "w must be symmetric": ~np.isclose(weights, weights.T, rtol=1e-9, atol=0),
    }
    for rule, broken in faults.items():
        if broken.any():
            i, h = np.argwhere(broken)[0]
            raise ValueError(f"w[{i}, {h}] is {weights[i, h]:g}; {rule}")
    return np.asarray((weights + weights.T) / 2)


def for_sample(w: object, m: int, share: float) -> Array:
    """Scale a weight so that a fit of a sample strikes the same balance as a fit of all objects.

    The effect of w depends on w/n, so the weights between views shrink with the number of objects.

    Parameters
    ----------
    w : float or array of shape (m, m)
        The weight for all the objects, as `JOFC` takes it.
    m : int
        The number of views.
    share : float
        The size of the sample, divided by the number of all objects.

    Returns
    -------
    ndarray of shape (m, m)
        The matrix to give `JOFC` as `w` for the sample.

    Examples
    --------
    >>> for_sample(10.0, m=2, share=0.25).tolist()
    [[1.0, 2.5], [2.5, 1.0]]
    """
    weights = weight_matrix(w, m)
    return np.where(np.eye(m, dtype=bool), weights, share * weights)


def joined_groups(weights: Array) -> Array:
    """(m,) a number for each set of views that weights above 0 join, directly or through others."""
    return np.asarray(connected_components(weights, directed=False)[1])


def coupling(weights: Array) -> Array:
    """The Laplacian of the weights between views."""
    between = weights - np.diag(weights.diagonal())
    return np.asarray(np.diag(between.sum(axis=1)) - between)


def view_inverse(weights: Array, n: int) -> Array:
    """𝒲⁻¹. Equal and product weights both have w_ih = κ w_ii w_hh, and share one closed form."""
    own = weights.diagonal()
    ratios = weights / own / own[:, None]
    kappa = ratios[0, 1] if len(own) > 1 else 0.0
    np.fill_diagonal(ratios, kappa)
    if np.abs(ratios - kappa).max() <= _ROUNDING * kappa:
        return np.asarray((np.diag(1 / own) + kappa / n) / (n + kappa * own.sum()))
    return np.linalg.inv(n * np.diag(own) + coupling(weights))


def partial_inverse(weights: Array, counts: Array) -> Array:
    """𝒲⁻¹ for an object that has `counts[i]` pairs in view i, in place of n in each."""
    if counts.min() == counts.max():
        return view_inverse(weights, counts[0])
    small = np.diag(counts * weights.diagonal()) + coupling(weights)
    return np.linalg.pinv(small, hermitian=True)


def follow_others(weights: Array, present: Array) -> Array:
    """The m x m map that moves an object's unobserved points to their best place.

    That is a weighted mean of its observed points, or the plain mean where no weight joins them.
    """
    pull = coupling(weights)
    follow = np.diag(present.astype(float))
    absent = ~present
    shares = -np.linalg.pinv(pull[np.ix_(absent, absent)]) @ pull[np.ix_(absent, present)]
    unclaimed = 1 - shares.sum(axis=1, keepdims=True)
    follow[np.ix_(absent, present)] = shares + unclaimed / present.sum()
    return follow
