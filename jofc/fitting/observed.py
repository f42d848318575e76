"""What a fit needs of the observed pairs, whether they are packed triangles or a list."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..kernels.threads import Team
from ..views import Array

_SAFE_RANGE = 2.0**20
"""Within this factor of 1, sums of squared dissimilarities are safely in float32's range."""
_CHUNK = 2**15


@dataclass
class Observed(ABC):
    """m checked views. The kernels see dissimilarities divided by `unit`, a power of two."""

    n: int
    unit: float
    squares: Array
    """Per view, Σδ² over the observed pairs."""
    n_missing: Array
    greatest: Array
    """Per view, the largest entry as it was given."""

    @property
    def m(self) -> int:
        return len(self.squares)

    @property
    def counts(self) -> Array:
        """Observed pairs per view."""
        return np.asarray(math.comb(self.n, 2) - self.n_missing)

    @property
    def root_mean_squares(self) -> Array:
        return np.asarray(np.sqrt(self.squares / np.maximum(self.counts, 1)))

    def weighted_sums(self) -> tuple[Array, Array]:
        """Per view, Σu and Σuδ² for the pairs' weights u."""
        return self.counts, self.squares

    @abstractmethod
    def values(self, view: int, part: slice = slice(None)) -> Array:
        """A flat float64 copy of a view's dissimilarities, perhaps with NaN between them."""

    @abstractmethod
    def size(self, view: int) -> int:
        """The length of a view's `values`."""

    def parts(self, view: int) -> list[slice]:
        """Slices that cover a view's `values`, each small enough to be worked on in the cache."""
        return [slice(first, first + _CHUNK) for first in range(0, self.size(view), _CHUNK)]

    @abstractmethod
    def slots(self) -> tuple[int, list[Array] | None]:
        """The size of an array with a slot per pair, and where each view's `values` go in it.

        None means that they go in as they are.
        """

    @abstractmethod
    def remap(self, view: int, function: Callable[[Array], Array]) -> None:
        """Replace each value by a function of it."""

    @abstractmethod
    def object_squares(self, view: int, team: Team) -> Array:
        """(n,) Σδ² over each object's pairs."""

    @abstractmethod
    def links(self) -> tuple[Array, Array, Array]:
        """Each object's (m, n) pairs, its (n,) partners in any view, and its connected group."""

    @abstractmethod
    def square(self) -> Array:
        """All views as an (m, n, n) array, with NaN for a missing pair."""

    @abstractmethod
    def pair_pass(self, d: int, team: Team) -> "Pass":
        """The pass for points in d dimensions."""


class Pass(ABC):
    """One sweep over the pairs: points (m, d, n) in, each view's stress and force out."""

    is_rough = False
    """Whether it runs in float32 on views that hold more digits."""

    def __init__(self, observed: Observed, bound: float) -> None:
        self.observed = observed
        self.bound = bound
        """No view's Laplacian has a larger eigenvalue."""
        self.lift = 0.0
        """Added to every squared distance, to smooth the stress."""

    def set_precise(self, precise: bool) -> None:  # noqa: B027
        """Use all the digits that the views hold, or go back to the quickest precision."""

    @abstractmethod
    def __call__(self, x: Array, forces: bool = True) -> tuple[Array, Array]:
        """Without `forces` the second result means nothing, and the pass may be quicker."""


def safe_unit(largest: float) -> float:
    """A power of two to divide by, where squares would otherwise leave float32's range."""
    if largest == 0 or 1 / _SAFE_RANGE < largest < _SAFE_RANGE:
        return 1.0
    return 2.0 ** round(math.log2(largest))
