"""What the JOFC and INDSCAL estimators share: options, input, the best of several starts."""

import math
import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from .fitting import starts
from .fitting.agreement import incommensurability
from .fitting.packed import Packed, PairPass
from .fitting.smoothing import smoothed_steps
from .fitting.solvers import (
    Objective,
    Point,
    Steps,
    Stopping,
    default_tol,
    guttman_steps,
    lbfgs_steps,
    minimize,
)
from .kernels.threads import Team
from .model_archive import write_archive
from .views import Array, Schema, checks
from .views.arguments import as_views
from .views.sources import Source, make_sources

_SCALE_RATIO = 2.0
_STARTS = {"procrustes": starts.procrustes_start, "omnibus": starts.omnibus_start}


class Estimator(BaseEstimator, ABC):  # type: ignore[misc]
    n_components: int
    solver: str
    init: Any
    stop: str
    tol: float | None
    max_iter: int
    normalize: bool
    metric: str | Sequence[str]
    n_init: int
    dtype: Any
    n_jobs: int | None
    random_state: Any
    verbose: int

    embedding_: Array
    schema_: Schema
    _solvers: ClassVar[tuple[str, ...]]

    @abstractmethod
    def fit(self, views: Any, y: None = None) -> Self:
        """Embed the views."""

    def fit_transform(self, views: Any, y: None = None) -> Array:
        """Fit, and return `embedding_`."""
        return self.fit(views).embedding_

    @property
    def incommensurability_(self) -> Array:
        """(n,) mean distance between an object's m points."""
        return incommensurability(self.embedding_)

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
        write_archive(
            path, {"estimator": type(self).__name__, "options": options, "fitted": fitted}
        )

    def _read(self, views: Any) -> tuple[Schema, list[Source]]:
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
        if not isinstance(self.normalize, bool | np.bool_):
            raise ValueError(f"normalize must be True or False, not {self.normalize!r}")
        checks.check_jobs(self.n_jobs)
        checks.check_dtype(self.dtype)
        matched = as_views(views, self.metric)
        sources = make_sources(matched)
        if self.n_components >= sources[0].n:
            raise ValueError(
                f"n_components is {self.n_components} and view {sources[0].name} has "
                f"{sources[0].n} object(s); use fewer dimensions than objects"
            )
        return matched.schema, sources

    def _scale(self, packed: Packed, sources: Sequence[Source]) -> Array:
        """Normalize the views, or warn that they need it. Returns each view's factor."""
        sizes = packed.root_mean_squares
        if self.normalize:
            pooled = np.sqrt(packed.squares.sum() / packed.n_observed)
            factors = np.divide(pooled, sizes, out=np.ones(packed.m), where=sizes > 0)
            packed.rescale(factors)
            return np.asarray(factors)
        if sizes.max() > _SCALE_RATIO * sizes.min():
            large, small = int(sizes.argmax()), int(sizes.argmin())
            warnings.warn(
                f"the views' scales differ more than twofold (root mean square "
                f"{sizes[large] * packed.unit:.3g} in view {sources[large].name}, "
                f"{sizes[small] * packed.unit:.3g} in view {sources[small].name}), so the larger "
                "will dominate; set normalize unless that is meant",
                stacklevel=3,
            )
        return np.ones(packed.m)

    def _starting_points(
        self, packed: Packed, team: Team, random: np.random.RandomState, init: Any
    ) -> Iterable[Array]:
        """`init`, then random starts up to `n_init` in all."""
        d = self.n_components
        if not isinstance(init, str):
            yield starts.given_start(init, packed, d)
        elif init == "random":
            yield starts.random_start(packed, d, random)
        else:
            yield _STARTS[init](packed, d, team)
        for _ in range(self.n_init - 1):
            yield starts.random_start(packed, d, random)

    def _solve(
        self,
        objective: Objective,
        points: Iterable[Array],
        packed: Packed,
        sum_of_squares: float,
        began: float,
        smoothing: PairPass | None = None,
    ) -> Array:
        """Descend from each start, record the solution of least stress, and return its x."""
        tol = default_tol(self.stop, self.solver) if self.tol is None else self.tol
        pair_count = math.comb(packed.m * packed.n, 2) / packed.unit / packed.unit
        stopping = Stopping(self.stop, tol, self.max_iter, pair_count, sum_of_squares)
        steps: Callable[[Objective, Point], Steps] = guttman_steps
        if self.solver == "lbfgs":
            steps = partial(smoothed_steps, smoothing, stopping) if smoothing else lbfgs_steps
        solutions = (minimize(objective, x, steps, stopping, self.verbose) for x in points)
        best = min(solutions, key=lambda solution: solution.stress[-1])
        stress = best.stress * packed.unit * packed.unit
        self.history_ = {"stress": stress, "seconds": best.clock - began, "passes": best.passes}
        self.stress_ = float(stress[-1])
        self.stress1_ = math.sqrt(max(best.stress[-1], 0) / (sum_of_squares or 1))
        self.n_iter_, self.converged_ = len(stress) - 1, bool(best.converged)
        self.n_missing_ = packed.n_missing
        if tol > 0 and self.max_iter > 0 and not self.converged_:
            warnings.warn(
                f"the fit reached max_iter={self.max_iter} before it converged; "
                "raise max_iter or tol",
                ConvergenceWarning,
                stacklevel=3,
            )
        return best.x
