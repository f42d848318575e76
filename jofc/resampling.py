"""How sure each object's place is, judged by fitting again to resampled views."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import orthogonal_procrustes
from scipy.special import fdtri
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state

from .base_estimator import BaseEmbedding
from .notices import progress, warn
from .views import Array, Schema, Views
from .views.arguments import as_views
from .views.checks import check_count
from .views.sources import make_sources

FEWEST_VIEWS = 6
"""Fewer views allow so few different resamples that their spread is itself mostly chance."""
CONFIDENCE = 0.95
"""The share of the ellipses that should hold their object's true place."""


def bootstrap(
    model: BaseEmbedding,
    views: Any,
    *,
    n_resamples: int = 200,
    random_state: int | np.random.RandomState | None = None,
) -> Array:
    """Show how much each object's place depends on which views happened to be collected.

    A resample draws m of the m views at random, with replacement. The model is fitted again to
    each resample. An object's mean point is the mean of its m points, and the mean points of each
    refit are shifted, turned and scaled onto those of `model`.

    This assumes that the views are independent draws from one population, as the assessors of a
    panel or the subjects of an experiment are. It does not suit different kinds of measurement,
    the windows of one recording, or several views from each subject. It shows how the map would
    vary with other such views of the same objects, and not how much the map distorts them.

    Parameters
    ----------
    model : JOFC or INDSCAL
        A model that was fitted to `views`. It is not changed. If it is not fitted, a copy is.
        The refits take its settings, and keep the weight that ``w="auto"`` chose.
    views : list or dict of m views, or the result of `read_views`
        The views, as `fit` takes them. At least six must have observed each object.
    n_resamples : int, default=200
        The number of resamples. Each costs one fit.
    random_state : int, RandomState or None, default=None
        The seed of the resamples, and of the refits' own random choices.

    Returns
    -------
    ndarray of shape (n_resamples, n, d)
        The mean points of each refit. Their standard deviation over the first axis estimates the
        standard error of ``model.embedding_.mean(axis=0)``. `jofc.plots.plot_embedding` draws
        them as ellipses.

    Raises
    ------
    ValueError
        If there are too few views, or if `w` is a matrix, which treats the views unequally.

    References
    ----------
    B. Efron, "Bootstrap methods: another look at the jackknife", Annals of Statistics 7 (1979).

    Examples
    --------
    Ten simulated assessors each see eight products with some noise.

    >>> from jofc import JOFC
    >>> random = np.random.default_rng(0)
    >>> panel = list(random.normal(size=(8, 2)) + 0.3 * random.normal(size=(10, 8, 2)))
    >>> model = JOFC(metric="euclidean").fit(panel)
    >>> resamples = bootstrap(model, panel, n_resamples=30, random_state=0)
    >>> resamples.shape, round(float(resamples.std(axis=0).mean()), 1)
    ((30, 8, 2), 0.1)
    """
    check_count("n_resamples (--bootstrap)", n_resamples, 2)
    random = check_random_state(random_state)
    views = as_views(views, model.metric)
    require_enough_views(len(views))
    if not hasattr(model, "embedding_"):
        seed = random if model.random_state is None else model.random_state
        model = clone(model).set_params(random_state=seed).fit(views)
    _check_fit(model, views)

    resamples, n_unfinished = [], 0
    with progress("Resampling the views", n_resamples) as step:
        for _ in range(n_resamples):
            drawn = _draw_views(model.present_, random)
            refit = _copy_for(model, drawn, random)
            # The user has heard the warnings about these views once, from their own fit.
            with warnings.catch_warnings(action="ignore"):
                try:
                    refit.fit(_chosen_views(views, drawn))
                except ValueError as error:
                    raise ValueError(f"a resample of the views cannot be fitted: {error}") from None
            resamples.append(refit.embedding_.mean(axis=0))
            n_unfinished += not refit.converged_
            step.update()
    if n_unfinished and model.converged_:
        warn(
            f"{n_unfinished} of the {n_resamples} refits reached max_iter before they converged; "
            "raise max_iter (--max-iter) or tol (--tol)",
            ConvergenceWarning,
        )
    mean_points = model.embedding_.mean(axis=0)
    return np.array([aligned(_resized(points, mean_points), mean_points) for points in resamples])


def require_enough_views(m: int) -> None:
    if m < FEWEST_VIEWS:
        raise ValueError(
            f"the bootstrap (--bootstrap) resamples whole views, so it needs at least "
            f"{FEWEST_VIEWS}, such as one from each assessor or subject; these data have {m}"
        )


