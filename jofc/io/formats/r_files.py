"""R's .RData, .rda and .rds: matrices, dist objects, data frames, and lists of them."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import rdata
from scipy import sparse
from scipy.spatial.distance import squareform

from ...views import Array
from ...views.memory import require_memory
from ...views.tables import Table
from .entries import Entry, parsing
from .named_arrays import WAY_OUT, as_entries, child, dense


def entries(path: Path) -> dict[str, Entry]:
    require_memory(4 * path.stat().st_size, f"reading {path}", WAY_OUT)

    def from_dist(values: Array, attributes: Mapping[str, Any]) -> Table:
        require_memory(24 * len(values), f"reading {path}", WAY_OUT)
        labels = _texts(attributes.get("Labels"))
        return Table("", squareform(_floats(values)), labels, labels)

    with parsing(path, "an R data file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About classes that hold no view.
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "dist": from_dist}
        content = rdata.read_rds(path, constructor_dict=classes, default_encoding="utf-8")
        return as_entries(path, dict(_flattened("", content, path)), stack_axis=2)


def _flattened(name: str, value: Any, path: Path) -> Iterator[tuple[str, Table | Array]]:
    if isinstance(value, Table):
        yield name, value
    elif isinstance(value, pd.DataFrame):
        yield from _from_frame(name, value)
    elif isinstance(value, dict | list):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(child(name, key), member, path)
    elif isinstance(value, SimpleNamespace) and {"i", "p", "Dim"} <= vars(value).keys():
        yield name, _from_sparse(value, path)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        yield name, _floats(value)
    elif hasattr(value, "coords") and value.ndim in (2, 3):  # An array with dimnames.
        rows, columns, *layers = (
            _texts(value.coords.get(d) if d in value.coords else None) for d in value.dims
        )
        values = _floats(value.to_numpy())
        if not layers:
            yield name, Table("", values, rows, columns)
        for index in range(values.shape[2] if layers else 0):
            layer = layers[0][index] if layers[0] else index + 1
            yield child(name, layer), Table("", values[..., index], rows, columns)


def _from_frame(name: str, frame: Any) -> Iterator[tuple[str, Table]]:
    """A data frame of numbers, labelled by its row names or by a first column of text."""
    rows = None if isinstance(frame.index, pd.RangeIndex) else _texts(frame.index)
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
    if len(numeric) > 1 and all(numeric[1:]):
        if not numeric[0]:
            rows, frame = _texts(frame.iloc[:, 0]), frame.iloc[:, 1:]
        values = _floats(frame.to_numpy(dtype=float, na_value=np.nan))
        yield name, Table("", values, rows, _texts(frame.columns))


def _from_sparse(matrix: SimpleNamespace, path: Path) -> Table:
    """The Matrix package's compressed columns, of which a symmetric one keeps a triangle."""
    stored = getattr(matrix, "x", np.ones(len(matrix.i)))
    values = dense(sparse.csc_array((_floats(stored), matrix.i, matrix.p), tuple(matrix.Dim)), path)
    if vars(matrix)["class"][0][1] == "s":
        values = np.where(values == 0, values.T, values)
    names = matrix.Dimnames
    rows, columns = map(_texts, names.values() if isinstance(names, dict) else names)
    return Table("", values, rows, columns)


def _floats(values: Any) -> Array:
    """R's NA is a masked integer, or a NaN that makes arithmetic warn. Both become plain NaN."""
    numbers: Array = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)


def _texts(labels: Any) -> list[str] | None:
    return None if labels is None else [str(label) for label in np.asarray(labels)]
