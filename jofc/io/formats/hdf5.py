"""HDF5: each numeric dataset, with labels from a dataset or an attribute of text."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...views import Array
from .entries import Entry, Format
from .hdf5_nodes import Node, decoded, is_dataset, is_hdf5, loaded, opened
from .input_file import InputFile
from .named_arrays import as_entries, child

_RDMS = "dissimilarities"
_SPARSE_ATTRIBUTES = {
    "shape": "shape",
    "h5sparse_shape": "shape",
    "format": "format",
    "h5sparse_format": "format",
    "encoding-type": "format",
}
"""What libraries call the attributes that describe a sparse matrix, and what SciPy calls them."""


def _entries(file: InputFile) -> dict[str, Entry]:
    arrays: dict[str, Array] = {}

    def collect(name: str, node: Node) -> None:
        if is_dataset(node) and getattr(node, "shape", None):
            arrays[name] = loaded(file.path, node)
        group = name.rpartition("/")[0] if is_dataset(node) else name
        for key, value in node.attrs.items():
            if key in _SPARSE_ATTRIBUTES and _holds_sparse_parts(node):
                arrays[child(group, _SPARSE_ATTRIBUTES[key])] = np.asarray(value)
            elif isinstance(value, np.ndarray) and value.dtype.kind in "OS":
                arrays.setdefault(child(group, key), decoded(value))

    with opened(file) as root:
        collect("", root)
        root.visititems(collect)
        if "rsatoolbox_version" in root.attrs and _RDMS in arrays:
            return _rdms(file.path, arrays)
        return as_entries(file.path, arrays, "HDF5")


def _holds_sparse_parts(node: Node) -> bool:
    return not is_dataset(node) and "data" in node and ("indptr" in node or "row" in node)


def _rdms(path: Path, arrays: dict[str, Array]) -> dict[str, Entry]:
    """Python's rsatoolbox keeps a condensed view in each row, and describes rows and objects."""
    rows = {child(_RDMS, i): row for i, row in enumerate(arrays[_RDMS], 1)}
    texts = {name: array for name, array in arrays.items() if array.dtype.kind == "U"}
    labels = {name: text for name, text in texts.items() if name.startswith("pattern_descriptors/")}
    found = as_entries(path, rows | labels, "rsatoolbox's HDF5")
    for name, titles in texts.items():
        if name.startswith("rdm_descriptors/") and len(set(titles)) == len(titles) == len(found):
            named = zip(found.items(), titles.tolist(), strict=True)
            return {key: replace(entry, title=title) for (key, entry), title in named}
    return found


FORMAT = Format(
    name="HDF5",
    suffixes=(".h5", ".hdf5", ".hdf"),
    # AnnData before version 0.7 keeps its labels where they would not be found.
    sniff=lambda file: is_hdf5(file) and file.suffix != ".h5ad",
    read=_entries,
)
