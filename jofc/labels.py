"""Match the objects of several views by their labels."""

import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .memory import require_memory
from .views import PRECOMPUTED, Array, Schema, Views

_R_RESERVED = re.compile(
    r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN"
    r"|NA(_(integer|real|character|complex)_)?"
)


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


def as_views(views: Any, metric: str | Sequence[str] = PRECOMPUTED) -> Views:
    """Wrap the argument of `fit`. DataFrames are matched by label; arrays are not copied."""
    if isinstance(views, Views):
        if metric != PRECOMPUTED and per_view(metric, len(views)) != views.schema.metrics:
            raise ValueError(
                f"metric={metric!r} differs from the metrics that the views were read with, "
                f"{views.schema.metrics}; give the metric to read_views"
            )
        return views
    named = _by_name(views)
    metrics = per_view(metric, len(named))
    tables = [_as_table(view, f"view {name!r}") for name, view in named.items()]
    for i, (view, kind) in enumerate(zip(named.values(), metrics, strict=True)):
        if kind == PRECOMPUTED and _is_frame(view):
            tables[i] = square(tables[i])
    return align(tables, list(named), metrics, [None] * len(tables))


def match_new(
    new: Any, schema: Schema, n_objects: int
) -> tuple[list[Array | None], list[str] | None]:
    """The argument of `transform` as one array (or None) per view, and the new objects' labels.

    Labelled columns are put in the model's order, and labelled rows are matched across views.
    """
    named = _by_name(new)
    if isinstance(new, Mapping):
        if unknown := [name for name in named if name not in schema.names]:
            raise ValueError(f"the model has no view {few(unknown)}; it has {few(schema.names)}")
        given = [named.get(name) for name in schema.names]
    elif len(given := list(named.values())) != len(schema.names):
        raise ValueError(
            f"the model has {len(schema.names)} views and {len(given)} were given; "
            "give None for a view that was not observed"
        )
    tables = {
        i: _in_model_order(_as_table(view, f"view {schema.names[i]!r}"), schema, i, n_objects)
        for i, view in enumerate(given)
        if view is not None
    }
    labels = _all_labels(list(tables.values()))
    return [_rows_at(tables[i], labels) if i in tables else None for i in range(len(given))], labels


def align(
    tables: list[Table], names: list[str], metrics: list[str], conversions: list[str | None]
) -> Views:
    """Bring square matrices and feature tables to the union of their objects, in one order."""
    labels = _all_labels(tables)
    if labels is not None:
        _require_overlap(tables)
    arrays, columns = [], []
    for table, metric in zip(tables, metrics, strict=True):
        is_matrix = metric == PRECOMPUTED
        arrays.append(_pairs_at(table, labels) if is_matrix else _rows_at(table, labels))
        columns.append(None if is_matrix else table.columns)
    return Views(arrays, Schema(names, labels, metrics, columns, conversions))


def square(table: Table) -> Table:
    """A matrix over objects, with its columns in the order of its rows and labelled as they are."""
    n_rows, n_columns = table.values.shape
    if n_rows != n_columns:
        raise ValueError(
            f"{table.origin} has {n_rows} rows and {n_columns} columns of numbers, so it is not "
            "a matrix of pairs; look for a lost or an added row or, for a table of features, give "
            "a metric (--metric euclidean)"
        )
    if table.rows is None or table.columns is None:
        labels = table.rows or table.columns
        return replace(table, rows=labels, columns=labels)
    _require_distinct(table.rows, table.origin, "row")
    _require_distinct(table.columns, table.origin, "column")
    found = positions(table.columns, table.rows)
    if strays := [label for label, at in zip(table.columns, found, strict=True) if at < 0]:
        if _only_count(table.columns) and len(strays) == n_columns:
            return replace(table, columns=table.rows)
        if _only_count(table.rows) and len(strays) == n_columns:
            return replace(table, rows=table.columns)
        raise ValueError(
            f"{table.origin}: no row matches the column {few(strays)}; label the rows and columns "
            "alike or, for a table of features, give a metric (--metric euclidean)"
        )
    in_order = table.values if found == sorted(found) else table.values[:, np.argsort(found)]
    return replace(table, values=in_order, columns=table.rows)


