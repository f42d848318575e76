"""How the results of one folder relate: which replace others, and what tells namesakes apart."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..settings import SECTIONS, as_text, flatten
from .stored import Stored, made_by_older_code, newest_of

CURRENT = "current"
SUPERSEDED = "superseded"
"""Its config has a newer result."""
OLDER_CODE = "older code"
"""Code that it used has been edited since."""
OLDER_CONFIG = "older config"
"""Its command has given another config since, as it does once a YAML file is edited."""
_MOST_KEYS_NAMED = 3
"""A name lists more of the keys that differ only if it must."""


class Catalogue:
    """Runs and sweeps, each with a status, and with a name that no other config has."""

    def __init__(self, stored: Sequence[Stored]) -> None:
        newest = newest_of(stored)
        self.status = _statuses(stored, newest)
        """By place."""
        marks = _distinctions(newest, {one.place: one for one in stored}, self.status)
        self.all = [replace(one, distinction=marks.get(one.config_key, "")) for one in stored]
        self.by_place = {one.place: one for one in self.all}
        self.newest = {one.config_key: self.by_place[one.place] for one in newest}
        """The newest result of each config, by its key. The most recent comes first."""

    def runs_of(self, sweep: Stored) -> list[Stored]:
        """Those that are still there."""
        return [self.by_place[place] for place in sweep.places if place in self.by_place]


def _statuses(stored: Sequence[Stored], newest: Sequence[Stored]) -> dict[str, str]:
    older_code, older_config = made_by_older_code(stored), _with_older_config(newest)
    statuses = dict.fromkeys((one.place for one in stored), SUPERSEDED)
    for one in newest:
        if one.place in older_code:
            statuses[one.place] = OLDER_CODE
        elif older_config.intersection([one.place, *one.places]):
            statuses[one.place] = OLDER_CONFIG
        else:
            statuses[one.place] = CURRENT
    return statuses


def _with_older_config(newest: Sequence[Stored]) -> set[str]:
    """The places of the runs that were asked for in the same words as a more recent one."""
    seen, older = set(), set()
    for one in newest:
        if "overrides" in one.record:
            words = (one.record["command"], one.own_name, *one.record["overrides"])
            if words in seen:
                older.add(one.place)
            seen.add(words)
    return older


def _distinctions(
    newest: Sequence[Stored], by_place: Mapping[str, Stored], status: Mapping[str, str]
) -> dict[str, str]:
    """For the key of each config that shares its name, the settings that tell it apart."""
    namesakes: dict[tuple[str, bool], list[Stored]] = defaultdict(list)
    for one in newest:
        # Older code has its mark, and would else differ in every key that an upgrade has added.
        namesakes[one.own_name, status[one.place] == OLDER_CODE].append(one)
    found = {}
    for group in namesakes.values():
        if len(group) > 1:
            settings = [_settings(one, by_place) for one in group]
            keys = _telling_keys(settings)
            for one, own in zip(group, settings, strict=True):
                found[one.config_key] = " ".join(f"{key}={own[key]}" for key in keys if key in own)
    return found


def _settings(one: Stored, by_place: Mapping[str, Stored]) -> dict[str, str]:
    """A run's values as they are typed. A sweep has all those of its runs, as in "1,10"."""
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for point in one.record.get("points", [{"folder": one.place, "swept": {}}]):
        run = by_place.get(point["folder"])
        for key, value in (dict(flatten(run.record["config"])) if run else point["swept"]).items():
            if not key.startswith("parts.notes"):
                values[key.removeprefix("parts.").removesuffix(".name")][as_text(value)] = None
    return {key: ",".join(texts) for key, texts in values.items()}


def _telling_keys(settings: Sequence[Mapping[str, str]]) -> list[str]:
    """Where the choice of a whole section differs, its name comes before any of its keys."""

    def kinds(keys: list[str]) -> int:
        return len({tuple(own.get(key) for key in keys) for own in settings})

    every = dict.fromkeys([*SECTIONS, *(key for own in settings for key in own)])
    chosen: list[str] = []
    for key in (key for key in every if kinds([key]) > 1):
        has_room = len(chosen) < _MOST_KEYS_NAMED and key.partition(".")[0] not in chosen
        if has_room or kinds([*chosen, key]) > kinds(chosen):
            chosen.append(key)
    return chosen
