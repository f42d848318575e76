"""The base class of JOFC and INDSCAL: the steps of a fit, and what a fitted model can do."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, ClassVar, Literal, Self, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from . import saved_models
from .fitting import starts
from .fitting.agreement import incommensurability
from .fitting.descent import Descent, Model, Options, descend
from .fitting.placement import Placed, Placer
from .fitting.placement_rules import PlacementRule
from .fitting.precision import precision_for
from .fitting.problem import Problem, prepare
from .fitting.regression import Regression, learn_regressions
from .fitting.scaling import Scaling
from .fitting.solvers import default_tol
from .kernels.threads import Team, working_team
from .notices import warn
from .views import PRECOMPUTED, Array, Schema, Views, checks
from .views.arguments import as_views
from .views.newcomers import NewObjects, as_rows, match_new
from .views.sources import Matrix, Source, make_sources


class BaseEmbedding(BaseEstimator, ABC):  # type: ignore[misc]
    """What `JOFC` and `INDSCAL` have in common. `JOFC` documents the parameters and attributes."""

    n_components: int
    solver: str
    init: str | ArrayLike
    stop: str
    tol: float | None
    max_iter: int
    normalize: bool | str
    metric: str | Sequence[str]
    n_init: int
    dtype: DTypeLike
    n_jobs: int | None
    random_state: int | np.random.RandomState | None
    verbose: int
    embedding_: Array
    schema_: Schema
    scales_: Array
    _solvers: ClassVar[tuple[str, ...]]

    # A model that an earlier version stored may lack these, and then has these values.
    ordinal: bool = False
    placing: str = "stress"
    price_: float | None = None
    _regressions_: list[dict[str, Any]] | None = None
    rank_curves_: list[Array] | None = None
    transformations_: list[Array] | None = None
    tie_ranges_: list[Array] | None = None
    starts_: dict[str, Array] | None = None
    landmarks_: Array | None = None
    features_: list[Array | None] | None = None

    @abstractmethod
    def fit(self, views: Any, y: None = None) -> Self:
        """Embed the views."""

    def fit_transform(self, views: Any, y: None = None, **options: Any) -> Array:
        """Embed the views and return their points.

        Parameters
        ----------
        views : list or dict of m views, or the result of `read_views`
            The views, as `fit` takes them.
        y : None
            Ignored. It is there for scikit-learn's pipelines.
        **options
            Any further arguments of `fit`.

        Returns
        -------
        ndarray of shape (m, n, d)
            The fitted `embedding_`.
        """
        return self.fit(views, **options).embedding_

    @overload
    def transform(
        self, new: Any, *, init: str = ..., return_released: Literal[False] = ...
    ) -> Array: ...

    @overload
    def transform(
        self, new: Any, *, init: str = ..., return_released: Literal[True]
    ) -> tuple[Array, Array]: ...

    def transform(
        self, new: Any, *, init: str = "lateration", return_released: bool = False
    ) -> Array | tuple[Array, Array]:
        """Place k new objects without moving the fitted ones.

        Each object is placed on its own, in the way that the model's `placing` names. The time this
        takes is proportional to k, m and n.

        Parameters
        ----------
        new : list or dict of m tables, or the result of `read_views`
            For each view, the (k, n) dissimilarities from the new objects to the fitted ones, or
            the (k, p) features if the view was fitted with a metric. None stands for a view that
            was not observed. NaN, or a gap in a sparse matrix, stands for an entry that was not.
            Labelled tables are matched by their labels.
        init : {"lateration", "random"}, default="lateration"
            Where each object's descent starts. "lateration" works out a first position from the
            dissimilarities. "random" is the paper's start, and can end in a mirror image. Placing
            by regression makes no descent, and ignores this.
        return_released : bool, default=False
            Whether to return `released` too.

        Returns
        -------
        points : ndarray of shape (m, k, d)
            The point of each new object in each view.
        released : ndarray of bool, of shape (m, k)
            Which of the points have left their object. Only a robust model releases any.

        Examples
        --------
        >>> from jofc import JOFC
        >>> corners = [[0, 0], [0, 3], [4, 0], [4, 3]]
        >>> model = JOFC(metric="euclidean").fit([corners, corners])
        >>> centre = model.transform([[[2, 1.5]], None])
        >>> centre.shape, bool(abs(centre).max() < 1e-6)
        ((2, 1, 2), True)
        """
        checks.check_choice("init", init, ["lateration", "random"])
        random = check_random_state(self.random_state) if init == "random" else None
        placed = self._place(new, random)
        return (placed.points, placed.released) if return_released else placed.points

    def score(self, views: Any, y: None = None) -> float:
        """Place objects as `transform` does, and return minus their Stress-1.

        Do not choose JOFC's `w` by this score. A smaller weight always scores better, because it
        makes disagreement between the views cheaper. Use ``w="auto"`` for that.

        Parameters
        ----------
        views : list or dict of m tables, or the result of `read_views`
            New objects, as `transform` takes them, or the views that were fitted.
        y : None
            Ignored. It is there for scikit-learn's pipelines.

        Returns
        -------
        float
            A number of at most 0. Higher is better.
        """
        check_is_fitted(self)
        placed = self._place(as_rows(views, self.schema_, self.embedding_.shape[1]), None)
        return -math.sqrt(placed.stress.sum() / (placed.squares.sum() or 1))

    def rescaled(self, view: int, dissimilarities: ArrayLike) -> Array:
        """Convert a view's dissimilarities into the distances that the fit aims at.

        This applies what `normalize` did to the view or, in an ordinal fit, the view's fitted
        transformation. Tied dissimilarities of an ordinal fit all get their mean fitted value.

        Parameters
        ----------
        view : int
            The position of the view, counted from 0.
        dissimilarities : array-like
            Any values in the units in which the view was given.

        Returns
        -------
        ndarray
            The values in the units of `embedding_`, in the same shape.

        Examples
        --------
        >>> from jofc import JOFC
        >>> model = JOFC(1, normalize=True).fit([[1, 2, 1], [7, 14, 7]])
        >>> model.rescaled(0, [1, 2]).round(6), model.rescaled(1, [7, 14]).round(6)
        (array([ 5., 10.]), array([ 5., 10.]))
        """
        check_is_fitted(self)
        return self._scaling().apply(view, np.asarray(dissimilarities, dtype=float))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model to one file, which `jofc.load` reads.

        The file holds plain arrays and text, and no pickle. For a view that was given as a feature
        table it holds the fitted objects' features, which `transform` needs.

        Parameters
        ----------
        path : str or path-like
            Where to write. An existing file is replaced only once the new one is complete.
        """
        check_is_fitted(self)
        ours = next(kind for kind in type(self).__mro__ if BaseEmbedding in kind.__bases__)
        saved_models.save(self, ours, path)

    @property
    def incommensurability_(self) -> Array:
        """The mean distance between each object's m points, as an array of shape (n,)."""
        return incommensurability(self.embedding_)

    @property
    def n_best_starts_(self) -> int | None:
        """How many starts reached the best solution in both stress and shape; None for one."""
        check_is_fitted(self)
        if self.starts_ is None:
            return None
        return int((self.starts_["same_stress"] & self.starts_["same_shape"]).sum())

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        tags.input_tags.positive_only = self.metric == PRECOMPUTED
        # This stops scikit-learn's searches from cutting a list of views into folds.
        tags.input_tags.pairwise = True
        return tags

    @abstractmethod
    def _placement_rule(self) -> PlacementRule:
        """How the fitted model ties together the points of a new object."""

    def _validate(self, views: Any) -> tuple[Views, list[Source]]:
        """Check the parameters and the input's shape, and match the views' objects by label."""
        self._check_parameters()
        matched = as_views(views, self.metric)
        sources = make_sources(matched)
        if self.n_components >= sources[0].n:
            raise ValueError(
                f"n_components (--dim) is {self.n_components} and view {sources[0].name} has "
                f"{sources[0].n} object(s); use fewer dimensions than objects"
            )
        return matched, sources

    def _check_parameters(self) -> None:
        checks.check_count("n_components", self.n_components, 1)
        checks.check_choice("solver", self.solver, self._solvers)
        if isinstance(self.init, str):
            checks.check_choice("init", self.init, starts.NAMES)
        checks.check_choice("stop", self.stop, ["relative", "paper"])
        if self.tol is not None:
            checks.check_amount("tol", self.tol)
        checks.check_count("max_iter", self.max_iter, 0)
        checks.check_count("n_init", self.n_init, 1)
        if not isinstance(self.normalize, bool | np.bool_) and self.normalize != "rank":
            raise ValueError(f"normalize must be True, False or 'rank', not {self.normalize!r}")
        if not isinstance(self.ordinal, bool | np.bool_):
            raise ValueError(f"ordinal must be True or False, not {self.ordinal!r}")
        checks.check_choice("placing", self.placing, ["stress", "regression"])
        checks.check_jobs(self.n_jobs)
        checks.check_dtype(self.dtype)

    @property
    def _tol(self) -> float:
        return default_tol(self.stop, self.solver) if self.tol is None else self.tol

    def _prepare(
        self, sources: Sequence[Source], team: Team, pair_weights: list[Matrix | None] | None = None
    ) -> Problem:
        """Check and copy the dissimilarities, see what is missing, and bring them to one scale."""
        return prepare(
            sources,
            pair_weights,
            d=self.n_components,
            normalize=self.normalize,
            ordinal=self.ordinal,
            precision=precision_for(self.dtype, sources[0].n, self.solver, self.stop, self._tol),
            team=team,
        )

    def _options(self, init: str | ArrayLike, *, smooth: bool = False) -> Options:
        return Options(
            n_components=self.n_components,
            init=init,
            n_init=self.n_init,
            solver=self.solver,
            stop=self.stop,
            tol=self._tol,
            max_iter=self.max_iter,
            smooth=smooth,
            verbose=self.verbose,
        )

    def _descend(
        self, problem: Problem, model: Model, options: Options, random: np.random.RandomState
    ) -> Descent:
        descent = descend(problem, model, options, random)
        if descent.ordinal is not None:
            for message in descent.ordinal.warnings:
                warn(message)
        if self._tol > 0 and self.max_iter > 0 and not descent.solution.converged:
            warn(
                f"the fit reached max_iter={self.max_iter} before it converged; "
                "raise max_iter (--max-iter) or tol (--tol)",
                ConvergenceWarning,
            )
        return descent

    def _learn_placing(
        self, sources: Sequence[Source], problem: Problem, descent: Descent, embedding: Array
    ) -> list[Regression] | None:
        if self.placing != "regression":
            return None
        return learn_regressions(sources, descent.scaling, problem.present, embedding, problem.team)

    def _record(
        self,
        schema: Schema,
        sources: Sequence[Source],
        problem: Problem,
        descent: Descent,
        regressions: list[Regression] | None,
        began: float,
    ) -> None:
        """Set the attributes that both estimators have."""
        best, unit = descent.solution, problem.observed.unit
        stress = best.stress * unit * unit
        self.history_ = {"stress": stress, "seconds": best.clock - began, "passes": best.passes}
        self.stress_, self.stress1_ = float(stress[-1]), descent.stress1
        self.n_iter_, self.converged_ = len(stress) - 1, bool(best.converged)
        self.starts_ = descent.starts
        self.schema_ = schema
        self.present_, self.n_missing_ = problem.present, problem.observed.n_missing
        self.scales_, self.rank_curves_ = problem.scaling.factors, problem.scaling.curves
        self.transformations_ = None if descent.ordinal is None else descent.ordinal.curves
        self.tie_ranges_ = descent.ties
        self.features_ = [source.kept_table() for source in sources]
        self._regressions_ = None if regressions is None else list(map(asdict, regressions))

    def _scaling(self) -> Scaling:
        if self.transformations_ is not None:
            return Scaling(np.ones(len(self.scales_)), self.transformations_)
        return Scaling(self.scales_, self.rank_curves_)

    def _place(self, new: Any, random: np.random.RandomState | None) -> Placed:
        check_is_fitted(self)
        m, n, _ = self.embedding_.shape
        if self.features_ is None and set(self.schema_.metrics) != {PRECOMPUTED}:
            raise ValueError(
                "this model was stored by an earlier jofc without its feature tables, so it "
                "cannot place new objects; fit it again"
            )
        features = self.features_ or [None] * m
        arrays, labels = match_new(new, self.schema_, n)
        incoming = NewObjects(arrays, labels, self.schema_, n, self.landmarks_, features)
        fixed = self.embedding_ if self.landmarks_ is None else self.embedding_[:, self.landmarks_]
        stored = self._regressions_
        with working_team(self.n_jobs) as team:
            placer = Placer(
                fixed,
                self._placement_rule(),
                self._scaling(),
                self.dtype,
                ties=self.tie_ranges_,
                price=self.price_,
                regressions=None if stored is None else [Regression(**one) for one in stored],
            )
            return placer.place(incoming, team, random)
