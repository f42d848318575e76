"""A file as sniffers and readers see it: the same whether it is plain, compressed or a pipe."""

import bz2
import gzip
import io
import lzma
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from ...views.memory import require_memory
from ..tables.grid import WAY_OUT
from .decoding import decoded_lines, sampled_text
from .side_files import uncompressed

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": lambda file: pa.CompressedInputStream(file, "zstd"),
}
_SNIFFED_BYTES = 2**20
"""Enough for the first rows of any matrix that fits in memory."""
_BLOCK, _BUFFER = 2**24, 2**20
_COPIES_WHILE_PARSING = 2


class InputFile:
    """A file that the user named, or one of labels beside it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.suffix = uncompressed(path).suffix.lower()
        """In lower case, and without that of any compression."""
        self._piped = None if path.is_file() else path.read_bytes()  # A pipe is read only once.
        with self._raw() as file:
            start = file.read(max(map(len, _DECOMPRESSORS)))
        ways = (way for mark, way in _DECOMPRESSORS.items() if start.startswith(mark))
        self._decompressor = next(ways, None)

    @cached_property
    def start(self) -> bytes:
        """The first bytes of the content."""
        with self.stream() as content, parsing(self.path, "a compressed file"):
            return content.read(_SNIFFED_BYTES)

    @cached_property
    def top_lines(self) -> list[str] | None:
        """The lines of `start` that hold anything, or None if the content is not text."""
        text = sampled_text(self.start)
        return None if text is None else [line for line in text.splitlines() if line.strip()]

    @property
    def first_line(self) -> str:
        """Without blanks around it. It is empty if the content is not text."""
        return self.top_lines[0].strip() if self.top_lines else ""

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        """The content, to be read once from start to end."""
        with self._raw() as file:
            if self._decompressor is None:
                yield file
            else:
                with self._decompressor(file) as content:
                    yield content

    def source(self) -> Path | io.BytesIO:
        """What to give a library that seeks: the path, or else the content in memory."""
        if self._decompressor is None and self._piped is None:
            return self.path
        content = io.BytesIO()
        with parsing(self.path, "a compressed file"), self.stream() as stream:
            while content.write(stream.read(_BLOCK)):
                self._require_room(content.tell())
        content.seek(0)
        return content

    def open(self) -> IO[bytes]:
        """The content, as a file that can seek."""
        source = self.source()
        return source.open("rb", buffering=_BUFFER) if isinstance(source, Path) else source

    def lines(self, encoding: str | None) -> list[str]:
        """The lines, without their ends. `encoding` is for a file that is not Unicode."""
        self._require_room(self.path.stat().st_size)
        with self.open() as content:
            return decoded_lines(self.path, content, encoding)

    def _raw(self) -> IO[bytes]:
        return self.path.open("rb") if self._piped is None else io.BytesIO(self._piped)

    def _require_room(self, n_bytes: int) -> None:
        require_memory(_COPIES_WHILE_PARSING * n_bytes, f"reading {self.path}", WAY_OUT)


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one line."""
    try:
        yield
    except BaseException as error:
        # A library in Rust reports some damage as a panic, which is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if isinstance(error, ValueError | MemoryError) and str(path) in str(error):
            raise
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise ValueError(
            f"{path}: not {kind}, or a damaged one ({cause}); save it again"
        ) from error
