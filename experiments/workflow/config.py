"""Turn a request's overrides and its suite into points: one resolved config each."""

import copy
import difflib
import itertools
import re
import shlex
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.types import Override, OverrideType
from omegaconf import OmegaConf

from ..files import without_password
from ..settings import Places, as_text, flatten
from .composing import GROUPS, SECTIONS, Composer, composing
from .overrides import choices, parse

_VARYING = (*SECTIONS, "seed")
_PLACES = tuple(Places.model_fields)


@dataclass(frozen=True)
class Request:
    """What was asked for on the command line."""

    overrides: list[str] = field(default_factory=list)
    multirun: bool = False
    config_dir: str | None = None
    logged: dict[str, Any] | None = None
    """The config of an earlier run, to repeat in place of the suite."""
    from_run: str | None = None

    @property
    def command(self) -> str:
        """As it could be typed again, but without any password."""
        words = ["jofc", "run", *["-m"] * self.multirun]
        for flag, value in (("--config-dir", self.config_dir), ("--from-run", self.from_run)):
            words += [flag, value] if value else []
        return shlex.join([*words, *map(without_password, self.overrides)])


@dataclass(frozen=True)
class Point:
    config: dict[str, Any]
    """The sections and the seed: all that the numbers depend on."""
    name: str
    swept: dict[str, str]
    sweep: int | None
    """Points with the same number are compared with each other."""
    picks: list[str]
    """The overrides that make it, the suite's included."""


def resolve(request: Request) -> tuple[list[Point], dict[str, Any]]:
    """The points, and the settings that they share."""
    return resolve_with_notes(request)[:2]


def resolve_with_notes(
    request: Request, *, interpolate: bool = True
) -> tuple[list[Point], dict[str, Any], list[str]]:
    with composing(request.config_dir) as composer:
        return *_Resolver(request, composer, interpolate).resolve(), list(composer.notes)


def shared_settings(overrides: list[str]) -> dict[str, Any]:
    """The settings outside the points, such as where results go."""
    return resolve(Request(overrides, logged={}))[1]


