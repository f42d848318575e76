"""Choose landmarks that cover the data without chasing its outliers, and place the rest."""

from collections.abc import Sequence

import numpy as np

from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from ..views.newcomers import OtherObjects
from ..views.sources import Source
from .placement import Placed, Placer

_CANDIDATES_PER_LANDMARK = 4
_MOST_CANDIDATES = 4000
_BYTES_PER_CANDIDATE_PAIR = 22
"""The least squared dissimilarity so far, a view's block, a temporary copy of it and two marks."""
_CHANCE_OF_DUPLICATE = 1e-12
"""This lets a duplicate of a landmark be drawn once nothing else is left."""


def choose_landmarks(sources: Sequence[Source], count: int, random: np.random.RandomState) -> Array:
    """Sorted indices, by k-means++ seeding within a random sample, so the cost is free of n.

    Each landmark is drawn with a chance proportional to its squared dissimilarity from the nearest
    one so far, in the view where that is least at a common scale. An object that is odd in one view
    alone is then no likelier than the rest.
    """
    n = sources[0].n
    size = min(n, max(2 * count, min(_CANDIDATES_PER_LANDMARK * count, _MOST_CANDIDATES)))
    candidates = np.sort(random.choice(n, size, replace=False))
    require_memory(_BYTES_PER_CANDIDATE_PAIR * size**2, "choosing landmarks", "use fewer landmarks")
    squared = np.full((size, size), np.inf, np.float32)
    for source in sources:
        block = source.block(candidates, candidates)
        observed = np.isfinite(block)  # Packing reports a bad entry, with its place.
        block[~observed] = 0
        block /= np.abs(block).max() or 1.0
        np.square(block, out=block)
        block *= observed.sum() / (block.sum() or 1.0)
        np.minimum(squared, block, out=squared, where=observed)
    nearest, taken = np.full(size, np.inf), np.zeros(size, dtype=bool)
    for _ in range(count):
        chance = np.where(np.isinf(nearest), 1.0, nearest + _CHANCE_OF_DUPLICATE)
        chance[taken] = 0
        pick = random.choice(size, p=chance / chance.sum())
        taken[pick] = True
        np.minimum(nearest, squared[pick], out=nearest)
    return np.asarray(candidates[taken])


def place_the_rest(
    placer: Placer,
    fitted: Array,
    seen: Array,
    sources: Sequence[Source],
    landmarks: Array,
    team: Team,
) -> Placed:
    """All n objects, with the landmarks' points and presence as they were fitted."""
    everyone = OtherObjects(sources, np.arange(sources[0].n), landmarks)
    placed = placer.place(everyone, team)
    placed.points[:, landmarks], placed.present[:, landmarks] = fitted, seen
    return placed
