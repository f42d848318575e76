"""How well each view's points keep that view's dissimilarities."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from .trial import Array, Trial, Unsupported, score

_NEIGHBOURS = 10
DIGITS = 12
"""An exact fit should not win or lose by its rounding error, so a misfit is rounded to these."""


@score(better="lower")
def distortion(trial: Trial) -> float:
    """The misfit between the distances and the dissimilarities within the views, as Stress-1,
    after each view's points get their best scale. It is 0 for a perfect fit, and at most 1."""
    parts = [_misfit(*pair) for pair in zip(trial.embedding, trial.views, strict=True)]
    misfit, squares = np.sum(parts, axis=0)
    return round(float(np.sqrt(misfit / squares)), DIGITS)


@score(better="lower")
def fidelity_error(trial: Trial) -> float:
    """The part of Stress-1 that lies within the views, against the views as the method scaled
    them. It is 0 for a perfect fit."""
    if trial.scaled_views is None:
        raise Unsupported("the method scales the views in its own way")
    return round(stress1(trial.embedding, trial.scaled_views, w=0), DIGITS)


@score(better="higher")
def trustworthiness(trial: Trial) -> float:
    """How far each object's ten nearest neighbours in the map are also near it in the view. It is
    1 if they all are, and about 0.5 by chance."""
    from sklearn import manifold  # Slow to import, and planning needs none.

    if any(np.isnan(view).any() for view in trial.views):
        raise Unsupported("the views have missing pairs")
    count = min(_NEIGHBOURS, (len(trial.views[0]) - 1) // 2)
    each = [
        manifold.trustworthiness(view, points, n_neighbors=count, metric="precomputed")
        for points, view in zip(trial.embedding, trial.views, strict=True)
    ]
    return float(np.mean(each))


@score(better="lower")
def map_error(trial: Trial) -> float:
    """The distortion of a view's map against the view as it was before the study bent its values,
    on average over the views. The anomalies are left out."""
    parts = [_misfit(points, view) for points, view in _sound_and_true(trial)]
    return float(np.mean([np.sqrt(misfit / squares) for misfit, squares in parts]))


@score(better="higher")
def neighbours_kept(trial: Trial) -> float:
    """The share of an object's ten nearest neighbours in the map that are among its ten nearest in
    the view, as it was before the study bent its values. The anomalies are left out."""
    shares = []
    for points, true in _sound_and_true(trial):
        mapped = squareform(pdist(points))
        np.fill_diagonal(mapped, np.inf)
        np.fill_diagonal(true, np.inf)
        count = min(_NEIGHBOURS, len(true) // 2)
        radius = np.sort(true, axis=1)[:, [count - 1]]
        nearest = mapped.argsort(axis=1)[:, :count]
        shares.append((np.take_along_axis(true, nearest, axis=1) <= radius).mean())
    return float(np.mean(shares))


def raw_stress(embedding: Array, views: list[Array], w: float) -> float:
    """The paper's σ over all observed pairs, straight from its definition."""
    pairs = zip(embedding, map(_condensed, views), strict=True)
    fidelity = sum(np.nansum((pdist(points) - delta) ** 2) for points, delta in pairs)
    spread = len(embedding) * ((embedding - embedding.mean(axis=0)) ** 2).sum()
    return float(fidelity + w * spread)


def stress1(embedding: Array, views: list[Array], w: float) -> float:
    squares = sum(np.nansum(_condensed(view) ** 2) for view in views)
    return float(np.sqrt(raw_stress(embedding, views, w) / squares))


def _misfit(points: Array, view: Array) -> tuple[float, float]:
    """Σ(δ − sd)² at the best scale s, and Σδ², over the observed pairs."""
    given = _condensed(view)
    is_observed = ~np.isnan(given)
    given, distances = given[is_observed], pdist(points)[is_observed]
    scale = distances @ given / (distances @ distances or 1)
    return float(((given - scale * distances) ** 2).sum()), float(given @ given)


def _sound_and_true(trial: Trial) -> list[tuple[Array, Array]]:
    """For each view, the sound objects' points and a copy of their true dissimilarities."""
    sound, views = trial.sound, trial.true_views or trial.views
    pairs = zip(trial.embedding, views, strict=True)
    return [(points[sound], view[np.ix_(sound, sound)]) for points, view in pairs]


def _condensed(view: Array) -> Array:
    return np.asarray(view if view.ndim == 1 else squareform(view, checks=False))
