"""Few enough objects that the report can compare all views on them, and fit them again."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import squareform

from ..views import PRECOMPUTED, Array, Views
from ..views.sources import make_sources
from .findings import Findings

_MOST_OBJECTS, _FEWEST_OBJECTS = 500, 30
_MOST_PAIRS, _MOST_COORDINATES = 1_000_000, 60_000
"""Over all views. They bound the time of one more fit, and what it adds to the page."""
_NOTABLE_SHARE = 0.05
"""So few objects that were not drawn at random hardly change a map."""


@dataclass(frozen=True)
class ObjectSample:
    """All objects if they are few. Otherwise a random sample, and the most notable objects."""

    objects: Array
    """(k,) their positions, in rising order."""
    is_random: Array
    """(k,) whether an object was drawn at random, so that it stands for the rest."""
    dissimilarities: Array
    """(m, k(k − 1)/2) a condensed matrix for each view, with NaN for a missing pair."""

    def random_pairs(self) -> Array:
        """(m, pairs) the dissimilarities among the objects that were drawn at random."""
        both = squareform(np.outer(self.is_random, self.is_random), checks=False)
        return self.dissimilarities[:, both]


def sample_objects(views: Views, findings: Findings, landmarks: Array | None) -> ObjectSample:
    m, n, d = findings.points.shape
    room = min(_MOST_OBJECTS, math.isqrt(2 * _MOST_PAIRS // m), _MOST_COORDINATES // (m * d))
    room = max(room, _FEWEST_OBJECTS)
    drawn = np.random.default_rng(0).permutation(n)[:room]
    objects = np.union1d(drawn, findings.notable_first[: int(_NOTABLE_SHARE * room)])
    fitted = np.arange(n) if landmarks is None else np.union1d(landmarks, objects)
    condensed = []
    for source, metric in zip(make_sources(views), views.schema.metrics, strict=True):
        # A metric may take its scales from the columns, so these include the fitted objects.
        columns = objects if metric == PRECOMPUTED else fitted
        matrix = source.block(objects, columns)[:, columns.searchsorted(objects)]
        condensed.append(squareform(matrix, checks=False))
    return ObjectSample(objects, np.isin(objects, drawn), np.array(condensed))
