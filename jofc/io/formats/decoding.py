"""From a text file's bytes to its lines."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ...views.memory import require_memory
from ..tables.grid import WAY_OUT
from .entries import parsing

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
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|[\ufffdƒˆ˜¤¦¨¬¯¸]|[a-z][¡£¥¹³¿‚„…‡‰][a-z]")
"""Other alphabets give runs of accents in cp1252, and other Latin code pages signs within words."""
_COPIES_WHILE_PARSING = 2
_SAMPLED_BYTES = 200
_BLOCK = 2**24


def read_lines(path: Path, encoding: str | None) -> list[str]:
    """The lines, without their ends. `encoding` is for a file that is not Unicode."""
    with path.open("rb") as file:
        return decoded_lines(path, _unpacked(path, file), encoding)


def decoded_lines(path: Path, data: IO[bytes], encoding: str | None) -> list[str]:
    start = data.read(_SAMPLED_BYTES)
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark))
    wide = next(marked, None) or _unmarked_utf16(start)
    if not wide and b"\0" in start:
        raise ValueError(
            f"{path}: not a text file, or a damaged one; a binary file needs its suffix "
            "(such as .npz, .mat, .rds, .xlsx or .parquet)"
        )
    for name in [wide] if wide else filter(None, ["utf-8-sig", encoding]):
        with suppress(UnicodeError):
            return _decoded(data, name)
    if not wide and not encoding and (word := _western_word(data)):
        warnings.warn(
            f"{path} is not UTF-8 and was read as cp1252 (Western Windows), which gives "
            f"{word!r}; if that is misspelt, name the encoding (--encoding)",
            stacklevel=2,
        )
        return _decoded(data, "cp1252")
    raise _undecodable(path, data, name)


def _western_word(data: IO[bytes]) -> str | None:
    """The first word with an accent, if the text reads as cp1252 and as nothing more likely."""
    data.seek(0)
    raw = data.read()
    text = raw.decode("cp1252", errors="replace")
    if _NOT_WESTERN.search(text) or not raw.decode(errors="ignore").isascii():
        return None
    accent = re.search(r"[^\0-\x7f]", text)
    at = accent.start() if accent else 0
    before = re.split(r'[\s,;|"]', text[max(0, at - 20) : at])[-1]
    return before + re.split(r'[\t\r\n ,;|"]', text[at : at + 20])[0]


def _unpacked(path: Path, file: io.BufferedReader) -> IO[bytes]:
    """The content, in a form that can be read twice, which a pipe cannot."""
    require_memory(_COPIES_WHILE_PARSING * path.stat().st_size, f"reading {path}", WAY_OUT)
    start = file.peek()
    opener = next((way for mark, way in _DECOMPRESSORS.items() if start.startswith(mark)), None)
    if opener is None:
        return file if file.seekable() else io.BytesIO(file.read())
    data = io.BytesIO()
    with parsing(path, "a compressed file"), opener(file) as unpacking:
        while data.write(unpacking.read(_BLOCK)):
            require_memory(_COPIES_WHILE_PARSING * data.tell(), f"reading {path}", WAY_OUT)
    data.seek(0)
    return data


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and separators leave every other byte of UTF-16 zero."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) // 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decoded(data: IO[bytes], encoding: str) -> list[str]:
    try:
        "".encode(encoding)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; use a name such as cp1252") from None
    data.seek(0)
    text = io.TextIOWrapper(data, encoding)
    try:
        return [line.rstrip("\n\x1a") for line in text]  # \x1a ends a DOS file.
    finally:
        text.detach()


def _undecodable(path: Path, data: IO[bytes], encoding: str) -> ValueError:
    data.seek(0)
    text = data.read().decode(encoding, errors="replace")
    line = text.count("\n", 0, text.find("\ufffd")) + 1
    return ValueError(
        f"{path}, row {line}: the text is not {encoding.removesuffix('-sig').upper()}; save the "
        "file as UTF-8, or name its encoding (--encoding cp1252 for Western Windows)"
    )
