"""Read objects to place in a fitted model, the way that its own views were read."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..notices import progress, warn
from ..views import PRECOMPUTED, Schema
from ..views.labels import few, positions
from ..views.tables import Table
from .conversion import GRAPH_KINDS, Conversion, refuse
from .features import read_features
from .matrices import dense, warn_of_clipping, with_missing_pairs_zero
from .meaning import with_identities_marked
from .selection import Found, find_tables, view_names
from .tables.completion import completed, squared
from .tables.file_table import FileTable
from .tables.options import ReadOptions, options_per_view

NOT_OBSERVED = "-"


def read_new_objects(arguments: list[str], schema: Schema, **layout: Any) -> list[Table | None]:
    """Per view of the model, a table with a row for each new object, or None.

    The keywords are those of `read_views` that concern a file's layout.
    """
    options = options_per_view(len(schema.names), metric=schema.metrics, **layout)
    tables: list[Table | None] = []
    for view, found in enumerate(_in_model_order(arguments, schema.names)):
        tables.append(None if found is None else _read_new(found, schema, options[view]))
    return tables


def _read_new(found: Found, schema: Schema, options: ReadOptions) -> Table:
    with progress(f"Reading {found.path.name}"):
        if options.metric != PRECOMPUTED:
            fitted = schema.columns[options.position] or ()
            return read_features(found, options, vector_axis=0, fitted=fitted)
        conversion = Conversion.from_text(schema.conversions[options.position])
        options = replace(options, shape="new", convert=conversion.kind)
        table = found.read(options)
        table = table.transposed() if options.transpose else table
        return _to_fitted(table, conversion, schema, options)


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


def _to_fitted(
    table: FileTable, conversion: Conversion, schema: Schema, options: ReadOptions
) -> Table:
    """The dissimilarities from each new object to the fitted ones."""
    if table.values.ndim == 1:
        table = replace(table, values=table.values[None])
    table = with_identities_marked(table, options)
    claim = table.similarity
    if claim and not claim.is_from_title and conversion.kind in ("none", "clip"):
        raise ValueError(
            f"{table.origin} holds similarities ({claim.evidence}), and the fitted "
            "view did not; give the new objects in the same measure"
        )
    rows, fitted = table.rows or [], set(schema.labels or ())
    new = [row for row, label in enumerate(rows) if label not in fitted]
    # A list of pairs, or a matrix over the fitted and the new objects together.
    columns = table.columns or (rows if len(rows) > len(fitted) else [])
    has_both_kinds = 0 < len(new) < len(rows)
    is_square = len(rows) - table.values.shape[1] in (0, 1)  # A triangle may lack a column.
    is_joint = has_both_kinds and is_square and min(positions(columns, rows), default=-1) >= 0
    if is_joint:
        table = (squared if sparse.issparse(table.values) else completed)(table, options)
    elif conversion.kind in GRAPH_KINDS:
        raise ValueError(
            f"{table.origin}: the fitted view was a graph, and paths need all of it; give a "
            "labelled adjacency matrix of the fitted and the new objects together"
        )
    if options.blanks == "zero":
        table = with_missing_pairs_zero(table, options)
    if conversion.kind == "clip":
        warn_of_clipping(table)
    table = replace(table, values=conversion.apply(table, options))
    table = _rows_of(table, new) if is_joint else dense(table)
    if fitted and table.columns is None:
        message = "has no column labels, so its columns were taken in the order of embedding.csv"
        warn(f"{table.origin} {message}")
    bad = np.isinf(table.values) | (table.values < 0)
    refuse(table, bad, "is no dissimilarity; correct it, or write NA if it is missing")
    return table


def _rows_of(table: FileTable, new: list[int]) -> FileTable:
    """Dense rows of a square matrix, in which a pair may be stored in either direction."""
    matrix: Any = table.values
    part = replace(table, rows=[(table.rows or [])[row] for row in new])
    if not sparse.issparse(matrix):
        return replace(part, values=matrix[new])
    forth, back = (dense(replace(part, values=m.tocsr()[new])).values for m in (matrix, matrix.T))
    return replace(part, values=np.where(np.isnan(forth), back, forth))
