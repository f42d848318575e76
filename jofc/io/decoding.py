"""From a text file's bytes to its lines."""

import bz2
import codecs
import gzip
import io
import lzma
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from ..memory import require_memory
from .request import parsing

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_COPIES_WHILE_PARSING = 3
_BLOCK = 2**24
WAY_OUT = "save it as .npy, which is read from disk as needed"


def read_lines(path: Path, encoding: str | None) -> list[str]:
    """The lines, without their ends. `encoding` is for a file that is not Unicode."""
    data = _unpacked(path)
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark))
    unicode = next(marked, None) or _unmarked_utf16(data[:200]) or "utf-8-sig"
    if unicode == "utf-8-sig" and b"\0" in data:
        raise ValueError(
            f"{path}: not a text file, or a damaged one; a binary file needs its suffix "
            "(.npy, .npz, .mat, .RData, .rda, .rds, .xlsx)"
        )
    try:
        return _decoded(data, unicode)
    except UnicodeError:
        if encoding is None or unicode != "utf-8-sig":
            raise _undecodable(path, data, unicode) from None
    try:
        return _decoded(data, encoding)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; use a name such as cp1252") from None
    except UnicodeError:
        raise _undecodable(path, data, encoding) from None


def _unpacked(path: Path) -> bytes:
    with path.open("rb") as file:  # Once only, since it may be a pipe.
        start = file.peek()
        opener = next((way for mark, way in _DECOMPRESSORS.items() if start.startswith(mark)), None)
        if opener is None:
            require_memory(_COPIES_WHILE_PARSING * path.stat().st_size, f"reading {path}", WAY_OUT)
            return file.read()
        data = io.BytesIO()
        with parsing(path, "a compressed file"), opener(file) as unpacking:
            while data.write(unpacking.read(_BLOCK)):
                require_memory(_COPIES_WHILE_PARSING * data.tell(), f"reading {path}", WAY_OUT)
        return data.getvalue()


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and separators leave every other byte of UTF-16 zero."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) // 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decoded(data: bytes, encoding: str) -> list[str]:
    # \x1a ends a DOS file.
    return [line.rstrip("\n\x1a") for line in io.TextIOWrapper(io.BytesIO(data), encoding)]


def _undecodable(path: Path, data: bytes, encoding: str) -> ValueError:
    text = data.decode(encoding, errors="replace")
    line = text.count("\n", 0, text.find("\ufffd")) + 1
    return ValueError(
        f"{path}, row {line}: the text is not {encoding.removesuffix('-sig').upper()}; save the "
        "file as UTF-8, or name its encoding (--encoding cp1252 for Western Windows)"
    )