def positions(headers: list[str], labels: list[str]) -> list[int]:
    """Where each header is among `labels`, as it is or as R rewrites it; -1 if it is not."""
    index = {label: i for i, label in enumerate(labels)}
    if not index.keys() >= set(headers):
        taken = {index[header] for header in headers if header in index}
        index = {name: i for i, name in enumerate(_r_names(labels)) if i not in taken} | index
    return [index.get(header, -1) for header in headers]


def per_view(option: str | Sequence[str], n_views: int, what: str = "metric") -> list[str]:
    """An option that was given once, or once per view, as one value per view."""
    values = [option] if isinstance(option, str) or not isinstance(option, Iterable) else option
    if not all(isinstance(value, str) for value in values):
        raise ValueError(f"{what} must be a name, or one name per view; got {option!r}")
    if len(values) not in (1, n_views):
        raise ValueError(
            f"{what} has {len(values)} values for {n_views} views; give one, or one each"
        )
    return list(values) * (n_views if len(values) == 1 else 1)


def few(labels: Sequence[str], limit: int = 5) -> str:
    """The first labels, quoted, for a one-line message."""
    shown = ", ".join(repr(label[:60]) for label in labels[:limit])
    return shown if len(labels) <= limit else f"{shown} and {len(labels) - limit:,} more"


def _is_frame(view: Any) -> bool:
    # Nobody holds a DataFrame without having imported pandas.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(view, pandas.DataFrame)


def _by_name(views: Any) -> dict[str, Any]:
    if _is_frame(views) or getattr(views, "ndim", 3) != 3 or not isinstance(views, Iterable):
        shape = f" of shape {views.shape}" if hasattr(views, "shape") else ""
        raise ValueError(
            f"expected a list with one matrix per view, got one {type(views).__name__}{shape}; "
            "write [first, second]"
        )
    items = list(views.items() if isinstance(views, Mapping) else enumerate(views))
    if not items:
        raise ValueError("no views were given")
    _require_distinct([str(name) for name, _ in items], "the input", "view")
    return {str(name): view for name, view in items}


def _as_table(view: Any, origin: str) -> Table:
    if isinstance(view, Table):
        return view
    try:
        if _is_frame(view):
            values = view.to_numpy(dtype=float, na_value=np.nan)
            return Table(origin, values, [*map(str, view.index)], [*map(str, view.columns)])
        if isinstance(view, np.ma.MaskedArray):
            view = np.ma.filled(view.astype(float), np.nan)
        values = view if isinstance(view, np.memmap) else np.asarray(view)
    except (TypeError, ValueError) as error:
        hint = "; labels belong in the index" if _is_frame(view) else ""
        raise ValueError(f"{origin} is not a table of numbers ({error}){hint}") from None
    if values.dtype.kind not in "biuf":
        raise ValueError(
            f"{origin} must be a dense array of real numbers, with NaN for a missing value; got "
            f"{type(view).__name__} of {values.dtype} (read_views reads files)"
        )
    return Table(origin, values)


def _only_count(labels: list[str]) -> bool:
    """Whether these are what pandas, R or MATLAB call an axis that was given no labels."""
    return any(
        labels == [f"{prefix}{i}" for i, _ in enumerate(labels, first)]
        for prefix, first in (("", 0), ("", 1), ("V", 1), ("Var", 1))
    )


def _r_names(labels: list[str]) -> list[str]:
    """What R's `make.names(labels, unique=TRUE)` returns, and so what `read.csv` calls columns."""
    names = []
    for label in labels:
        name = label if re.match(r"[^\W\d_]|\.(?!\d)", label) else f"X{label}"
        name = re.sub(r"[^\w.]", ".", name)
        names.append(f"{name}." if _R_RESERVED.fullmatch(name) else name)
    seen: Counter[str] = Counter()
    for i in sorted(range(len(labels)), key=lambda i: names[i] != labels[i]):
        name = names[i]
        names[i] = f"{name}.{seen[name]}" if seen[name] else name
        seen[name] += 1
    return names


