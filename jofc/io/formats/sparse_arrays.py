"""Check sparse matrices, and put them together from the arrays that files keep them in."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from ...views import Array

_FLOAT32_COUNTS_UP_TO = 2**24
"""float32 holds every whole number up to this one exactly."""


def checked_sparse(matrix: Any) -> Any:
    """A SciPy sparse array of floats that has each entry once. Stored zeros stay.

    A table of counts may fill most of the memory, so this works in place where it can.
    """
    if matrix.format in ("csr", "csc", "bsr"):
        matrix.check_format(full_check=True)  # An index out of range would crash the process.
    if matrix.dtype.kind not in "biuf" or matrix.ndim != 2:
        raise ValueError("a sparse array that is no matrix of real numbers")
    matrix.data = _as_floats(matrix.data)
    matrix = (sparse.csr_array if matrix.format == "csr" else sparse.csc_array)(matrix)
    matrix.sum_duplicates()
    return matrix


def with_parts_joined(variables: Mapping[str, Any]) -> dict[str, Any]:
    """Arrays such as X/data, X/indices, X/indptr and X/shape become the one sparse matrix X."""
    joined = dict(variables)
    for name in variables:
        for parts in (("indptr", "indices", "data"), ("row", "col", "data")):
            prefix = name.removesuffix(parts[0])
            arrays = [variables.get(prefix + part) for part in parts]
            if name.endswith(parts[0]) and _are_parts(*arrays):
                for part in parts:
                    del joined[prefix + part]
                shape, layout = (joined.pop(prefix + part, None) for part in ("shape", "format"))
                joined[prefix.rstrip("/_.")] = _joined(parts[0], arrays, shape, str(layout))
    return joined


def _as_floats(values: Array) -> Array:
    if values.dtype in (np.float32, np.float64):
        return values
    largest = max(float(values.max(initial=0)), -float(values.min(initial=0)))
    return values.astype(np.float32 if largest <= _FLOAT32_COUNTS_UP_TO else np.float64)


def _are_parts(first: Any, indices: Any, data: Any) -> bool:
    if not all(isinstance(part, np.ndarray) and part.ndim == 1 for part in (first, indices, data)):
        return False
    return first.dtype.kind in "iu" and indices.dtype.kind in "iu" and len(indices) == len(data)


def _joined(first_part: str, arrays: list[Any], shape: Array | None, layout: str) -> Any:
    first, indices, data = arrays
    size = None if shape is None else tuple(int(length) for length in shape.ravel())
    if first_part == "row":
        return sparse.coo_array((data, (first, indices)), size)
    by_columns = "csc" in layout or (size is not None and len(first) - 1 != size[0])
    return (sparse.csc_array if by_columns else sparse.csr_array)((data, indices, first), size)
