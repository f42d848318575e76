"""Choose how a fit holds its views. The choice rests on the pairs, not on the input's type."""

import math
from collections.abc import Sequence

from numpy.typing import DTypeLike

from ..kernels.threads import Team
from ..views.pair_weights import weighted_pairs
from ..views.sources import Matrix, Source, Sparse
from .observed import Observed
from .packed import pack
from .pair_list import NO_VALUES, PairList

SPARSE_SHARE = 0.2
"""A listed pair costs about five packed ones, so views with a smaller share observed are listed."""


def store(
    sources: Sequence[Source],
    precision: DTypeLike,
    team: Team,
    pair_weights: Sequence[Matrix | None] | None = None,
) -> Observed:
    """Packed triangles, or a list if the pairs are few or their weights differ from 0 and 1."""
    n = sources[0].n
    every, few = math.comb(n, 2), SPARSE_SHARE * len(sources) * math.comb(n, 2)
    if pair_weights is not None:
        listed = PairList.of(n, map(weighted_pairs, sources, pair_weights))
        if any(weights.size for weights in listed.weights) or listed.counts.sum() < few:
            return listed
        return listed.packed(precision)
    if sum(len(s.pairs[0]) if isinstance(s, Sparse) else every for s in sources) >= few:
        packed = pack(sources, precision, team)
        if packed.counts.sum() >= few:
            return packed
        del packed
    return PairList.of(n, ((*source.pairs, NO_VALUES) for source in sources))
