"""A method after its fit. What its class cannot do is done for it here, in one way for all."""

from contextlib import suppress
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist, squareform

from jofc import INDSCAL, JOFC
from jofc.analysis import incommensurability

from ..data.dataset import Array
from ..measuring import noting_warnings, timed
from .sections import AnyMethod, Indscal, Jofc, Own

PLACED_FOR_IT = (
    "It has no transform, so new objects are placed beside its points by a regression from each "
    'view, the same as that of JOFC(placing="regression").'
)
_SMALL_FIT, _LARGE_FIT = 60, 300
"""Objects in the fits of a warm-up. Larger views take other kernels for their start."""
_warmed: set[str] = set()
"""The methods that this process has warmed up."""


class Fitted:
    """Fits a method to square views. `changes` are further arguments of its class."""

    def __init__(self, method: AnyMethod, views: list[Array], seed: int, **changes: Any) -> None:
        self.method = method.sized(len(views[0]), len(views))
        self.model: Any = self.method.build(random_state=seed, **changes)
        self._views, self._seed = views, seed
        if not method.can_embed:
            raise ValueError(f"{method.label} has no fit_transform(views), so it cannot embed")
        # The library changes no view, but another class might.
        given = [view.copy() for view in views] if isinstance(method, Own) else views
        self.seconds, returned = timed(self._embed, given)
        self.embedding = self._checked(returned, "fit_transform", len(views[0]))

    @property
    def suspicion(self) -> Array:
        """A score for each object, which is high if the views disagree about it."""
        own = getattr(self.model, "suspicion_", None)
        return incommensurability(self.embedding) if own is None else np.asarray(own, dtype=float)

    @property
    def ran(self) -> dict[str, Any]:
        """The parameters that it ran with. A task returns a list of these as `ran`."""
        return self.method.model_dump() if isinstance(self.method, Own) else as_run(self.model)

    def transform(self, rows: list[Any]) -> Array:
        """The (m, k, d) points of new objects, from each view's (k, n) rows or None."""
        if self.method.can("transform"):
            return np.asarray(self.model.transform(rows), dtype=float)
        centres = self.embedding.mean(axis=1, keepdims=True)  # JOFC centres the points it is given.
        return np.asarray(self._regression.transform(rows) + centres)

    def place_from_each_view(self, rows: list[Array]) -> Array:
        """Entry i has the points that new objects get when view i alone has seen them."""
        random, (m, _, d) = np.random.default_rng(self._seed), self.embedding.shape
        placed = np.empty((m, len(rows[0]), d))
        for view in range(m):
            # Each view has the objects in another order, so that position gives nothing away.
            order = random.permutation(len(rows[view]))
            alone = [rows[view][order] if other == view else None for other in range(m)]
            returned = self._checked(self.transform(alone), "transform", len(order), seen=view)
            placed[view, order] = returned[view]
        return placed

    @cached_property
    def _regression(self) -> JOFC:
        d = self.embedding.shape[2]
        with noting_warnings():  # They would be about a fit, and none is made.
            return JOFC(d, w=0, init=self.embedding, max_iter=0, placing="regression").fit(
                self._views
            )

    def _embed(self, views: list[Array]) -> Any:
        if self.method.can("fit_transform"):
            return self.model.fit_transform(views)
        self.model.fit(views)
        return self.model.transform(views)

    def _checked(self, returned: Any, call: str, count: int, seen: int | None = None) -> Array:
        """If only one view has `seen` the objects, the other views' points do not matter."""
        points, m = np.asarray(returned, dtype=float), len(self._views)
        if points.ndim != 3 or points.shape[:2] != (m, count):
            raise ValueError(
                f"{self.method.label}.{call} returned shape {points.shape}; it should return an "
                f"array of shape (m, n, d) = ({m}, {count}, d)"
            )
        if not np.isfinite(points if seen is None else points[seen]).all():
            raise ValueError(f"{self.method.label}.{call} returned numbers that are not finite")
        return points


class Paired(NamedTuple):
    """An entry per unknown object of the first view. The second's are counted from 0."""

    partner: Array
    """One to one, with -1 for none."""
    nearest: Array
    """The best candidate, whether or not another object has it."""
    confidence: Array | None
    ran: dict[str, Any]


def pair_up(method: AnyMethod, views: list[Array], known: int, seed: int) -> Paired:
    """Pair the objects of two square views, whose first `known` objects are pairs already."""
    if method.can("pair"):
        model: Any = method.sized(known, 2).build(random_state=seed)
        partner = np.asarray(model.pair(views, known), dtype=int)
        nearest = getattr(model, "nearest_", partner)
        return Paired(partner, nearest, getattr(model, "confidence_", None), method.model_dump())
    fitted = Fitted(method, [view[:known, :known] for view in views], seed)
    first, second = fitted.place_from_each_view([view[known:, :known] for view in views])
    costs = cdist(first, second, "sqeuclidean")
    return Paired(linear_sum_assignment(costs)[1], costs.argmin(axis=1), None, fitted.ran)


def as_run(model: JOFC | INDSCAL, start: JOFC | None = None) -> dict[str, Any]:
    """A fitted estimator's parameters, under the config's keys. A task returns a list as `ran`.

    `start` is the estimator that made its `init`, if that is an array.
    """
    section = Jofc if isinstance(model, JOFC) else Indscal
    found = {key: value for key, value in model.get_params().items() if key in section.model_fields}
    found["init"] = model.init if isinstance(model.init, str) else "given"
    if start is not None:
        found |= {"init": start.init, "n_init": start.n_init}
    if isinstance(model, JOFC) and model.landmarks_ is None:
        found["n_landmarks"] = None
    plain = {key: np.asarray(value).tolist() for key, value in found.items()}
    return {"estimator": type(model).__name__, **plain}


def warm_up(method: AnyMethod, views: list[Array]) -> None:
    """Load the library's kernels, and fit the method to a few objects.

    A timed fit then pays for no import and no compilation.
    """
    options, d = method.model_dump(), method.n_components
    dtype, ordinal = options.get("dtype") == "float32", options.get("ordinal") is True
    is_large = len(views[0]) > _SMALL_FIT + d
    for n in (_SMALL_FIT, _LARGE_FIT) if is_large else (_SMALL_FIT,):
        _fit_random_view(n + d, d, "float32" if dtype else "float64", ordinal, views[0].dtype)
    if repr(method) not in _warmed:
        _warmed.add(repr(method))
        few = [view[: _SMALL_FIT + d, : _SMALL_FIT + d].copy() for view in views]
        # A fault that is not due to this small size shows in the timed fit.
        with noting_warnings(), suppress(Exception):
            Fitted(method, few, seed=0)


@cache
def _fit_random_view(n: int, d: int, dtype: str, ordinal: bool, given: np.dtype[Any]) -> None:
    view = squareform(pdist(np.random.default_rng(0).normal(size=(n, 3)))).astype(given)
    for tol in (0, 1):  # A loose tolerance lets the updates run in float32, on other kernels.
        JOFC(d, dtype=dtype, ordinal=ordinal, max_iter=2, tol=tol).fit([view]).transform([view])
