"""An array with its labels, made from whatever a user passed as a view."""

import math
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, cast

import numpy as np
from scipy import sparse

from ..notices import warn
from . import Array, SparseMatrix
from .labels import few, only_count, positions, require_distinct
from .memory import require_memory
from .rounding import ROUNDING

DENSE_UP_TO, SPARSE_BELOW = 2000, 0.1
"""A list of pairs stays sparse if it has more objects, and a smaller share of all pairs."""
_AS_FEATURES = "if it is a table of features, give a metric, such as euclidean"
_SAMPLED_OBJECTS = 200
_BYTES_TO_MIRROR = 17
"""For each cell: its value, the value in the transpose, and a mark for whether it is missing."""


@dataclass(frozen=True)
class Table:
    """An array with whatever labels came with it."""

    origin: str
    """How a message refers to it: a file, or a view."""
    values: Array
    rows: list[str] | None = None
    columns: list[str] | None = None

    def cell(self, row: int, column: int) -> str:
        """How a message refers to an entry: by label, or else counting from 1."""
        down = row + 1 if self.rows is None else repr(self.rows[row])
        across = column + 1 if self.columns is None else repr(self.columns[column])
        return f"{self.origin}, row {down}, column {across}"


class PairTable(Table):
    """Values listed by pairs of labels, as a sparse matrix of first labels by second labels."""

    def over_all_objects(self) -> Table:
        """A square matrix in which a pair that was listed once counts in both directions."""
        firsts, seconds = self.rows or [], self.columns or []
        labels = list(dict.fromkeys([*firsts, *seconds]))
        n = len(labels)
        listed = moved(self.values, positions(firsts, labels), positions(seconds, labels), n)
        if n > DENSE_UP_TO and listed.size < SPARSE_BELOW * math.comb(n, 2):
            return Table(self.origin, listed, labels, labels)
        needed = _BYTES_TO_MIRROR * n * n
        require_memory(needed, f"{self.origin} as a matrix", "use fewer objects")
        values = with_gaps(listed)
        np.copyto(values, values.T.copy(), where=np.isnan(values))
        np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
        return Table(self.origin, values, labels, labels)

    def as_listed(self) -> Table:
        """A row for each first label and a column for each second one, with NaN where unlisted."""
        size = 8 * math.prod(self.values.shape)
        require_memory(size, f"{self.origin} as a table", "give it as a SciPy sparse matrix")
        return Table(self.origin, with_gaps(self.values), self.rows, self.columns)


def as_table(view: Any, origin: str, *, keep_text: bool = False) -> Table:
    """The values and labels of any one input. An array is not copied.

    With `keep_text`, a table that has categories becomes an array of objects, with text for each
    category. Other packages' objects are known by their public attributes, so none is imported.
    """
    try:
        table = _unwrapped(view, origin, keep_text)
    except (TypeError, ValueError) as error:
        hint = "; labels belong in the index, and categories need the metric 'gower'"
        raise ValueError(
            f"{origin} is not a table of numbers ({error}){hint if is_frame(view) else ''}"
        ) from None
    if table.values.dtype.kind not in ("biufOU" if keep_text else "biuf"):
        raise ValueError(
            f"{origin} must be an array of real numbers, with NaN for a missing value; got "
            f"{type(view).__name__} of {table.values.dtype} (read_views reads files)"
        )
    return table


