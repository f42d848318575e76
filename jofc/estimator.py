"""The JOFC estimator. `reference.py` has the same algorithm in plain NumPy."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from sklearn.utils import check_random_state

from .base_estimator import BaseEmbedding
from .fitting.choice_of_w import best_w, cross_validate
from .fitting.combinations import check_combination
from .fitting.dense_stress import DenseStress
from .fitting.descent import Descent, Model
from .fitting.joint_stress import joint_stress
from .fitting.landmarks import choose_landmarks, place_the_rest
from .fitting.orientation import principal_axes
from .fitting.placement import Placer
from .fitting.placement_rules import CoupledPoints
from .fitting.problem import Problem
from .fitting.regression import Regression
from .fitting.robust import WEIGHT_PER_OBJECT, fit_robustly
from .fitting.smoothing import MOST_DIMENSIONS
from .fitting.starts import holds_tightly
from .kernels.threads import Team, working_team
from .views import Array, checks
from .views.pair_weights import match_weights
from .views.sources import Matrix, Source
from .weights import for_sample, weight_matrix


@dataclass(frozen=True)
class _Result:
    """A finished fit, before it is recorded in the estimator."""

    embedding: Array
    sources: list[Source]
    """The views of the objects that were fitted: all of them, or the landmarks."""
    problem: Problem
    descent: Descent
    w: float | Array
    w_curve: dict[str, Array] | None
    regressions: list[Regression] | None
    released: Array | None
    price: float | None
    landmarks: Array | None = None


class JOFC(BaseEmbedding):
    """Embed several views of the same objects in one space.

    A view is a matrix of dissimilarities between n objects. JOFC, the Joint Optimization of
    Fidelity and Commensurability, gives each object one point in d dimensions for each of the m
    views. It minimizes the raw stress ::

        σ = Σ_i Σ_{j<l} (δ_ijl − ‖x_ij − x_il‖)²  +  w Σ_{i<h} Σ_j ‖x_ij − x_hj‖²

    where δ_ijl is the dissimilarity of objects j and l in view i, and x_ij is the point of object
    j in view i. The first sum, fidelity, asks the distances to match the dissimilarities. The
    second, commensurability, draws an object's points together. With one view, this is ordinary
    multidimensional scaling. The fit finds a local minimum, which `n_init` lets you check.

    "The paper" below is [1]_. `jofc.reference` has its algorithms in plain NumPy.

    Parameters
    ----------
    n_components : int, default=2
        The number of dimensions, d. It must be less than the number of objects.
    w : float, array of shape (m, m) or "auto", default=10.0
        How strongly an object's points attract each other. Its effect depends on mw/n, so double
        it when the number of objects doubles. In a symmetric matrix, the diagonal weighs each
        view's fidelity and the other entries weigh each pair of views. "auto" chooses a number by
        cross-validation. A robust fit takes a number and multiplies it by 100n, so that the points
        that it holds all but coincide. There is then no need to change it.
    ordinal : bool, default=False
        Whether to fit only the order of each view's dissimilarities, as non-metric scaling (NMDS)
        does [2]_. Each view gets an increasing transformation, which is fitted with the points.
        Tied dissimilarities may take any order. All views are brought to one scale.
    robust : bool, default=False
        Whether a point may leave its object at a fixed price, which is set from the data. The other
        points of each object are then held close together, and `released_` says which left. This
        is our extension, and not the paper's. It needs at least a fifth of all pairs.
    placing : {"stress", "regression"}, default="stress"
        How `transform` places new objects. "stress" is the paper's way: an object goes where its
        terms of σ are least. "regression" learns a map from each view's dissimilarities to its
        fitted points, and is better at bringing an object seen in one view to its place in another.
    solver : {"lbfgs", "guttman", "dense"}, default="lbfgs"
        "lbfgs" is accelerated fJOFC. "guttman" is fJOFC, the paper's Algorithm 2, and "dense" is
        dense JOFC, its Algorithm 1, which is slow and serves for comparison.
    init : {"procrustes", "omnibus", "random"} or array of shape (m, n, d), default="procrustes"
        The start: that of Algorithm 2, that of Algorithm 1, Gaussian noise, or your own points.
        Your own points keep their orientation. Otherwise the result is turned to its principal
        axes, with the longer tail of each axis on the positive side. An ordinal fit with "lbfgs"
        also tries a start made from the order of the dissimilarities, unless this is "random" or an
        array. Where mw ≥ n, a metric fit with "lbfgs" shortens "procrustes": all views start at
        the mean view's points.
    stop : {"relative", "paper"}, default="relative"
        The fit ends when an update lowers σ by at most `tol` times σ ("relative"), or by at most
        `tol` times the number of pairs among the mn points ("paper"). With "lbfgs", a plain update
        must gain as little too.
    tol : float or None, default=None
        The tolerance of `stop`. None means 1e-4 for "lbfgs" with "relative", and 1e-6 otherwise.
        With 0, the fit makes all `max_iter` updates.
    max_iter : int, default=1000
        The greatest number of updates from each start. With 0, the start is returned.
    normalize : bool or "rank", default=False
        True multiplies each view by a factor, so that all have the same root mean square. "rank"
        gives all views the same distribution of values. With False, you are warned if the views'
        scales differ more than twofold.
    metric : str or list of m str, default="precomputed"
        "precomputed" says that a view holds dissimilarities. The name of a metric, such as
        "euclidean" or "braycurtis", says that it is a table with a row of features per object.
    n_landmarks : int or None, default=None
        Fit only this many objects, and place the others as `transform` would. Time and memory then
        grow linearly with n. `w` keeps its meaning for all n objects, while `stress_`, `stress1_`,
        `history_`, `starts_` and `n_missing_` describe the landmarks alone.
    n_init : int, default=1
        The number of starts. The first is `init` and the others are random. The solution of least
        stress is kept.
    dtype : {"float64", "float32"}, default="float64"
        The precision in which the views are held and `stress_` is computed. "float32" halves the
        memory.
    n_jobs : int or None, default=None
        The number of threads. None uses all the cores that the process is allowed. Except with the
        dense solver, the result does not depend on it.
    random_state : int, RandomState or None, default=None
        The seed of random starts, of the choice of landmarks and of the folds of ``w="auto"``.
    verbose : int, default=0
        A long fit shows its progress in a terminal. With 1, every fit does, anywhere.

    Attributes
    ----------
    embedding_ : ndarray of shape (m, n, d)
        The point of each object in each view.
    stress_ : float
        The raw stress σ over the observed pairs, after any normalization. For a robust fit it has
        the price of each release, in place of the released points' commensurability.
    stress1_ : float
        Stress-1, √(σ / Σδ²), which does not depend on the units. 0 is a perfect fit. For an
        ordinal fit of one view it is Kruskal's Stress-1.
    incommensurability_ : ndarray of shape (n,)
        The mean distance between an object's m points. It is large where the views disagree.
    released_ : ndarray of bool, of shape (m, n), or None
        For a robust fit, which points have left their object. Where no two of an object's points
        stay together, all are marked. Being released is no statistical test: `audit` is one.
    price_ : float or None
        For a robust fit, what each release adds to σ.
    n_iter_ : int
        The number of updates from the best start.
    converged_ : bool
        Whether `stop` ended that descent before `max_iter` did.
    history_ : dict of ndarray
        At that start and after each update: the "stress", the "seconds" since `fit` began, and the
        number of "passes" over the pairs so far.
    starts_ : dict of ndarray of shape (n_init,), or None
        Where each start ended, or None if there was only one. "stress1" is its Stress-1, and
        "distance" its Procrustes distance from the best solution, from 0 for the same shape to 1.
        "same_stress" says whether its Stress-1 is within 0.001 of the best, and "same_shape"
        whether its distance is at most 0.05. For a robust fit, these describe the loose fits that
        precede it.
    n_best_starts_ : int or None
        How many starts meet both conditions, the best one included. If it is 1, the best solution
        was not found twice, and more starts may find a better one.
    w_ : float or ndarray of shape (m, m)
        The weight that was used. For a robust fit it is 100n times `w`.
    w_curve_ : dict of ndarray, or None
        For ``w="auto"``, the weights "w" that were tried and the "auc" of each: the chance that a
        held-out object's points are closer to each other than to another object's.
    scales_ : ndarray of shape (m,)
        The factor by which ``normalize=True``, or an ordinal fit at its start, scaled each view.
    rank_curves_ : list of m ndarray of shape (2, knots), or None
        For ``normalize="rank"``, some of each view's dissimilarities and what they became.
    transformations_ : list of m ndarray of shape (2, knots), or None
        For an ordinal fit, some of each view's dissimilarities and their fitted values. The
        method `rescaled` applies them.
    tie_ranges_ : list of m ndarray of shape (3, count), or None
        For an ordinal fit, each view's tied dissimilarities, with the least and the greatest
        fitted value of each.
    n_missing_ : ndarray of shape (m,)
        The number of missing pairs in each view.
    present_ : ndarray of bool, of shape (m, n)
        Whether a view observed an object. If not, its point there follows from its other points.
    landmarks_ : ndarray of int, or None
        The positions of the landmarks among the objects.
    features_ : list of m ndarray or None
        For each view that was given as a feature table, the rows that were fitted.
    schema_ : Schema
        The views' ``names`` and the objects' ``labels``, in the order of `embedding_`.

    See Also
    --------
    INDSCAL : Embeds all views as stretched copies of one configuration.
    audit : Tests which objects the views disagree about.

    References
    ----------
    .. [1] V. Lyzinski, Y. Park, C. E. Priebe and M. Trosset, "Fast Embedding for JOFC Using the
       Raw Stress Criterion", arXiv:1502.03391.
    .. [2] J. B. Kruskal, "Nonmetric multidimensional scaling: a numerical method", Psychometrika
       29 (1964).

    Examples
    --------
    The second view puts object 7 in another place, so its two points stay apart.

    >>> import numpy as np
    >>> from scipy.spatial.distance import pdist
    >>> from jofc import JOFC
    >>> points = np.random.default_rng(0).normal(size=(50, 2))
    >>> moved = points.copy()
    >>> moved[7] += 3
    >>> model = JOFC().fit([pdist(points), pdist(moved)])
    >>> model.embedding_.shape
    (2, 50, 2)
    >>> int(model.incommensurability_.argmax())
    7
    """

    _solvers = ("lbfgs", "guttman", "dense")

    # A model that an earlier version stored lacks these, and then has these values.
    robust: bool = False
    released_: Array | None = None

    def __init__(
        self,
        n_components: int = 2,
        *,
        w: float | str | ArrayLike = 10.0,
        ordinal: bool = False,
        robust: bool = False,
        placing: str = "stress",
        solver: str = "lbfgs",
        init: str | ArrayLike = "procrustes",
        stop: str = "relative",
        tol: float | None = None,
        max_iter: int = 1000,
        normalize: bool | str = False,
        metric: str | Sequence[str] = "precomputed",
        n_landmarks: int | None = None,
        n_init: int = 1,
        dtype: DTypeLike = "float64",
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        verbose: int = 0,
    ) -> None:
        self.n_components = n_components
        self.w = w
        self.ordinal = ordinal
        self.robust = robust
        self.placing = placing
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
            A view is a square or condensed matrix of dissimilarities, with NaN for a missing pair;
            a SciPy sparse matrix, whose stored entries are the observed pairs; or, with a
            `metric`, a feature table. Labelled views are matched by label. None is changed.
        y : None
            Ignored. It is there for scikit-learn's pipelines.
        pair_weights : list or dict of m matrices, optional
            A factor for each pair's term in σ and in Σδ², in the shapes of the views. A factor of
            0 leaves a pair out, and None gives all of a view's pairs a factor of 1.

        Returns
        -------
        self
            The fitted estimator.

        Raises
        ------
        ValueError
            If a parameter or an entry is invalid, or nothing fixes the place of some objects.
        MemoryError
            If the fit would need more memory than the process may use.
        """
        began = time.perf_counter()
        matched, sources = self._validate(views)
        self._check_combination(sources, pair_weights)
        weighting = None if pair_weights is None else match_weights(pair_weights, views, matched)
        random = check_random_state(self.random_state)

        with working_team(self.n_jobs, threaded_blas=self.solver == "dense") as team:
            if self.n_landmarks is not None and self.n_landmarks < sources[0].n:
                result = self._embed_by_landmarks(sources, self.n_landmarks, team, random)
            else:
                result = self._embed(sources, self.init, team, random, pair_weights=weighting)

        self._record(
            matched.schema,
            result.sources,
            result.problem,
            result.descent,
            result.regressions,
            began,
        )
        self.released_, self.price_ = result.released, result.price
        self.embedding_, self.landmarks_ = result.embedding, result.landmarks
        self.w_, self.w_curve_ = result.w, result.w_curve
        return self

    def _embed(
        self,
        sources: list[Source],
        init: str | ArrayLike,
        team: Team,
        random: np.random.RandomState,
        *,
        pair_weights: list[Matrix | None] | None = None,
        share: float = 1.0,
    ) -> _Result:
        """Start, then descend. With ``solver="guttman"`` this is the paper's Algorithm 2.

        Its update is `JointStress.majorize`. When the objects are landmarks, `share` is their
        share of all objects, and w is rescaled so that it keeps its meaning.
        """
        d = self.n_components
        problem = self._prepare(sources, team, pair_weights)
        w, w_curve = self._choose_w(problem, sources, share, random)
        options = self._options(init, smooth=d <= MOST_DIMENSIONS)

        if self.robust:
            rescale = bool(self.normalize) and self.normalize != "rank" and not self.ordinal
            problem, descent, embedding, released, price = fit_robustly(
                problem, float(w) * share, options, random, self._descend, rescale=rescale
            )
        else:
            weights = for_sample(w, len(sources), share)
            model = self._stress(problem, weights)
            options = replace(options, is_tight=holds_tightly(weights, problem.observed.n))
            descent, released, price = self._descend(problem, model, options, random), None, None
            embedding = model.embedding(descent.solution.x) * problem.observed.unit

        if isinstance(init, str):
            embedding = embedding @ principal_axes(embedding.reshape(-1, d))
        regressions = self._learn_placing(sources, problem, descent, embedding)
        return _Result(
            embedding, sources, problem, descent, w, w_curve, regressions, released, price
        )

    def _embed_by_landmarks(
        self, sources: list[Source], count: int, team: Team, random: np.random.RandomState
    ) -> _Result:
        """Embed `count` objects, and place the others among them."""
        n, init = sources[0].n, self.init
        landmarks = choose_landmarks(sources, count, random)
        if np.shape(init)[1:2] == (n,):
            init = np.asarray(init)[:, landmarks]
        sample = [source.subset(landmarks) for source in sources]
        fitted = self._embed(sample, init, team, random, share=count / n)

        placer = Placer(
            fitted.embedding,
            CoupledPoints(for_sample(fitted.w, len(sources), count / n)),
            fitted.descent.scaling,
            self.dtype,
            ties=fitted.descent.ties,
            price=fitted.price,
            regressions=fitted.regressions,
        )
        placed = place_the_rest(
            placer, fitted.embedding, fitted.problem.present, sources, landmarks, team
        )
        if fitted.released is not None:
            placed.released[:, landmarks] = fitted.released
            fitted = replace(fitted, released=placed.released)
        problem = replace(fitted.problem, present=placed.present)
        return replace(fitted, embedding=placed.points, problem=problem, landmarks=landmarks)

    def _stress(self, problem: Problem, weights: Array) -> Model:
        if self.solver == "dense":
            return DenseStress(problem.pair_pass, weights, problem.present)
        exact = self.solver == "guttman"
        return joint_stress(problem.pair_pass, weights, problem.present, exact)

    def _choose_w(
        self, problem: Problem, sources: list[Source], share: float, random: np.random.RandomState
    ) -> tuple[float | Array, dict[str, Array] | None]:
        """The weight for all objects, of which `sources` hold a share, and the scores behind it."""
        if self._is_w_automatic:
            d, scaling, team = self.n_components, problem.scaling, problem.team
            curve = cross_validate(sources, scaling, self.placing, d, self.dtype, team, random)
            curve["w"] /= share
            return best_w(curve), curve
        given = np.asarray(self.w, dtype=float)
        if self.robust:
            return float(given) * WEIGHT_PER_OBJECT * round(sources[0].n / share), None
        return (weight_matrix(given, len(sources)) if given.ndim else float(given)), None

    @property
    def _is_w_automatic(self) -> bool:
        return isinstance(self.w, str) and self.w == "auto"

    def _check_combination(self, sources: list[Source], pair_weights: object) -> None:
        if not self._is_w_automatic:
            weight_matrix(self.w, len(sources))
        if self.n_landmarks is not None:
            checks.check_count("n_landmarks (--landmarks)", self.n_landmarks, self.n_components + 1)
        if not isinstance(self.robust, bool | np.bool_):
            raise ValueError(f"robust must be True or False, not {self.robust!r}")
        w_kind = "matrix" if np.ndim(self.w) else "number"
        check_combination(
            sources,
            w_kind="auto" if self._is_w_automatic else w_kind,
            has_pair_weights=pair_weights is not None,
            has_landmarks=self.n_landmarks is not None and self.n_landmarks < sources[0].n,
            ordinal=self.ordinal,
            robust=self.robust,
            placing=self.placing,
            solver=self.solver,
        )

    def _placement_rule(self) -> CoupledPoints:
        m, n, _ = self.embedding_.shape
        share = 1.0 if self.landmarks_ is None else len(self.landmarks_) / n
        return CoupledPoints(for_sample(self.w_, m, share))
