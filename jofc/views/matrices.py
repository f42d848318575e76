"""Read and check a view's dissimilarities, whole or in blocks: square, condensed or sparse."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from ..notices import warn
from . import Array, SparseMatrix
from .memory import require_memory
from .rounding import beyond_rounding
from .tables import with_gaps

__all__ = [
    "Matrix",
    "Source",
    "Sparse",
    "completed_triangle",
    "condensed_index",
    "condensed_objects",
    "first_true",
    "with_gaps",
]

INFINITE = "; use NaN for a missing pair, or a finite value"
NEGATIVE = (
    "; dissimilarities cannot be negative. If it estimates a small one, as Fst and "
    "cross-validated distances do, set negatives to 0 with view.clip(0) or --convert clip"
)
_ASYMMETRIC = (
    " but its mirror image is {mirror:.9g}; make the matrix symmetric, "
    "for example by averaging it with its transpose"
)
_STRIP, _BYTES_PER_STRIP_CELL = 64, 40
"""A matrix is checked so many rows at a time, with five temporary arrays of that size."""
_BYTES_PER_STORED_ENTRY = 72
"""Checking and sorting a sparse matrix holds up to nine arrays with a number per entry."""
_MARK_BYTES, _KEY_AND_VALUE_BYTES = 3, 16
"""Listing the pairs takes three marks for each cell, and then two numbers for each pair."""
_CONDENSED_BLOCK_BYTES, _SQUARE_BLOCK_BYTES, _SPARSE_BLOCK_BYTES = 32, 12, 9
"""For each cell of a block: its value, and its indices, its float32 original or a mark."""


class Source(ABC):
    """One view of `n` objects."""

    n: int
    n_unlisted = 0
    """The number of missing pairs that the user has already been told of."""

    def __init__(self, array: Any, name: str, objects: list[str] | Array | None) -> None:
        self.array, self.name, self._objects = array, name, objects

    def object_name(self, index: int | np.integer) -> str:
        if self._objects is None:
            return str(index)
        name = self._objects[index]
        return repr(name) if isinstance(name, str) else str(name)

    def some_objects(self, chosen: Array, most: int = 5) -> str:
        """The first names of the objects that a boolean array marks."""
        indices = np.flatnonzero(chosen)
        more = f" and {len(indices) - most:,} more" if len(indices) > most else ""
        return ", ".join(map(self.object_name, indices[:most])) + more

    @property
    def has_unknown_cells(self) -> Array:
        """(n,) whether an object lacks some, but not all, of a table's features."""
        return np.zeros(self.n, dtype=bool)

    def kept_table(self) -> Array | None:
        """A copy of the features, which a model needs to place new objects. A matrix has none."""
        return None

    @abstractmethod
    def block(self, rows: Array, columns: Array) -> Array:
        """The dissimilarities between two sets of objects, given by index. NaN is missing."""

    def blocks_against(self, columns: Array) -> Callable[[Array], Array]:
        """`block` as a function of its rows, for reading many blocks with the same columns."""
        return lambda rows: self.block(rows, columns)

    @abstractmethod
    def matrix(self) -> Array:
        """All dissimilarities, square or condensed, as contiguous floats and unchecked."""

    @abstractmethod
    def subset(self, indices: Array) -> "Source":
        """The same view of some of the objects."""

    @property
    @abstractmethod
    def matrix_bytes(self) -> int:
        """The memory that `matrix()` allocates."""

    def square(self) -> Array:
        """A new, checked and symmetric n x n array, with a diagonal of 0."""
        needed = 8 * self.n**2 + self.matrix_bytes + _BYTES_PER_STRIP_CELL * _STRIP * self.n
        require_memory(needed, f"view {self.name}", "use fewer objects")
        given = self.matrix()
        if given.ndim == 1:
            full = squareform(given, checks=False).astype(float, copy=False)
        else:
            full = given.astype(float, order="C")
        least = greatest = gap = 0.0
        for first in range(0, self.n, _STRIP):  # A whole transpose would not stay in the cache.
            strip = slice(first, first + _STRIP)
            above, below = full[strip, first:], full[first:, strip].T
            low, high = np.fmin(above, below), np.fmax(above, below)
            with np.errstate(invalid="ignore"):
                least = np.fmin.reduce(low, axis=None, initial=least)
                greatest = np.fmax.reduce(high, axis=None, initial=greatest)
                gap = np.fmax.reduce(high - low, axis=None, initial=gap)
                above[:] = below[:] = np.maximum(low / 2 + high / 2, 0)
        self.check_entries(given, least, greatest, gap)
        np.fill_diagonal(full, 0)
        return np.asarray(full)

    @property
    def pairs(self) -> tuple[Array, Array]:
        """Each checked, observed pair j > l: its key j·n + l, in rising order, and its value."""
        full = self.square()
        require_memory(_MARK_BYTES * self.n**2, f"view {self.name}", "use fewer objects")
        observed = np.tri(self.n, k=-1, dtype=bool) & ~np.isnan(full)
        needed = _KEY_AND_VALUE_BYTES * observed.sum()
        require_memory(needed, f"listing view {self.name}", "use fewer objects")
        return np.flatnonzero(observed), full[observed]

    def _require_room_for(self, rows: Array, columns: Array, bytes_per_pair: int) -> None:
        require_memory(
            bytes_per_pair * len(rows) * len(columns),
            f"reading {len(rows):,} by {len(columns):,} pairs of view {self.name}",
            "use fewer objects or landmarks",
        )

    def check_entries(self, matrix: Array, least: float, greatest: float, gap: float) -> None:
        """Judge `matrix()` by its extremes and its asymmetry. Only then search for the entry."""

        def search(is_bad: Callable[[Array, Array], Array], fault: str) -> None:
            reader, everyone = Matrix(matrix, self.name, None), np.arange(self.n)
            for j in range(self.n):
                row = reader.block(everyone[j : j + 1], everyone)[0]
                column = reader.block(everyone, everyone[j : j + 1])[:, 0]
                if (other := first_true(is_bad(row, column))) is not None:
                    self.refuse(j, other, row[other], fault.format(mirror=column[other]))

        if not math.isfinite(least + greatest + gap):
            search(lambda row, _: np.isinf(row), INFINITE)
        if matrix.ndim == 2:
            self._check_diagonal(matrix.diagonal(), greatest)
        if gap and beyond_rounding(gap, greatest):
            search(lambda row, column: beyond_rounding(row - column, greatest), _ASYMMETRIC)
        if least and beyond_rounding(least, greatest):
            search(lambda row, _: beyond_rounding(row.clip(max=0), greatest), NEGATIVE)

    def refuse(self, j: int, other: int, value: float, fault: str) -> NoReturn:
        entry = f"({self.object_name(j)}, {self.object_name(other)})"
        raise ValueError(f"view {self.name}: entry {entry} is {value:.9g}{fault}")

    def _check_diagonal(self, diagonal: Array, greatest: float) -> None:
        if diagonal.any() and (j := first_true(beyond_rounding(diagonal, greatest))) is not None:
            name = self.object_name(j)
            raise ValueError(
                f"view {self.name}: diagonal entry ({name}, {name}) is {diagonal[j]:g}, not 0; "
                "if this is a similarity matrix, convert it to dissimilarities first"
            )

    def _objects_at(self, indices: Array) -> list[str] | Array:
        if isinstance(self._objects, list):
            return [self._objects[index] for index in indices]
        return indices if self._objects is None else self._objects[indices]


