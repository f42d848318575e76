"""The JOFC estimator."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from .fitting.choice_of_w import best_w, cross_validate
from .fitting.dense_stress import DenseStress
from .fitting.joint_stress import joint_stress
from .fitting.landmarks import choose_landmarks, place_the_rest
from .fitting.orientation import principal_axes
from .fitting.placement import Placed, Placer
from .fitting.scaling import Scaling
from .fitting.smoothing import MOST_DIMENSIONS
from .kernels.threads import working_team
from .shared_steps import Descent, Estimator, Problem
from .views import Array, checks
from .views.newcomers import NewObjects, as_rows, match_new
from .views.pair_weights import match_weights
from .views.sources import Features, Source, Sparse
from .weights import coupling, for_sample, weight_matrix


class JOFC(Estimator):
    """Embed m views of n objects by joint optimization of fidelity and commensurability.

    Minimizes σ = Σ_i Σ_{j<l} (δ_ijl − ‖x_ij − x_il‖)² + w Σ_{i<h} Σ_j ‖x_ij − x_hj‖².

    Parameters
    ----------
    n_components : int
        The dimension d.
    w : float, (m, m) array or "auto"
        How strongly an object's points attract each other; it acts through mw/n. A symmetric
        matrix weighs each view's fidelity on its diagonal and each pair of views off it.
        "auto" chooses a number by cross-validation.
    solver : {"lbfgs", "guttman", "dense"}
        Accelerated fJOFC, the paper's fJOFC, or its plain JOFC. For d ≤ 3 and a named start,
        the first update of "lbfgs" is a whole descent on a smoothed stress.
    init : {"procrustes", "omnibus", "random"} or (m, n, d) array
        The paper's Algorithm 2, its Algorithm 1, Gaussian noise, or given points. An array keeps
        its orientation; any other start ends on principal axes with fixed signs.
    stop : {"relative", "paper"}
        Stop when an update lowers σ by at most `tol` x σ, or by at most `tol` x C(mn, 2).
    tol : float or None
        None is 1e-4 for "lbfgs" with "relative", and otherwise 1e-6. 0 runs `max_iter` updates.
    max_iter : int
        The most updates. 0 returns the start.
    normalize : bool or "rank"
        True brings the views to one root mean square, and "rank" to one distribution. Views
        with missing pairs are compared on the pairs that they share.
    metric : str or one per view
        "precomputed", or the name of a SciPy metric for a feature table.
    n_landmarks : int or None
        Fit this many objects and place the rest out of sample. `w` keeps its meaning for all n
        objects; `stress_` and `history_` count the pairs of landmarks alone.
    n_init : int
        The number of starts: `init`, then random ones. The lowest stress is kept.
    dtype : {"float64", "float32"}
        The precision in which views are held and `stress_` is computed. With "float64",
        "lbfgs" still makes its updates in float32 where that resolves them.
    n_jobs : int or None
        Threads. None is all permitted cores.
    random_state : int, RandomState or None
        Seeds random starts, the landmarks and the folds of `w="auto"`.
    verbose : int
        Show progress even on a short fit, or outside a terminal.

    Attributes
    ----------
    embedding_ : (m, n, d) array
    stress_, stress1_ : float
        σ, and sqrt(σ / Σδ²), over the observed pairs j < l.
    incommensurability_ : (n,) array
        The mean distance between an object's m points.
    n_iter_ : int
    converged_ : bool
    history_ : dict of arrays
        "stress", "seconds" since `fit` began and "passes" so far: at the start, then per update.
    w_ : float or (m, m) array
        The weight used.
    w_curve_ : dict of arrays, or None
        For `w="auto"`, the grid "w" and its held-out "auc".
    scales_ : (m,) array
        The factor that `normalize` applied to each view.
    rank_curves_ : list of (2, knots) arrays, or None
        For `normalize="rank"`, each view's dissimilarities and what they became.
    n_missing_ : (m,) array
        Missing pairs per view.
    present_ : (m, n) boolean array
        Whether a view observed an object.
    landmarks_ : array of indices, or None
    features_ : list
        Per view, the fitted rows of a feature table, or None.
    schema_ : Schema
        The views' `names` and the objects' `labels`.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.spatial.distance import pdist
    >>> points = np.random.default_rng(0).normal(size=(50, 2))
    >>> moved = points.copy()
    >>> moved[7] += 3
    >>> model = JOFC().fit([pdist(points), pdist(moved)])
    >>> int(model.incommensurability_.argmax())
    7
    """

    _solvers = ("lbfgs", "guttman", "dense")

    def __init__(
        self,
        n_components: int = 2,
        *,
        w: Any = 10.0,
        solver: str = "lbfgs",
        init: Any = "procrustes",
        stop: str = "relative",
        tol: float | None = None,
        max_iter: int = 1000,
        normalize: bool | str = False,
        metric: str | Sequence[str] = "precomputed",
        n_landmarks: int | None = None,
        n_init: int = 1,
        dtype: Any = "float64",
        n_jobs: int | None = None,
        random_state: Any = None,
        verbose: int = 0,
    ) -> None:
        self.n_components = n_components
        self.w = w
        self.solver = solver
        self.init = init
        self.stop = stop
        self.tol = tol
        self.max_iter = max_iter
        self.normalize = normalize
        self.metric = metric
        self.n_landmarks = n_landmarks
        self.n_init = n_init
        self.dtype = dtype
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, views: Any, y: None = None, *, pair_weights: Any = None) -> Self:
        """Embed the views.

        Parameters
        ----------
        views : list or dict of m views, or the result of `read_views`
            Square or condensed dissimilarities, with NaN for a missing pair; SciPy sparse
            matrices, whose stored entries are the observed pairs; or feature tables.
        y : ignored
        pair_weights : list or dict of m matrices, optional
            A factor for each pair's term in σ and in Σδ², in the views' shapes. 0 leaves a pair
            out, and None is 1 for all of a view's pairs.
        """
        began, random = time.perf_counter(), check_random_state(self.random_state)
        matched, everyone = self._read(views)
        self._check_combination(everyone, pair_weights)
        weighting = None if pair_weights is None else match_weights(pair_weights, views, matched)
        with working_team(self.n_jobs, threaded_blas=self.solver == "dense") as team:
            landmarks, sources, init = self._choose_landmarks(everyone, random)
            problem = self._prepare(sources, team, weighting)
            w, curve, weights = self._choose_w(problem, sources, everyone[0].n, random)
            embedding, descent = self._embed(problem, weights, init, random)
            if landmarks is not None:
                placer = Placer(embedding, weights, problem.scaling, self.dtype)
                fitted = embedding, problem.present
                embedding, present = place_the_rest(placer, *fitted, everyone, landmarks, team)
                problem = replace(problem, present=present)
        self._record(matched, problem, descent, began)
        self.embedding_, self.landmarks_, self.w_, self.w_curve_ = embedding, landmarks, w, curve
        self.features_ = [
            np.array(source.array, dtype=float) if isinstance(source, Features) else None
            for source in sources
        ]
        return self

    def transform(self, new: Any, *, init: str = "lateration") -> Array:
        """Place k new objects without moving the fitted ones. The cost is linear in k, m and n.

        Parameters
        ----------
        new : list of m arrays or DataFrames
            Per view, the (k, n) dissimilarities to the fitted objects or the (k, p) features.
            None is a view not observed, and NaN, or a gap in a sparse matrix, an entry.
        init : {"lateration", "random"}
            A deterministic start, or the paper's random one.

        Returns
        -------
        (m, k, d) array
        """
        checks.check_choice("init", init, ["lateration", "random"])
        random = check_random_state(self.random_state) if init == "random" else None
        return self._place(new, random)[0].points

    def score(self, views: Any, y: None = None) -> float:
        """Minus the Stress-1 of objects placed by `transform`, so that higher is better.

        `views` holds new objects, or is the views that were fitted. A smaller w always scores
        better, since it lets views disagree for less: choose w with `w="auto"`.
        """
        check_is_fitted(self)
        placed, weights = self._place(as_rows(views, self.schema_, self.embedding_.shape[1]), None)
        # Among fitted objects, each pair would be met from both ends and each link only once.
        links = np.einsum(
            "ih,ijk,hjk->", coupling(weights), *[placed.points - placed.points[0]] * 2
        )
        return -math.sqrt((placed.stress.sum() + links) / (placed.squares.sum() or 1))

    def _check_combination(self, sources: list[Source], pair_weights: Any) -> None:
        automatic = isinstance(self.w, str) and self.w == "auto"
        if not automatic:
            weight_matrix(self.w, len(sources))
        if self.n_landmarks is not None:
            checks.check_count("n_landmarks", self.n_landmarks, self.n_components + 1)
        sampled = self.n_landmarks is not None and self.n_landmarks < sources[0].n
        if pair_weights is not None and (automatic or sampled):
            raise ValueError(
                "w='auto' and n_landmarks place objects without weights; with pair_weights, give "
                "w as a number and leave n_landmarks out"
            )
        if sampled and any(isinstance(source, Sparse) for source in sources):
            raise ValueError(
                "a sample of a sparse view's objects has hardly any pairs; leave n_landmarks out, "
                "since the cost of a sparse fit already follows its pairs"
            )

    def _choose_landmarks(
        self, everyone: list[Source], random: np.random.RandomState
    ) -> tuple[Array | None, list[Source], Any]:
        """The objects to fit, or None for all, with their views and their start."""
        if self.n_landmarks is None or self.n_landmarks >= everyone[0].n:
            return None, everyone, self.init
        landmarks, init = choose_landmarks(everyone, self.n_landmarks, random), self.init
        if np.shape(init)[1:2] == (everyone[0].n,):
            init = np.asarray(init)[:, landmarks]
        return landmarks, [source.subset(landmarks) for source in everyone], init

    def _choose_w(
        self, problem: Problem, sources: list[Source], n: int, random: np.random.RandomState
    ) -> tuple[Any, dict[str, Array] | None, Array]:
        """w for all n objects, the scores that chose it, and the weights for those fitted."""
        w, curve, m, share = self.w, None, len(sources), sources[0].n / n
        if isinstance(w, str) and w == "auto":
            options = self.n_components, self.dtype, problem.team, random
            curve = cross_validate(sources, problem.scaling, *options)
            curve["w"] /= share
            w = best_w(curve)
        return float(w) if np.ndim(w) == 0 else weight_matrix(w, m), curve, for_sample(w, m, share)

    def _embed(
        self, problem: Problem, weights: Array, init: Any, random: np.random.RandomState
    ) -> tuple[Array, Descent]:
        """The paper's algorithm: start, descend, and turn the (m, n, d) result to its axes."""
        d, named = self.n_components, isinstance(init, str)
        fast = joint_stress(problem.pair_pass, weights, problem.present, self.solver != "lbfgs")
        objective = DenseStress(problem.observed, weights) if self.solver == "dense" else fast
        starts = map(fast.settle, self._starts(problem, init, random))
        smooth = named and d <= MOST_DIMENSIONS
        descent = self._descend(problem, objective, starts, weights.diagonal(), smooth)
        points = np.ascontiguousarray(fast.settle(descent.solution.x).mT) * problem.observed.unit
        return points @ principal_axes(points.reshape(-1, d)) if named else points, descent

    def _place(self, new: Any, random: np.random.RandomState | None) -> tuple[Placed, Array]:
        """The new objects, and the weights that placed them."""
        check_is_fitted(self)
        m, n, _ = self.embedding_.shape
        arrays, labels = match_new(new, self.schema_, n)
        incoming = NewObjects(arrays, labels, self.schema_, n, self.landmarks_, self.features_)
        fixed = self.embedding_ if self.landmarks_ is None else self.embedding_[:, self.landmarks_]
        weights = for_sample(self.w_, m, fixed.shape[1] / n)
        with working_team(self.n_jobs) as team:
            placer = Placer(fixed, weights, Scaling(self.scales_, self.rank_curves_), self.dtype)
            return placer.place(incoming, team, random), weights
