"""Bring several tables to the union of their objects, in one order."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from . import PRECOMPUTED, Array, Schema, Views
from .features import dense_features
from .labels import few, positions, require_distinct
from .memory import require_memory
from .tables import Table, moved


def align(
    tables: list[Table], names: list[str], metrics: list[str], conversions: list[str | None]
) -> Views:
    """Bring square matrices and feature tables to the union of their objects, in one order."""
    labels = all_labels(tables)
    if labels is not None:
        _require_overlap(tables)
    arrays, columns = [], []
    for table, metric in zip(tables, metrics, strict=True):
        if not (is_matrix := metric == PRECOMPUTED):
            table = replace(table, values=dense_features(table.values, table.origin))
        arrays.append(pairs_at(table, labels) if is_matrix else rows_at(table, labels))
        columns.append(None if is_matrix else table.columns)
    return Views(arrays, Schema(names, labels, metrics, columns, conversions))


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
