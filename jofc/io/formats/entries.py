"""What a format's module offers: a file's tables by name, or one line on its damage."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..tables.file_table import FileTable
from ..tables.grid import Grid
from ..tables.options import ReadOptions


@dataclass(frozen=True)
class Entry:
    """One table of a file. It is read only once the views are counted and each has its metric."""

    read: Callable[[ReadOptions], FileTable]
    cells: Callable[[str | None], Grid] | None = None
    """Given an encoding, its cells as text, if it may hold any."""
    title: str | None = None
    """A name that the file gives it, besides its place."""
    is_vector: bool = False
    is_aside: bool = False
    """Whether it is read only if it is chosen, or if the file has nothing else."""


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
