"""Bring several tables to the union of their objects, in one order."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
from scipy import sparse

from . import PRECOMPUTED, Array, Schema, Views
from .categories import encoded, levels_of
from .features import dense_if_small
from .labels import few, positions, require_distinct
from .memory import require_memory
from .tables import PairTable, Table, moved


def align(
    tables: list[Table], names: list[str], metrics: list[str], conversions: list[str | None]
) -> Views:
    """Bring square matrices and feature tables to the union of their objects, in one order."""
    labels = all_labels(tables)
    if labels is not None:
        _require_overlap(tables)
    arrays, categories = [], {}
    columns: list[list[str] | None] = []
    for table, name, metric in zip(tables, names, metrics, strict=True):
        if metric == PRECOMPUTED:
            arrays.append(pairs_at(table, labels))
            columns.append(None)
            continue
        if levels := levels_of(table.values):
            categories[name] = levels
        arrays.append(features_at(encoded(as_features(table), levels), labels))
        columns.append(table.columns)
    return Views(arrays, Schema(names, labels, metrics, columns, conversions, categories or None))


def as_features(table: Table) -> Table:
    """A table of features, which is sparse only if it was given so and is large."""
    if isinstance(table, PairTable):
        return table.as_listed()
    return replace(table, values=dense_if_small(table.values))


def features_at(table: Table, labels: list[str] | None) -> Array:
    """The rows in the order of `labels`. In a sparse table, one NaN marks an absent object."""
    if not sparse.issparse(table.values) or labels is None or table.rows in (None, labels):
        return rows_at(table, labels)
    row_of = {label: row for row, label in enumerate(table.rows or ())}
    source_rows = np.array([row_of.get(label, -1) for label in labels])
    values: Any = table.values
    if (source_rows < 0).any():
        absent = sparse.csr_array(([np.nan], [0], [0, 1]), (1, values.shape[1]), np.float32)
        values = sparse.vstack([values, absent], format="csr")
    return cast(Array, values[source_rows])


def all_labels(tables: list[Table]) -> list[str] | None:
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
        require_distinct(table.rows, table.origin, "row")
        union |= dict.fromkeys(table.rows)
    return list(union)


def rows_at(table: Table, labels: list[str] | None) -> Array:
    if labels is None or table.rows is None or table.rows == labels:
        return table.values
    if sparse.issparse(table.values):
        return moved(table.values.T, None, positions(table.rows, labels), len(labels)).T
    values = all_missing((len(labels), table.values.shape[1]), table.origin)
    values[positions(table.rows, labels)] = table.values
    return values


def all_missing(shape: tuple[int, int], origin: str) -> Array:
    way_out = "give every view the same objects in the same order, or use fewer objects"
    require_memory(8 * shape[0] * shape[1], f"matching the labels of {origin}", way_out)
    return np.full(shape, np.nan)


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


def pairs_at(table: Table, labels: list[str] | None) -> Array:
    if labels is None or table.rows is None or table.rows == labels:
        return table.values
    at = positions(table.rows, labels)
    if sparse.issparse(table.values):
        return moved(table.values, at, at, len(labels))
    values = all_missing((len(labels), len(labels)), table.origin)
    np.fill_diagonal(values, 0.0)
    values[np.ix_(at, at)] = table.values
    return values
