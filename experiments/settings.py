"""The checked forms of a config's sections."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

Count = Annotated[int, Field(ge=1, strict=True)]
Whole = Annotated[int, Field(ge=0, strict=True)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False, strict=True)]
Counts = Annotated[list[Count], Field(min_length=1)]

DRAW_FIGURES: ContextVar[bool] = ContextVar("DRAW_FIGURES", default=True)
"""False while a run of a sweep is summarised under `figures=sweep`."""


def or_else(message: str) -> Callable[[Any, Any], Any]:
    """A validator that gives one message, where a union would give one per member."""

    def check(value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(message) from None

    return check


class Section(BaseModel):
    """A section of the config. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Tracking(Section):
    enabled: bool
    uri: str | None


class Places(Section):
    """Where a run reads and writes. None of it changes a number, so a sweep cannot vary it."""

    results_dir: str
    data_dir: str | None
    data_url: str
    page_dir: str | None
    exclusive_timing: bool
    tracking: Tracking


def flatten(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested keys as dotted ones."""
    for key, value in section.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def as_text(value: Any) -> str:
    """A value as it is typed in an override."""
    if isinstance(value, Sequence) and not isinstance(value, str):
        return f"[{','.join(map(as_text, value))}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return str(value)
