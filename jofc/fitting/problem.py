"""The first step of a fit: check and copy the views, see what is missing, and scale them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from ..kernels.threads import Team
from ..notices import progress
from ..views import Array
from ..views.sources import Matrix, Source
from .missing import observed_points
from .observed import Observed, Pass
from .ordinal import Disparities
from .scaling import Scaling, scale
from .storing import store

_NEGLIGIBLE_SHARE = 1e-3
"""So few missing pairs hardly change the size that a view should have."""


@dataclass(frozen=True)
class Problem:
    """The views of one fit: checked, scaled and ready for passes over their pairs."""

    observed: Observed
    present: Array
    """(m, n) whether a view has any pair of an object."""
    scaling: Scaling
    pair_pass: Pass
    team: Team
    disparities: Disparities | None = None
    """For an ordinal fit, the changing values that the passes read in place of the views."""


def prepare(
    sources: Sequence[Source],
    pair_weights: Sequence[Matrix | None] | None,
    *,
    d: int,
    normalize: bool | str,
    ordinal: bool,
    precision: DTypeLike,
    team: Team,
) -> Problem:
    """Make the views ready for a fit in d dimensions."""
    read = partial(store, sources, precision, team, pair_weights)
    with progress("Preparing the views"):
        observed = read()
        present = observed_points(observed, sources, d)
        if not ordinal:
            scaling = scale(observed, sources, normalize, d, team)
            return Problem(observed, present, scaling, observed.pair_pass(d, team), team)

        scaling = Scaling(np.ones(observed.m))
        if normalize == "rank":
            scaling = scale(observed, sources, "rank", d, team)
        if observed.m > 1:
            scaling = _resize(observed, scaling, _ordinal_sizes(observed, read, sources, d, team))
        disparities = Disparities(observed, sources, team)
        pair_pass = disparities.working.pair_pass(d, team)
        return Problem(observed, present, scaling, pair_pass, team, disparities)


def _ordinal_sizes(
    observed: Observed, read: Callable[[], Observed], sources: Sequence[Source], d: int, team: Team
) -> Array:
    """The root mean squares, up to one factor, that the views of an ordinal fit are held to.

    Complete views get the same one. A view that lacks the far pairs, say, must be smaller. Only
    its order may say by how much, so the views are compared as ranks, on a copy from `read`.
    """
    if (observed.n_missing <= _NEGLIGIBLE_SHARE * observed.counts).all():
        return np.ones(observed.m)
    ranked = read()
    scale(ranked, sources, "rank", d, team)
    scale(ranked, sources, True, d, team, warn_of_outliers=False)  # Ties shrink a ranked view.
    return ranked.root_mean_squares


def _resize(observed: Observed, scaling: Scaling, sizes: Array) -> Scaling:
    """Give the views root mean squares in proportion to `sizes`, and keep Σδ² over them all."""
    if not observed.squares.all():
        return scaling  # A view of zeros has no order, and `Disparities` will refuse it.
    common = np.sqrt(observed.squares.sum() / (observed.counts @ sizes**2))
    factors = common * sizes / observed.root_mean_squares
    for view, factor in enumerate(factors):
        observed.remap(view, partial(np.multiply, factor))
    if scaling.curves is None:
        return Scaling(factors)
    curves = [curve * [[1], [f]] for curve, f in zip(scaling.curves, factors, strict=True)]
    return Scaling(scaling.factors, curves)
