"""A view that is given as a table of features and a metric."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from . import Array, metrics
from .matrices import Source
from .memory import require_memory


class Features(Source):
    """An (n, p) table and a metric. NaN is an unknown cell, and a row of NaN an absent object."""

    def __init__(
        self, array: Any, name: str, objects: list[str] | Array | None, metric: str
    ) -> None:
        if array.ndim != 2 or not array.shape[1]:
            raise ValueError(
                f"view {name}: metric {metric!r} needs a table of objects by features, "
                f"not shape {array.shape}"
            )
        super().__init__(dense_features(array, f"view {name}"), name, objects)
        self.n, self.metric = array.shape[0], metrics.scipy_name(metric)

    def block(self, rows: Array, columns: Array) -> Array:
        found = self.subset(columns)._distances_from(self.subset(rows))
        found[np.equal.outer(rows, columns)] = 0
        return self._defined(found, self, rows, columns)

    def distances_from(self, others: "Features") -> Array:
        """(others.n, n). A metric that scales features takes its scales from this table alone."""
        found = self._distances_from(others)
        return self._defined(found, others, np.arange(others.n), np.arange(self.n))

    def matrix(self) -> Array:
        require_memory(4 * self.n**2, f"view {self.name}", "set n_landmarks")
        if np.isfinite(self.array).all():
            condensed = self._measure(metrics.within, self.array)
            if np.isfinite(condensed.sum()):
                return condensed
        return self.block(np.arange(self.n), np.arange(self.n))

    def subset(self, indices: Array) -> "Features":
        return Features(self.array[indices], self.name, self._objects_at(indices), self.metric)

    def _distances_from(self, others: "Features") -> Array:
        ours, theirs = self._present(), others._present()
        found = self._measure(metrics.between, others.array[theirs], self.array[ours])
        if ours.all() and theirs.all():
            return found
        distances = np.full((others.n, self.n), np.nan)
        distances[np.ix_(theirs, ours)] = found
        return distances

    def _measure(self, function: Callable[..., Array], *tables: Array) -> Array:
        try:
            return function(*(np.asarray(table, dtype=float) for table in tables), self.metric)
        except ValueError as error:
            raise ValueError(
                f"view {self.name}: cannot use metric {self.metric!r} ({error}); "
                "choose another of scipy.spatial.distance.pdist's"
            ) from None

    def _present(self) -> Array:
        finite = np.isfinite(self.array)
        for row, column in () if finite.all() else np.argwhere(np.isinf(self.array))[:1]:
            raise ValueError(
                f"view {self.name}: feature {column} of object {self.object_name(row)} is "
                f"{self.array[row, column]}; use NaN for a value that is not known"
            )
        return np.asarray(finite.any(axis=1))

    def _defined(self, found: Array, others: "Features", rows: Array, columns: Array) -> Array:
        """`found`, unless the metric fails on a pair. Then name all the objects at fault."""
        if np.fmax.reduce(found, axis=None, initial=0) < np.inf:
            return found
        down, across = np.argwhere(np.isinf(found))[0]
        for table, j in ((others, rows[down]), (self, columns[across])):
            low, high = np.fmin.reduce(table.array, axis=1), np.fmax.reduce(table.array, axis=1)
            kinds = {"empty (all 0)": (low == 0) & (high == 0)} if "seuc" not in self.metric else {}
            kinds |= {"constant": low == high} if self.metric == "correlation" else {}
            for kind, chosen in reversed(kinds.items()):
                if chosen[j]:
                    raise ValueError(
                        f"view {self.name}: object(s) {table.some_objects(chosen, 50)} are {kind}, "
                        f"so their {self.metric} distance is undefined; leave them out, or choose "
                        "another metric"
                    )
        raise ValueError(
            f"view {self.name}: the {self.metric} distance between objects "
            f"{others.object_name(rows[down])} and {self.object_name(columns[across])} is "
            "undefined (a constant column, or too few shared features?); choose another metric"
        )


def dense_features(table: Any, origin: str) -> Any:
    """In a sparse table of features, unlike one of pairs, what is not stored is 0."""
    if not sparse.issparse(table):
        return table
    require_memory(8 * math.prod(table.shape), f"{origin} as a dense table", "use fewer features")
    return table.toarray()
