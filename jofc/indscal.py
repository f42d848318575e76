"""The INDSCAL estimator: the paper's 3-RSMDS."""

import time
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.utils import check_random_state

from .fitting.three_way_stress import ConstrainedStress
from .kernels.threads import working_team
from .shared_steps import Estimator
from .views import checks


class INDSCAL(Estimator):
    """Three-way raw-stress MDS: view i is embedded as `group_space_ @ weights_[i]`.

    Parameters
    ----------
    n_components : int
        The dimension d.
    constraint : {"indscal", "idioscal", "identity"}
        Each view's weights are diagonal, are any matrix, or are the identity.
    solver : {"lbfgs", "guttman"}
        Constrained majorization, accelerated or plain.
    init, stop, tol, max_iter, normalize, metric, n_init, dtype, n_jobs, random_state, verbose
        As in `JOFC`. The mean of the starting points is the first group space.

    Attributes
    ----------
    group_space_ : (n, d) array
    weights_ : (m, d, d) array
        Symmetric, with the identity as their mean square.
    embedding_, stress_, stress1_, incommensurability_, n_iter_, converged_, history_
        As in `JOFC`, like `scales_`, `rank_curves_`, `n_missing_`, `present_` and `schema_`.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.spatial.distance import pdist
    >>> points = np.random.default_rng(0).normal(size=(30, 2))
    >>> model = INDSCAL().fit([pdist(points * [1, 2]), pdist(points * [2, 1])])
    >>> model.stress1_ < 1e-3
    True
    """

    _solvers = ("lbfgs", "guttman")

    def __init__(
        self,
        n_components: int = 2,
        *,
        constraint: str = "indscal",
        solver: str = "lbfgs",
        init: Any = "procrustes",
        stop: str = "relative",
        tol: float | None = None,
        max_iter: int = 1000,
        normalize: bool | str = False,
        metric: str | Sequence[str] = "precomputed",
        n_init: int = 1,
        dtype: Any = "float64",
        n_jobs: int | None = None,
        random_state: Any = None,
        verbose: int = 0,
    ) -> None:
        self.n_components = n_components
        self.constraint = constraint
        self.solver = solver
        self.init = init
        self.stop = stop
        self.tol = tol
        self.max_iter = max_iter
        self.normalize = normalize
        self.metric = metric
        self.n_init = n_init
        self.dtype = dtype
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, views: Any, y: None = None) -> Self:
        """Embed the views, given as for `JOFC.fit`."""
        began, d = time.perf_counter(), self.n_components
        checks.check_choice("constraint", self.constraint, ["indscal", "idioscal", "identity"])
        matched, sources = self._read(views)
        m, random = len(sources), check_random_state(self.random_state)
        with working_team(self.n_jobs) as team:
            problem = self._prepare(sources, team)
            objective = ConstrainedStress(problem.pair_pass, self.constraint, m, d, sources[0].n)
            starts = map(objective.start, self._starts(problem, self.init, random))
            descent = self._descend(problem, objective, starts, np.ones(m))
            space, self.weights_ = objective.standard_form(descent.solution.x)
        self._record(matched, problem, descent, began)
        self.group_space_ = space * problem.observed.unit
        self.embedding_ = self.group_space_ @ self.weights_
        return self
