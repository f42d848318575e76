"""What a format's reader is asked for, and what it offers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from ..views.tables import Table

LABEL_PLACES = ("auto", "both", "rows", "columns", "none")


@dataclass(frozen=True)
class Request:
    """How to understand a text file or a sheet."""

    shape: Literal["square", "new", "any"]
    """Pairs of the same objects; new objects against fitted ones; or any table."""
    labels: str = "auto"
    decimal: str | None = None
    encoding: str | None = None


Entry: TypeAlias = Callable[[Request], Table]
"""One table of a file. It is read only once the views are counted and each has its metric."""


@contextmanager
def parsing(path: Path, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one line."""
    try:
        yield
    except Exception as error:
        if isinstance(error, ValueError | MemoryError) and str(path) in str(error):
            raise
        cause = " ".join(str(error).split())[:80] or type(error).__name__
        raise ValueError(
            f"{path}: not {kind}, or a damaged one ({cause}); save it again"
        ) from error
