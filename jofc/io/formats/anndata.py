"""AnnData's .h5ad and MuData's .h5mu, which holds one AnnData per modality under mod/.

The tables are X, its layers, and those of obsm and obsp. Their rows are labelled by obs_names.
"""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ...views import Array
from ..tables.cells import as_text
from ..tables.file_table import FileTable, Similarity
from ..tables.options import ReadOptions
from .entries import Entry, Format
from .hdf5_nodes import Node, is_dataset, loaded, opened, root_passes, sparse_matrix
from .input_file import InputFile
from .named_arrays import child, origin_of

_KIND = "an AnnData or MuData file"
_CONNECTIVITIES = Similarity("a neighbour search's connectivities grow with closeness")


def _is_annotated(file: InputFile) -> bool:
    return root_passes(file, lambda root: "obs" in root and "_index" in root["obs"].attrs)


def _entries(file: InputFile) -> dict[str, Entry]:
    """These tables describe the cells in unlike ways and can be huge, so one must be chosen."""
    found = {}
    with opened(file, _KIND) as root:
        modalities = list(root.get("mod", ()))
        for modality in modalities:
            parent = f"mod/{modality}"
            for name in _table_names(root[parent]):
                title = child(modality, name.removeprefix("obsm/"))
                read = partial(_read, file, parent, name)
                found[child(parent, name)] = Entry(read, title=title, is_aside=True)
        # MuData's own obsm marks which cells each modality has.
        marks = {f"obsm/{modality}" for modality in modalities}
        for name in _table_names(root):
            if name not in marks:
                found[name] = Entry(partial(_read, file, "", name), is_aside=True)
    return found


def _table_names(data: Node) -> list[str]:
    names = ["X"] if "X" in data else []
    for group in ("layers", "obsm", "obsp"):
        if group in data and not is_dataset(data[group]):
            names += [f"{group}/{name}" for name in data[group]]
    return names


def _read(file: InputFile, parent: str, name: str, options: ReadOptions) -> FileTable:
    path, origin = file.path, origin_of(file.path, child(parent, name))
    with opened(file, _KIND) as root:
        data = root[parent or "/"]
        node, rows, columns = data[name], _index(path, data["obs"]), None
        if name.startswith("obsp/"):
            columns = rows
        elif not name.startswith("obsm/"):
            columns = _index(path, data["var"])
        if is_dataset(node):
            values, form = loaded(path, node), "an array"
        elif "indptr" in node:
            values, form = _sparse(path, node), "a sparse matrix"
        else:
            columns, form = [*map(str, node.attrs["column-order"])], "a data frame"
            values = np.column_stack([_column(path, node[column]) for column in columns])
        if values.dtype.kind not in "biuf" or values.ndim != 2 or values.shape[0] != len(rows):
            raise ValueError(f"{origin} is no table of numbers by cell; choose another")
        program = "MuData" if "mod" in root else "AnnData"
    similarity = _CONNECTIVITIES if name.endswith("connectivities") else None
    table = FileTable(origin, values, rows, columns, f"{program}, {form}", similarity)
    return table.with_labels_checked(options)


def _sparse(path: Path, node: Node) -> Any:
    layout = node.attrs.get("encoding-type", node.attrs.get("h5sparse_format"))
    shape = node.attrs.get("shape", node.attrs.get("h5sparse_shape"))
    compressed = sparse.csc_array if "csc" in str(layout) else sparse.csr_array
    return sparse_matrix(path, node, compressed, shape)


def _index(path: Path, frame: Node) -> list[str]:
    return [as_text(label) for label in _column(path, frame[frame.attrs["_index"]]).tolist()]


def _column(path: Path, node: Node) -> Array:
    """Plain, categorical, or with a mask for missing values."""
    if is_dataset(node):
        return loaded(path, node)
    if "categories" in node:
        return _column(path, node["categories"])[loaded(path, node["codes"])].astype(str)
    values = loaded(path, node["values"])
    return values if values.dtype.kind == "U" else np.where(node["mask"][()], np.nan, values)


FORMAT = Format(
    name="AnnData and MuData", suffixes=(".h5ad", ".h5mu"), sniff=_is_annotated, read=_entries
)
