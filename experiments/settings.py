"""The checked forms of a config's sections."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

Count = Annotated[int, Field(ge=1, strict=True)]
Whole = Annotated[int, Field(ge=0, strict=True)]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False, strict=True)]
Counts = Annotated[list[Count], Field(min_length=1)]

SECTIONS = ("study", "data", "method")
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
    model_config = ConfigDict(coerce_numbers_to_str=True)

    enabled: bool
    uri: str | None
    experiment_prefix: str = ""


class SharedSettings(Section):
    """The settings of a whole command, such as where it writes. A sweep cannot vary them."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    results_dir: str
    data_dir: str | None
    data_url: str
    page_dir: str | None
    figures: Literal["all", "sweep"]
    exclusive_timing: bool
    tracking: Tracking

    @classmethod
    def checked(cls, values: Mapping[str, Any]) -> Self:
        with explained():
            return cls.model_validate(values)

    @property
    def results(self) -> Path:
        return Path(self.results_dir).expanduser()


@contextmanager
def explained(section: str = "") -> Iterator[None]:
    """Turn pydantic's report into one line that names the key."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        # A method's errors are filed under its estimator, and a union's under each member.
        name = next((key for key in map(str, first["loc"]) if key.islower()), "")
        key, reason = ".".join(filter(None, [section, name])), first["msg"]
        if first["type"] in ("extra_forbidden", "missing"):
            fault = "is not a known key" if first["type"] == "extra_forbidden" else "is not set"
            raise ValueError(f"{key} {fault}; see docs/configuration.md") from None
        shown = f" is {first['input']!r}" if name or section == "seed" else ""
        reason = reason.removeprefix("Value error, ").replace("Input should", "it should")
        raise ValueError(f"{key}{shown}: {reason}") from None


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
