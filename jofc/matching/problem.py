"""A matching problem in a standard form, which does not depend on the order of the input."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..kernels.threads import Team
from ..views import Array
from ..views.memory import require_memory
from ..views.sources import Source
from .association import associations
from .geometry import Geometry, describe, quantiles
from .known import MOST_LANDMARKS, Side
from .measures import Pairs
from .ordering import fingerprints, shuffled

_ENTRIES, _FEWEST_LANDMARKS = 25_000_000, 1000
"""A large view gets as many landmarks as keep it to so many dissimilarities, about 1 GB when it is
described, but no fewer than 1,000, since each landmark that is dropped costs accuracy."""
_BYTES_PER_ENTRY = 70
"""The measured peak while a view is described, for each dissimilarity to a landmark."""
_SAMPLE = 200
"""So many objects' dissimilarities tell one view from the other."""
_MOST_TESTED = 1000
"""A relation that so many known pairs do not show is of no use for matching."""


@dataclass(frozen=True)
class Problem:
    """Each list has an entry for each view. Objects are numbered by their place in `orders`."""

    sides: list[Side]
    is_exchanged: bool
    """Whether the user's second view comes first here."""
    orders: list[Array]
    prints: list[Array]
    """The fingerprint of each object, which is 0 throughout a view that is too large for them."""
    geometries: tuple[Geometry, Geometry]
    known: Pairs

    @property
    def has_unknown_objects(self) -> bool:
        return min(map(len, self.orders)) > len(self.known.a)

    def as_given(self, pairs: Pairs) -> Pairs:
        """The same pairs, as positions in the user's first and second view."""
        a, b = self.orders[0][pairs.a], self.orders[1][pairs.b]
        return Pairs(b, a, pairs.trust) if self.is_exchanged else Pairs(a, b, pairs.trust)

    def relatedness(self) -> float:
        """The p-value of the test that the known pairs lie alike in both views.

        It compares the whitened similarities, as the matching does. Plain dissimilarities follow a
        view's few widest axes, which the other view may not measure.
        """
        squares, tested = [], self.known.at(slice(_MOST_TESTED))
        for view, at in enumerate((tested.a, tested.b)):
            whitened = [one[np.ix_(at, at)] for one in self.geometries[view].profiles[1:]]
            is_pair = ~np.eye(len(at), dtype=bool)
            total = sum(one / (one[is_pair].std() or 1) for one in whitened)
            given = self.sides[view].source.block(*[self.orders[view][at]] * 2)
            # What was filled in is no evidence.
            squares.append(np.where(np.isnan(given), np.nan, (total + np.transpose(total)) / 2))
        return float(associations(squares)[1][0, 1])

    def lookalikes(self, pairs: Pairs) -> Array:
        """For each pair, how many unknown objects a view cannot tell from one of its two."""
        counts = []
        ends = zip(self.prints, (pairs.a, pairs.b), (self.known.a, self.known.b), strict=True)
        for prints, objects, known in ends:
            copies = pd.Series(np.delete(prints, known)).value_counts().loc[prints[objects]]
            counts.append(np.where(prints[objects] == 0, 1, copies))
        return np.asarray(np.maximum(*counts))


def pose(sides: list[Side], known: list[Array], seed: int, team: Team) -> Problem:
    """Order the two views and their objects, choose the landmarks, and describe each view."""
    usable = sides[0].present[known[0]] & sides[1].present[known[1]]
    ranks = team.map(_ranks, sides)
    prints = team.map(lambda view: _prints(sides[view], ranks[view]), [0, 1])
    # Known objects that one view cannot tell apart may differ by their partners.
    marks = prints[0][known[0]] + prints[1][known[1]]
    orders = []
    for side, own, at in zip(sides, prints, known, strict=True):
        marked = own.copy()
        marked[at] += marks
        order = shuffled(marked, side.labels, seed)
        orders.append(order[side.present[order] & ~np.isin(order, at[~usable])])
    is_exchanged = _precedence(sides[1], orders[1]) < _precedence(sides[0], orders[0])
    if is_exchanged:
        sides, known, orders = sides[::-1], known[::-1], orders[::-1]
        ranks, prints = ranks[::-1], prints[::-1]
    by_place = np.argsort(_places(known[0][usable], orders[0]))
    known = [at[usable][by_place] for at in known]
    n_landmarks = int(np.clip(_ENTRIES // len(orders[1]), _FEWEST_LANDMARKS, MOST_LANDMARKS))
    if len(orders[1]) > n_landmarks:
        # Only a landmark can anchor a profile. So the known pairs come first, and any that are
        # left over are not needed.
        for view, at in enumerate(known):
            unknown = orders[view][~np.isin(orders[view], at)]
            orders[view] = np.append(at[:n_landmarks], unknown)
        known = [at[:n_landmarks] for at in known]
    entries = sum(len(order) * min(len(order), n_landmarks) for order in orders)
    require_memory(_BYTES_PER_ENTRY * entries, "matching", "match fewer objects at a time")
    first, second = team.map(
        lambda view: _geometry(sides[view].source, ranks[view], orders[view], n_landmarks), [0, 1]
    )
    a, b = (_places(at, order) for at, order in zip(known, orders, strict=True))
    prints = [own[order] for own, order in zip(prints, orders, strict=True)]
    pairs = Pairs(a, b, np.ones(len(a)))
    return Problem(sides, is_exchanged, orders, prints, (first, second), pairs)


def _places(objects: Array, order: Array) -> Array:
    return np.asarray(pd.Index(order).get_indexer(pd.Index(objects)))


def _ranks(side: Side) -> Array | None:
    """The quantiles of a view that was read whole."""
    return _rounded_ranks(side.source.matrix()) if side.source.n <= MOST_LANDMARKS else None


def _rounded_ranks(square: Array) -> Array:
    """In single precision, so that dissimilarities which differ by rounding alone are tied."""
    largest = np.fmax.reduce(square, axis=None, initial=0)
    return quantiles((square / (largest or 1)).astype(np.float32))


def _prints(side: Side, ranks: Array | None) -> Array:
    return np.zeros(side.source.n, np.uint64) if ranks is None else fingerprints(ranks)


def _precedence(side: Side, order: Array) -> tuple[int, int, str]:
    """The smaller view comes first, and between equals a hash decides."""
    sample = side.source.subset(order[:_SAMPLE]).square()
    return len(order), int(fingerprints(_rounded_ranks(sample)).sum()), side.name


def _geometry(source: Source, ranks: Array | None, order: Array, n_landmarks: int) -> Geometry:
    """Describe the objects in `order` by their dissimilarities to the first of them."""
    landmarks, others = order[:n_landmarks], order[n_landmarks:]
    if ranks is not None:
        ranks = ranks[np.ix_(order, landmarks)]
        return describe(source.block(order, landmarks), None if np.isnan(ranks).any() else ranks)
    block = np.vstack([source.subset(landmarks).square(), source.block(others, landmarks)])
    for find_extreme in (np.nanargmin, np.nanargmax):
        row, column = np.unravel_index(find_extreme(block), block.shape)
        if not 0 <= block[row, column] < np.inf:
            # This raises the usual error, unless the value is only rounding.
            source.subset(np.append(landmarks, order[row])).square()
    return describe(block)
