"""An order of the objects that is as good as random, and ignores the order of the input."""

from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from ..views import Array

_NO_RANK = 2
"""Stands for a missing pair, since no quantile exceeds 1."""
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
"""2⁶⁴ over the golden ratio: the usual multiplier for spreading a number's bits."""


def fingerprints(ranks: Array) -> Array:
    """A hash per object, from the `quantiles` of a square view.

    The first pass hashes an object's row, and the second adds whose each entry is. So only objects
    that the view cannot tell apart share a hash.
    """
    bits = np.nan_to_num(ranks, nan=_NO_RANK).view(np.uint32)
    prints = np.zeros(len(ranks), np.uint64)
    for _ in range(2):
        prints = np.array([_scrambled(row + prints).sum() for row in bits], np.uint64)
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
        numbers = (numbers ^ (numbers >> np.uint64(31))) * _GOLDEN
    return numbers
