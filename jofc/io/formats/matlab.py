"""MATLAB files: version 5 through SciPy, and version 7.3, which is HDF5."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ...views.memory import require_memory
from .entries import Entry, Format
from .hdf5_nodes import Node, is_dataset, is_hdf5, opened
from .input_file import InputFile, parsing
from .matlab_check import check_outline
from .named_arrays import WAY_OUT, as_entries, child

_KIND = "a MATLAB file"
_MEMORY_PER_FILE_BYTE = 4
"""The file is compressed, and is checked in memory before SciPy reads it."""
_HDF5_NUMBERS = {"double", "single", "logical"}


def _is_matlab(file: InputFile) -> bool:
    """Version 4 has no mark, and is known by its suffix alone."""
    if file.start.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")):
        return True
    return file.suffix == ".mat" and is_hdf5(file)


def _entries(file: InputFile) -> dict[str, Entry]:
    with parsing(file.path, _KIND):
        if is_hdf5(file):
            with opened(file, _KIND) as root:
                variables = _from_hdf5(root, file.path)
        else:
            variables = _from_version_5(file)
        arrays = dict(_flattened("", variables))
        return _named_rdms(as_entries(file.path, arrays, "MATLAB", stack_axis=2), arrays)


def _from_version_5(file: InputFile) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    what = f"reading {file.path}"
    require_memory(_MEMORY_PER_FILE_BYTE * file.path.stat().st_size, what, WAY_OUT)
    with file.open() as content:
        check_outline(content.read())
        sizes = (math.prod(shape) for _, shape, kind in whosmat(content) if kind != "sparse")
        require_memory(8 * sum(sizes), what, WAY_OUT)
        return {name: value for name, value in loadmat(content).items() if name[0] != "_"}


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


def _is_field_of_many(node: Node) -> bool:
    """An array of structs is stored by field, as references that have no class of their own."""
    return is_dataset(node) and node.dtype.kind == "O" and "MATLAB_class" not in node.attrs


def _from_hdf5(node: Node, path: Path) -> Any:
    """A node as `loadmat` would give it. HDF5 holds MATLAB's arrays transposed."""
    kind = node.attrs.get("MATLAB_class", b"double")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    if "MATLAB_sparse" in node.attrs:
        parts = (node["data"][()], node["ir"][()], node["jc"][()])
        return sparse.csc_array(parts, shape=(int(node.attrs["MATLAB_sparse"]), len(parts[2]) - 1))
    if not is_dataset(node):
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


FORMAT = Format(name="MATLAB", suffixes=(".mat",), sniff=_is_matlab, read=_entries)
