"""What w did to the map: the same objects at other weights, and with the views shuffled."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import squareform

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..resampling import aligned
from ..views import Array
from ..views.matrices import condensed_objects
from .object_sample import ObjectSample

_PULLS = (0.0, 0.03, 0.3, 3.0, 100.0)
"""The pull is mw/n, which sets the effect of w. These run from separate maps to one map."""
_STRONG_PULL, _GENTLE_PULL = 0.3, 0.03
"""At a strong pull, simulated views that had nothing in common reached Procrustes correlations of
0.6 to 0.95. At a gentle one they mostly stayed within 0.1 of their separate maps'."""
_ALIKE = 1.5
"""A weight within this factor of the fit's own would only show the fit again."""


@dataclass(frozen=True)
class Step:
    """The map at one weight."""

    w: float
    pull: float
    spread: float
    points: Array | None
    """(m, k, d) for the sample, with NaN where a view lacks an object. None is the fit itself."""


@dataclass(frozen=True)
class EffectOfW:
    steps: list[Step]
    """In rising order of w. The fit itself is one, and the only one if no other could be made."""
    objects: Array
    """The positions of the objects that the other steps hold."""
    shuffled_spread: float | None
    gentler_w: float | None
    """If the fit's pull is strong, a weight at which the views can be seen to differ."""

    def summary(self) -> dict[str, Any]:
        own = next(step for step in self.steps if step.points is None)
        return {
            "pull": own.pull,
            "spread": own.spread,
            "shuffled_spread": self.shuffled_spread,
            "separate_spread": self.steps[0].spread if self.steps[0].w == 0 else None,
            "gentler_w": self.gentler_w,
        }


def effect_of_w(model: JOFC | INDSCAL, sample: ObjectSample) -> EffectOfW | None:
    """None unless one number drew several views together."""
    m, n, _ = model.embedding_.shape
    if not isinstance(model, JOFC) or m == 1 or np.ndim(model.w_):
        return None
    fitted = np.where(model.present_[..., None], model.embedding_, np.nan)
    own = Step(float(model.w_), m * float(model.w_) / n, _spread(fitted), None)
    weights = [_round_w(pull * n / m) for pull in _PULLS]
    others = [w for w in weights if not own.w / _ALIKE <= w <= own.w * _ALIKE]
    # A robust fit needs its strong pull, so no other weight is proposed for it.
    is_too_strong = own.pull >= _STRONG_PULL and not model.robust
    gentler = _round_w(_GENTLE_PULL * n / m) if is_too_strong else None
    try:
        steps = [_step(model, sample, w, fitted[:, sample.objects]) for w in others]
        shuffled = None
        if is_too_strong:
            shuffled = _spread(_refit(model, _shuffled(sample.dissimilarities), own.w))
    except ValueError:  # A sample of views that lack most pairs does not hold together.
        return EffectOfW([own], sample.objects[:0], None, gentler)
    in_order = sorted([own, *steps], key=lambda step: step.w)
    return EffectOfW(in_order, sample.objects, shuffled, gentler)


def w_sentences(summary: dict[str, Any]) -> list[str]:
    """Say so if an object's points would lie together whatever the views said."""
    effect = summary.get("effect_of_w")
    if not effect or effect["gentler_w"] is None:
        return []
    said = [
        f"With w = {summary['w']:g} and m = {summary['n_views']} views of n = "
        f"{summary['n_objects']:,} objects, mw/n is {round(effect['pull'], 2):g}. That draws an "
        "object's points together whatever the views say, so their closeness does not show that "
        "the views agree."
    ]
    if effect["shuffled_spread"] is not None:
        said.append(
            f"The points lie {effect['spread']:.1%} of the map's radius from their object's mean "
            f"point, and would lie {effect['shuffled_spread']:.1%} from it if each view's objects "
            f"were shuffled. In separate maps they lie {effect['separate_spread']:.1%} from it."
        )
    said.append(f"To see how the views differ, use --w {effect['gentler_w']:g}.")
    return [" ".join(said)]


def _step(model: JOFC, sample: ObjectSample, w: float, fitted: Array) -> Step:
    """The map at another weight, turned onto the fitted one so that the eye can follow."""
    m, n, _ = model.embedding_.shape
    points = _refit(model, sample.dissimilarities, w)
    if w == 0:  # Nothing ties the views' orientations together.
        centres = model.embedding_[:, sample.objects].mean(axis=0)
        points = np.array([aligned(view, centres) for view in points])
    else:
        points = aligned(points, fitted)
    return Step(w, m * w / n, _spread(points[:, sample.is_random]), points)


def _refit(model: JOFC, dissimilarities: Array, w: float) -> Array:
    """From a fresh start, since the fitted points would hand their agreement down."""
    _, n, d = model.embedding_.shape
    share = condensed_objects(dissimilarities.shape[1]) / n
    refit = JOFC(
        d, w=w * share, ordinal=model.ordinal, normalize=model.normalize, n_jobs=model.n_jobs
    )
    # They would speak of a fit that the user did not ask for.
    with warnings.catch_warnings(action="ignore"):
        refit.fit(list(dissimilarities))
    return np.where(refit.present_[..., None], refit.embedding_, np.nan)


def _shuffled(dissimilarities: Array) -> Array:
    """Each view with its objects in a random order of its own. Those that it lacks stay put."""
    random, shuffled = np.random.default_rng(0), []
    for view in dissimilarities:
        observed = np.flatnonzero(squareform(~np.isnan(view)).any(axis=0))
        matrix = squareform(view)
        order = np.arange(len(matrix))
        order[observed] = random.permutation(observed)
        shuffled.append(squareform(matrix[np.ix_(order, order)], checks=False))
    return np.array(shuffled)


def _spread(points: Array) -> float:
    """How far a point lies from its object's mean point, as a share of the map's radius.

    Both are root mean squares. The radius is the distance of a point from the map's centre.
    """
    within = np.nansum((points - np.nanmean(points, axis=0)) ** 2)
    overall = np.nansum((points - np.nanmean(points, axis=(0, 1))) ** 2)
    return float(np.sqrt(within / (overall or 1.0)))


def _round_w(w: float) -> float:
    """To one digit, which is easy to type."""
    return float(f"{w:.0e}")
