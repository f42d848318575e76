"""NumPy's .npy and .npz. Pickled objects are never loaded."""

from pathlib import Path

import numpy as np
from scipy import sparse

from ...views.labels import require_distinct
from ...views.memory import require_memory
from .decoding import read_lines
from .entries import Entry, parsing
from .named_arrays import WAY_OUT, as_entries
from .side_files import sourmash_labels

_MAPPED_ABOVE = 2**26


def entries(path: Path) -> dict[str, Entry]:
    with parsing(path, "a NumPy file of plain arrays"), path.open("rb") as file:
        if not file.peek(2).startswith(b"PK"):
            mapped = np.lib.format.open_memmap(path, mode="r")
            values = mapped if mapped.nbytes > _MAPPED_ABOVE else np.array(mapped)
            return as_entries(path, {"": values, **_side_labels(path, values.shape)}, 0, "NumPy")
        with np.load(file, allow_pickle=False) as archive:
            size = sum(member.file_size for member in archive.zip.infolist())
            require_memory(size, f"reading {path}", WAY_OUT)
            if {"format", "shape", "data"} <= set(archive):
                return as_entries(path, {"": sparse.load_npz(path)}, 0, "SciPy")
            return as_entries(path, dict(archive), 0, "NumPy")


def _side_labels(path: Path, shape: tuple[int, ...]) -> dict[str, np.ndarray]:
    if not (side := sourmash_labels(path)).is_file():
        return {}
    labels = [line for line in read_lines(side, None) if line.strip()]
    if len(shape) > 1 and len(labels) not in shape:
        raise ValueError(
            f"{side} has {len(labels):,} labels for an array of shape {shape}; give a line to "
            "each object, or remove the file"
        )
    require_distinct(labels, str(side), "object")
    return {side.name: np.array(labels)}
