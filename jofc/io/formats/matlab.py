"""MATLAB files: version 5 through SciPy, and version 7.3, which is HDF5."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat

from ...views.memory import require_memory
from .entries import Entry, parsing
from .matlab_check import check_outline
from .named_arrays import WAY_OUT, as_entries, child, dense

_HDF5_NUMBERS = {"double", "single", "logical"}


def entries(path: Path) -> dict[str, Entry]:
    with parsing(path, "a MATLAB file"):
        if h5py.is_hdf5(path):
            with h5py.File(path) as file:
                variables = _from_hdf5(file, path)
        else:
            require_memory(4 * path.stat().st_size, f"reading {path}", WAY_OUT)
            check_outline(path.read_bytes())
            sizes = (math.prod(shape) for _, shape, kind in whosmat(path) if kind != "sparse")
            require_memory(8 * sum(sizes), f"reading {path}", WAY_OUT)
            variables = {name: value for name, value in loadmat(path).items() if name[0] != "_"}
        return as_entries(path, dict(_flattened("", variables, path)), stack_axis=2)


def _flattened(name: str, value: Any, path: Path) -> Iterator[tuple[str, Any]]:
    """The arrays inside structs and cell arrays. A cell array of text becomes one array."""
    if sparse.issparse(value):
        yield name, dense(value, path)
    elif isinstance(value, dict):
        for field, member in value.items():
            yield from _flattened(child(name, field), member, path)
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names:
        for index, record in enumerate(value.ravel("F"), 1):
            fields = dict(zip(value.dtype.names, record, strict=True))
            yield from _flattened(name if value.size == 1 else child(name, index), fields, path)
    elif value.dtype.kind != "O":
        yield name, value
    elif all(np.asarray(cell).dtype.kind == "U" for cell in value.flat):
        yield name, np.array(["".join(np.ravel(cell)) for cell in value.ravel("F")])
    else:
        yield from _flattened(name, dict(enumerate(value.ravel("F"), 1)), path)


def _from_hdf5(node: Any, path: Path) -> Any:
    """A node as `loadmat` would give it. HDF5 holds MATLAB's arrays transposed."""
    kind = node.attrs.get("MATLAB_class", b"double")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    if "MATLAB_sparse" in node.attrs:
        parts = (node["data"][()], node["ir"][()], node["jc"][()])
        return sparse.csc_array(parts, shape=(int(node.attrs["MATLAB_sparse"]), len(parts[2]) - 1))
    if isinstance(node, h5py.Group):
        return {name: _from_hdf5(node[name], path) for name in node if not name.startswith("#")}
    if node.attrs.get("MATLAB_empty"):
        return None
    require_memory(node.nbytes, f"reading {path}", WAY_OUT)
    values = np.asarray(node[()]).T
    if kind == "char":
        return np.array([row.astype("<u2").tobytes().decode("utf-16-le") for row in values])
    if values.dtype.kind == "O":
        cells = np.empty(values.size, dtype=object)
        for index, reference in enumerate(values.ravel("F")):
            cells[index] = _from_hdf5(node.file[reference], path)
        return cells
    # Strings, tables and other objects are stored as integers that mean nothing by themselves.
    is_number = kind in _HDF5_NUMBERS or "int" in kind
    return values if is_number and not values.dtype.names else None