class _Resolver:
    def __init__(self, request: Request, composer: Composer, interpolate: bool) -> None:
        self._request, self._composer, self._interpolate = request, composer, interpolate
        self._loader = GlobalHydra.instance().config_loader()
        self._given = self._read(request.overrides)
        for item in self._given:
            if item.is_sweep_override() and not request.multirun:
                raise ValueError(f"{item.input_line} is a sweep; add -m, or write a list as [a,b]")
        self._files = [item for item in self._given if _adds_a_file(item)]
        files = [[*lines] for lines in self._product(self._files)]
        effects = [composer.effect([str(item.input_line) for item in lines]) for lines in files]
        if sweeps := [line for effect in effects for line in effect.sweeps]:
            typed = {item.key_or_group for item in self._given}
            self._given += [item for item in self._read(sweeps) if item.key_or_group not in typed]
        self._asked = {item.key_or_group for item in self._given}
        # What a file such as +experiment=x sets counts as the user's, and wins over the suite.
        self._stated = self._asked.union(*({*e.groups, *e.values} for e in effects))
        self._file_chooses_study = all("study" in effect.groups for effect in effects)
        self._used: set[str] = set()
        self._known: set[str] = set(GROUPS)
        self._lacking: dict[str, dict[str, None]] = {}
        self._places: list[tuple[dict[str, Any], dict[str, Any]]] = []

    def _read(self, texts: Iterable[str]) -> list[Override]:
        """As in Hydra, the last value for a key holds."""
        found: dict[str, Override] = {}
        for item in (one for text in texts for one in self._parse(text)):
            key, line = item.get_key_element(), item.input_line
            if _root(item).startswith("hydra"):
                raise ValueError(f"{line} would have no effect, since Snakemake runs the jobs")
            if item.is_sweep_override() and _root(item) not in _VARYING and not _adds_a_file(item):
                raise ValueError(f"{line}: only study, data, method and seed can vary")
            if (earlier := found.pop(key, None)) and earlier.input_line != line:
                note = f"{line} replaces the earlier {earlier.input_line}"
                self._composer.notes[without_password(note)] = None
            found[key] = item
        return list(found.values())

    def _parse(self, text: str) -> list[Override]:
        """`method={w:3}` sets values, and chooses no method."""
        item = parse(text, self._loader)
        if item.key_or_group not in GROUPS or not isinstance(item.value(), dict):
            return [item]
        values = flatten({item.get_key_element(): item.value()})
        return [parse(f"{key}={as_text(value)}", self._loader) for key, value in values]

    def _product(self, overrides: list[Override]) -> Iterator[tuple[Override, ...]]:
        return itertools.product(*(choices(item, self._loader) for item in overrides))

    def resolve(self) -> tuple[list[Point], dict[str, Any]]:
        fixed = [item for item in self._given if _root(item) not in _VARYING]
        whole = self._build(next(self._product(fixed)))[0]
        strays = {key: whole[key] for key in whole.keys() - {*_VARYING, *_PLACES, "suite"}}
        points = []
        if self._request.logged:
            varying = [item for item in self._given if item not in fixed or item in self._files]
            if changed := [item.input_line for item in varying if not _sets_value(item)]:
                raise ValueError(f"{changed[0]}: a repeated run takes only new values for its keys")
            points = self._points(varying, 0, {**whole, **self._request.logged})
        elif self._request.logged is None:
            points = self._suite_points(whole["suite"]["entries"])
        for item in self._given:
            if (key := item.key_or_group) not in self._used:
                raise ValueError(f"the config has no key {key}; {self._hint(item)}")
            if lacking := self._lacking.get(key):
                self._composer.notes[f"{key} does not apply to {', '.join(lacking)}"] = None
        shared = [self._resolved(config, _PLACES) for _, config in self._places]
        shared = shared or [self._resolved(whole, _PLACES)]
        if split := [key for key in _PLACES if any(s[key] != shared[0][key] for s in shared)]:
            raise ValueError(f"the points differ in {split[0]}; give one value for the whole run")
        return points, {**shared[0], **strays}

    def _hint(self, item: Override) -> str:
        key, folder = item.key_or_group, self._request.config_dir
        if folder and Path(folder, key).is_dir():
            return f"did you mean +{item.input_line}?"
        near = difflib.get_close_matches(key, self._known, 1)
        return f"did you mean {near[0]}?" if near else "see docs/configuration.md"

    def _suite_points(self, suite: list[str]) -> list[Point]:
        entries = [[parse(text, self._loader) for text in shlex.split(line)] for line in suite]
        chosen = next((item for item in self._given if item.key_or_group == "study"), None)
        given = [item for item in self._given if item is not chosen]
        if chosen:
            studies = choices(chosen, self._loader)
            entries = [entry for study in studies for entry in self._entries_of(study, entries)]
        elif self._file_chooses_study:
            entries = [[]]
        replaced = self._stated - {"study"}
        points = []
        for number, entry in enumerate(entries):
            # Choosing another data set also drops the suite's values for the old one.
            kept = [item for item in entry if not {item.key_or_group, _root(item)} & replaced]
            if any(item.is_sweep_override() for item in given):
                kept = [item for item in kept if not item.is_sweep_override()]
            points += self._points([*kept, *given], number)
        if chosen and chosen.is_sweep_override():
            return [
                replace(p, swept={"study": p.config["study"]["name"], **p.swept}, sweep=0)
                for p in points
            ]
        return points

    def _entries_of(self, study: Override, suite: list[list[Override]]) -> list[list[Override]]:
        """The suite's entries for a study. The first alone if the user picks the data or sweeps."""
        entries = [entry for entry in suite if _study_of(entry) == study.value()] or [[study]]
        narrowed = "data" in self._stated or any(item.is_sweep_override() for item in self._given)
        return entries[:1] if narrowed else entries

    def _points(
        self, overrides: list[Override], number: int, base: dict[str, Any] | None = None
    ) -> list[Point]:
        swept_keys = [item.key_or_group for item in overrides if item.is_sweep_override()]
        tuned = [item.key_or_group for item in overrides if _root(item) == "method"]
        shown = {key for key in (*self._asked, *swept_keys, *tuned) if key not in GROUPS}
        shown -= {key for key in shown if key.partition(".")[0] in _PLACES}
        points = {}
        for picks in self._product(overrides):
            whole, applied = self._build(picks, base)
            config = self._resolved(whole, _VARYING)
            if not all(config[section] and config[section]["name"] for section in SECTIONS):
                raise ValueError("a study's config must choose its data; see docs/architecture.md")
            places = {key: whole.get(key) for key in _PLACES}
            if not any(places == known for known, _ in self._places):
                self._places.append((places, whole))
            values = {pick.key_or_group: as_text(pick.value()) for pick in applied}
            told = [f"{key}={text}" for key, text in values.items() if key in shown]
            told += [f"{key}={values[key]}" for key in swept_keys if key in GROUPS]
            names = [config[section]["name"] for section in SECTIONS]
            groups = " ".join(dict.fromkeys(names[: 3 if "method" in values else 2]))
            for key in {pick.key_or_group for pick in picks} - values.keys():
                self._lacking.setdefault(key, {})[groups] = None
            # What tells a sweep's points apart comes first, since MLflow cuts long names short.
            told.sort(key=lambda text: text.partition("=")[0] not in swept_keys)
            name = f"{' '.join(told)} ({groups})" if told else groups
            swept = {key: values[key] for key in swept_keys if key in values}
            lines = [str(pick.input_line) for pick in applied]
            points[tuple(lines)] = Point(config, name, swept, number if swept else None, lines)
        return list(points.values())

    def _build(
        self, picks: tuple[Override, ...], base: dict[str, Any] | None = None
    ) -> tuple[dict[str, Any], list[Override]]:
        """A value goes to the configs that have its key. One that none has is an error, later."""
        if base is None:
            lines = [str(item.input_line) for item in picks if not _sets_value(item)]
            added = {item.key_or_group for item in picks if not _sets_value(item)}
            config = self._composer.config(lines, (self._stated - self._asked) | added)
        else:
            config = copy.deepcopy(base)
        keys = {key for key, _ in flatten(config)}
        self._known |= keys
        applied = [item for item in picks if not _sets_value(item) or item.key_or_group in keys]
        self._used.update(item.key_or_group for item in applied)
        for item in filter(_sets_value, picks):
            if (key := item.key_or_group) in keys:
                *path, last = key.split(".")
                reduce(dict.__getitem__, path, config)[last] = item.value()
            elif key not in self._asked:
                raise ValueError(f"the suite sets {key}, which is not a key of the config")
        return config, applied

    def _resolved(self, config: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
        """OmegaConf takes milliseconds a point, so it sees only configs that need it."""
        chosen = {key: config.get(key) for key in keys}
        if not (self._interpolate and re.search(r"\$\{|\?\?\?", repr(chosen))):
            return chosen
        whole = OmegaConf.create(config)
        plain: Any = OmegaConf.to_container(whole, resolve=True, throw_on_missing=True)
        return {key: plain.get(key) for key in chosen}


def _sets_value(item: Override) -> bool:
    return item.type == OverrideType.CHANGE and item.key_or_group not in GROUPS


def _adds_a_file(item: Override) -> bool:
    """As `+experiment=name` does."""
    return item.is_add() and _root(item) not in (*GROUPS, *_VARYING, *_PLACES)


def _root(item: Override) -> str:
    return item.key_or_group.partition(".")[0]


def _study_of(entry: list[Override]) -> Any:
    return next((item.value() for item in entry if item.key_or_group == "study"), None)
