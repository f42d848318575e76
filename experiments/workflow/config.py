"""Compose a request's overrides and its suite into points: one resolved config each."""

import copy
import difflib
import itertools
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.types import Override, OverrideType
from hydra.errors import HydraException, MissingConfigException
from omegaconf import OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from ..files import ROOT, without_password
from ..settings import as_text, flatten
from .overrides import choices, parse, quoted

SECTIONS = ("study", "data", "method")
_GROUPS = (*SECTIONS, "suite", "tracking")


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


def resolve(request: Request) -> tuple[list[Point], dict[str, Any]]:
    """The points, and the settings that they share."""
    with initialize_config_dir(str(ROOT / "conf"), version_base="1.3"):
        try:
            return _Composer(request).resolve()
        except MissingConfigException as error:
            known = f"; choose from {', '.join(error.options)}" if error.options else ""
            raise ValueError(f"there is no config {error.missing_cfg_file!r}{known}") from None
        except MissingMandatoryValue as error:
            raise ValueError(f"{error.full_key} has no value; add {error.full_key}=...") from None
        except (HydraException, OmegaConfBaseException) as error:
            raise ValueError(" ".join(str(error).split("\n    full_key")[0].split())) from None


def shared_settings(overrides: list[str]) -> dict[str, Any]:
    """The settings outside the points, such as where results go."""
    return resolve(Request(overrides, logged={}))[1]


