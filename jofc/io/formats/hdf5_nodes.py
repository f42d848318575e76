"""What the formats that are built on HDF5 share: its groups, datasets and sparse matrices."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ...views import Array
from ...views.memory import require_memory
from .input_file import InputFile, parsing
from .named_arrays import WAY_OUT
from .sparse_arrays import checked_sparse

Node: TypeAlias = Any
"""A group or a dataset of h5py, which has no type hints."""

_MARK = b"\x89HDF\r\n\x1a\n"
_LARGEST_INT32 = 2**31 - 1


def is_hdf5(file: InputFile) -> bool:
    """A program may put a block of its own, of 512 bytes or a multiple, before the mark."""
    return any(file.start.startswith(_MARK, at) for at in (0, 512, 1024, 2048))


@contextmanager
def opened(file: InputFile, kind: str = "an HDF5 file") -> Iterator[Node]:
    """The root group. Any damage that shows while it is open is reported in one line."""
    import h5py

    with parsing(file.path, kind), h5py.File(file.source()) as root:
        yield root


def root_passes(file: InputFile, test: Callable[[Node], bool]) -> bool:
    """For a sniffer: whether the file is HDF5 with a root group that passes the test."""
    if not is_hdf5(file):
        return False
    with opened(file) as root:
        return test(root)


def is_dataset(node: Node) -> bool:
    return hasattr(node, "dtype")


def loaded(path: Path, dataset: Node) -> Array:
    require_memory(2 * dataset.nbytes, f"reading {path}", WAY_OUT)
    values = np.asarray(dataset[()])
    return decoded(values) if values.dtype.kind in "OS" else values


def decoded(values: Array) -> Array:
    """Strings as NumPy's text. Anything else is left as it is."""
    if not all(isinstance(value, bytes | str) for value in values.flat):
        return values
    texts = [v.decode(errors="replace") if isinstance(v, bytes) else v for v in values.flat]
    return np.array(texts, dtype=str)


def sparse_matrix(path: Path, group: Node, layout: Callable[..., Any], shape: Any) -> Any:
    """From the datasets data, indices and indptr. `layout` is SciPy's csr_array or csc_array."""
    data, shape = group["data"], tuple(int(length) for length in shape)
    # Cell Ranger keeps its indices in 64 bits, which would take half as much memory again.
    index_type = np.dtype(np.int32 if max(data.size, *shape) <= _LARGEST_INT32 else np.int64)
    needed = data.nbytes + 2 * index_type.itemsize * data.size
    require_memory(needed, f"reading {path}", "use fewer cells or features")
    indices, pointers = (group[part].astype(index_type)[()] for part in ("indices", "indptr"))
    return checked_sparse(layout((data[()], indices, pointers), shape=shape))
