"""AnnData's .h5ad: X, its layers, and the tables of obsm and obsp, labelled by obs_names."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from ..tables.cells import as_text
from ..tables.file_table import FileTable, Similarity
from ..tables.options import ReadOptions
from .entries import Entry, parsing
from .hdf5 import loaded
from .named_arrays import checked_sparse, origin_of

_KIND = "an AnnData file"
_CONNECTIVITIES = Similarity("a neighbour search's connectivities grow with closeness")


def entries(path: Path) -> dict[str, Entry]:
    """These tables describe the cells in unlike ways and can be huge, so one must be chosen."""
    with parsing(path, _KIND), h5py.File(path) as file:
        names = ["X"] if "X" in file else []
        for group in ("layers", "obsm", "obsp"):
            if isinstance(file.get(group), h5py.Group):
                names += [f"{group}/{name}" for name in file[group]]
    return {name: Entry(partial(_read, path, name), is_aside=True) for name in names}


def _read(path: Path, name: str, options: ReadOptions) -> FileTable:
    with parsing(path, _KIND), h5py.File(path) as file:
        node, rows, columns = file[name], _index(path, file["obs"]), None
        if name.startswith("obsp/"):
            columns = rows
        elif not name.startswith("obsm/"):
            columns = _index(path, file["var"])
        if isinstance(node, h5py.Dataset):
            values, form = loaded(path, node), "an array"
        elif "indptr" in node:
            values, form = _sparse(path, node), "a sparse matrix"
        else:
            columns, form = [*map(str, node.attrs["column-order"])], "a data frame"
            values = np.column_stack([_column(path, node[column]) for column in columns])
        if values.dtype.kind not in "biuf" or values.ndim != 2 or values.shape[0] != len(rows):
            raise ValueError(f"{path}:{name} is no table of numbers by cell; choose another")
    similarity = _CONNECTIVITIES if name.endswith("connectivities") else None
    table = FileTable(origin_of(path, name), values, rows, columns, f"AnnData, {form}", similarity)
    return replace(table, rows=None, columns=None) if options.labels == "none" else table


def _sparse(path: Path, node: Any) -> Any:
    layout = node.attrs.get("encoding-type", node.attrs.get("h5sparse_format"))
    compressed = sparse.csc_array if str(layout).startswith("csc") else sparse.csr_array
    parts = tuple(loaded(path, node[part]) for part in ("data", "indices", "indptr"))
    shape = node.attrs.get("shape", node.attrs.get("h5sparse_shape"))
    return checked_sparse(compressed(parts, shape=tuple(shape)))


def _index(path: Path, frame: Any) -> list[str]:
    return [as_text(label) for label in _column(path, frame[frame.attrs["_index"]]).tolist()]


def _column(path: Path, node: Any) -> Any:
    """Plain, categorical, or with a mask for missing values."""
    if isinstance(node, h5py.Dataset):
        return loaded(path, node)
    if "categories" in node:
        return _column(path, node["categories"])[loaded(path, node["codes"])].astype(str)
    values = loaded(path, node["values"])
    return values if values.dtype.kind == "U" else np.where(node["mask"][()], np.nan, values)
