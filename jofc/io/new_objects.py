"""Read objects to place in a fitted model, the way that its own views were read."""

import warnings
from dataclasses import replace

import numpy as np

from ..views import PRECOMPUTED, Schema
from ..views.labels import few, positions
from ..views.tables import Table
from .conversion import Conversion, refuse
from .matrices import completed
from .reading import features, load
from .selection import Found, find_tables, view_names
from .tables.options import Request

NOT_OBSERVED = "-"


def read_new_objects(
    arguments: list[str], schema: Schema, requests: list[Request]
) -> list[Table | None]:
    """Per view of the model, a table with a row for each new object, or None."""
    tables: list[Table | None] = []
    for view, found in enumerate(_in_model_order(arguments, schema.names)):
        if found is None:
            tables.append(None)
        elif schema.metrics[view] == PRECOMPUTED:
            table = load(found, replace(requests[view], shape="new"))
            tables.append(_to_fitted(table, Conversion.from_text(schema.conversions[view]), schema))
        else:
            tables.append(features(_as_rows(load(found, requests[view]))))
    return tables


def _in_model_order(arguments: list[str], names: list[str]) -> list[Found | None]:
    """By name if every table is named as a view of the model is, and otherwise by position."""
    slots: list[Found | None] = []
    for argument in arguments:
        slots += [None] if argument == NOT_OBSERVED else find_tables([argument])
    given = [slot for slot in slots if slot is not None]
    if not given:
        raise ValueError("no file was given; give the new objects in at least one view")
    named = dict(zip(view_names(given), given, strict=True))
    if named.keys() <= set(names):
        return [named.get(name) for name in names]
    if len(slots) != len(names):
        raise ValueError(
            f"the model has {len(names)} views ({few(names)}) and {len(slots)} were given; give "
            f"them in that order, with {NOT_OBSERVED} for a view that was not observed"
        )
    return slots


def _as_rows(table: Table) -> Table:
    return replace(table, values=np.atleast_2d(table.values))


def _to_fitted(table: Table, conversion: Conversion, schema: Schema) -> Table:
    """The dissimilarities from each new object to the fitted ones."""
    table = _as_rows(table)
    rows, fitted = table.rows or [], set(schema.labels or ())
    new = [row for row, label in enumerate(rows) if label not in fitted]
    # A list of pairs, or a matrix over the fitted and the new objects together.
    columns = table.columns or (rows if len(rows) > len(fitted) else [])
    is_joint = 0 < len(new) < len(rows) and len(rows) - table.values.shape[1] in (0, 1)
    is_joint = is_joint and bool(columns) and min(positions(columns, rows)) >= 0
    if is_joint:
        table = completed(table)
    elif conversion.kind == "adjacency":
        raise ValueError(
            f"{table.origin}: the fitted view was a graph, and paths need all of it; give a "
            "labelled adjacency matrix of the fitted and the new objects together"
        )
    table = replace(table, values=conversion.apply(table))
    if is_joint:
        table = replace(table, values=table.values[new], rows=[rows[row] for row in new])
    if fitted and table.columns is None:
        message = "has no column labels, so its columns were taken in the order of embedding.csv"
        warnings.warn(f"{table.origin} {message}", stacklevel=2)
    bad = np.isinf(table.values) | (table.values < 0)
    refuse(table, bad, "is no dissimilarity; correct it, or write NA if it is missing")
    return table