def as_resamples(resamples: ArrayLike, embedding: Array) -> Array:
    """The result of `bootstrap` as a user handed it back, checked against an embedding."""
    (m, n, d), given = embedding.shape, np.asarray(resamples, dtype=float)
    require_enough_views(m)
    if given.shape[1:] != (n, d) or len(given) < 2:
        raise ValueError(
            f"resamples has shape {given.shape}, and this embedding needs (resamples, {n}, {d}); "
            "give the result of jofc.bootstrap"
        )
    return given


def confidence_shapes(resamples: Array, m: int) -> Array:
    """(n, d, d) a matrix S for each object, from the resamples of m views.

    In any two dimensions, the confidence ellipse holds the offsets x from the mean point with
    xᵀS⁻¹x ≤ 1. It is Hotelling's, which allows for a spread that was estimated from few views.
    """
    offsets = resamples - resamples.mean(axis=0)
    covariances = np.einsum("rjk,rjl->jkl", offsets, offsets) / (len(resamples) - 1)
    # A bootstrap's variance is too small by (m − 1) / m, which cancels the m − 1 of Hotelling's T².
    return np.asarray(covariances * 2 * m / (m - 2) * fdtri(2, m - 2, CONFIDENCE))


def aligned(points: Array, target: Array) -> Array:
    """(..., d) points, shifted, turned and perhaps mirrored to lie closest to the target's.

    A point of NaN takes no part, and stays NaN.
    """
    known = ~np.isnan(points + target).any(axis=-1)
    if not known.any():
        return points
    centre, target_centre = points[known].mean(axis=0), target[known].mean(axis=0)
    turn, _ = orthogonal_procrustes(points[known] - centre, target[known] - target_centre)
    return np.asarray((points - centre) @ turn + target_centre)


def _resized(points: Array, target: Array) -> Array:
    """The size of a whole map says only how large the numbers in its views were."""
    size, target_size = (np.linalg.norm(cloud - cloud.mean(axis=0)) for cloud in (points, target))
    return np.asarray(points * target_size / (size or 1.0))


def _check_fit(model: BaseEmbedding, views: Views) -> None:
    fitted = (model.schema_.names, model.schema_.labels, model.embedding_.shape[1])
    if (views.names, views.labels, make_sources(views)[0].n) != fitted:
        raise ValueError(
            "these views or their objects differ from those that the model was fitted to; "
            "give the same views in the same order"
        )
    if np.ndim(getattr(model, "w_", 0)):
        raise ValueError(
            "the bootstrap treats all views alike, and a matrix of weights does not; "
            "give w as a number"
        )
    counts = model.present_.sum(axis=0)
    if counts.min() < FEWEST_VIEWS:
        raise ValueError(
            f"the bootstrap (--bootstrap) needs each object in at least {FEWEST_VIEWS} views, and "
            f"object {views.schema.object_name(int(counts.argmin()))} is in {counts.min()}; "
            "leave such objects out"
        )


def _draw_views(present: Array, random: np.random.RandomState) -> Array:
    """The positions of m views. They are drawn again in the rare case that they miss an object."""
    while True:
        drawn = random.randint(len(present), size=len(present))
        if present[drawn].any(axis=0).all():
            return np.asarray(drawn)


def _copy_for(model: BaseEmbedding, drawn: Array, random: np.random.RandomState) -> BaseEmbedding:
    """An unfitted model for the drawn views, which carry their own metrics."""
    copy: BaseEmbedding = clone(model)
    copy.set_params(metric="precomputed", random_state=random, verbose=0)
    if getattr(model, "w_curve_", None) is not None:
        copy.set_params(w=model.w_)
    if model.landmarks_ is None:  # No object is placed, so nothing need be learnt for that.
        copy.set_params(placing="stress")
    if not isinstance(model.init, str):
        copy.set_params(init=np.asarray(model.init)[drawn])
    return copy


def _chosen_views(views: Views, drawn: Array) -> Views:
    """The drawn views, without a copy of their data. A view that was drawn twice gets two names."""
    given = views.schema
    names = [f"{given.names[view]} (draw {turn})" for turn, view in enumerate(drawn, start=1)]
    levels = {name: given.levels(view) for name, view in zip(names, drawn, strict=True)}
    schema = Schema(
        names=names,
        labels=given.labels,
        metrics=[given.metrics[view] for view in drawn],
        columns=[given.columns[view] for view in drawn],
        conversions=[given.conversions[view] for view in drawn],
        categories={name: its for name, its in levels.items() if its is not None},
    )
    return Views([views[view] for view in drawn], schema)
