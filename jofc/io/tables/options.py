"""What the user said about how to read a table."""

from dataclasses import dataclass
from typing import Literal

LABEL_PLACES = ("auto", "both", "rows", "columns", "none")


@dataclass(frozen=True)
class Request:
    """How to understand a text file or a sheet."""

    shape: Literal["square", "new", "any"]
    """Pairs of the same objects; new objects against fitted ones; or any table."""
    labels: str = "auto"
    decimal: str | None = None
    encoding: str | None = None
