"""The objects in one of R's files: matrices, dist objects, data frames, and lists of them."""

import warnings
from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import rdata
from scipy import sparse
from scipy.spatial.distance import squareform

from ...views import Array
from ...views.memory import require_memory
from ..tables.cells import as_text
from ..tables.file_table import FileTable
from ..tables.frames import frame_grid, frame_table, is_numeric_frame
from .entries import Entry
from .input_file import InputFile, parsing
from .named_arrays import WAY_OUT, as_entries, child, origin_of
from .sparse_arrays import checked_sparse

_MEMORY_PER_FILE_BYTE = 4
"""A guess, since the file is compressed."""
_BYTES_PER_PAIR = 24
"""A pair of a dist object is held once as it was saved, and twice in the square."""


def entries(file: InputFile) -> dict[str, Entry]:
    path = file.path
    require_memory(_MEMORY_PER_FILE_BYTE * path.stat().st_size, f"reading {path}", WAY_OUT)

    def from_dist(values: Array, attributes: Mapping[str, Any]) -> FileTable:
        require_memory(_BYTES_PER_PAIR * len(values), f"reading {path}", WAY_OUT)
        labels = _texts(attributes.get("Labels"))
        return FileTable("", squareform(_floats(values)), labels, labels, "a dist object")

    with parsing(path, "an R data file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About classes that hold no view.
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "dist": from_dist}
        with file.open() as stream:
            content = rdata.read_rds(stream, constructor_dict=classes, default_encoding="utf-8")
        found: dict[str, Entry] = {}
        for name, member in _flattened("", content):
            if isinstance(member, pd.DataFrame):
                found[name] = _frame_entry(origin_of(path, name), member)
            else:
                found |= as_entries(path, {name: member}, "R", stack_axis=2)
        return found


def _frame_entry(origin: str, frame: pd.DataFrame) -> Entry:
    """Beside matrices, a data frame with columns of text more likely describes the objects."""
    return Entry(
        lambda options: frame_table(origin, frame, options).within("R"),
        cells=lambda _: frame_grid(origin, frame),
        is_aside=not is_numeric_frame(frame),
    )


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, FileTable | pd.DataFrame):
        yield name, value
    elif isinstance(value, dict | list):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(child(name, key), member)
    elif isinstance(value, SimpleNamespace) and {"Dim", "Dimnames"} <= vars(value).keys():
        yield name, _from_matrix_package(value)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        yield name, _floats(value)
    elif hasattr(value, "coords") and value.ndim in (2, 3):  # An array with dimnames.
        rows, columns, *layers = (
            _texts(value.coords.get(d) if d in value.coords else None) for d in value.dims
        )
        values = _floats(value.to_numpy())
        if not layers:
            yield name, FileTable("", values, rows, columns, "a matrix")
            return
        for index, layer in enumerate(layers[0] or range(1, values.shape[2] + 1)):
            table = FileTable("", values[..., index], rows, columns, "a layer of a stack")
            yield child(name, layer), table


def _from_matrix_package(matrix: SimpleNamespace) -> FileTable | None:
    """A sparse matrix by columns, rows or triplets, of which a symmetric one keeps a triangle."""
    slots, shape = vars(matrix), tuple(matrix.Dim)
    if (indices := slots.get("i", slots.get("j"))) is None:
        return None
    stored = _floats(slots.get("x", np.ones(len(indices))))
    if "p" in slots:
        compressed = sparse.csc_array if "i" in slots else sparse.csr_array
        values = checked_sparse(compressed((stored, indices, matrix.p), shape))
    else:
        values = checked_sparse(sparse.coo_array((stored, (matrix.i, matrix.j)), shape))
    is_symmetric = slots["class"][0][1] == "s"  # As in dsCMatrix.
    if is_symmetric:
        values = values.tocoo()
        apart = values.row != values.col
        down, across = np.hstack([values.coords, [values.col[apart], values.row[apart]]])
        values = sparse.coo_array((np.r_[values.data, values.data[apart]], (down, across)), shape)
    names = matrix.Dimnames
    rows, columns = map(_texts, names.values() if isinstance(names, dict) else names)
    return FileTable("", values, rows, columns, "a sparse matrix")


def _floats(values: Any) -> Array:
    """R's NA is a masked integer, or a NaN that makes arithmetic warn. Both become plain NaN."""
    numbers: Array = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)


def _texts(labels: Any) -> list[str] | None:
    return None if labels is None else [as_text(label) for label in np.asarray(labels).tolist()]
