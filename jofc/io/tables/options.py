"""What the user said about how to read a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...views.arguments import per_view
from ...views.checks import check_choice

LABEL_PLACES = ("auto", "both", "rows", "columns", "none")


@dataclass(frozen=True)
class ReadOptions:
    shape: Literal["square", "new", "any"]
    """Pairs of the same objects; new objects against fitted ones; or any table."""
    labels: str = "auto"
    decimal: str | None = None
    encoding: str | None = None
    value_column: str = "auto"
    transpose: bool = False

    def __post_init__(self) -> None:
        check_choice("labels", self.labels, LABEL_PLACES)
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))


def options_per_view(
    count: int,
    *,
    labels: str | Sequence[str] = "auto",
    decimal: str | None = None,
    encoding: str | None = None,
    value_column: str | int | Sequence[str | int] = "auto",
    transpose: bool | Sequence[bool] = False,
) -> list[ReadOptions]:
    """From keywords that are given once, or once per view."""
    turns = list(transpose) if isinstance(transpose, list | tuple) else [transpose]
    if not all(isinstance(turn, bool) for turn in turns):
        raise ValueError(f"transpose must be True or False, or one per view; got {transpose!r}")
    columns = value_column if isinstance(value_column, list | tuple) else [value_column]
    each = zip(
        per_view(labels, count, "labels"),
        per_view([*map(str, columns)], count, "value_column"),
        per_view([*map(str, turns)], count, "transpose"),
        strict=True,
    )
    return [
        ReadOptions("any", place, decimal, encoding, column, turn == "True")
        for place, column, turn in each
    ]
