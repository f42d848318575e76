"""From p-values to flags that another seed would raise too.

The seed chooses the objects that train a scorer. In weakly related views, that moves the p-values
of a whole group of objects together, and a small move can flag or clear them all.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..views import Array

_STANDARD_ERRORS = 2
"""The margin on each side of a log p-value, within which most other seeds would put it."""
_LEAST_P = 1e-300
"""Keeps the logarithm of a p-value finite."""


class PValues(NamedTuple):
    """The p-values that were found, and the range in which other seeds would put each."""

    found: Array
    lowest: Array
    highest: Array

    @classmethod
    def of(cls, together: Array, each: Sequence[Array]) -> "PValues":
        """From the p-values of several scorers `together`, and those of `each` of them alone."""
        logs = np.log(np.maximum(each, _LEAST_P))
        factor = np.exp(_STANDARD_ERRORS * logs.std(axis=0, ddof=1) / np.sqrt(len(logs)))
        return cls(together, together / factor, np.minimum(together * factor, 1))


class Flags(NamedTuple):
    """An entry for each object."""

    q: Array
    """The lowest false discovery rate at which it is flagged, even with the highest p-values."""
    flagged: Array
    borderline: Array
    """Whether it is not flagged, but would be with the lowest p-values."""

    @classmethod
    def of(cls, p: PValues, fdr: float) -> "Flags":
        q = q_values(p.highest)
        return cls(q, q <= fdr, (q > fdr) & (q_values(p.lowest) <= fdr))


def q_values(p: Array) -> Array:
    """Benjamini and Hochberg's adjusted p-values. SciPy's would cost the import of its `stats`."""
    rising = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    rates = p[rising] * len(rising) / np.arange(1, len(rising) + 1)
    q = np.full(len(p), np.nan)
    q[rising] = np.minimum.accumulate(rates[::-1])[::-1]
    return q
