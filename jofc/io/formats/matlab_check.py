"""Check the outline of a MATLAB 5 file, since SciPy's reader crashes the process on a bad one."""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice

_HEADER = 128
_BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHAR, _SPARSE, _LAST_NUMERIC = 4, 5, 15
_IS_COMPLEX = 0x800


def check_outline(data: bytes) -> None:
    """Raise ValueError unless every array consists of the parts that its class calls for."""
    if order := _BYTE_ORDERS.get(data[_HEADER - 2 : _HEADER]):  # Version 4 has no such header.
        _check_elements(memoryview(data)[_HEADER:], order)


def _check_elements(data: memoryview, order: str) -> list[int]:
    kinds = []
    for kind, content in _elements(data, order):
        if kind == _COMPRESSED:
            _check_elements(memoryview(zlib.decompress(content)), order)
        elif kind == _MATRIX and len(content):
            _check_array(content, order)
        elif kind != _MATRIX and kind not in _DATA_TYPES:
            raise ValueError(f"unknown data type {kind}")
        kinds.append(kind)
    return kinds


def _check_array(content: memoryview, order: str) -> None:
    kinds = _check_elements(content, order)
    (_, flag_bytes), (_, shape_bytes) = islice(_elements(content, order), 2)
    flags, _ = struct.unpack(f"{order}II", flag_bytes)
    array_class = flags & 0xFF
    if array_class > _LAST_NUMERIC:  # Functions and objects have no shape here.
        return
    shape = struct.unpack(f"{order}{len(shape_bytes) // 4}I", shape_bytes)
    if array_class < _CHAR:
        is_whole = math.prod(shape) <= len(content)
    else:
        # Flags, a shape and a name come first, and a sparse array has two lists of indices.
        parts = 6 if array_class == _SPARSE else 4
        if flags & _IS_COMPLEX:
            parts += 1
        is_whole = len(kinds) == parts and _DATA_TYPES.issuperset(kinds)
    if len(shape) < 2 or not is_whole:
        raise ValueError("an array lacks some of its parts")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # A small element keeps its size and its data inside the tag.
            kind, size = kind & 0xFFFF, 0
        if at + 8 + size > len(data):
            raise ValueError("it ends inside an array")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