class Matrix(Source):
    """A square or condensed matrix, which may be memory-mapped."""

    def __init__(self, array: Any, name: str, objects: list[str] | Array | None) -> None:
        super().__init__(array, name, objects)
        if array.ndim == 1 and not sparse.issparse(array):
            self.n = condensed_objects(array.size)
            if not self.n:
                raise ValueError(
                    f"view {name}: a condensed matrix has n(n-1)/2 entries, and {array.size} is "
                    "no such number; pass a list with one square or condensed matrix per view"
                )
        elif array.ndim == 2 and array.shape[0] == array.shape[1]:
            self.n = array.shape[0]
        else:
            raise ValueError(
                f"view {name}: shape {array.shape} is not square; for a feature table, "
                "name a metric"
            )

    def block(self, rows: Array, columns: Array) -> Array:
        if self.array.ndim == 1:
            self._require_room_for(rows, columns, _CONDENSED_BLOCK_BYTES)
            at = condensed_index(self.n, rows[:, None], columns)
            return np.where(np.equal.outer(rows, columns), 0.0, self.array[at])
        self._require_room_for(rows, columns, _SQUARE_BLOCK_BYTES)
        found = np.asarray(self.array[np.ix_(rows, columns)], dtype=float)
        if np.isnan(found.min(initial=0)):  # A pair given in one direction counts for both.
            for first in range(0, len(rows), _STRIP):
                down, across = np.nonzero(np.isnan(strip := found[first : first + _STRIP]))
                j, other = rows[first + down], columns[across]
                strip[down, across] = np.where(j == other, 0.0, self.array[other, j])
        return found

    @property
    def matrix_bytes(self) -> int:
        return 0 if self._is_ready else 8 * int(self.array.size)

    @property
    def _is_ready(self) -> bool:
        return self.array.dtype in (np.float32, np.float64) and bool(self.array.flags.forc)

    def matrix(self) -> Array:
        return np.asarray(self.array) if self._is_ready else np.array(self.array, dtype=float)

    def subset(self, indices: Array) -> "Matrix":
        return Matrix(self.block(indices, indices), self.name, self._objects_at(indices))


