"""The views of an audit, on one scale and against one set of landmarks."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtri

from ..kernels.threads import Team
from ..views import Array
from ..views.features import Features
from ..views.memory import require_memory
from ..views.sources import Source
from .association import RELATED, associations
from .comparison import Comparison
from .geometry import quantiles
from .ordering import fingerprints, shuffled

FEWEST_OBJECTS = 20
LANDMARKS = 1000
_FEWEST_LANDMARKS, _ENTRIES = 250, 4_000_000
"""Beyond `_ENTRIES / LANDMARKS` objects, the landmarks become fewer, down to this many."""
FEWEST_PAIRS = 8
"""An object with fewer dissimilarities to the landmarks counts as absent from a view."""
_DIMENSIONS = 10


class Panel:
    """Objects are numbered by their place in `order`, whose first ones are the landmarks."""

    def __init__(
        self, sources: Sequence[Source], labels: list[str] | None, seed: int, team: Team
    ) -> None:
        n, self._sources, self._team = sources[0].n, sources, team
        if n <= LANDMARKS:
            squares = team.map(lambda source: source.square(), sources)
            self.order = shuffled(np.sum(team.map(fingerprints, squares), axis=0), labels, seed)
            squares = [square[np.ix_(self.order, self.order)] for square in squares]
        else:
            self.order = shuffled(np.zeros(n, np.uint64), labels, seed)
            chosen = self.order[: np.clip(_ENTRIES // n, _FEWEST_LANDMARKS, LANDMARKS)]
            squares = team.map(lambda source: source.subset(chosen).square(), sources)
        self._squares = squares
        self.among = f" to {len(squares[0]):,} random landmarks" if n > LANDMARKS else ""
        self.association, self.p = associations(team.map(quantiles, squares))
        present = np.array([_is_present(square) for square in squares], dtype=int)
        self.can_compare = (present @ present.T >= FEWEST_OBJECTS) & ~np.eye(
            len(squares), dtype=bool
        )
        level = RELATED / max(1, self.can_compare.sum() / 2)
        related = self.can_compare & (self.p < level)
        self.groups = connected_components(related)[1]
        """Views with one number are tied by a chain of related views."""
        self.views: list[int] = np.flatnonzero(related.any(axis=1)).tolist()
        """Those that are related to another."""

    def read(self) -> None:
        """Give all related views one distribution of squared dissimilarities."""
        entries = len(self.order) * len(self._squares[0])
        copies = len(self.views) + 30 * min(self._team.size, len(self.views))
        require_memory(4 * entries * copies, "the audit", "audit fewer objects at a time")
        self._blocks = dict(zip(self.views, self._team.map(self._block, self.views), strict=True))
        self.present = {view: _is_present(block) for view, block in self._blocks.items()}
        sources = [self._sources[view] for view in self.views]
        unknown = [np.isnan(one.array) for one in sources if isinstance(one, Features)]
        self._is_patchy = np.zeros(len(self.order), bool)
        for cells in unknown:
            self._is_patchy |= (cells.any(axis=1) & ~cells.all(axis=1))[self.order]
        self.set_aside(np.full(len(self.order), -1))

    def compare(self, view: int, without: Array | None = None) -> tuple[Array, Comparison] | None:
        """A view against the mean of the others in its group, and the objects that both have."""
        own, (total, count) = self._blocks[view], self._sums[self.groups[view]]
        counted = np.where(self._counted(view), own, np.nan)
        count = count - ~np.isnan(counted)
        rest = (total - np.nan_to_num(counted)).clip(0) / np.where(count > 0, count, np.nan)
        is_shared = self.present[view] & _is_present(rest)
        objects = np.flatnonzero(is_shared if without is None else is_shared & ~without)
        at = np.ix_(objects, objects[objects < own.shape[1]])
        if at[1].size < FEWEST_OBJECTS:
            return None
        return objects, Comparison(np.sqrt(own[at]), np.sqrt(rest[at]), self._is_patchy[objects])

    def set_aside(self, culprits: Array) -> None:
        """Keep each object's sample in the view `culprits` names, or -1, out of the means."""
        self._culprits = culprits
        self._sums = {group: self._sum(group) for group in set(self.groups[self.views])}

    def _counted(self, view: int) -> Array:
        kept = self.present[view] & (self._culprits != view)
        return np.asarray(kept[:, None] & kept[: len(self._squares[0])])

    def _sum(self, group: int) -> tuple[Array, Array]:
        shape = len(self.order), len(self._squares[0])
        total, count = np.zeros(shape), np.zeros(shape, np.int16)
        for view in np.flatnonzero(self.groups == group).tolist():
            seen = self._counted(view) & ~np.isnan(self._blocks[view])
            total += np.where(seen, self._blocks[view], 0)
            count += seen
        return total, count

    def _block(self, view: int) -> Array:
        source, square = self._sources[view], self._squares[view]
        chosen, others = np.split(self.order, [len(square)])
        block = square
        if len(others):
            block = np.vstack([square, source.block(others, chosen)])
            for row, column in np.argwhere(np.isinf(block) | (block < 0))[:1]:
                source.subset(self.order[[row, column]]).square()  # Raises, unless it is rounding.
        # The quantiles of squared distances in a Gaussian cloud, whatever the view's own warp.
        grid = np.linspace(0, 1, 2001)[1:-1]
        squares = np.interp(quantiles(block), grid, chdtri(_DIMENSIONS, 1 - grid))
        np.fill_diagonal(squares, 0)
        return np.asarray(squares, np.float32)


def _is_present(block: Array) -> Array:
    return np.asarray((~np.isnan(block)).sum(axis=1) > FEWEST_PAIRS)
