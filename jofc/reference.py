"""The paper's algorithms in plain NumPy, to be read beside it.

The paper is V. Lyzinski, Y. Park, C. E. Priebe and M. Trosset, "Fast Embedding for JOFC Using the
Raw Stress Criterion", Journal of Computational and Graphical Statistics 26 (2017),
arXiv:1502.03391.

=========================================  ====================================================
in the paper                               here
=========================================  ====================================================
Algorithm 1, dense JOFC                    `omnibus_start`, `dense_jofc_iterates`, `dense_jofc`
Algorithm 2, fJOFC                         `procrustes_start`, `fjofc_iterates`, `fjofc`
"Fast out-of-sample embedding for JOFC"    `out_of_sample_update`, `out_of_sample_stress`
=========================================  ====================================================

`robust_iterates` is not in the paper. It is the update of our own robust fit.

The names are the paper's symbols. `Delta` holds m complete (n, n) dissimilarity matrices, `X` holds
(m, n, d) points, the number `w` weighs commensurability, and `sigma` is the raw stress. Comments
mark the places where the paper has a misprint.

Nothing here checks its input. To embed data, use `jofc.JOFC`: the tests hold its compiled code to
these functions, and the timing studies use them as the baseline.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag, eigh
from scipy.spatial.distance import cdist

__all__ = ["Iterate", "dense_jofc", "fjofc", "out_of_sample_update"]

Array = NDArray[Any]
Matrices = Sequence[Array] | Array


class Iterate(NamedTuple):
    """The (m, n, d) points `X` after some updates, and their raw stress `sigma`."""

    X: Array
    sigma: float


def dense_jofc(Delta: Matrices, d: int, w: float, tol: float = 1e-6) -> Iterate:
    """Embed the views by Algorithm 1, which works on one matrix of all mn points.

    Parameters
    ----------
    Delta, d, w, tol
        These are as for `fjofc`.

    Returns
    -------
    Iterate
        The final points and their stress.

    Examples
    --------
    >>> line = np.array([[0.0], [1.0], [3.0]])
    >>> X, sigma = dense_jofc([cdist(line, line)] * 2, d=1, w=10)
    >>> X.shape, round(sigma, 9)
    ((2, 3, 1), 0.0)
    """
    *_, last = until_converged(dense_jofc_iterates(Delta, omnibus_start(Delta, d), w), tol)
    return last


def fjofc(Delta: Matrices, d: int, w: float, tol: float = 1e-6) -> Iterate:
    """Embed the views by Algorithm 2, which makes the same updates one view at a time.

    Parameters
    ----------
    Delta : sequence of m arrays of shape (n, n)
        The dissimilarities of each view.
    d : int
        The number of dimensions.
    w : float
        The weight of commensurability.
    tol : float, default=1e-6
        The loop ends when an update lowers the stress by at most `tol` times C(mn, 2).

    Returns
    -------
    Iterate
        The final points and their stress.

    Examples
    --------
    >>> square = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    >>> X, sigma = fjofc([cdist(square, square)] * 3, d=2, w=10)
    >>> X.shape, round(sigma, 9)
    ((3, 4, 2), 0.0)
    """
    *_, last = until_converged(fjofc_iterates(Delta, procrustes_start(Delta, d), w), tol)
    return last


def until_converged(iterates: Iterator[Iterate], tol: float = 1e-6) -> Iterator[Iterate]:
    """Pass the iterates on, up to the first that lowers σ by at most ε = `tol` x C(mn, 2)."""
    previous = math.inf
    for X, sigma in iterates:
        yield Iterate(X, sigma)
        m, n, _ = X.shape
        # The paper prints this difference the other way round.
        if not previous - sigma > tol * math.comb(m * n, 2):
            return
        previous = sigma


def omnibus_start(Delta: Matrices, d: int) -> Array:
    """Return the start of Algorithm 1: classical MDS of the matrix with blocks (Δ_i + Δ_j) / 2."""
    omnibus = np.block([[(Delta_i + Delta_j) / 2 for Delta_j in Delta] for Delta_i in Delta])
    return classical_mds(omnibus, d).reshape(len(Delta), -1, d)


def dense_jofc_iterates(
    Delta: Matrices,
    X: Array,
    w: float,
    *,
    matrices_first: bool = False,
    L_dagger: Array | None = None,
) -> Iterator[Iterate]:
    """Yield `X` and then, without end, each update X ← L†B(X)X of Algorithm 1.

    The pseudoinverse `L_dagger` is computed before the first yield, unless it is given. The paper
    does not say in which order it multiplies. The default, L†(BX), costs O(m²n²d) an update. With
    `matrices_first` the order is (L†B)X, which gives the same points and costs O(m³n³).
    """
    m, n, d = X.shape
    W = _omnibus_weights(m, n, w)
    if L_dagger is None:
        L_dagger = laplacian_pseudoinverse(m, n, w)
    # Between views, only an object's own points have a weight, and their dissimilarity is 0.
    omnibus = block_diag(*Delta)
    X = X.reshape(m * n, d)
    distance, work = np.empty((2, m * n, m * n))
    while True:
        cdist(X, X, out=distance)
        misfit = np.subtract(distance, omnibus, out=work)
        sigma = np.vdot(W, np.square(misfit, out=work)) / 2
        ratio = _ratio(omnibus, distance)  # Wherever a dissimilarity is above 0, W is 1.
        yield Iterate(X.reshape(m, n, d), float(sigma))
        if matrices_first:
            B = np.diag(ratio.sum(axis=1)) - ratio
            X = (L_dagger @ B) @ X
        else:
            X = L_dagger @ _B_times(ratio, X)


def laplacian_pseudoinverse(m: int, n: int, w: float) -> Array:
    """Return L†, for the Laplacian L of the (mn, mn) weights W, at a cost of O(m³n³)."""
    W = _omnibus_weights(m, n, w)
    L = np.diag(W.sum(axis=1)) - W
    # NumPy's default cut-off is too fine to drop the null space of a matrix this large.
    return np.linalg.pinv(L, rtol=m * n * np.finfo(float).eps, hermitian=True)


def procrustes_start(Delta: Matrices, d: int) -> Array:
    """Return the start of Algorithm 2: each view's classical MDS, turned onto the mean view's."""
    xi_0 = classical_mds(sum(Delta[1:], Delta[0]) / len(Delta), d)
    X = []
    for Delta_i in Delta:
        xi_i = classical_mds(Delta_i, d)
        U, _, V_transposed = np.linalg.svd(xi_0.T @ xi_i)
        X.append(xi_i @ V_transposed.T @ U.T)  # The paper prints UVᵀ, the inverse rotation.
    return np.array(X)


def fjofc_iterates(Delta: Matrices, X: Array, w: float) -> Iterator[Iterate]:
    """Yield `X` and then, without end, each update of Algorithm 2, at a cost of O(mn²d)."""
    m, n, _ = X.shape
    BX = np.empty(X.shape)
    distance, work = np.empty((2, n, n))
    while True:
        sigma = w * _commensurability(X)
        for j in range(m):
            cdist(X[j], X[j], out=distance)
            misfit = np.subtract(distance, Delta[j], out=work)
            sigma += np.vdot(misfit, misfit) / 2
            BX[j] = _B_times(_ratio(Delta[j], distance), X[j])
        yield Iterate(X, float(sigma))
        # The paper's Algorithm 2 prints n + nw here, and its derivation has n + mw.
        X = (n * BX + w * BX.sum(axis=0)) / (n * (n + m * w))


def robust_iterates(Delta: Matrices, X: Array, w: float, price: float) -> Iterator[Iterate]:
    """Yield `X` and then, without end, each update of a robust fit. All subsets of views are tried.

    Each object holds some of its points, which pay w for each pair's squared distance, and releases
    the others, which pay `price` each. `sigma` counts each object's cheapest choice.
    """
    m, n, _ = X.shape
    subsets = [list(held) for k in range(m, 0, -1) for held in combinations(range(m), k)]
    prices = np.array([price * (m - len(held)) for held in subsets])[:, None]
    kw = np.array([len(held) * w for held in subsets])[:, None]
    share = kw / (n + kw)
    while True:
        sigma = (kw * _sums_of_squares(X, subsets) + prices).min(axis=0).sum()
        Z = np.empty(X.shape)  # Where the points would go at w = 0.
        for i in range(m):
            distance = cdist(X[i], X[i])
            sigma += ((distance - Delta[i]) ** 2).sum() / 2
            Z[i] = (_B_times(_ratio(Delta[i], distance), X[i]) + X[i].sum(axis=0)) / n
        yield Iterate(X, float(sigma))
        X = Z.copy()
        for j, best in enumerate(
            (n * share * _sums_of_squares(Z, subsets) + prices).argmin(axis=0)
        ):
            held = subsets[best]
            X[held, j] += share[best] * (Z[held, j].mean(axis=0) - Z[held, j])


def out_of_sample_update(delta: Matrices, X: Array, y: Array, w: float) -> Array:
    """Return the next points of k new objects, each placed on its own against the fixed `X`.

    Parameters
    ----------
    delta : sequence of m arrays of shape (k, n)
        Each view's dissimilarities from the new objects to the fitted ones.
    X : ndarray of shape (m, n, d)
        The fitted points.
    y : ndarray of shape (m, k, d)
        The new objects' present points.
    w : float
        The weight of commensurability.

    Returns
    -------
    ndarray of shape (m, k, d)
        Points whose stress is no higher than that of `y`.

    Examples
    --------
    An object that is 0.5 from a point at −1, and 1.5 from one at 1, belongs at −0.5.

    >>> X, delta = np.array([[[-1.0], [1.0]]]), np.array([[[0.5, 1.5]]])
    >>> out_of_sample_update(delta, X, np.zeros((1, 1, 1)), w=10).item()
    -0.5
    """
    m, n, _ = X.shape
    pulled = np.empty(y.shape)
    for j in range(m):
        ratio = _ratio(delta[j], cdist(y[j], X[j]))
        xi_j = X[j].sum(axis=0) - ratio @ X[j]
        psi_j = ratio.sum(axis=1, keepdims=True)
        pulled[j] = xi_j + psi_j * y[j]
    return np.asarray((n * pulled + w * pulled.sum(axis=0)) / (n * (n + m * w)))


def out_of_sample_stress(delta: Matrices, X: Array, y: Array, w: float) -> float:
    """Return σ_X(y), summed over the new objects. The arguments are those of the update."""
    # The paper prints y_j in this sum. The new object's point in view i is y_i.
    fidelity = sum(((delta[i] - cdist(y[i], X[i])) ** 2).sum() for i in range(len(X)))
    return float(fidelity + w * _commensurability(y))


def classical_mds(Delta: Array, d: int) -> Array:
    """Return the centred (n, d) classical MDS of one matrix, as in step 1 of Algorithm 1."""
    squared = Delta**2
    means = squared.mean(axis=0)
    P = -(squared - means - means[:, None] + means.mean()) / 2
    eigenvalues, u = eigh(P, subset_by_index=(len(P) - d, len(P) - 1))
    return np.asarray(u * np.sqrt(eigenvalues.clip(0)))[:, ::-1]


def _omnibus_weights(m: int, n: int, w: float) -> Array:
    """W is 1 between two objects in one view, and w between two views of one object."""
    within, between = np.kron(np.eye(m), 1 - np.eye(n)), np.kron(1 - np.eye(m), np.eye(n))
    return np.asarray(within + w * between)


def _ratio(delta: Array, distance: Array) -> Array:
    """Overwrite `distance` with δ/d, which is taken as 0 where two points coincide."""
    distance[distance == 0] = np.inf
    return np.asarray(np.divide(delta, distance, out=distance))


def _B_times(ratio: Array, X: Array) -> Array:
    """B(X)X. The entries of B(X) are −δ/d off the diagonal, and its rows sum to 0."""
    return np.asarray(ratio.sum(axis=1, keepdims=True) * X - ratio @ X)


def _sums_of_squares(X: Array, subsets: list[list[int]]) -> Array:
    """For each subset of views and each object, its points' sum of squares about their mean."""
    return np.array([((X[held] - X[held].mean(axis=0)) ** 2).sum(axis=(0, 2)) for held in subsets])


def _commensurability(X: Array) -> float:
    """Σ_{i<j} ‖X_i − X_j‖², which is m times the sum of squares about the views' mean."""
    return float(len(X) * ((X - X.mean(axis=0)) ** 2).sum())
