"""What a format's module declares, and what its reader returns."""

from collections.abc import Callable
from dataclasses import dataclass

from ..tables.file_table import FileTable
from ..tables.grid import Grid
from ..tables.options import ReadOptions
from .input_file import InputFile


@dataclass(frozen=True)
class Entry:
    """One table of a file. It is read only once the views are counted and each has its metric."""

    read: Callable[[ReadOptions], FileTable]
    cells: Callable[[str | None], Grid] | None = None
    """Given an encoding, its cells as text, if it may hold any."""
    title: str | None = None
    """A name that the file gives it, besides its place."""
    shape: tuple[int, ...] | None = None
    """Its size, if that is known before it is read."""
    is_vector: bool = False
    is_aside: bool = False
    """Whether it is read only if it is chosen, or if the file has nothing else."""


@dataclass(frozen=True)
class Format:
    """A file format. Its module calls it `FORMAT`, and `registry.FORMATS` lists it."""

    name: str
    suffixes: tuple[str, ...]
    """In lower case. They choose the format for a file that no sniffer knows."""
    sniff: Callable[[InputFile], bool] | None
    """Whether a file is surely of this format. It is asked of any file, so it must be quick."""
    read: Callable[[InputFile], dict[str, Entry]]
    """The file's tables by name, or under "" if the file is one table."""