class _Composer:
    def __init__(self, request: Request) -> None:
        self._request, self._loader = request, GlobalHydra.instance().config_loader()
        self._given = [parse(text, self._loader) for text in request.overrides]
        self._asked = {item.key_or_group for item in self._given}
        self._search: list[str] = []
        if request.config_dir is not None:
            if not (folder := Path(request.config_dir).resolve()).is_dir():
                raise ValueError(f"the config folder {request.config_dir} does not exist")
            self._search = [f"hydra.searchpath=[{quoted(f'file://{folder}')}]"]
        self._composed: dict[tuple[str, ...], dict[str, Any]] = {}
        self._used: set[str] = set()
        self._known: set[str] = set(_GROUPS)

    def resolve(self) -> tuple[list[Point], dict[str, Any]]:
        varying = [item for item in self._given if _root(item) in (*SECTIONS, "seed")]
        fixed = [item for item in self._given if item not in varying]
        for item in self._given:
            if item.is_sweep_override() and item in fixed:
                raise ValueError(f"{item.input_line}: only study, data, method and seed can vary")
            if item.is_sweep_override() and not self._request.multirun:
                raise ValueError(f"{item.input_line} is a sweep; add -m, or write a list as [a,b]")
        whole = self._apply(self._compose(fixed), fixed)
        shared = _resolved(whole, whole.keys() - {*SECTIONS, "seed", "suite"})
        points = []
        if self._request.logged:
            if changed := [item.input_line for item in varying if not _sets_value(item)]:
                raise ValueError(f"{changed[0]}: a repeated run takes only new values for its keys")
            points = self._points(varying, 0, self._request.logged)
        elif self._request.logged is None:
            points = self._suite_points(whole["suite"]["entries"], varying)
        for item in self._given:
            if (key := item.key_or_group) not in self._used:
                near = difflib.get_close_matches(key, self._known, 1)
                hint = f"did you mean {near[0]}?" if near else "see docs/configuration.md"
                raise ValueError(f"the config has no key {key}; {hint}")
        return points, shared

    def _suite_points(self, suite: list[str], given: list[Override]) -> list[Point]:
        entries = [[parse(text, self._loader) for text in shlex.split(line)] for line in suite]
        chosen = [item for item in given if item.key_or_group == "study"]
        if chosen:
            entries = [
                entry
                for study in choices(chosen[-1], self._loader)
                for entry in self._entries_of(study, entries)
            ]
        given = [item for item in given if item not in chosen]
        replaced = self._asked - {"study"}
        points = []
        for number, entry in enumerate(entries):
            # Choosing another data set also drops the suite's values for the old one.
            kept = [
                item
                for item in entry
                if item.key_or_group not in replaced and _root(item) not in replaced
            ]
            if any(item.is_sweep_override() for item in given):
                kept = [item for item in kept if not item.is_sweep_override()]
            points += self._points([*kept, *given], number)
        if chosen and chosen[-1].is_sweep_override():
            return [
                Point(p.config, p.name, {"study": p.config["study"]["name"], **p.swept}, 0)
                for p in points
            ]
        return points

    def _entries_of(self, study: Override, suite: list[list[Override]]) -> list[list[Override]]:
        """The suite's entries for a study. The first alone if the user picks the data or sweeps."""
        entries = [entry for entry in suite if _study_of(entry) == study.value()] or [[study]]
        narrowed = "data" in self._asked or any(item.is_sweep_override() for item in self._given)
        return entries[:1] if narrowed else entries

    def _points(
        self, overrides: list[Override], number: int, base: dict[str, Any] | None = None
    ) -> list[Point]:
        swept_keys = [item.key_or_group for item in overrides if item.is_sweep_override()]
        tuned = [item.key_or_group for item in overrides if _root(item) == "method"]
        shown = {*self._asked, *swept_keys, *tuned} - set(_GROUPS)
        points = []
        for picks in itertools.product(*(choices(item, self._loader) for item in overrides)):
            whole = self._apply(self._compose(list(picks)) if base is None else base, list(picks))
            config = _resolved(whole, (*SECTIONS, "seed"))
            if not all(config[section] for section in SECTIONS):
                raise ValueError("a study's config must choose its data; see docs/architecture.md")
            values = {pick.key_or_group: as_text(pick.value()) for pick in picks}
            told = [f"{key}={text}" for key, text in values.items() if key in shown]
            names = [config[section]["name"] for section in SECTIONS]
            groups = " ".join(dict.fromkeys(names[: 3 if "method" in values else 2]))
            # What tells a sweep's points apart comes first, since MLflow cuts long names short.
            told.sort(key=lambda text: text.partition("=")[0] not in swept_keys)
            name = f"{' '.join(told)} ({groups})" if told else groups
            swept = {key: values[key] for key in swept_keys}
            points.append(Point(config, name, swept, number if swept else None))
        return points

    def _compose(self, overrides: list[Override]) -> dict[str, Any]:
        """Composing takes a tenth of a second, so it is done once per choice of groups."""
        structural = [item for item in overrides if not _sets_value(item)]
        self._used.update(item.key_or_group for item in structural)
        lines = tuple(str(item.input_line) for item in structural)
        if lines not in self._composed:
            composed = compose("config", [*self._search, *lines], return_hydra_config=True)
            config: Any = OmegaConf.to_container(composed)
            chosen = config.pop("hydra")["runtime"]["choices"]
            for section in SECTIONS:
                if config.get(section) is not None:
                    config[section]["name"] = chosen[section]
            self._composed[lines] = config
        return self._composed[lines]

    def _apply(self, base: dict[str, Any], overrides: list[Override]) -> dict[str, Any]:
        """A value goes to the configs that have its key. One that none has is an error, later."""
        config = copy.deepcopy(base)
        keys = {key for key, _ in flatten(config)}
        self._known |= keys
        for item in filter(_sets_value, overrides):
            if (key := item.key_or_group) in keys:
                *path, last = key.split(".")
                reduce(dict.__getitem__, path, config)[last] = item.value()
                self._used.add(key)
            elif key not in self._asked:
                raise ValueError(f"the suite sets {key}, which is not a key of the config")
        return config


def _resolved(config: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """OmegaConf takes milliseconds a point, so it sees only configs that need it."""
    chosen = {key: config.get(key) for key in keys}
    if not re.search(r"\$\{|\?\?\?", repr(chosen)):
        return chosen
    whole = OmegaConf.create(config)
    plain: Any = OmegaConf.to_container(whole, resolve=True, throw_on_missing=True)
    return {key: plain.get(key) for key in chosen}


def _sets_value(item: Override) -> bool:
    return item.type == OverrideType.CHANGE and item.key_or_group not in _GROUPS


def _root(item: Override) -> str:
    return item.key_or_group.partition(".")[0]


def _study_of(entry: list[Override]) -> Any:
    return next((item.value() for item in entry if item.key_or_group == "study"), None)
