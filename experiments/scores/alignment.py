"""Whether a held-out object lands in the same place, whichever view it is placed from.

An object's *partner* is the same object in another view, and all other objects are *strangers*.
Each score is a mean over the pairs of views.
"""

from itertools import combinations, permutations

import numpy as np
from scipy.spatial.distance import cdist

from jofc.analysis import matching_auc

from .trial import Array, Trial, Unsupported, score

_LEVEL = 0.05
"""The conventional share of partners that a test may reject."""


@score(better="lower", heading="FOSCTTM", over="held_out")
def foscttm(trial: Trial) -> float:
    """The fraction of samples closer than the true match. Each held-out object is placed from each
    view alone, and this is the share of the other held-out objects that land closer to it than it
    does itself from another view. It is 0 at best, and 0.5 by chance."""
    closer, tied = _ranks(trial)
    return float(((closer + (tied - 1) / 2) / (closer.shape[-1] - 1)).mean())


@score(better="higher", heading="top-1", over="held_out")
def top1(trial: Trial) -> float:
    """How often a held-out object's nearest neighbour, among those that were placed from another
    view, is its partner: the same object."""
    return _share_within(trial, 1)


@score(better="higher", heading="top-10", over="held_out")
def top10(trial: Trial) -> float:
    """How often a held-out object's partner is among its ten nearest in another view."""
    return _share_within(trial, 10)


@score(better="higher", heading="AUC", over="held_out")
def auc(trial: Trial) -> float:
    """The chance that two held-out partners lie closer than two strangers do."""
    return float(np.mean([matching_auc(between) for between in _distances(trial)]))


@score(better="higher", heading="strangers rejected", over="held_out")
def strangers_rejected(trial: Trial) -> float:
    """The share of held-out strangers that lie farther apart than 95% of the partners do."""
    shares = []
    for between in _distances(trial):
        strangers = between[~np.eye(len(between), dtype=bool)]
        shares.append((strangers > np.quantile(between.diagonal(), 1 - _LEVEL)).mean())
    return float(np.mean(shares))


@score(better="higher", over="held_out")
def class_transfer(trial: Trial) -> float:
    """How often a held-out object, placed from one view, has the class of the nearest fitted point
    of another view."""
    placed = held_out_points(trial)
    if trial.classes is None or trial.held_out_classes is None:
        raise Unsupported("the objects have no classes")
    shares = []
    for seen, taught in permutations(range(len(placed)), 2):
        nearest = cdist(placed[seen], trial.embedding[taught]).argmin(axis=1)
        shares.append(np.mean(trial.classes[nearest] == trial.held_out_classes))
    return float(np.mean(shares))


def held_out_points(trial: Trial) -> Array:
    if trial.placed is None:
        raise Unsupported("this study holds no objects out")
    if len(trial.placed) < 2:
        raise Unsupported("there is only one view")
    return trial.placed


def _distances(trial: Trial) -> list[Array]:
    """For each pair of views, from each held-out object in one to each in the other."""
    return [cdist(one, other) for one, other in combinations(held_out_points(trial), 2)]


def _ranks(trial: Trial) -> tuple[Array, Array]:
    """How many candidates are closer than the partner, and how many are as close, itself too."""
    both_ways = np.array([[between, between.T] for between in _distances(trial)])
    to_partner = both_ways.diagonal(axis1=2, axis2=3)[..., None]
    return (both_ways < to_partner).sum(axis=3), (both_ways == to_partner).sum(axis=3)


def _share_within(trial: Trial, count: int) -> float:
    """A tie counts as its chance."""
    closer, tied = _ranks(trial)
    return float(((count - closer) / tied).clip(0, 1).mean())
