"""Turn similarities, correlations and graphs into dissimilarities."""

import json
import warnings
from dataclasses import asdict, dataclass

import numpy as np

from ..views import Array
from ..views.sources import ROUNDING
from ..views.tables import Table

KINDS = ("none", "similarity", "correlation", "adjacency")


@dataclass(frozen=True)
class Conversion:
    """A model keeps this as text, so that new objects are converted as the fitted ones were."""

    kind: str
    top: float | None = None
    """The similarity that means no distance."""
    cutoff: float | None = None
    fill: float | None = None

    @classmethod
    def from_text(cls, text: str | None) -> "Conversion":
        return cls("none") if text is None else cls(**json.loads(text))

    def to_text(self) -> str | None:
        known = {name: value for name, value in asdict(self).items() if value is not None}
        return None if self.kind == "none" else json.dumps(known)

    def fitted_to(self, values: Array) -> "Conversion":
        """With the constants that a square matrix implies, and no others."""
        if self.kind == "adjacency":
            return self
        if self.kind != "similarity":
            return Conversion(self.kind)
        largest = float(np.fmax.reduce(values, axis=None))
        has_diagonal = (values.diagonal() > 0).any()
        return Conversion(self.kind, top=largest if has_diagonal else max(1.0, largest))

    def apply(self, table: Table) -> Array:
        values = table.values
        if self.kind == "adjacency":
            return self._path_lengths(table)
        if self.kind == "correlation":
            refuse(
                table, np.abs(values) > 1 + ROUNDING, "is no correlation; use --convert similarity"
            )
            return np.asarray(np.sqrt(2 * (1 - values).clip(0)))
        if self.top is not None:
            beyond = values > self.top + ROUNDING * abs(self.top)
            refuse(table, beyond, f"is above {self.top:g}, the largest fitted similarity; lower it")
            return np.asarray((self.top - values).clip(0))
        return values

    def _path_lengths(self, table: Table) -> Array:
        from ..dissimilarity import shortest_paths  # Slow to import, and only graphs need it.

        refuse(table, table.values < 0, "is negative; write 0 for no edge and 1 for an edge")
        edges = np.nan_to_num(table.values)
        np.fill_diagonal(edges, 0)
        if (weights := edges[edges > 0]).size and weights.min() < weights.max():
            warnings.warn(f"{table.origin}: paths count edges, not their weights", stacklevel=2)
        return shortest_paths(edges, cutoff=self.cutoff, fill=self.fill)


def refuse(table: Table, bad: Array, fault: str) -> None:
    """Raise an error about the first entry that is `bad`, if there is one."""
    if bad.any():
        row, column = divmod(int(bad.argmax()), bad.shape[1])
        raise ValueError(f"{table.cell(row, column)}: {table.values[row, column]:.9g} {fault}")