def _require_distinct(labels: list[str], origin: str, axis: str) -> None:
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(f"{origin}: duplicate {axis} label {few(repeated)}; make each one unique")


def _all_labels(tables: list[Table]) -> list[str] | None:
    """The union of the row labels, in order of first appearance."""
    if all(table.rows is None for table in tables):
        return None
    union: dict[str, None] = {}
    for table in tables:
        if table.rows is None:
            labelled = next(other.origin for other in tables if other.rows is not None)
            raise ValueError(
                f"{table.origin} has no labels but {labelled} has, so their objects cannot be "
                "matched; label every view, or none"
            )
        _require_distinct(table.rows, table.origin, "row")
        union |= dict.fromkeys(table.rows)
    return list(union)


def _require_overlap(tables: list[Table]) -> None:
    """Every view must be tied to the first by a chain of shared objects."""
    reached, apart = set(tables[0].rows or ()), tables[1:]
    while tied := [table for table in apart if not reached.isdisjoint(table.rows or ())]:
        apart = [table for table in apart if reached.isdisjoint(table.rows or ())]
        reached.update(label for table in tied for label in table.rows or ())
    if apart:
        one, other = tables[0], apart[0]
        raise ValueError(
            f"{one.origin} ({few(one.rows or (), 3)}) and {other.origin} "
            f"({few(other.rows or (), 3)}) share no labels; name each object alike in every view"
        )


def _rows_at(table: Table, labels: list[str] | None) -> Array:
    if labels is None or table.rows is None or table.rows == labels:
        return table.values
    values = _all_missing((len(labels), table.values.shape[1]), table.origin)
    values[positions(table.rows, labels)] = table.values
    return values


def _pairs_at(table: Table, labels: list[str] | None) -> Array:
    if labels is None or table.rows is None or table.rows == labels:
        return table.values
    values = _all_missing((len(labels), len(labels)), table.origin)
    np.fill_diagonal(values, 0.0)
    at = positions(table.rows, labels)
    values[np.ix_(at, at)] = table.values
    return values


def _all_missing(shape: tuple[int, int], origin: str) -> Array:
    way_out = "give every view the same objects in the same order, or use fewer objects"
    require_memory(8 * shape[0] * shape[1], f"matching the labels of {origin}", way_out)
    return np.full(shape, np.nan)


def _in_model_order(table: Table, schema: Schema, view: int, n_objects: int) -> Table:
    is_matrix = schema.metrics[view] == PRECOMPUTED
    known = schema.labels if is_matrix else schema.columns[view]
    if known is None or table.columns is None or table.columns == known:
        return table
    _require_distinct(table.columns, table.origin, "column")
    found = np.array(positions(table.columns, known), dtype=int)
    absent = [known[i] for i in np.setdiff1d(np.arange(len(known)), found)]
    if len(absent) == len(known) or (absent and not is_matrix):
        raise ValueError(
            f"{table.origin} lacks the column {few(absent)}; give one row per new object and one "
            f"column per {'fitted object' if is_matrix else 'feature'}"
        )
    # Distances among the new objects themselves are expected, and are not used.
    unknown = [label for label, at in zip(table.columns, found, strict=True) if at < 0]
    among_new = positions(unknown, table.rows or [])
    if strays := [label for label, at in zip(unknown, among_new, strict=True) if at < 0]:
        message = f"{table.origin}: ignored the column {few(strays)}, which the model does not know"
        warnings.warn(message, stacklevel=2)
    width = n_objects if is_matrix else len(known)
    values = _all_missing((len(table.values), width), table.origin)
    values[:, found[found >= 0]] = table.values[:, found >= 0]
    return replace(table, values=values, columns=known)