def _unwrapped(view: Any, origin: str, keep_text: bool) -> Table:
    if isinstance(view, Table):
        return view
    if isinstance(view, np.ma.MaskedArray):
        return Table(origin, np.ma.filled(view.astype(float), np.nan))
    if isinstance(view, np.memmap) or sparse.issparse(view):
        return Table(origin, view)
    if is_frame(view):
        values = _with_text(view) if keep_text else view.to_numpy(dtype=float, na_value=np.nan)
        return Table(origin, values, _texts(view.index), _texts(view.columns))
    if _is_instance(view, "pandas", "Series") and view.index.nlevels == 2:
        return _from_series(view, origin)
    if is_data_array(view) and view.ndim == 2:
        axes = [view.indexes.get(dimension) for dimension in view.dims]
        rows, columns = (None if axis is None else _texts(axis) for axis in axes)
        return Table(origin, view.to_numpy().astype(float, copy=False), rows, columns)
    if hasattr(view, "redundant_form") and hasattr(view, "ids"):  # scikit-bio's matrices
        return Table(origin, view.redundant_form(), _texts(view.ids), _texts(view.ids))
    if is_annotated(view):
        if view.X is None:
            raise ValueError("its X is None")
        values = view.X[:] if view.isbacked else view.X
        values = values if sparse.issparse(values) else np.asarray(values)
        return Table(origin, values, _texts(view.obs_names), _texts(view.var_names))
    # Left to itself, NumPy would turn the numbers of a list into text beside its categories.
    is_mixed = keep_text and isinstance(view, list | tuple)
    return Table(origin, np.asarray(view, dtype=object if is_mixed else None))


def _with_text(frame: Any) -> Array:
    """An ordered category becomes its rank, and any other category becomes text."""
    cells = frame.to_numpy(dtype=object, copy=True)
    for at, (_, column) in enumerate(frame.items()):
        if column.dtype == "category":
            is_ordered = column.cat.ordered
            cells[:, at] = column.cat.codes if is_ordered else [*map(category_name, column)]
    cells[frame.isna().to_numpy()] = np.nan
    return np.asarray(cells)


