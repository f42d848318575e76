"""HDF5: each numeric dataset, with labels from a dataset or an attribute of text."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...views import Array
from ...views.memory import require_memory
from .entries import Entry, parsing
from .named_arrays import WAY_OUT, as_entries, child

_RDMS = "dissimilarities"


def entries(path: Path) -> dict[str, Entry]:
    arrays: dict[str, Array] = {}

    def collect(name: str, node: Any) -> None:
        is_dataset = isinstance(node, h5py.Dataset)
        if is_dataset and node.shape:
            arrays[name] = loaded(path, node)
        for key, value in node.attrs.items():
            if isinstance(value, np.ndarray) and value.dtype.kind in "OS":
                group = name.rpartition("/")[0] if is_dataset else name
                arrays.setdefault(child(group, key), _decoded(value))

    with parsing(path, "an HDF5 file"), h5py.File(path) as file:
        collect("", file)
        file.visititems(collect)
        if "rsatoolbox_version" in file.attrs and _RDMS in arrays:
            return _rdms(path, arrays)
        return as_entries(path, arrays, 0, "HDF5")


def loaded(path: Path, dataset: Any) -> Array:
    require_memory(2 * dataset.nbytes, f"reading {path}", WAY_OUT)
    values = np.asarray(dataset[()])
    return _decoded(values) if h5py.check_string_dtype(dataset.dtype) else values


def _decoded(values: Array) -> Array:
    """Strings as NumPy's text. Anything else is left as it is."""
    if not all(isinstance(value, bytes | str) for value in values.flat):
        return values
    texts = [v.decode(errors="replace") if isinstance(v, bytes) else v for v in values.flat]
    return np.array(texts, dtype=str)


def _rdms(path: Path, arrays: dict[str, Array]) -> dict[str, Entry]:
    """Python's rsatoolbox keeps a condensed view in each row, and describes rows and objects."""
    rows = {child(_RDMS, i): row for i, row in enumerate(arrays[_RDMS], 1)}
    texts = {name: array for name, array in arrays.items() if array.dtype.kind == "U"}
    labels = {name: text for name, text in texts.items() if name.startswith("pattern_descriptors/")}
    found = as_entries(path, rows | labels, 0, "rsatoolbox's HDF5")
    for name, titles in texts.items():
        if name.startswith("rdm_descriptors/") and len(set(titles)) == len(titles) == len(found):
            named = zip(found.items(), titles.tolist(), strict=True)
            return {key: replace(entry, title=title) for (key, entry), title in named}
    return found
