"""Choose w by how well held-out objects are matched across views."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike
from scipy.spatial.distance import cdist

from ..kernels.threads import Team
from ..notices import progress
from ..views import Array
from ..views.newcomers import OtherObjects
from ..views.sources import Matrix, Source
from ..weights import weight_matrix
from .agreement import matching_auc
from .joint_stress import JointStress
from .packed import PairPass, pack
from .placement import Placer
from .placement_rules import CoupledPoints
from .regression import Learner
from .scaling import Scaling
from .solvers import Stopping, lbfgs_steps, minimize
from .starts import procrustes_start

GRID = np.array([0.003, 0.03, 0.1, 0.3, 1.0, 3.0, 30.0])
"""Values of mw/n. One update shrinks the differences between views by 1/(1 + mw/n)."""
_SAMPLE = 1000
"""The most objects that are used, so that the cost of the choice does not grow with n."""
_PAIRS_PER_DIMENSION = 4
"""A sample in which a point has fewer partners per dimension cannot be fitted reliably."""
_FOLDS, _FOLDS_USED = 5, 3
_MOST_VIEWS_FOR_ALL_PAIRS = 6
"""With more views, each is compared only with the next."""
_SAME_AUC = 1e-12
_TOL, _MAX_ITER = 3e-4, 100
"""Looser than a final fit's: the score settles long before the stress does."""
_PLACEMENT_TOL = _TOL / 10
_UNSCALED = Scaling(np.ones(1))


class _Fold(NamedTuple):
    """The sample's views, and one split of its objects."""

    views: list[Matrix]
    held_out: Array
    fitted: Array
    learners: list[Learner] | None
    """One for each view, if objects are placed by regression."""


def cross_validate(
    sources: Sequence[Source],
    scaling: Scaling,
    placing: str,
    d: int,
    dtype: DTypeLike,
    team: Team,
    random: np.random.RandomState,
) -> dict[str, Array]:
    """The mean held-out AUC of each w on the grid, scaled to all n objects, under `placing`."""
    m, n = len(sources), sources[0].n
    sample = random.permutation(n)[:_SAMPLE]
    folds = np.array_split(np.arange(len(sample)), _FOLDS)
    if m < 2 or len(folds[-1]) < 2 or len(sample) - len(folds[0]) <= d:
        fewest = max(2 * _FOLDS, math.ceil((d + 1) * _FOLDS / (_FOLDS - 1)))
        raise ValueError(
            f"w='auto' (--w auto) needs at least 2 views and {fewest} objects, "
            f"and there are {m} and {n}; give w as a number"
        )
    views = [
        Matrix(scaling.apply(view, source.block(sample, sample)), source.name, None)
        for view, source in enumerate(sources)
    ]
    pairs = sum((~np.isnan(view.array)).sum() - len(sample) for view in views)
    if len(sample) < n and pairs < _PAIRS_PER_DIMENSION * d * m * len(sample):
        raise ValueError(
            f"w='auto' works on {_SAMPLE:,} of the objects, and these views have too few pairs "
            "among them; give w as a number"
        )
    scores = []
    with progress("Choosing w", _FOLDS_USED) as step:
        for held_out in folds[:_FOLDS_USED]:
            fitted = np.setdiff1d(np.arange(len(sample)), held_out)
            known = [view.subset(fitted) for view in views]
            learners = team.map(_learner, known) if placing == "regression" else None
            fold = _Fold(views, held_out, fitted, learners)
            path = _fits_along_grid(known, d, dtype, team)
            scores.append([_score(fit, fold, dtype, team) for fit in path][::-1])
            step.update()
    usable = [fold for fold in scores if not np.isnan(fold).any()]
    if not usable:
        raise ValueError("too few objects are seen in two views for w='auto'; give w as a number")
    return {"w": GRID * n / m, "auc": np.mean(usable, axis=0)}


def best_w(curve: dict[str, Array]) -> float:
    """Views that match perfectly score 1 at any w, so a tie goes to the middle of the grid."""
    tied = np.flatnonzero(curve["auc"] >= curve["auc"].max() - _SAME_AUC)
    return float(curve["w"][tied[np.abs(tied - len(GRID) // 2).argmin()]])


def _fits_along_grid(views: list[Matrix], d: int, dtype: DTypeLike, team: Team) -> Iterator[Array]:
    """Embeddings from strong to weak coupling, so that each warm start has its views aligned."""
    packed = pack(views, dtype, team)
    present = np.array([_has_pairs(view) for view in views])
    present |= ~present.any(axis=0)  # Such an object has no pairs in this sample, and stays put.
    pair_pass, x = PairPass(packed, d, team), procrustes_start(packed, d, team)
    stopping = Stopping("relative", _TOL, _MAX_ITER, 0, packed.squares.sum())
    for w in GRID[::-1] * packed.n / packed.m:
        objective = JointStress(pair_pass, weight_matrix(w, packed.m), present)
        x = minimize(objective, objective.settle(x), lbfgs_steps, stopping).x
        yield x.transpose(0, 2, 1) * packed.unit


def _has_pairs(view: Matrix) -> Array:
    return np.asarray((~np.isnan(view.array)).sum(axis=1) > 1)


def _learner(view: Matrix) -> Learner:
    return Learner(view, _UNSCALED, 0, _has_pairs(view))


def _score(fit: Array, fold: _Fold, dtype: DTypeLike, team: Team) -> float:
    """Place the held-out objects one view at a time, and average the AUC over pairs of views."""
    (m, _, d), (views, held_out, fitted, learners) = fit.shape, fold
    placed, seen = np.zeros((m, len(held_out), d)), np.zeros((m, len(held_out)), dtype=bool)
    for i, view in enumerate(views):
        seen[i] = ~np.isnan(view.block(held_out, fitted)).all(axis=1)
        rule = CoupledPoints(np.eye(1))
        learned = None if learners is None else [learners[i].learn(fit[i])]
        alone = Placer(fit[[i]], rule, _UNSCALED, dtype, regressions=learned, tol=_PLACEMENT_TOL)
        incoming = OtherObjects([view], held_out[seen[i]], fitted)
        placed[i, seen[i]] = alone.place(incoming, team).points
    ring = [(view, (view + 1) % m) for view in range(m)]
    aucs = [
        matching_auc(cdist(placed[i, both], placed[h, both]))
        for i, h in (combinations(range(m), 2) if m <= _MOST_VIEWS_FOR_ALL_PAIRS else ring)
        if (both := seen[i] & seen[h]).sum() > 1
    ]
    return float(np.mean(aucs)) if aucs else np.nan
