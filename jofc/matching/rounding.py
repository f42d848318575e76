"""Tell a rounding step from a disagreement, in views whose dissimilarities are mostly tied.

Most rounded samples agree exactly, so their spread says nothing of the few that the least noise
has moved to the next value. The scorer cannot judge those either, since it learns that exact
agreement is the mark of a partner. Plain dissimilarities can.
"""

import numpy as np

from ..views import Array
from .baseline import LEAST_SPREAD
from .geometry import parts
from .landmarks import DescribedView

_MOST_STEPS = 1.5
"""A sound sample may be off by a step in two features at once, which makes √2 steps."""
_UNSEEN_STEP = 0.25
"""If even the closest objects are several steps apart, a step is taken to be at most this share
of the gap between strangers, so that no wrong sample passes for a rounded one."""
_NOISY = 4.0
"""Where the views also differ by noise, a sound gap is taken to stay below so many medians."""
_SAMPLED = 300
"""The pairs among so many objects show how far apart strangers are."""


class Gaps:
    """The gap of two samples is the root mean square difference of their plain dissimilarities.

    Object j is row `a[j]` of the first view and row `b[j]` of the second. `tolerance` is the
    largest gap that rounding explains, or 0 unless the views mostly agree to well within it.
    """

    def __init__(
        self, first: DescribedView, second: DescribedView, a: Array, b: Array, landmarks: Array
    ) -> None:
        self._sides, self._landmarks = ((first, a), (second, b)), landmarks
        self.tolerance, self.evidence = 0.0, 0.0
        """`evidence` is the log likelihood ratio of being partners, given a gap within that."""
        tied = [view for view in (first, second) if len(view.closest_pairs)]
        if not tied:
            return
        # A wrong landmark would add to every gap, so only the half that agree best are used.
        # Medians choose them, or the choice would favour those that cannot see a swap.
        x, y = self._rows(landmarks)
        of_landmarks = np.median(np.abs(x - y - np.median(x - y, axis=1, keepdims=True)), axis=1)
        self._landmarks = landmarks[of_landmarks <= np.median(of_landmarks)]
        everyone = np.arange(len(a))
        batches = parts(first.geometry.profiles[0][: len(a)])
        self._own = np.concatenate([_paired_gaps(*self._rows(everyone[at])) for at in batches])
        sample = landmarks[:_SAMPLED]
        strangers = self.crossed(sample)[~np.eye(len(sample), dtype=bool)]
        largest = _MOST_STEPS * max(_step(view, strangers) for view in tied)
        if 2 * np.median(self._own) < largest:
            self.tolerance = largest
            self.evidence = float(np.log(len(strangers) / (1 + (strangers < largest).sum())))

    def crossed(self, objects: Array) -> Array:
        """Between these objects' samples in the first view, and their samples in the second."""
        x, y = self._rows(objects)
        squares = (x**2).sum(axis=1)[:, None] + (y**2).sum(axis=1) - 2 * x @ y.T
        return np.asarray(np.sqrt(squares.clip(0) / x.shape[1]))

    def corrected(self, scores: Array, crossed: Array | None = None) -> Array:
        """Scores that are at most 0 within the tolerance, and grow with the gap beyond it.

        They are those of all objects, or of each pairing of the samples of the objects `crossed`.
        """
        if not self.tolerance:
            return scores
        gaps = self._own if crossed is None else self.crossed(crossed)
        usual = max(self.tolerance / _MOST_STEPS, _NOISY * np.median(self._own))
        by_gap = 2 * np.log(np.maximum(gaps / usual, 1)) / LEAST_SPREAD
        return np.where(gaps < self.tolerance, np.minimum(scores, 0), np.maximum(scores, by_gap))

    def _rows(self, objects: Array) -> list[Array]:
        return [
            view.geometry.profiles[0][at[objects]].take(at[self._landmarks], 1).astype(np.float32)
            for view, at in self._sides
        ]


def _paired_gaps(x: Array, y: Array) -> Array:
    return np.asarray(np.sqrt(((x - y) ** 2).mean(axis=1)))


def _step(view: DescribedView, strangers: Array) -> float:
    """The gap that one rounding step makes in this view."""
    one, other = view.geometry.profiles[0][view.closest_pairs.T].astype(np.float32)
    step = float(np.median(_paired_gaps(one, other)))
    return step if view.is_full_grid else min(step, _UNSEEN_STEP * float(np.median(strangers)))
