"""Placing by regression: learn the map from a view's dissimilarities to its fitted points.

An object is described by a kernel of its dissimilarities to some of the fitted objects, the
predictors. Ridge regression takes that row to a point. The kernel and the penalty are those under
which the fitted objects are best predicted when each is left out in turn.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..kernels.threads import Team
from ..notices import progress
from ..views import Array
from ..views.sources import Source
from .completion import completed, principal_rows
from .scaling import Scaling

KERNELS: dict[str, Callable[[Array], Array]] = {
    "squares": lambda squares: squares,
    "exponential": lambda squares: np.exp(-np.sqrt(squares.clip(0))),
}
"""Functions of δ² in units of its mean. Once centred, the squares are the inner products of
classical MDS, and give any linear map. The exponential attends to an object's neighbours."""
_PENALTIES = np.logspace(-7, 3, 21)
"""In units of the predictors' mean sum of squares."""
_MOST_PREDICTORS, _MOST_EXAMPLES = 800, 4000
"""The cost grows with the cube of the first, and in proportion to the second."""
_LEAST_SHARE = 0.2
"""Rows with a smaller share of their entries would consist mostly of estimates."""
_ENTRIES_PER_READ = 500_000


@dataclass(frozen=True)
class Regression:
    """One view's map. Its fields are plain, so that a model's file can hold them."""

    predictors: Array
    """(p,) their positions among the fitted objects."""
    reach: float
    """The greatest dissimilarity that it learned from, in the units of the input."""
    unit: float
    """Their root mean square, after any normalization."""
    kernel: str
    coefficients: Array
    """(p, d)"""
    intercept: Array
    mean: Array
    components: Array
    """With `mean`, what `completed` needs to fill a row's gaps."""

    def predict(self, rows: Array) -> Array:
        """The (k, d) points of objects with these (k, p) dissimilarities to the predictors."""
        squares = completed(np.square(rows / self.unit), self.mean, self.components)
        # One small product per object: a large one would round by position in the batch.
        products = _features(squares, self.kernel)[:, None] @ self.coefficients
        return np.asarray(products[:, 0] + self.intercept)


def learn_regressions(
    sources: Sequence[Source], scaling: Scaling, present: Array, embedding: Array, team: Team
) -> list[Regression]:
    """A regression for each view, onto its part of the (m, n, d) embedding."""

    def learn(view: int) -> Regression:
        return Learner(sources[view], scaling, view, present[view]).learn(embedding[view])

    with progress("Learning to place new objects"):
        return team.map(learn, range(len(sources)))


class Learner:
    """All the work on one view that does not depend on the points, so that fits can share it."""

    def __init__(self, source: Source, scaling: Scaling, view: int, present: Array) -> None:
        # The seed is fixed, so that a fit with no random start needs no `random_state`.
        drawn = np.random.default_rng(0).permutation(np.flatnonzero(present))
        self._examples, self._predictors = drawn[:_MOST_EXAMPLES], drawn[:_MOST_PREDICTORS]
        rows = _read(source, self._examples, self._predictors).clip(0)
        if len(rows) < 2 or np.isnan(rows).mean() > 1 - _LEAST_SHARE:
            raise ValueError(
                f"view {source.name} has less than {_LEAST_SHARE:.0%} of the pairs among its "
                "objects, too few to learn a regression from; use placing='stress' "
                "(--placing stress)"
            )
        self._reach = float(np.nanmax(rows))
        rows = scaling.apply(view, rows)
        self._unit = math.sqrt(np.nanmean(rows**2)) or 1.0
        squares = np.square(rows / self._unit)
        self._completion = principal_rows(squares[: len(self._predictors)])
        squares = completed(squares, *self._completion)
        self._ridges = {kernel: _Ridge(_features(squares, kernel)) for kernel in KERNELS}

    def learn(self, points: Array) -> Regression:
        """The regression onto the view's (n, d) fitted points."""
        targets = points[self._examples]
        errors = {kernel: ridge.errors(targets) for kernel, ridge in self._ridges.items()}
        kernel = min(errors, key=lambda kernel: errors[kernel].min())
        solution = self._ridges[kernel].solve(targets, _PENALTIES[errors[kernel].argmin()])
        return Regression(
            self._predictors, self._reach, self._unit, kernel, *solution, *self._completion
        )


class _Ridge:
    """Ridge regression with an intercept. One eigendecomposition serves all penalties."""

    def __init__(self, features: Array) -> None:
        self._mean = features.mean(axis=0)
        centred = features - self._mean
        spectrum, self._axes = np.linalg.eigh(centred.T @ centred)
        self._spectrum, self._scores = spectrum.clip(0), centred @ self._axes
        self._typical = self._spectrum.mean() or 1.0
        self._inverses = 1 / (self._spectrum[:, None] + self._typical * _PENALTIES)
        self._leverages = 1 / len(features) + self._scores**2 @ self._inverses

    def errors(self, targets: Array) -> Array:
        """For each penalty, the sum of squared errors when each example is left out in turn."""
        centred = targets - targets.mean(axis=0)
        weights = self._inverses[:, :, None] * (self._scores.T @ centred)[:, None]
        residuals = centred[:, None] - np.tensordot(self._scores, weights, 1)
        return np.asarray(((residuals**2).sum(axis=2) / (1 - self._leverages) ** 2).sum(axis=0))

    def solve(self, targets: Array, penalty: float) -> tuple[Array, Array]:
        """The coefficients and the intercept."""
        centre = targets.mean(axis=0)
        inverse = 1 / (self._spectrum + self._typical * penalty)
        coefficients = self._axes @ (inverse[:, None] * (self._scores.T @ (targets - centre)))
        return coefficients, centre - self._mean @ coefficients


def _features(squares: Array, kernel: str) -> Array:
    """Each row is centred, which takes the object's own squared length out of its squares."""
    values = KERNELS[kernel](squares)
    return np.asarray(values - values.mean(axis=1, keepdims=True))


def _read(source: Source, rows: Array, columns: Array) -> Array:
    """Whole rows are read, since some metrics take their scales from all the fitted objects."""
    read = source.blocks_against(np.arange(source.n))
    parts = np.array_split(rows, 1 + len(rows) * source.n // _ENTRIES_PER_READ)
    return np.concatenate([read(part)[:, columns] for part in parts])
