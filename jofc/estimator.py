"""The JOFC estimator."""

import time
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from .fitting.choice_of_w import best_w, cross_validate
from .fitting.dense_stress import DenseStress
from .fitting.joint_stress import JointStress
from .fitting.landmarks import choose_landmarks, place_the_rest
from .fitting.missing import observed_points
from .fitting.orientation import principal_axes
from .fitting.packed import PairPass, pack
from .fitting.placement import Placer
from .fitting.smoothing import MOST_DIMENSIONS
from .kernels.threads import working_team
from .shared_steps import Estimator
from .views import Array, checks
from .views.newcomers import NewObjects, match_new
from .views.sources import Features, Source
from .weights import for_sample, weight_matrix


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
    normalize : bool
        Bring each view to the views' pooled root mean square.
    metric : str or one per view
        "precomputed", or the name of a SciPy metric for a feature table.
    n_landmarks : int or None
        Fit this many objects and place the rest out of sample. `w` keeps its meaning for all n
        objects; `stress_` and `history_` count the pairs of landmarks alone.
    n_init : int
        The number of starts: `init`, then random ones. The lowest stress is kept.
    dtype : {"float64", "float32"}
        The precision of the pass over pairs. The stress is summed in float64 either way.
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
        normalize: bool = False,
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

    def fit(self, views: Any, y: None = None) -> Self:
        """Embed the views.

        Parameters
        ----------
        views : list of m arrays or DataFrames, or the result of `read_views`
            Square or condensed dissimilarities, with NaN for a missing pair; or feature tables.
        y : ignored
        """
        began = time.perf_counter()
        schema, everyone = self._read(views)
        automatic = isinstance(self.w, str) and self.w == "auto"
        if not automatic:
            weight_matrix(self.w, len(everyone))
        random = check_random_state(self.random_state)
        with working_team(self.n_jobs, threaded_blas=self.solver == "dense") as team:
            landmarks = self._choose_landmarks(everyone, random)
            sources, init = everyone, self.init
            if landmarks is not None:
                sources = [source.subset(landmarks) for source in everyone]
                if np.shape(init)[1:2] == (everyone[0].n,):
                    init = np.asarray(init)[:, landmarks]
            packed = pack(sources, self.dtype, team)
            present = observed_points(packed, sources, self.n_components)
            scales = self._scale(packed, sources)

            w, curve, share = self.w, None, packed.n / everyone[0].n
            if automatic:
                curve = cross_validate(sources, scales, self.n_components, self.dtype, team, random)
                curve["w"] /= share
                w = best_w(curve)
            weights = for_sample(w, packed.m, share)

            pair_pass = PairPass(packed, self.n_components, team)
            fast = JointStress(pair_pass, weights, present)
            objective = DenseStress(packed, weights) if self.solver == "dense" else fast
            starts = map(fast.settle, self._starting_points(packed, team, random, init))
            squares = float(weights.diagonal() @ packed.squares)
            smooth = isinstance(init, str) and self.n_components <= MOST_DIMENSIONS
            smoothing = pair_pass if smooth else None
            x = fast.settle(self._solve(objective, starts, packed, squares, began, smoothing))
            embedding = np.ascontiguousarray(x.transpose(0, 2, 1)) * packed.unit
            if isinstance(init, str):
                embedding = embedding @ principal_axes(embedding.reshape(-1, self.n_components))
            if landmarks is not None:
                placer = Placer(embedding, weights, scales, self.dtype)
                embedding, present = place_the_rest(
                    placer, embedding, present, everyone, landmarks, team
                )

        self.embedding_, self.schema_, self.landmarks_ = embedding, schema, landmarks
        self.w_ = float(w) if np.ndim(w) == 0 else weight_matrix(w, packed.m)
        self.w_curve_, self.scales_, self.present_ = curve, scales, present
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
            None is a view not observed, and NaN an entry not observed.
        init : {"lateration", "random"}
            A deterministic start, or the paper's random one.

        Returns
        -------
        (m, k, d) array
        """
        check_is_fitted(self)
        checks.check_choice("init", init, ["lateration", "random"])
        m, n, _ = self.embedding_.shape
        arrays, labels = match_new(new, self.schema_, n)
        incoming = NewObjects(arrays, labels, self.schema_, n, self.landmarks_, self.features_)
        fixed = self.embedding_ if self.landmarks_ is None else self.embedding_[:, self.landmarks_]
        random = check_random_state(self.random_state) if init == "random" else None
        with working_team(self.n_jobs) as team:
            weights = for_sample(self.w_, m, fixed.shape[1] / n)
            placer = Placer(fixed, weights, self.scales_, self.dtype)
            return placer.place(incoming, team, random)[0]

    def _choose_landmarks(
        self, sources: list[Source], random: np.random.RandomState
    ) -> Array | None:
        if self.n_landmarks is None:
            return None
        checks.check_count("n_landmarks", self.n_landmarks, self.n_components + 1)
        if self.n_landmarks >= sources[0].n:
            return None
        return choose_landmarks(sources, self.n_landmarks, random)
