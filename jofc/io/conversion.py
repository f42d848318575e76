"""Turn similarities, correlations and graphs into dissimilarities."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..notices import warn
from ..views import Array
from ..views.checks import check_amount
from ..views.memory import require_memory
from ..views.rounding import ROUNDING
from ..views.tables import Table
from .tables.file_table import FileTable
from .tables.options import ReadOptions

GRAPH_KINDS = ("adjacency", "paths")
_BYTES_PER_PATH = 9
"""A length, and a mark for whether the path exists."""
_IN_WORDS = {
    "none": "dissimilarities",
    "similarity": "similarities s, converted to {top:g} - s",
    "correlation": "correlations r, converted to sqrt(2 (1 - r))",
    "adjacency": "a graph, converted to the edges on each shortest path",
    "paths": "the lengths of edges, converted to shortest paths",
    "clip": "dissimilarities, with negative ones raised to 0",
}


@dataclass(frozen=True)
class Conversion:
    """A model keeps this as text, so that new objects are converted as the fitted ones were."""

    kind: str
    top: float | None = None
    """The similarity that means no distance."""
    cutoff: float | None = None
    """In a graph, a longer path counts as absent."""
    fill: float | None = None
    """The length of an absent path."""

    @classmethod
    def from_text(cls, text: str | None) -> "Conversion":
        return cls("none") if text is None else cls(**json.loads(text))

    def to_text(self) -> str | None:
        known = {name: value for name, value in asdict(self).items() if value is not None}
        return None if self.kind == "none" else json.dumps(known)

    def in_words(self) -> str:
        return _IN_WORDS[self.kind].format(top=self.top)

    def fitted_to(self, table: FileTable, options: ReadOptions) -> "Conversion":
        """With the constants that a square matrix implies, and no others."""
        if self.kind in GRAPH_KINDS:
            return self
        if self.kind != "similarity":
            return Conversion(self.kind)
        return Conversion(self.kind, top=_similarity_with_itself(table, options))

    def apply(self, table: Table, options: ReadOptions) -> Any:
        """A sparse matrix stays sparse, unless it is a graph."""
        if self.kind in GRAPH_KINDS:
            refuse(table, stored(table.values) < 0, "is negative; write 0 for no edge")
            return (
                self._hops(table, options)
                if self.kind == "adjacency"
                else self._path_lengths(table)
            )
        converted = self._entrywise(table, stored(table.values), options)
        matrix: Any = table.values
        if sparse.issparse(matrix):
            return sparse.coo_array((converted, matrix.coords), matrix.shape)
        return converted

    def _entrywise(self, table: Table, values: Array, options: ReadOptions) -> Array:
        if self.kind == "correlation":
            fault = (
                "is no correlation, which lies between -1 and 1; if larger values mean more alike, "
                f"use {options.flag('convert', 'similarity')}; if they mean less alike, use "
                f"{options.flag('convert', 'none')}"
            )
            refuse(table, np.abs(values) > 1 + ROUNDING, fault)
            return np.asarray(np.sqrt(2 * (1 - values).clip(0)))
        if self.top is not None:
            beyond = values > self.top + ROUNDING * abs(self.top)
            refuse(table, beyond, f"is above {self.top:g}, the largest fitted similarity; lower it")
            return np.asarray((self.top - values).clip(0))
        return values.clip(0) if self.kind == "clip" else values

    def _hops(self, table: Table, options: ReadOptions) -> Array:
        from ..dissimilarity import shortest_paths  # Slow to import, and only graphs need it.

        edges = _edges(table.values, keep_zeros=False)
        if edges.nnz and edges.data.min() < edges.data.max():
            warn(
                f"{table.origin}: paths count edges and ignore their weights; if the weights are "
                f"lengths, use {options.flag('convert', 'paths')}"
            )
        return shortest_paths(edges, cutoff=self.cutoff, fill=self.fill)

    def _path_lengths(self, table: Table) -> Array:
        from scipy.sparse import csgraph

        for name, value in (("cutoff", self.cutoff), ("fill", self.fill)):
            if value is not None:
                check_amount(name, value)
        n = table.values.shape[0]
        needed = _BYTES_PER_PATH * n * n
        require_memory(needed, f"the shortest paths of {table.origin}", "use a smaller graph")
        # Where a gap marks no edge, 0 is a length like any other.
        has_gaps = sparse.issparse(table.values) or np.isnan(np.triu(table.values, 1)).any()
        edges = _edges(table.values, keep_zeros=bool(has_gaps))
        limit = np.inf if self.cutoff is None else self.cutoff
        paths = np.asarray(csgraph.dijkstra(edges, directed=False, limit=limit))
        paths[np.isinf(paths)] = np.nan if self.fill is None else self.fill
        return paths


def _similarity_with_itself(table: FileTable, options: ReadOptions) -> float:
    """What the user, the measure or the diagonal says, or else the largest value or 1."""
    if (given := options.similarity_max) is not None:
        beyond = stored(table.values) > given + ROUNDING * abs(given)
        refuse(
            table, beyond, f"is above {given:g}; give --similarity-max the largest possible value"
        )
        return given
    top, has_diagonal = largest(table.values), bool((table.values.diagonal() > 0).any())
    declared = table.similarity and table.similarity.top
    # A title may speak of percentages above a table of fractions.
    if declared and not (table.similarity and table.similarity.is_from_title and top <= 1):
        return max(top, float(declared))
    if has_diagonal:
        return top
    if top > 1 + ROUNDING:
        example = 10 ** math.ceil(math.log10(top))
        warn(
            f"{table.origin} does not say how similar an object is to itself, so its largest "
            f"value, {top:g}, became the distance 0; if the scale goes further, give its end, as "
            f"in {options.flag('similarity_max', str(example))}"
        )
    return max(top, 1.0)


def stored(matrix: Any) -> Array:
    """All entries of a dense array, or those that a sparse one lists."""
    return np.asarray(matrix.data if sparse.issparse(matrix) else matrix)


def largest(matrix: Any) -> float:
    return float(np.fmax.reduce(stored(matrix), axis=None, initial=-np.inf))


def refuse(table: Table, bad: Array, fault: str) -> None:
    """Raise an error about the first of the `stored` entries that is `bad`, if there is one."""
    if bad.any():
        matrix: Any = table.values
        at = int(bad.argmax())
        is_sparse = sparse.issparse(matrix)
        row, column = (matrix.row[at], matrix.col[at]) if is_sparse else divmod(at, bad.shape[1])
        raise ValueError(f"{table.cell(row, column)}: {stored(matrix).flat[at]:.9g} {fault}")


def _edges(matrix: Any, keep_zeros: bool) -> Any:
    values = stored(matrix)
    is_edge = values >= 0 if keep_zeros else values > 0
    ends = np.array(matrix.coords)[:, is_edge] if sparse.issparse(matrix) else np.nonzero(is_edge)
    apart = ends[0] != ends[1]
    places = (ends[0][apart].astype(np.int32), ends[1][apart].astype(np.int32))
    return sparse.csr_array((values[is_edge][apart], places), matrix.shape)
