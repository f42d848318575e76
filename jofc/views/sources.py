"""Read dissimilarities from a view, whole or in blocks, whatever form it came in."""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.spatial.distance import cdist, pdist

from . import PRECOMPUTED, Array, Schema, Views
from .memory import require_memory

ROUNDING = 1e-6
"""Asymmetry, negatives and a diagonal up to this share of a view's largest entry are rounding."""


class Source(ABC):
    """One view of `n` objects."""

    n: int

    def __init__(self, array: Array, name: str, objects: list[str] | Array | None) -> None:
        self.array, self.name, self._objects = array, name, objects

    def object_name(self, index: int | np.integer) -> str:
        if self._objects is None:
            return str(index)
        name = self._objects[index]
        return repr(name) if isinstance(name, str) else str(name)

    def _objects_at(self, indices: Array) -> list[str] | Array:
        if isinstance(self._objects, list):
            return [self._objects[index] for index in indices]
        return indices if self._objects is None else self._objects[indices]

    @abstractmethod
    def block(self, rows: Array, columns: Array) -> Array:
        """The dissimilarities between two sets of objects, given by index."""

    @abstractmethod
    def matrix(self) -> Array:
        """All dissimilarities, square or condensed."""

    @abstractmethod
    def subset(self, indices: Array) -> "Source":
        """The same view of some of the objects."""


class Matrix(Source):
    """A square or condensed matrix, which may be memory-mapped."""

    def __init__(self, array: Array, name: str, objects: list[str] | Array | None) -> None:
        super().__init__(array, name, objects)
        if array.ndim == 1:
            self.n = (1 + math.isqrt(1 + 8 * array.size)) // 2
            if self.n * (self.n - 1) // 2 != array.size:
                raise ValueError(
                    f"view {name}: a condensed matrix has n(n-1)/2 entries, and {array.size} is "
                    "no such number; pass a list with one square or condensed matrix per view"
                )
        elif array.ndim == 2 and array.shape[0] == array.shape[1]:
            self.n = len(array)
        else:
            raise ValueError(
                f"view {name}: shape {array.shape} is not square; for a feature table, "
                "name a metric"
            )

    def block(self, rows: Array, columns: Array) -> Array:
        if self.array.ndim == 2:
            return np.asarray(self.array[np.ix_(rows, columns)], dtype=float)
        low, high = np.minimum.outer(rows, columns), np.maximum.outer(rows, columns)
        at = low * (2 * self.n - low - 3) // 2 + high - 1
        return np.where(low == high, 0.0, self.array[at])

    def matrix(self) -> Array:
        return self.array

    def subset(self, indices: Array) -> "Matrix":
        return Matrix(self.block(indices, indices), self.name, self._objects_at(indices))


class Features(Source):
    """An (n, p) table and a SciPy metric. A row of NaN is an object that the view lacks."""

    def __init__(
        self, array: Array, name: str, objects: list[str] | Array | None, metric: str
    ) -> None:
        super().__init__(array, name, objects)
        if array.ndim != 2 or not array.shape[1]:
            raise ValueError(
                f"view {name}: metric {metric!r} needs a table of objects by features, "
                f"not shape {array.shape}"
            )
        self.n, self.metric = len(array), metric

    def block(self, rows: Array, columns: Array) -> Array:
        return self.subset(columns).distances_from(self.subset(rows))

    def distances_from(self, others: "Features") -> Array:
        """(others.n, n). A metric that scales features takes its scales from this table alone."""
        ours, theirs = self._present(), others._present()
        table = np.asarray(self.array[ours], dtype=float)
        try:
            found = cdist(others.array[theirs], table, self.metric, **self._scaling(table))
        except ValueError as error:
            raise self._unusable(error) from None
        if not np.isfinite(found.sum()):
            row, column = np.argwhere(~np.isfinite(found))[0]
            first = others.object_name(np.flatnonzero(theirs)[row])
            raise ValueError(
                f"view {self.name}: the {self.metric} distance between objects {first} and "
                f"{self.object_name(np.flatnonzero(ours)[column])} is undefined (a constant row "
                "or column?); drop it or choose another metric"
            )
        if ours.all() and theirs.all():
            return np.asarray(found)
        distances = np.full((others.n, self.n), np.nan)
        distances[np.ix_(theirs, ours)] = found
        return distances

    def matrix(self) -> Array:
        require_memory(4 * self.n**2, f"view {self.name}", "set n_landmarks")
        if self._present().all():
            table = np.asarray(self.array, dtype=float)
            try:
                condensed = np.asarray(pdist(table, self.metric, **self._scaling(table)))
            except ValueError as error:
                raise self._unusable(error) from None
            if np.isfinite(condensed.sum()):
                return condensed
        square = self.distances_from(self)
        np.fill_diagonal(square, 0.0)
        return square

    def subset(self, indices: Array) -> "Features":
        return Features(self.array[indices], self.name, self._objects_at(indices), self.metric)

    def _present(self) -> Array:
        finite = np.isfinite(self.array)
        present = np.asarray(finite.all(axis=1))
        for row in np.flatnonzero(~present):
            if not np.isnan(self.array[row]).all():
                column = int(np.argmin(finite[row]))
                raise ValueError(
                    f"view {self.name}: feature {column} of object {self.object_name(row)} is "
                    f"{self.array[row, column]}; fill it in, or make the whole row NaN"
                )
        return present

    def _scaling(self, table: Array) -> dict[str, Array]:
        if self.metric in ("seuclidean", "se", "s"):
            return {"V": table.var(axis=0, ddof=1)}
        if self.metric in ("mahalanobis", "mahal", "mah"):
            return {"VI": np.linalg.inv(np.atleast_2d(np.cov(table, rowvar=False)))}
        return {}

    def _unusable(self, error: Exception) -> ValueError:
        return ValueError(
            f"view {self.name}: cannot use metric {self.metric!r} ({error}); "
            "choose one of scipy.spatial.distance.pdist's"
        )


def make_source(array: Array, schema: Schema, view: int, labels: list[str] | None) -> Source:
    name, metric = schema.names[view], schema.metrics[view]
    if metric == PRECOMPUTED:
        return Matrix(array, name, labels)
    return Features(array, name, labels, metric)


def make_sources(views: Views) -> list[Source]:
    """One source per view, checked to be of one size."""
    sources = [make_source(array, views.schema, i, views.labels) for i, array in enumerate(views)]
    for source in sources:
        if source.n != sources[0].n:
            raise ValueError(
                f"view {source.name} has {source.n} objects and view {sources[0].name} has "
                f"{sources[0].n}; give all views the same objects, with NaN where one is missing"
            )
    return sources
