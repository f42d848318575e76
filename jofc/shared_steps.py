"""The steps of a fit that JOFC and INDSCAL share: read, prepare, start, descend, save."""

import math
import os
import sys
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from types import FrameType
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from .fitting import starts
from .fitting.agreement import incommensurability
from .fitting.missing import observed_points
from .fitting.observed import Observed, Pass
from .fitting.precision import descend_in_two_precisions, precision_for
from .fitting.scaling import Scaling, scale
from .fitting.smoothing import smoothed_steps
from .fitting.solvers import (
    Objective,
    Point,
    Solution,
    Steps,
    Stopping,
    default_tol,
    guttman_steps,
    lbfgs_steps,
    minimize,
)
from .fitting.storing import store
from .kernels.threads import Team
from .model_archive import write_archive
from .views import PRECOMPUTED, Array, Schema, Views, checks
from .views.arguments import as_views
from .views.sources import Matrix, Source, make_sources

_GO_BETWEENS = ("sklearn.base", "sklearn.utils")
_STARTS = {"procrustes": starts.procrustes_start, "omnibus": starts.omnibus_start}


@dataclass(frozen=True)
class Problem:
    """The views of one fit, checked, scaled and ready for passes."""

    observed: Observed
    present: Array
    scaling: Scaling
    pair_pass: Pass
    team: Team


class Descent(NamedTuple):
    solution: Solution
    sum_of_squares: float


