"""An order of the objects that is as good as random, and ignores the order of the input."""

from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from ..views import Array
from .geometry import quantiles


def fingerprints(square: Array) -> Array:
    """A hash per object, of its ranked dissimilarities and then of the others' hashes.

    Only objects that the view cannot tell apart share one.
    """
    ranks = np.nan_to_num(quantiles(square), nan=2).view(np.uint32)
    prints = np.zeros(len(square), np.uint64)
    for _ in range(2):
        prints = np.array([_scrambled(row + prints).sum() for row in ranks], np.uint64)
    return prints


def shuffled(prints: Array, labels: list[str] | None, seed: int) -> Array:
    """Objects with one fingerprint are told apart by label, and failing that by position."""
    places = np.arange(len(prints)) if labels is None else np.argsort(np.argsort(labels))
    keys = [_scrambled(key.astype(np.uint64) + np.uint64(seed)) for key in (places, prints)]
    return np.lexsort(keys)


def seed_from(random_state: Any) -> int:
    return int(check_random_state(random_state).randint(1, 2**31))


def _scrambled(numbers: Array) -> Array:
    for _ in range(3):
        numbers = (numbers ^ (numbers >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    return numbers
