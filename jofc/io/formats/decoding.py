"""From a text file's bytes to its lines."""

import codecs
import io
import re
from contextlib import suppress
from pathlib import Path
from typing import IO

from ...notices import warn

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_WESTERN = re.compile(r"[^\0-\x7f]{3}|[\ufffdƒˆ˜¤¦¨¬¯¸]|[a-z][¡£¥¹³¿‚„…‡‰][a-z]")
"""Other alphabets give runs of accents in cp1252, and other Latin code pages signs within words."""
_SAMPLED_BYTES = 200
_LINE_ENDS = "\r\n\x1a"
"""The last one ends a file from DOS."""
_CONTROL_CHARACTER = re.compile(r"[\0-\x08\x0e-\x19]")


def sampled_text(start: bytes) -> str | None:
    """A file's first bytes as text that is good enough to sniff, or None if they are no text."""
    text = start.decode(_wide_encoding(start[:_SAMPLED_BYTES]) or "utf-8-sig", errors="replace")
    return None if _CONTROL_CHARACTER.search(text[:_SAMPLED_BYTES]) else text


def decoded_lines(path: Path, data: IO[bytes], encoding: str | None) -> list[str]:
    """The lines, without their ends. `encoding` is for a file that is not Unicode."""
    start = data.read(_SAMPLED_BYTES)
    wide = _wide_encoding(start)
    if not wide and b"\0" in start:
        raise ValueError(f"{path}: not a text file, or a damaged one; save it again")
    for name in [wide] if wide else filter(None, ["utf-8-sig", encoding]):
        with suppress(UnicodeError):
            return _decoded(data, name)
    if not wide and not encoding and (word := _western_word(data)):
        warn(
            f"{path} is not UTF-8 and was read as cp1252 (Western Windows), which gives "
            f"{word!r}; if that is misspelt, name the encoding with --encoding"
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


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32. Without a mark, digits and separators leave every other byte zero."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return name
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
    if encoding == "utf-8-sig":
        return _utf8_lines(data)
    text = io.TextIOWrapper(data, encoding)
    try:
        return [line.rstrip(_LINE_ENDS) for line in text]
    finally:
        text.detach()


def _utf8_lines(data: IO[bytes]) -> list[str]:
    """On the long lines of a matrix, this is much faster than a text stream."""
    lines = []
    for raw in data:
        line = raw.decode().rstrip(_LINE_ENDS)
        lines += line.split("\r") if "\r" in line else [line]
    if lines:
        lines[0] = lines[0].removeprefix("\ufeff")
    return lines


def _undecodable(path: Path, data: IO[bytes], encoding: str) -> ValueError:
    data.seek(0)
    text = data.read().decode(encoding, errors="replace")
    line = text.count("\n", 0, text.find("\ufffd")) + 1
    return ValueError(
        f"{path}, row {line}: the text is not {encoding.removesuffix('-sig').upper()}; save the "
        "file as UTF-8, or name its encoding (--encoding cp1252 for Western Windows)"
    )