class Estimator(BaseEstimator, ABC):  # type: ignore[misc]
    n_components: int
    solver: str
    init: Any
    stop: str
    tol: float | None
    max_iter: int
    normalize: bool | str
    metric: str | Sequence[str]
    n_init: int
    dtype: Any
    n_jobs: int | None
    random_state: Any
    verbose: int

    embedding_: Array
    schema_: Schema
    scales_: Array
    rank_curves_: list[Array] | None = None
    _solvers: ClassVar[tuple[str, ...]]

    @abstractmethod
    def fit(self, views: Any, y: None = None) -> Self:
        """Embed the views."""

    def fit_transform(self, views: Any, y: None = None, **options: Any) -> Array:
        """Fit, with any further arguments of `fit`, and return `embedding_`."""
        return self.fit(views, **options).embedding_

    @property
    def incommensurability_(self) -> Array:
        """(n,) mean distance between an object's m points."""
        return incommensurability(self.embedding_)

    def rescaled(self, view: int, dissimilarities: ArrayLike) -> Array:
        """Dissimilarities of view number `view`, as `normalize` changed them for the fit."""
        check_is_fitted(self)
        scaling = Scaling(self.scales_, self.rank_curves_)
        return scaling.apply(view, np.asarray(dissimilarities, dtype=float))

    def __sklearn_tags__(self) -> Any:
        _refuse_to_split_views()
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        tags.input_tags.positive_only = self.metric == PRECOMPUTED
        return tags

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model to one file, which `jofc.load` reads."""
        check_is_fitted(self)
        options = self.get_params() | {"dtype": np.dtype(self.dtype).name}
        if isinstance(self.random_state, np.random.RandomState):
            options["random_state"] = None
        for name in ("w", "init"):
            if name in options and not np.isscalar(options[name]):
                options[name] = np.asarray(options[name], dtype=float)
        if not isinstance(self.metric, str):
            options["metric"] = list(self.metric)
        fitted = {name: value for name, value in vars(self).items() if name.endswith("_")}
        fitted["schema_"] = asdict(self.schema_)
        content = {"estimator": type(self).__name__, "options": options, "fitted": fitted}
        # A reader of version 1 would place new objects without the ranks, so only those need 2.
        write_archive(path, {"format_version": 2 if self.rank_curves_ else 1, **content})

    def _read(self, views: Any) -> tuple[Views, list[Source]]:
        """Check the options, and the input's shape."""
        checks.check_count("n_components", self.n_components, 1)
        checks.check_choice("solver", self.solver, self._solvers)
        if isinstance(self.init, str):
            checks.check_choice("init", self.init, [*_STARTS, "random"])
        checks.check_choice("stop", self.stop, ["relative", "paper"])
        if self.tol is not None:
            checks.check_amount("tol", self.tol)
        checks.check_count("max_iter", self.max_iter, 0)
        checks.check_count("n_init", self.n_init, 1)
        if not isinstance(self.normalize, bool | np.bool_) and self.normalize != "rank":
            raise ValueError(f"normalize must be True, False or 'rank', not {self.normalize!r}")
        checks.check_jobs(self.n_jobs)
        checks.check_dtype(self.dtype)
        matched = as_views(views, self.metric)
        sources = make_sources(matched)
        if self.n_components >= sources[0].n:
            raise ValueError(
                f"n_components is {self.n_components} and view {sources[0].name} has "
                f"{sources[0].n} object(s); use fewer dimensions than objects"
            )
        return matched, sources

    @property
    def _tol(self) -> float:
        return default_tol(self.stop, self.solver) if self.tol is None else self.tol

    def _prepare(
        self, sources: Sequence[Source], team: Team, pair_weights: list[Matrix | None] | None = None
    ) -> Problem:
        """Check and copy the views, see what is missing, and bring them to one scale."""
        d = self.n_components
        precision = precision_for(self.dtype, sources[0].n, self.solver, self.stop, self._tol)
        observed = store(sources, precision, team, pair_weights)
        present = observed_points(observed, sources, d)
        scaling = scale(observed, sources, self.normalize, d, team)
        return Problem(observed, present, scaling, observed.pair_pass(d, team), team)

    def _starts(
        self, problem: Problem, init: Any, random: np.random.RandomState
    ) -> Iterable[Array]:
        """`init`, then random starts up to `n_init` in all."""
        observed, d = problem.observed, self.n_components
        if not isinstance(init, str):
            yield starts.given_start(init, observed, d)
        elif init == "random":
            yield starts.random_start(observed, d, random)
        else:
            yield _STARTS[init](observed, d, problem.team)
        for _ in range(self.n_init - 1):
            yield starts.random_start(observed, d, random)

    def _descend(
        self,
        problem: Problem,
        objective: Objective,
        points: Iterable[Array],
        fidelity: Array,
        smooth: bool = False,
    ) -> Descent:
        """From each start, keeping the solution of least stress. `fidelity` weighs the views."""
        observed, pair_pass = problem.observed, problem.pair_pass
        squares = float(fidelity @ observed.weighted_sums()[1])
        pair_count = math.comb(observed.m * observed.n, 2) / observed.unit / observed.unit
        stopping = Stopping(self.stop, self._tol, self.max_iter, pair_count, squares)
        steps: Callable[[Objective, Point], Steps] = guttman_steps
        if self.solver == "lbfgs":
            steps = partial(smoothed_steps, pair_pass, stopping) if smooth else lbfgs_steps
        descend = partial(minimize, steps=steps, stopping=stopping, verbose=self.verbose)
        solutions = (
            descend_in_two_precisions(partial(descend, start=x), objective, pair_pass, squares)
            for x in points
        )
        return Descent(min(solutions, key=lambda solution: solution.stress[-1]), squares)

    def _record(self, views: Views, problem: Problem, descent: Descent, began: float) -> None:
        """Set the attributes that both estimators have."""
        best, unit = descent.solution, problem.observed.unit
        stress = best.stress * unit * unit
        self.history_ = {"stress": stress, "seconds": best.clock - began, "passes": best.passes}
        self.stress_ = float(stress[-1])
        self.stress1_ = math.sqrt(max(best.stress[-1], 0) / (descent.sum_of_squares or 1))
        self.n_iter_, self.converged_ = len(stress) - 1, bool(best.converged)
        self.schema_, self.present_ = views.schema, problem.present
        self.n_missing_ = problem.observed.n_missing
        self.scales_, self.rank_curves_ = problem.scaling.factors, problem.scaling.curves
        if self._tol > 0 and self.max_iter > 0 and not self.converged_:
            warnings.warn(
                f"the fit reached max_iter={self.max_iter} before it converged; "
                "raise max_iter or tol",
                ConvergenceWarning,
                stacklevel=3,
            )


def _refuse_to_split_views() -> None:
    """scikit-learn's searches would cut the list of views into folds, and nothing would fail.

    They show an estimator only the folds, so who asks for its tags is the one sign of a search.
    """
    frame: FrameType | None = sys._getframe(2)
    while frame and (module := frame.f_globals.get("__name__", "")).startswith(_GO_BETWEENS):
        frame = frame.f_back
    if module.startswith("sklearn.model_selection"):
        raise ValueError(
            "scikit-learn's searches and cross-validation would split the list of views as if "
            "views were samples; use JOFC(w='auto'), which holds out objects, or put the "
            "estimator in a Pipeline behind a step that turns a table of objects into views"
        )