class Sparse(Matrix):
    """A SciPy sparse matrix. Its stored entries are the observed pairs, zeros included."""

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        needed = _BYTES_PER_STORED_ENTRY * self.array.size
        require_memory(needed, f"checking view {self.name}", "give fewer pairs")
        stored = self.array.tocoo()
        seen = ~np.isnan(stored.data)
        j, other, values = stored.row[seen], stored.col[seen], stored.data[seen].astype(float)
        if (at := first_true(np.isinf(values))) is not None:
            self.refuse(j[at], other[at], values[at], INFINITE)
        apart, diagonal = j != other, np.zeros(self.n)
        greatest = values.max(initial=0, where=apart)
        diagonal[j[~apart]] = values[~apart]
        self._check_diagonal(diagonal, greatest)
        if (at := first_true(beyond_rounding(values.clip(max=0), greatest))) is not None:
            self.refuse(j[at], other[at], values[at], NEGATIVE)
        keys = (np.maximum(j, other).astype(np.int64) * self.n + np.minimum(j, other))[apart]
        order = np.argsort(keys, kind="stable")
        keys, values = keys[order], values[apart][order]
        first = np.diff(keys, prepend=-1) > 0
        differs = ~first[1:] & beyond_rounding(np.diff(values), greatest)
        if (at := first_true(differs)) is not None:
            fault = _ASYMMETRIC.format(mirror=values[at]).replace("image", "image, or a repeat,")
            self.refuse(keys[at] // self.n, keys[at] % self.n, values[at + 1], fault)
        pair = np.cumsum(first) - 1
        return keys[first], (np.bincount(pair, values) / np.bincount(pair)).clip(0)

    @cached_property
    def symmetric(self) -> SparseMatrix:
        """The checked pairs in both directions, as compressed rows."""
        keys, values = self.pairs
        needed = 2 * _BYTES_PER_STORED_ENTRY * len(keys)
        require_memory(needed, f"mirroring view {self.name}", "give fewer pairs")
        ends = np.array(np.divmod(keys, self.n))
        places = ends.ravel(), ends[::-1].ravel()
        return sparse.csr_array((np.tile(values, 2), places), shape=(self.n, self.n))

    def block(self, rows: Array, columns: Array) -> Array:
        stored = self.symmetric[rows][:, columns]
        self._require_room_for(rows, columns, _SPARSE_BLOCK_BYTES)
        found = with_gaps(stored)
        found[np.equal.outer(rows, columns)] = 0
        return found

    @property
    def matrix_bytes(self) -> int:
        return 8 * self.n**2 + _KEY_AND_VALUE_BYTES * len(self.pairs[0])

    def matrix(self) -> Array:
        keys, values = self.pairs
        require_memory(self.matrix_bytes, f"view {self.name}", "give every view as a sparse matrix")
        full, (j, other) = np.full((self.n, self.n), np.nan), np.divmod(keys, self.n)
        full[j, other] = full[other, j] = values
        np.fill_diagonal(full, 0)
        return full

    def subset(self, indices: Array) -> "Sparse":
        return Sparse(self.symmetric[indices][:, indices], self.name, self._objects_at(indices))


def condensed_objects(size: int) -> int:
    """The n for which a condensed matrix has this size, or 0."""
    n = (1 + math.isqrt(1 + 8 * size)) // 2
    return n if n * (n - 1) // 2 == size else 0


def condensed_index(n: int, first: Array, second: Array) -> Array:
    """Where SciPy's condensed matrix of n objects holds each pair of two different objects."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    return np.asarray(low * (2 * n - low - 3) // 2 + high - 1)


def completed_triangle(values: Array, origin: str) -> Array:
    """A matrix that has 0 in one direction of every pair, as `tril` leaves it, made symmetric.

    Anything else is returned as it is, which nearly always takes a look at one row and column.
    """
    if sparse.issparse(values) or values.ndim != 2 or not 2 < len(values) == values.shape[1]:
        return values
    for j in range(len(values)):
        if np.logical_and(values[j, j + 1 :], values[j + 1 :, j]).any():
            return values
    if np.count_nonzero(values) == np.count_nonzero(values.diagonal()):
        return values
    require_memory(8 * values.size, f"completing {origin}", "give it as a full, symmetric matrix")
    warn(f"{origin}: one half is all 0, so the other was used")
    full = np.add(values, values.T, dtype=float)
    np.fill_diagonal(full, values.diagonal())
    return full


def first_true(marks: Array) -> int | None:
    """The flat index of the first entry that is marked, or None."""
    return int(marks.argmax()) if marks.any() else None
