"""Turn a config, and the values that its tasks took, into the parameters that ran."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ..settings import as_text

Taken = Mapping[str, Sequence[Any]]
"""For each dotted key, the values that it took in one variant."""


class Ran(NamedTuple):
    parameters: dict[str, str]
    notes: list[str]
    unused: list[str]
    """The keys whose values in the config did not run."""


def of_point(
    config: Mapping[str, Any],
    own: Sequence[Taken],
    every: Sequence[Taken],
    unused: Mapping[str, str],
    *,
    whole: bool,
    set_by_user: Collection[str] = (),
) -> Ran:
    """`own` are the variants of the main method, whose values come before the rivals'.

    If `every` is the `whole` of what ran, a method's key that none of it took had no effect.
    There are notes only on the keys that the user set: the others surprise nobody.
    """
    parameters: dict[str, str] = {}
    notes, replaced, idle = [], [], []
    for key, asked in config.items():
        values = _values(key, own, config) or _values(key, every, config)
        if key in unused or (values and not _among(asked, values)):
            parameters |= {key: _text(values)} if values else {}
            instead = f"; it ran with {_text(values)}" if values else ""
            # A null leaves the choice to the study.
            if asked is not None and not (values == [asked] and key in unused):
                replaced.append(key)
                if key in set_by_user:
                    note = f"{key}={as_text(asked)} does not apply here{instead}."
                    notes.append(f"{note} {unused.get(key, '')}".strip())
        elif whole and not values and key.startswith("method.") and key != "method.name":
            idle.append(key)
        else:
            parameters[key] = as_text(asked)
    if ignored := [key for key in idle if key in set_by_user]:
        notes.append(f"Nothing that ran takes {', '.join(ignored)}.")
    return Ran(parameters, notes, replaced + idle)


def of_variant(config: Mapping[str, Any], taken: Taken) -> dict[str, str]:
    """What the variant took, with the seed and those of the data's keys that it left alone."""
    parameters = {"seed": as_text(config["seed"])}
    if taken.get("data.module") == [config["data.module"]]:
        data = {key: value for key, value in config.items() if key.startswith("data.")}
        if any(key in taken and not _is_only(value, taken[key]) for key, value in data.items()):
            del data["data.name"]
        parameters |= {key: as_text(value) for key, value in data.items()}
    for key, values in taken.items():
        as_asked = key in config and _is_only(config[key], values)
        parameters[key] = as_text(config[key]) if as_asked else _text(values)
    return parameters


def _values(key: str, variants: Sequence[Taken], config: Mapping[str, Any]) -> list[Any]:
    values: list[Any] = []
    for taken in variants:
        if not key.startswith("data.") or config["data.module"] in taken.get("data.module", ()):
            values += [value for value in taken.get(key, ()) if value not in values]
    return values


def _among(asked: Any, values: Sequence[Any]) -> bool:
    """A section may hold one value as a list of one."""
    return asked in values or [asked] in values


def _is_only(asked: Any, values: Sequence[Any]) -> bool:
    return len(values) == 1 and _among(asked, values)


def _text(values: Sequence[Any]) -> str:
    whole = [int(v) if isinstance(v, float) and v.is_integer() else v for v in values]
    return as_text(whole[0] if len(whole) == 1 else whole)
