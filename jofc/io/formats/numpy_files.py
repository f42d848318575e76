"""NumPy's .npy and .npz. Pickled objects are never loaded."""

from pathlib import Path

import numpy as np

from ...views.memory import require_memory
from .entries import Entry, parsing
from .named_arrays import WAY_OUT, as_entries, dense

_MAPPED_ABOVE = 2**26


def entries(path: Path) -> dict[str, Entry]:
    with parsing(path, "a NumPy file of plain arrays"), path.open("rb") as file:
        if not file.peek(2).startswith(b"PK"):
            mapped = np.lib.format.open_memmap(path, mode="r")
            return as_entries(
                path, {"": mapped if mapped.nbytes > _MAPPED_ABOVE else np.array(mapped)}, 0
            )
        with np.load(file, allow_pickle=False) as archive:
            size = sum(member.file_size for member in archive.zip.infolist())
            require_memory(size, f"reading {path}", WAY_OUT)
            if {"format", "shape", "data"} <= set(archive):
                from scipy.sparse import load_npz  # Slow to import, and seldom needed.

                return as_entries(path, {"": dense(load_npz(path), path)}, 0)
            return as_entries(path, dict(archive), 0)
