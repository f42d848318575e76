"""MATLAB files: version 5 through SciPy, and version 7.3, which is HDF5."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat

from ...views.memory import require_memory
from .entries import Entry, parsing
from .matlab_check import check_outline
from .named_arrays import WAY_OUT, as_entries, child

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
        arrays = dict(_flattened("", variables))
        return _named_rdms(as_entries(path, arrays, 2, "MATLAB"), arrays)


def _named_rdms(found: dict[str, Entry], arrays: dict[str, Any]) -> dict[str, Entry]:
    """rsatoolbox keeps each view in a struct, as `RDM`, beside its `name` and its `color`."""
    for key in list(found):
        struct, _, field = key.rpartition("/")
        if field == "RDM":
            found.pop(child(struct, "color"), None)
            name = arrays.get(child(struct, "name"))
            if isinstance(name, np.ndarray) and name.dtype.kind == "U" and name.size == 1:
                found[key] = replace(found[key], title=name.item().strip())
    return found


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays inside structs and cell arrays. A cell array of text becomes one array."""
    if sparse.issparse(value):
        yield name, value
    elif isinstance(value, dict):
        for field, member in value.items():
            yield from _flattened(child(name, field), member)
    elif not isinstance(value, np.ndarray):
        return
    elif value.dtype.names:
        for index, record in enumerate(value.ravel("F"), 1):
            fields = dict(zip(value.dtype.names, record, strict=True))
            yield from _flattened(name if value.size == 1 else child(name, index), fields)
    elif value.dtype.kind != "O":
        yield name, value
    elif all(np.asarray(cell).dtype.kind == "U" for cell in value.flat):
        yield name, np.array(["".join(np.ravel(cell)) for cell in value.ravel("F")])
    else:
        yield from _flattened(name, dict(enumerate(value.ravel("F"), 1)))


def _is_field_of_many(node: Any) -> bool:
    """An array of structs is stored by field, as references that have no class of their own."""
    return (
        isinstance(node, h5py.Dataset)
        and node.dtype.kind == "O"
        and "MATLAB_class" not in node.attrs
    )


def _from_hdf5(node: Any, path: Path) -> Any:
    """A node as `loadmat` would give it. HDF5 holds MATLAB's arrays transposed."""
    kind = node.attrs.get("MATLAB_class", b"double")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    if "MATLAB_sparse" in node.attrs:
        parts = (node["data"][()], node["ir"][()], node["jc"][()])
        return sparse.csc_array(parts, shape=(int(node.attrs["MATLAB_sparse"]), len(parts[2]) - 1))
    if isinstance(node, h5py.Group):
        fields = {name: _from_hdf5(node[name], path) for name in node if not name.startswith("#")}
        if kind == "struct" and fields and all(map(_is_field_of_many, node.values())):
            records = enumerate(zip(*fields.values(), strict=True), 1)
            return {index: dict(zip(fields, record, strict=True)) for index, record in records}
        return fields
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