def category_name(cell: Any) -> str:
    """2, 2.0 and "2" are one category, since pandas holds integers with gaps as floats."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _from_series(series: Any, origin: str) -> PairTable:
    if series.index.has_duplicates:
        pair = series.index[series.index.duplicated()][0]
        raise ValueError(f"it lists the pair {pair!r} twice")
    (down, firsts), (across, seconds) = (
        series.index.get_level_values(level).factorize() for level in (0, 1)
    )
    if (down < 0).any() or (across < 0).any():
        raise ValueError("one of its pairs lacks a label")
    values = series.to_numpy(dtype=float, na_value=np.nan)
    listed = sparse.coo_array((values, (down, across)), shape=(len(firsts), len(seconds)))
    return PairTable(origin, listed, _texts(firsts), _texts(seconds))


def _texts(labels: Any) -> list[str]:
    return [str(label) for label in labels]


def square(table: Table, other_readings: Callable[[], str] = lambda: _AS_FEATURES) -> Table:
    """A matrix over objects, with its columns in the order of its rows and labelled as they are.

    `other_readings` gives the advice for a table that may be no such matrix.
    """
    if isinstance(table, PairTable):
        return table.over_all_objects()
    n_rows, n_columns = table.values.shape
    if n_rows != n_columns:
        rows, columns = set(table.rows or ()), set(table.columns or ())
        cure, side = "look for a lost or an added row", min(n_rows, n_columns)
        if 2 * len(rows & columns) > side:
            cure = f"give {few(sorted(rows ^ columns))} both a row and a column, or neither"
        elif side < 3 or not _is_symmetric(table.values):
            cure += f"; {other_readings()}"
        raise ValueError(
            f"{table.origin} has {n_rows} rows and {n_columns} columns of numbers, so it is not "
            f"a matrix of pairs; {cure}"
        )
    if table.rows is None or table.columns is None:
        labels = table.rows or table.columns
        return replace(table, rows=labels, columns=labels)
    require_distinct(table.rows, table.origin, "row")
    require_distinct(table.columns, table.origin, "column")
    found = positions(table.columns, table.rows)
    if strays := [label for label, at in zip(table.columns, found, strict=True) if at < 0]:
        if only_count(table.columns) and len(strays) == n_columns:
            return replace(table, columns=table.rows)
        if only_count(table.rows) and len(strays) == n_columns:
            return replace(table, rows=table.columns)
        found = _rows_of_other_spellings(table, found)
        if not found:
            cure = "label the rows and columns alike"
            if 2 * len(strays) > n_columns and not _is_symmetric(table.values):
                cure += f"; {other_readings()}"
            raise ValueError(f"{table.origin}: no row matches the column {few(strays)}; {cure}")
        warn(
            f"{table.origin}: the columns are labelled otherwise than the rows, so column "
            f"{strays[0]!r} was taken for row {table.rows[found[table.columns.index(strays[0])]]!r}"
            ", and so on; if that is wrong, label them alike"
        )
    values = table.values
    if found != sorted(found):
        is_sparse = sparse.issparse(values)
        values = moved(values, None, found, n_rows) if is_sparse else values[:, np.argsort(found)]
    return replace(table, values=values, columns=table.rows)


def _rows_of_other_spellings(table: Table, exact: list[int]) -> list[int]:
    """The row of each column, if their names or the numbers settle it, or else an empty list."""
    rows, columns = ([*map(_bare, labels or ())] for labels in (table.rows, table.columns))
    tried = [(rows, shorter) for shorter in _without_affixes(columns)]
    tried += [(shorter, columns) for shorter in _without_affixes(rows)]
    for down, across in tried:
        if len(set(down)) == len(down) and set(down) == set(across):
            return positions(across, down)
    in_order = list(range(len(rows)))
    if any(at not in (-1, own) for own, at in enumerate(exact)):
        return []
    are_alike = all(a in b or b in a for a, b in zip(rows, columns, strict=True) if a and b)
    all_differ = max(exact) < 0 and len(rows) > 2
    if (are_alike and all(rows + columns) and len(rows) > 2) or (
        all_differ and _is_symmetric(table.values)
    ):
        return in_order
    return []


def _bare(label: str) -> str:
    return re.sub(r"[\W_]+", "", label.casefold())


def _without_affixes(labels: list[str]) -> Iterator[list[str]]:
    """The labels without more and more of the start, or of the end, that they all share."""
    start, end = _n_shared(labels), _n_shared([label[::-1] for label in labels])
    for cut in range(start + 1):
        yield [label[cut:] for label in labels]
        yield [label[cut : len(label) - end] for label in labels]
    for cut in range(1, end):
        yield [label[:-cut] for label in labels]


def _n_shared(labels: list[str]) -> int:
    """With how many characters they all start alike."""
    are_alike = (len(set(characters)) == 1 for characters in zip(*labels, strict=False))
    return sum(takewhile(bool, are_alike))


def _is_symmetric(values: Array) -> bool:
    """Or given in one triangle. A corner of a large matrix tells."""
    if sparse.issparse(values):
        return False
    side = min(*values.shape, _SAMPLED_OBJECTS)
    corner = np.asarray(values[:side, :side], dtype=float)
    differs = np.abs(corner - corner.T) > ROUNDING * np.abs(corner)
    return bool(corner.any()) and not differs.any()


def moved(matrix: SparseMatrix, rows: list[int] | None, columns: list[int], width: int) -> Array:
    """A sparse matrix with each column, and each row if `rows` is given, at a new place.

    Columns sent to -1 are dropped. Stored zeros stay.
    """
    stored = matrix.tocoo()
    down = stored.row if rows is None else np.take(rows, stored.row)
    kept = (across := np.take(columns, stored.col)) >= 0
    shape = (matrix.shape[0] if rows is None else width, width)
    return cast(Array, sparse.coo_array((stored.data[kept], (down[kept], across[kept])), shape))


def with_gaps(matrix: SparseMatrix) -> Array:
    """A sparse matrix as a dense one, with NaN where nothing is stored."""
    stored, dense = matrix.tocoo(), np.full(matrix.shape, np.nan)
    dense[stored.row, stored.col] = stored.data
    return dense


def is_frame(view: Any) -> bool:
    return _is_instance(view, "pandas", "DataFrame")


def is_data_array(view: Any) -> bool:
    return _is_instance(view, "xarray", "DataArray")


def is_annotated(view: Any) -> bool:
    """Whether this is an AnnData or a MuData. A DataFrame may have columns of these names."""
    return all(hasattr(type(view), name) for name in ("obs_names", "var_names"))


def _is_instance(view: Any, package: str, kind: str) -> bool:
    # Nobody holds a package's object without having imported the package.
    module = sys.modules.get(package)
    return module is not None and isinstance(view, getattr(module, kind))
