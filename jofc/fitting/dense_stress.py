"""Dense JOFC, the paper's Algorithm 1, extended to missing pairs and to any weights."""

import numpy as np
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist

from ..views import Array
from ..views.memory import require_memory
from .joint_stress import JointStress
from .observed import Pass
from .pair_list import PairList
from .solvers import Point

_MATRICES_AT_PEAK = 8
"""Arrays of mn x mn numbers that are alive while the pseudoinverse is computed."""


class DenseStress(JointStress):
    """Weighted raw stress of the mn x mn omnibus matrix, which ignores its block structure.

    An update is L†(BX), never (L†B)X, and costs O(m²n²d). Points are shaped (m, d, n).
    Only the plain iteration uses it, so a point's force is BX, without the −LX.
    """

    def __init__(self, pair_pass: Pass, weights: Array, present: Array) -> None:
        super().__init__(pair_pass, weights, present)
        observed = pair_pass.observed
        m, n = observed.m, observed.n
        require_memory(
            _MATRICES_AT_PEAK * 8 * (m * n) ** 2, "the dense solver", "use solver 'lbfgs'"
        )
        views = observed.square()
        within = weights.diagonal()[:, None, None] * ~np.isnan(views)
        if isinstance(observed, PairList):
            within *= observed.as_squares(list(map(observed.pair_weights, range(m))), 0.0)
        self._omnibus_weights = np.kron(weights, np.eye(n)) + block_diag(*within)
        np.fill_diagonal(self._omnibus_weights, 0)
        self._delta = block_diag(*np.nan_to_num(views))
        laplacian = np.diag(self._omnibus_weights.sum(axis=1)) - self._omnibus_weights
        # NumPy's default cut-off is too fine to drop the null space of a matrix this large.
        cutoff = m * n * np.finfo(float).eps
        self._pseudoinverse = np.linalg.pinv(laplacian, rtol=cutoff, hermitian=True)
        self._weighted_delta = self._omnibus_weights * self._delta
        self._distance, self._work = np.empty((2, m * n, m * n))

    def evaluate(self, x: Array, forces: bool = True) -> Point:
        points = _stacked(x)
        distance = cdist(points, points, out=self._distance)
        misfit = np.subtract(distance, self._delta, out=self._work)
        stress = np.vdot(self._omnibus_weights, np.square(misfit, out=misfit)) / 2
        distance[distance == 0] = np.inf
        ratio = np.divide(self._weighted_delta, distance, out=self._work)
        b_times_x = ratio.sum(axis=1)[:, None] * points - ratio @ points
        return Point(x, float(stress), _by_view(b_times_x, len(x)))

    def majorize(self, point: Point) -> Array:
        return self.precondition(point, point.force)

    def precondition(self, point: Point, force: Array) -> Array:
        return _by_view(self._pseudoinverse @ _stacked(force), len(force))


def _stacked(x: Array) -> Array:
    return x.transpose(0, 2, 1).reshape(-1, x.shape[1])


def _by_view(points: Array, m: int) -> Array:
    return points.reshape(m, -1, points.shape[1]).transpose(0, 2, 1)
