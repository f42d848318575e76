"""Read overrides in Hydra's grammar, and expand their sweeps."""

import re

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

_PLAIN = re.compile(r"[\w/.+:@*?=$%-]*|'.*'|\".*\"", re.ASCII)


def parse(text: str, loader: ConfigLoader) -> Override:
    """Hydra refuses an unquoted accent or bracket, so a value that fails is tried again quoted."""
    parser = OverridesParser.create(loader)
    key, _, value = text.partition("=")
    try:
        return parser.parse_overrides([text])[0]
    except HydraException as error:
        reason = str(error).splitlines()[0]
    if not re.match(r"\w+\(.*\)$", value) and value.startswith("[") == value.endswith("]"):
        is_list = value.startswith("[")
        items = (value[1:-1] if is_list else value).split(",") if value != "," else [value]
        listed = ",".join(item if _PLAIN.fullmatch(item) else quoted(item) for item in items)
        try:
            return parser.parse_overrides([f"{key}=[{listed}]" if is_list else f"{key}={listed}"])[
                0
            ]
        except HydraException:
            pass
    raise ValueError(
        f"cannot read the override {text!r} ({reason}); write key=value, or key='value'"
    )


def quoted(text: str) -> str:
    return str(QuotedString(text.strip(), Quote.single).with_quotes())


def choices(override: Override, loader: ConfigLoader) -> list[Override]:
    """One plain override per value of a sweep."""
    if not override.is_sweep_override():
        return [override]
    if not override.is_discrete_sweep():
        raise ValueError(f"{override.input_line} is not a list of values; use a,b,c or range()")
    key = override.get_key_element()
    lines = [f"{key}={value}" for value in dict.fromkeys(override.sweep_string_iterator())]
    if not lines:
        raise ValueError(f"{override.input_line} has no values")
    return OverridesParser.create(loader).parse_overrides(lines)
