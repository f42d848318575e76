"""Which views depart from the others, judged by their dissimilarities and not by the map.

A correlation depends neither on w nor on how large a view's numbers are.
"""

from typing import Any

import numpy as np
import pandas as pd

from ..views import Array
from .object_sample import ObjectSample
from .provenance import or_none

_FEWEST_PAIRS = 6
"""The pairs of four objects. A correlation over fewer says nothing."""
_ROUNDING = 1e-9


def compare_views(sample: ObjectSample) -> tuple[list[dict[str, Any]], list[list[float | None]]]:
    """A record for each view, and the correlation of each two views. None is not known."""
    pairs = pd.DataFrame(sample.random_pairs().T)
    between = pairs.corr(min_periods=_FEWEST_PAIRS).to_numpy()
    with_others = _with_the_others(pairs)
    ranks = pd.Series(with_others).rank(method="min")
    if ranks.count() <= 2:  # Two views are equally far from each other, so neither comes first.
        ranks[:] = np.nan
    sizes = np.sqrt((pairs**2).mean())
    records = [
        {
            "rank": None if np.isnan(rank) else int(rank),
            "correlation": or_none(correlation),
            "size": or_none(size),
        }
        for rank, correlation, size in zip(ranks, with_others, sizes, strict=True)
    ]
    return records, [[or_none(value) for value in row] for row in between]


def view_sentences(views: list[dict[str, Any]]) -> list[str]:
    """Name the view that departs most, if there are enough views to tell."""
    ranked = sorted((view for view in views if view["rank"]), key=lambda view: view["rank"])
    if not ranked or ranked[-1]["correlation"] - ranked[0]["correlation"] < _ROUNDING:
        return []
    first, *others = ranked
    typical = np.median([view["correlation"] for view in others])
    return [
        f"View {first['name']!r} departs most from the others. Its dissimilarities have a "
        f"correlation of {first['correlation']:.2f} with theirs, where a typical view has "
        f"{typical:.2f}. This is a ranking and no test."
    ]


def _with_the_others(pairs: pd.DataFrame) -> Array:
    """(m,) each view's correlation with the mean of the others, once all have the same spread."""
    standard = (pairs - pairs.mean()) / pairs.std()
    total, count = standard.sum(axis=1), standard.count(axis=1)
    found = []
    for view in standard:
        others = (total - standard[view]) / (count - 1).where(count > 1)
        both = pd.DataFrame({"own": standard[view], "others": others})
        found.append(both.corr(min_periods=_FEWEST_PAIRS).iloc[0, 1])
    return np.array(found)
