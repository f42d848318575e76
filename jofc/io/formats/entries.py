"""What a format's module offers: a file's tables by name, or one line on its damage."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from ...views.tables import Table
from ..tables.options import Request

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
