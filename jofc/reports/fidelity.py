"""How faithful the picture is to each view, and what to try when it is poor."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..estimator import JOFC
from ..fitting.ordinal import tie_bounds
from ..indscal import INDSCAL
from ..notices import warn
from ..views import PRECOMPUTED, Array, Views
from ..views.matrices import Source, Sparse
from ..views.sources import make_sources

_MOST_PAIRS, _PAIRS_PER_VIEW = 12_000, 1500
"""A browser draws this many dots at ease, in a page and in one diagram."""
_MOST_JUDGED = 50_000
"""Stress-1 is computed on up to this many pairs of a view, which is all those of 300 objects."""
_SAMPLED_OBJECTS = 300
"""Pairs are drawn from those of this many objects, so that no whole matrix is computed again."""
_POOR, _FAIR = 0.2, 0.1
"""Kruskal's (1964) marks for a poor and a fair Stress-1."""
_MUCH_WORSE = 2.0
"""A view stands out if its Stress-1 is this many times the median of the other views'."""


@dataclass(frozen=True)
class PairSample:
    """Some pairs of one view, in rising order of dissimilarity, and how well the view is kept."""

    dissimilarity: Array
    """As the view gave it."""
    distance: Array
    """In the embedding."""
    least_target: Array
    greatest_target: Array
    """The distance that the fit aimed at. The two differ only for the ties of an ordinal fit."""
    stress1: float
    n_judged: int
    """The number of pairs that `stress1` was computed on, which may be more than are held here."""

    def __len__(self) -> int:
        return len(self.distance)


class _Pairs(NamedTuple):
    first: Array
    second: Array
    dissimilarity: Array


def sampled_pairs(model: JOFC | INDSCAL, views: Views) -> list[PairSample]:
    """For each view, the data of its Shepard diagram: its observed pairs, or a random sample."""
    random = np.random.default_rng(0)
    most = min(_PAIRS_PER_VIEW, _MOST_PAIRS // len(views) + 1)
    samples = []
    for view, source in enumerate(make_sources(views)):
        if isinstance(source, Sparse):
            keys, values = source.pairs
            pairs = _Pairs(keys // source.n, keys % source.n, values)
        else:
            pairs = _block_of_pairs(model, view, source, random)
        observed = np.flatnonzero(~np.isnan(pairs.dissimilarity))
        judged = random.choice(observed, min(_MOST_JUDGED, len(observed)), replace=False)
        given, points = pairs.dissimilarity[judged], model.embedding_[view]
        distance = np.linalg.norm(
            points[pairs.first[judged]] - points[pairs.second[judged]], axis=1
        )
        least = greatest = model.rescaled(view, given)
        if model.tie_ranges_ is not None:
            least, greatest = tie_bounds(model.tie_ranges_[view], given, least)
        target = distance.clip(least, greatest)
        stress1 = float(np.linalg.norm(distance - target) / (np.linalg.norm(target) or 1.0))
        n_judged = len(judged)
        if len(views) == 1 and model.landmarks_ is None:  # The fit has judged every pair.
            stress1, n_judged = model.stress1_, math.comb(source.n, 2) - int(model.n_missing_[0])
        drawn = np.argsort(given[:most], kind="stable")
        dots = given[drawn], distance[drawn], least[drawn], greatest[drawn]
        samples.append(PairSample(*dots, stress1, n_judged))
    return samples


def warn_if_poor(model: JOFC | INDSCAL, samples: list[PairSample]) -> None:
    faults = []
    if model.stress1_ > _POOR:
        faults.append(f"Stress-1 is {model.stress1_:.2g}, and above {_POOR} counts as poor")
    if len(samples) > 1:
        by_view = [sample.stress1 for sample in samples]
        worst = int(np.argmax(by_view))
        typical = float(np.median(np.delete(by_view, worst)))
        if by_view[worst] > max(_FAIR, _MUCH_WORSE * typical):
            faults.append(
                f"view {model.schema_.names[worst]!r} fits much worse than the rest, with a "
                f"Stress-1 of {by_view[worst]:.2g} against {typical:.2g}"
            )
    if faults:
        warn(
            f"the picture is poor, so its distances may mislead: {'; '.join(faults)}. "
            f"Try {', or '.join(_cures(model))}"
        )


def _cures(model: JOFC | INDSCAL) -> list[str]:
    m, _, d = model.embedding_.shape
    cures = [f"more dimensions (--dim is {d})"]
    if not model.ordinal:
        cures.append("--ordinal if only the order of the dissimilarities matters")
    if m > 1 and not model.ordinal and model.normalize != "rank":
        cures.append("--normalize rank if the views' values are distributed differently")
    is_w_free = isinstance(model, JOFC) and not model.robust
    if m > 1 and is_w_free and np.ndim(model.w_) == 0 and model.w_ > 0:
        cures.append(f"a --w below {model.w_:.3g}, which lets the views differ more")
    return cures


def _block_of_pairs(
    model: JOFC | INDSCAL, view: int, source: Source, random: np.random.Generator
) -> _Pairs:
    present = np.flatnonzero(model.present_[view])
    rows = np.sort(random.permutation(present)[:_SAMPLED_OBJECTS])
    # Columns come from the fitted objects, since a metric may take its scales from them.
    columns = present if model.landmarks_ is None else model.landmarks_
    if model.schema_.metrics[view] == PRECOMPUTED:
        columns = np.sort(random.permutation(columns)[:_SAMPLED_OBJECTS])
    # A pair of two objects that are both rows and columns is there twice.
    once = (rows[:, None] > columns) | ~np.isin(columns, rows) | ~np.isin(rows, columns)[:, None]
    down, across = once.nonzero()
    return _Pairs(rows[down], columns[across], source.block(rows, columns)[once])
