"""NumPy's .npy and .npz. Pickled objects are never loaded."""

from pathlib import Path

import numpy as np
from scipy import sparse

from ...views.labels import require_distinct
from ...views.memory import require_memory
from .entries import Entry, Format
from .input_file import InputFile, parsing
from .named_arrays import WAY_OUT, as_entries
from .side_files import sourmash_labels

_MAPPED_ABOVE = 2**26
"""A larger array, in bytes, stays on disk and is read as needed."""


def _entries(file: InputFile) -> dict[str, Entry]:
    path = file.path
    with parsing(path, "a NumPy file of plain arrays"):
        if not file.start.startswith(b"PK"):
            values = _array(file)
            return as_entries(path, {"": values, **_side_labels(path, values.shape)}, "NumPy")
        with file.open() as content, np.load(content, allow_pickle=False) as archive:
            size = sum(member.file_size for member in archive.zip.infolist())
            require_memory(size, f"reading {path}", WAY_OUT)
            if {"format", "shape", "data"} <= set(archive):
                return as_entries(path, {"": sparse.load_npz(file.source())}, "SciPy")
            return as_entries(path, dict(archive), "NumPy")


def _array(file: InputFile) -> np.ndarray:
    source = file.source()
    if not isinstance(source, Path):
        return np.lib.format.read_array(source, allow_pickle=False)
    mapped = np.lib.format.open_memmap(source, mode="r")
    return mapped if mapped.nbytes > _MAPPED_ABOVE else np.array(mapped)


def _side_labels(path: Path, shape: tuple[int, ...]) -> dict[str, np.ndarray]:
    if not (side := sourmash_labels(path)).is_file():
        return {}
    labels = [line for line in InputFile(side).lines(None) if line.strip()]
    if len(shape) > 1 and len(labels) not in shape:
        raise ValueError(
            f"{side} has {len(labels):,} labels for an array of shape {shape}; give a line to "
            "each object, or remove the file"
        )
    require_distinct(labels, str(side), "object")
    return {side.name: np.array(labels)}


FORMAT = Format(
    name="NumPy and SciPy",
    suffixes=(".npy", ".npz"),
    sniff=lambda file: file.start.startswith(b"\x93NUMPY"),  # sourmash gives it any name.
    read=_entries,
)
