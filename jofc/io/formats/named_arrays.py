"""What NumPy, MATLAB, R and HDF5 files share: named arrays, some of which are views."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ...views.labels import few, only_count
from ...views.matrices import condensed_objects
from ..tables.cells import as_text
from ..tables.completion import is_vector
from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from .entries import Entry
from .sparse_arrays import checked_sparse, with_parts_joined

WAY_OUT = "save each view as .npy, which is read from disk as needed"
_LABELS = "labels"


def child(parent: str, name: object) -> str:
    """The name of a member of a list, struct or stack."""
    return f"{parent}/{name}" if parent else str(name)


def origin_of(path: Path, name: str) -> str:
    return f"{path}:{name}" if name else str(path)


def as_entries(
    path: Path, variables: Mapping[str, Any], kind: str, *, stack_axis: int = 0
) -> dict[str, Entry]:
    """The numeric variables. A 3-D array is a stack of views, and a list of text labels them."""
    variables = with_parts_joined(variables)
    texts = {name: found for name, value in variables.items() if (found := _labels(name, value))}
    tables: dict[str, FileTable] = {}
    for name, value in variables.items():
        if isinstance(value, FileTable):
            tables[name] = value
        elif sparse.issparse(value):
            tables[name] = FileTable("", checked_sparse(value), form="a sparse matrix")
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size > 1:
            if value.ndim == 3:
                layers = enumerate(np.moveaxis(value, stack_axis, 0), 1)
                form = "a layer of a stack"
                tables |= {child(name, i): FileTable("", layer, form=form) for i, layer in layers}
            elif value.ndim < 3 and name not in texts:
                tables[name] = FileTable("", value, form="an array")
    entries = {}
    for name, table in tables.items():
        placed = replace(table, origin=origin_of(path, name)).within(kind)
        read = partial(_labelled, placed, name, texts)
        entries[name] = Entry(read, shape=table.values.shape, is_vector=is_vector(table.values))
    return entries


def _labels(name: str, value: Any) -> list[str] | None:
    """Text, or distinct whole numbers under a name that says what they are."""
    if not isinstance(value, np.ndarray) or value.size < 2:
        return None
    if value.dtype.kind == "U":
        return [str(label).strip() for label in value.ravel()]
    is_named = name.rpartition("/")[2] in (_LABELS, "id", "ids")
    if not is_named or value.dtype.kind not in "iuf" or not is_vector(value):
        return None
    found = [as_text(label) for label in value.ravel().tolist()]
    are_keys = len(set(found)) == len(found) and all(map(str.isdigit, found))
    return found if are_keys and not only_count(found) else None


def _likeliest_labels(texts: dict[str, list[str]], group: str) -> list[str]:
    """The list that is called labels, or else those without repeats, from this group if any."""
    for name in (child(group, _LABELS), _LABELS):
        if name in texts:
            return [name]
    by_content = {tuple(text): name for name, text in texts.items() if len(set(text)) == len(text)}
    beside = [name for name in by_content.values() if group and name.rpartition("/")[0] == group]
    return beside or list(by_content.values())


def _labelled(
    table: FileTable, key: str, texts: dict[str, list[str]], options: ReadOptions
) -> FileTable:
    if table.rows is not None or table.columns is not None or options.labels == "none":
        return table
    values = table.values
    turned = options.transpose and options.shape != "square" and values.ndim == 2
    n = values.shape[1 if turned else 0]
    if is_vector(values) and options.shape == "square":
        n = condensed_objects(values.size)
    fitting = {name: found for name, found in texts.items() if len(found) == n}
    names = _likeliest_labels(fitting, group=key.rpartition("/")[0])
    if len(names) > 1:
        raise ValueError(
            f"{table.origin}: any of {few(names)} may label its rows; call the right one "
            f"'labels' or, to use none, give {options.flag('labels', 'none')}"
        )
    if not names:
        return table
    table = replace(table, form=f"{table.form} labelled by {names[0]!r}")
    labels = fitting[names[0]]
    return replace(table, columns=labels) if turned else replace(table, rows=labels)
