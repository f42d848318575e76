"""Columns of categories, which the Gower metric compares. A cell is held as its level's index."""

from dataclasses import replace
from typing import Any

import numpy as np

from . import Array, Levels
from .tables import Table, category_name

_TEXT_KINDS = "OU"
"""NumPy's kinds for arrays of objects and of strings."""


def levels_of(values: Array) -> Levels | None:
    """The sorted levels of each column that holds any text, or None if no column does."""
    if values.dtype.kind not in _TEXT_KINDS or values.ndim != 2:
        return None
    levels = [
        sorted({category_name(cell) for cell in column if _is_known(cell)})
        if any(isinstance(cell, str) for cell in column)
        else None
        for column in values.T.tolist()
    ]
    return levels if any(levels) else None


def encoded(table: Table, levels: Levels | None) -> Table:
    """The table as numbers. A category that `levels` lacks differs from all that it has."""
    values = table.values
    if levels is None and values.dtype.kind not in _TEXT_KINDS:
        return table
    if values.ndim != 2 or (levels and values.shape[1] != len(levels)):
        raise ValueError(
            f"{table.origin} has shape {values.shape}; give a row per object and a column per "
            "feature"
        )
    numbers = np.full(values.shape, np.nan)
    for column, cells in enumerate(values.T.tolist()):
        names = levels[column] if levels else None
        code_of = {name: code for code, name in enumerate(names or ())}
        for row, cell in enumerate(cells):
            if _is_known(cell) and names:
                numbers[row, column] = code_of.get(category_name(cell), len(names))
            elif _is_known(cell):
                numbers[row, column] = _number(cell, table, row, column)
    return replace(table, values=numbers)


def decoded(values: Array, levels: Levels | None) -> Array:
    """The table with the name of each category in place of its index."""
    if levels is None:
        return values
    cells = values.astype(object)
    for column, names in enumerate(levels):
        if names:
            known = ~np.isnan(values[:, column])
            cells[known, column] = [names[int(code)] for code in values[known, column]]
    return cells


def _is_known(cell: Any) -> bool:
    return cell is not None and bool(cell == cell)


def _number(cell: Any, table: Table, row: int, column: int) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        raise ValueError(
            f"{table.cell(row, column)}: {cell!r} is not a number, and this column must hold "
            "numbers; correct it, or leave it empty"
        ) from None
