"""Matrix Market's .mtx, sparse or dense."""

import math
from pathlib import Path

from scipy.io import mminfo, mmread

from ...views.memory import require_memory
from .entries import Entry, parsing
from .named_arrays import WAY_OUT, as_entries


def entries(path: Path) -> dict[str, Entry]:
    with parsing(path, "a Matrix Market file"):
        *shape, count, layout, _, _ = mminfo(path)
        size = 48 * count if layout == "coordinate" else 8 * math.prod(shape)
        require_memory(size, f"reading {path}", WAY_OUT)
        return as_entries(path, {"": mmread(path)}, 0, "Matrix Market")
