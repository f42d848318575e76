"""The INDSCAL estimator, which the paper calls 3-RSMDS."""

import time
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from sklearn.utils import check_random_state

from .base_estimator import BaseEmbedding
from .fitting.placement_rules import GroupPoint
from .fitting.three_way_stress import ConstrainedStress
from .kernels.threads import working_team
from .views import checks


class INDSCAL(BaseEmbedding):
    """Embed several views of the same objects as stretched copies of one configuration.

    Individual differences scaling [3]_ gives each object one point in a group space. View i shows
    that space as ``group_space_ @ weights_[i]``, and the fit minimizes the sum of the views' raw
    stresses. It assumes that the views differ only in how much each dimension counts. Unlike
    `JOFC`, it cannot show that the views disagree about a single object. The paper that introduced
    fJOFC [4]_ compares with this method, and calls it 3-RSMDS.

    The parameters and attributes that are not described here are those of `JOFC`, except that there
    is no `w`, no robust fit and no dense solver, and there are no landmarks.

    Parameters
    ----------
    n_components : int, default=2
        The number of dimensions, d.
    constraint : {"indscal", "idioscal", "identity"}, default="indscal"
        What a view may do to the group space: stretch it along its axes, stretch it along any
        directions, or nothing.
    ordinal : bool, default=False
        Whether to fit only the order of each view's dissimilarities.
    placing : {"stress", "regression"}, default="stress"
        How `transform` places new objects. Either way, each gets one point in the group space.
    solver : {"lbfgs", "guttman"}, default="lbfgs"
        Accelerated or plain majorization.
    init : {"procrustes", "omnibus", "random"} or array of shape (m, n, d), default="procrustes"
        The start. The mean of the views' starting points is the first group space.

    Attributes
    ----------
    group_space_ : ndarray of shape (n, d)
        The configuration that all views share.
    weights_ : ndarray of shape (m, d, d)
        How each view stretches it. The matrices are symmetric, and the mean of their squares is
        the identity. With the default constraint they are diagonal.
    embedding_ : ndarray of shape (m, n, d)
        The point of each object in each view.

    See Also
    --------
    JOFC : Gives each view points of its own.

    References
    ----------
    .. [3] J. D. Carroll and J.-J. Chang, "Analysis of individual differences in multidimensional
       scaling via an N-way generalization of Eckart-Young decomposition", Psychometrika 35 (1970).
    .. [4] V. Lyzinski, Y. Park, C. E. Priebe and M. Trosset, "Fast Embedding for JOFC Using the
       Raw Stress Criterion", arXiv:1502.03391.

    Examples
    --------
    Each of two views stretches another axis of the same cloud.

    >>> import numpy as np
    >>> from scipy.spatial.distance import pdist
    >>> from jofc import INDSCAL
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
        ordinal: bool = False,
        placing: str = "stress",
        solver: str = "lbfgs",
        init: str | ArrayLike = "procrustes",
        stop: str = "relative",
        tol: float | None = None,
        max_iter: int = 1000,
        normalize: bool | str = False,
        metric: str | Sequence[str] = "precomputed",
        n_init: int = 1,
        dtype: DTypeLike = "float64",
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        verbose: int = 0,
    ) -> None:
        self.n_components = n_components
        self.constraint = constraint
        self.ordinal = ordinal
        self.placing = placing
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
        """Embed the views.

        Parameters
        ----------
        views : list or dict of m views, or the result of `read_views`
            The views, in any form that `JOFC.fit` takes.
        y : None
            Ignored. It is there for scikit-learn's pipelines.

        Returns
        -------
        self
            The fitted estimator.
        """
        began = time.perf_counter()
        checks.check_choice("constraint", self.constraint, ["indscal", "idioscal", "identity"])
        matched, sources = self._validate(views)
        random = check_random_state(self.random_state)

        with working_team(self.n_jobs) as team:
            problem = self._prepare(sources, team)
            model = ConstrainedStress(problem.pair_pass, self.constraint, self.n_components)
            descent = self._descend(problem, model, self._options(self.init), random)
            space, weights = model.standard_form(descent.solution.x)
            space = space * problem.observed.unit
            embedding = space @ weights
            regressions = self._learn_placing(sources, problem, descent, embedding)

        self._record(matched.schema, sources, problem, descent, regressions, began)
        self.group_space_, self.weights_, self.embedding_ = space, weights, embedding
        return self

    def _placement_rule(self) -> GroupPoint:
        return GroupPoint(self.weights_)
