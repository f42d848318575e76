"""What a score is, and what it is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Better = Literal["lower", "higher"] | None
Over = Literal["fitted", "held_out"] | None


class Unsupported(Exception):
    """A score raises this if a trial cannot support it. The message is shown in its place."""


@dataclass(frozen=True)
class Trial:
    """One method's fit to one replicate, with n fitted and k held-out objects in m views."""

    embedding: Array = field(default_factory=lambda: np.empty((0, 0, 0)))
    """(m, n, d) the fitted objects' points."""
    views: list[Array] = field(default_factory=list)
    """m arrays of shape (n, n): the dissimilarities between the fitted objects."""
    placed: Array | None = None
    """(m, k, d) the held-out objects' points. Each was placed from its own view alone."""
    held_out_views: list[Array] | None = None
    """m arrays of shape (k, n): the dissimilarities from the held-out objects to the others."""
    anomalies: Array | None = None
    """(n,) whether a fitted object is known to be wrong in some view."""
    suspicion: Array | None = None
    """(n,) the method's score for each fitted object, or else its incommensurability."""
    classes: Array | None = None
    """(n,) the fitted objects' classes."""
    held_out_classes: Array | None = None
    """(k,) the held-out objects' classes."""
    scaled_views: list[Array] | None = None
    """The views after the method's own scaling of them, if that is known."""
    true_views: list[Array] | None = None
    """The views before a study distorted them."""
    reported: Mapping[str, Any] = field(default_factory=dict)
    """What the fit reported, such as its `seconds`."""
    is_simulated: bool = False
    seed: int = 0

    @property
    def sound(self) -> Array:
        """(n,) whether a fitted object is not known to be wrong."""
        if self.anomalies is None:
            return np.ones(self.embedding.shape[1], dtype=bool)
        return ~self.anomalies


@dataclass(frozen=True)
class Score:
    """A function of a trial, with all that a page says about it."""

    function: Callable[[Trial], float]
    better: Better
    heading: str
    over: Over

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def definition(self) -> str:
        """The first paragraph of the function's docstring."""
        return " ".join((self.function.__doc__ or "").strip().split("\n\n")[0].split())

    def __call__(self, trial: Trial) -> float:
        return self.function(trial)


def score(
    *, better: Better, heading: str | None = None, over: Over = "fitted"
) -> Callable[[Callable[[Trial], float]], Score]:
    """Make a function of a `Trial` into a score. Its docstring is its definition on the pages.

    `better` is "lower", "higher", or None for a number that has no better end. `heading` is its
    name in tables. `over` says which objects it averages over, "fitted" or "held_out", since
    replicates of real data share some of them. It is None if it is no such average.
    """
    if better not in ("lower", "higher", None):
        raise ValueError(f"better is {better!r}; it should be 'lower', 'higher' or None")

    def decorate(function: Callable[[Trial], float]) -> Score:
        return Score(function, better, heading or function.__name__.replace("_", " "), over)

    return decorate
