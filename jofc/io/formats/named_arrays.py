"""What NumPy, MATLAB and R files share: named arrays, some of which are views."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...views import Array
from ...views.labels import few
from ...views.memory import require_memory
from ...views.tables import Table
from ..tables.options import Request
from .entries import Entry

WAY_OUT = "save each view as .npy, which is read from disk as needed"


def child(parent: str, name: object) -> str:
    """The name of a member of a list, struct or stack."""
    return f"{parent}/{name}" if parent else str(name)


def dense(matrix: Any, path: Path) -> Array:
    """A SciPy sparse matrix, with zeros where it has no entry."""
    require_memory(8 * math.prod(matrix.shape), f"a sparse matrix of {path}", "use fewer objects")
    if matrix.format in ("csr", "csc"):
        matrix.check_format(full_check=True)  # An index out of range would crash the process.
    return np.asarray(matrix.toarray())


def as_entries(path: Path, variables: Mapping[str, Any], stack_axis: int) -> dict[str, Entry]:
    """The numeric variables. A 3-D array is a stack of views, and a list of text labels them."""
    texts = {
        name: [str(label).strip() for label in value.ravel()]
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.dtype.kind == "U" and value.size > 1
    }
    tables: dict[str, Table] = {}
    for name, value in variables.items():
        if isinstance(value, Table):
            tables[name] = value
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size > 1:
            if value.ndim == 3:
                layers = enumerate(np.moveaxis(value, stack_axis, 0), 1)
                tables |= {child(name, i): Table("", layer) for i, layer in layers}
            elif value.ndim < 3:
                tables[name] = Table("", value)
    return {
        name: Variable(replace(table, origin=f"{path}:{name}" if name else str(path)), texts)
        for name, table in tables.items()
    }


class Variable:
    """An `Entry` whose numbers are at hand already."""

    def __init__(self, table: Table, texts: dict[str, list[str]]) -> None:
        self._table, self._texts = table, texts
        self.is_vector = is_vector(table.values)

    def __call__(self, request: Request) -> Table:
        table = self._table
        if table.rows is not None or table.columns is not None or request.labels == "none":
            return table
        is_condensed = self.is_vector and request.shape == "square"
        n = (1 + math.isqrt(1 + 8 * table.values.size)) // 2 if is_condensed else len(table.values)
        fitting = {name: texts for name, texts in self._texts.items() if len(texts) == n}
        if "labels" in fitting:
            return replace(table, rows=fitting["labels"])
        distinct = {name: texts for name, texts in fitting.items() if len(set(texts)) == n}
        if len(distinct) > 1:
            raise ValueError(
                f"{table.origin}: any of {few(list(distinct))} may label its rows; call the "
                "right one 'labels', or use none (--labels none)"
            )
        return replace(table, rows=next(iter(distinct.values()), None))


def is_vector(values: Array) -> bool:
    return values.ndim == 1 or 1 in values.shape


def without_vectors(path: Path, entries: Mapping[str, Entry]) -> dict[str, Entry]:
    """Beside matrices, a vector is more likely a list of classes than a condensed view."""
    vectors = [name for name, one in entries.items() if isinstance(one, Variable) and one.is_vector]
    if len(vectors) in (0, len(entries)):
        return dict(entries)
    warnings.warn(
        f"{path}: skipped the vector {few(vectors)}; if it is a condensed view, choose it as "
        f"{path}:{vectors[0]}",
        stacklevel=2,
    )
    return {name: entry for name, entry in entries.items() if name not in vectors}
