"""Turn a request's overrides and its suite into runs, each with one resolved config."""

import difflib
import itertools
import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.override_parser.types import Override, OverrideType
from hydra.errors import ConfigCompositionException
from omegaconf import OmegaConf

from ..files import without_password
from ..settings import SECTIONS, SharedSettings, as_text, flatten
from ..tracking.logged_config import LoggedRun
from .composing import GROUPS, Composed, Composer, composing
from .request import Request

_OF_A_RUN = (*SECTIONS, "seed")
_SHARED = tuple(SharedSettings.model_fields)
_NAME = re.compile(r"(?P<told>.*) \((?P<groups>[^()]*)\)")
_SETTING_IN_A_NAME = re.compile(r"([^\s=]+)=(.*?)(?= [\w.@/]+=|$)")
_TEXTS = ("results_dir", "data_dir", "page_dir", "tracking.experiment_prefix")
"""The keys whose values are text even if they look like numbers."""


@dataclass(frozen=True)
class RunConfig:
    """One run of a study."""

    config: dict[str, Any]
    """The sections and the seed, which are all that the numbers depend on."""
    name: str
    swept: dict[str, str]
    sweep: int | None
    """Runs with the same number are compared with each other."""
    overrides: list[str]
    """The overrides that make it, the suite's included. They hold no password."""
    users_configs: list[Path]
    """The user's own YAML files in the groups that it draws on."""
    repeats: LoggedRun | None = None


class Resolved(NamedTuple):
    runs: list[RunConfig]
    shared: dict[str, Any]
    """The settings of the whole command, such as where results go."""
    notes: list[str]
    """What the user should know about how the overrides were read."""
    set_by_user: list[str]


def resolve(request: Request, *, interpolate: bool = True) -> Resolved:
    """Raises ValueError for any fault in the overrides or the YAML files."""
    with composing(request.config_dir) as composer:
        return _Resolver(request, composer, interpolate).resolve()


def shared_settings(overrides: list[str], config_dir: str | None = None) -> SharedSettings:
    """The settings alone, for a command that makes no run."""
    with composing(config_dir) as composer:
        request = Request(overrides, config_dir=config_dir)
        shared = _Resolver(request, composer, interpolate=True).resolve(with_runs=False).shared
    return SharedSettings.checked(shared)


class _Resolver:
    def __init__(self, request: Request, composer: Composer, interpolate: bool) -> None:
        self._request, self._composer, self._interpolate = request, composer, interpolate
        self._given = self._read(request.overrides)
        for item in self._given:
            if item.is_sweep_override() and not request.multirun:
                raise ValueError(f"{item.input_line} is a sweep; add -m, or write a list as [a,b]")
        files = self._product([item for item in self._given if self._adds_a_file(item)])
        effects = [composer.effect(_lines(picks)) for picks in files]
        typed = {item.key_or_group for item in self._given}
        sweeps = self._read(line for effect in effects for line in effect.sweeps)
        self._given += [item for item in sweeps if item.key_or_group not in typed]
        self._typed = {item.key_or_group for item in self._given}
        # What a file such as +experiment=x sets counts as the user's, and wins over the suite.
        self._set_by_files = {key for one in effects for key in (*one.groups, *one.values)}
        self._stated = self._typed | self._set_by_files
        self._file_chooses_study = all("study" in effect.groups for effect in effects)
        self._composed: dict[tuple[str, ...], tuple[Composed, set[str]]] = {}
        self._known_keys, self._used_keys = set(GROUPS), set[str]()
        self._lacking: dict[str, dict[str, None]] = {}
        """For each key, the names of the configs that do not have it."""
        self._shared: dict[str, Any] | None = None

    def _read(self, texts: Iterable[str]) -> list[Override]:
        """As in Hydra, the last value for a key holds."""
        found: dict[str, Override] = {}
        for item in (one for text in texts for one in self._parse(text)):
            key, line = item.get_key_element(), item.input_line
            if _root(item).startswith("hydra"):
                raise ValueError(f"{line} would have no effect, since Snakemake runs the jobs")
            if item.is_sweep_override() and _root(item) in (*_SHARED, "suite"):
                raise ValueError(f"{line}: only study, data, method and seed can vary")
            if (earlier := found.pop(key, None)) and earlier.input_line != line:
                note = f"{line} replaces the earlier {earlier.input_line}"
                self._composer.notes.append(without_password(note))
            found[key] = item
        return list(found.values())

    def _parse(self, text: str) -> list[Override]:
        """`method={w:3}` chooses no method. It is read as `method.w=3`."""
        item = self._composer.parse(text)
        if item.key_or_group in _TEXTS and isinstance(item.value(), int | float):
            key, _, typed = text.partition("=")
            return [self._composer.parse(f"{key}='{typed}'")]
        if item.key_or_group not in GROUPS or not isinstance(item.value(), dict):
            return [item]
        values = flatten({item.get_key_element(): item.value()})
        return [self._composer.parse(f"{key}={as_text(value)}") for key, value in values]

    def _product(self, overrides: list[Override]) -> Iterator[tuple[Override, ...]]:
        return itertools.product(*map(self._composer.expand, overrides))

    def resolve(self, *, with_runs: bool = True) -> Resolved:
        general = [item for item in self._given if _root(item) not in _OF_A_RUN]
        whole = self._compose(next(self._product(general)))[0]
        if not with_runs:
            runs = []
            self._take_shared(whole.values(interpolate=True))
        elif self._request.logged:
            runs = self._repeated_runs(whole.values(interpolate=True)["data_dir"])
        else:
            runs = self._suites_runs(whole.suite)
        for item in self._given:
            if (key := item.key_or_group) not in self._used_keys:
                raise ValueError(f"the config has no key {key}; {self._hint(item)}")
            if lacking := self._lacking.get(key):
                self._composer.notes.append(f"{key} does not apply to {', '.join(lacking)}")
        notes = list(dict.fromkeys(self._composer.notes))
        set_by_user = self._stated.union(*(run.set_by_user for run in self._request.logged))
        return Resolved(runs, self._shared or {}, notes, sorted(set_by_user))

    def _hint(self, item: Override) -> str:
        if self._composer.is_users_group(item.key_or_group):
            return f"did you mean +{item.input_line}?"
        if item.key_or_group in self._known_keys:  # Another method has it.
            return (
                f"the YAML file of the chosen {_root(item)} does not list it. If it takes such a "
                f"value, add it to that file, or write ++{item.input_line}"
            )
        near = difflib.get_close_matches(item.key_or_group, self._known_keys, 1)
        return f"did you mean {near[0]}?" if near else "see docs/configuration.md"

    def _repeated_runs(self, data_dir: str | None) -> list[RunConfig]:
        for item in self._given:
            if item.key_or_group in SECTIONS or self._adds_a_file(item):
                raise ValueError(f"{item.input_line}: a repeated run takes only new values")
        logged_runs = [logged.with_data_in(data_dir) for logged in self._request.logged]
        return [run for logged in logged_runs for run in self._runs(self._given, 0, logged)]

    def _suites_runs(self, suite: list[str]) -> list[RunConfig]:
        entries = [list(map(self._composer.parse, shlex.split(line))) for line in suite]
        chosen = next((item for item in self._given if item.key_or_group == "study"), None)
        given = [item for item in self._given if item is not chosen]
        studies = self._composer.expand(chosen) if chosen else []
        named = [name for name in self._request.studies if name not in map(Override.value, studies)]
        studies += [self._composer.parse(f"study={name}") for name in named]
        if studies:
            entries = [entry for study in studies for entry in self._entries_of(study, entries)]
        elif self._file_chooses_study:
            entries = [[]]
        replaced = self._stated - {"study"}
        runs = []
        for number, entry in enumerate(entries):
            # Choosing another data set also drops the suite's values for the old one.
            kept = [item for item in entry if not {item.key_or_group, _root(item)} & replaced]
            if any(item.is_sweep_override() for item in given):
                kept = [item for item in kept if not item.is_sweep_override()]
            runs += self._runs([*kept, *given], number)
        if chosen and chosen.is_sweep_override():
            return [
                replace(run, swept={"study": run.config["study"]["name"], **run.swept}, sweep=0)
                for run in runs
            ]
        return runs

    def _entries_of(self, study: Override, suite: list[list[Override]]) -> list[list[Override]]:
        """The suite's entries for a study. The first alone if the user picks the data or sweeps."""
        entries = [entry for entry in suite if _study_of(entry) == study.value()] or [[study]]
        narrowed = "data" in self._stated or any(item.is_sweep_override() for item in self._given)
        return entries[:1] if narrowed else entries

    def _runs(
        self, overrides: list[Override], number: int, logged: LoggedRun | None = None
    ) -> list[RunConfig]:
        """The runs of one entry of the suite, or of one logged run."""
        earlier = logged.swept if logged else {}
        swept_keys = [*earlier, *(o.key_or_group for o in overrides if o.is_sweep_override())]
        first_lines = self._composer.lines_for(logged.config) if logged else []
        runs = {}
        for picks in self._product(overrides):
            composed, applied = self._compose(picks, swept_keys, first_lines)
            whole = composed.values(interpolate=self._interpolate)
            config: dict[str, Any] = {key: whole.get(key) for key in _OF_A_RUN}
            if "parts" in whole:  # A logged config has those that its study's lists named.
                config["parts"] = whole["parts"]
            if not all(config[section] and config[section].get("name") for section in SECTIONS):
                raise ValueError("a study's config must choose its data; see docs/architecture.md")
            self._take_shared(whole)
            values = earlier | {pick.key_or_group: as_text(pick.value()) for pick in applied}
            named: Sequence[str] = SECTIONS if "method" in values else ("study", "data")
            if "data" in config["study"] and "data" not in values:
                named = ("study",)  # Its data sets are those of its own list.
            groups = " ".join(dict.fromkeys(config[section]["name"] for section in named))
            for key in {pick.key_or_group for pick in picks} - values.keys():
                self._lacking.setdefault(key, {})[groups] = None
            swept = {key: values[key] for key in swept_keys if key in values}
            runs[tuple(_lines(applied))] = RunConfig(
                config,
                self._name(groups, values, swept, logged),
                swept,
                number if swept else None,
                list(map(without_password, _lines(applied))),
                self._users_configs(composed),
                logged,
            )
        return list(runs.values())

    def _name(
        self, groups: str, values: dict[str, str], swept: dict[str, str], logged: LoggedRun | None
    ) -> str:
        """What tells a sweep's runs apart comes first, since MLflow cuts long names short."""
        others = {
            key: text
            for key, text in values.items()
            if (key in self._typed or key.startswith("method."))
            and key not in GROUPS
            and key.partition(".")[0] not in (*_SHARED, "suite")
        }
        earlier: dict[str, str] = {}
        if logged and (named := _NAME.fullmatch(logged.name)):
            earlier, groups = dict(_SETTING_IN_A_NAME.findall(named["told"])), named["groups"]
        told = " ".join(f"{key}={text}" for key, text in (swept | earlier | swept | others).items())
        return f"{told} ({groups})" if told else groups

    def _users_configs(self, composed: Composed) -> list[Path]:
        """A chosen file may build on the others of its group, so they all count."""
        if self._request.config_dir is None:
            return []
        folder = Path(self._request.config_dir)
        groups = [group.partition("@")[0] for group, option in composed.choices.items() if option]
        return sorted({path for group in groups for path in (folder / group).rglob("*.yaml")})

    def _compose(
        self, picks: Sequence[Override], swept: Sequence[str] = (), first_lines: Sequence[str] = ()
    ) -> tuple[Composed, list[Override]]:
        """The config, and the picks that apply to it.

        Hydra takes a tenth of a second. So it composes only the first of the runs that differ in
        plain values alone, and the others' values are put in with the call that Hydra uses.
        """
        plain = [p for p in picks if p.key_or_group in swept and self._is_plain_value(p, picks)]
        lines = (pick.key_or_group if pick in plain else str(pick.input_line) for pick in picks)
        outline = (*first_lines, *lines)
        if outline not in self._composed:
            self._composed[outline] = self._compose_anew(picks, first_lines)
        composed, lacked = self._composed[outline]
        applied = [pick for pick in picks if pick.key_or_group not in lacked]
        for pick in plain:
            if pick in applied:
                OmegaConf.update(composed.config, pick.key_or_group, pick.value())
        self._used_keys.update(pick.key_or_group for pick in applied)
        return composed, applied

    def _compose_anew(
        self, picks: Sequence[Override], first_lines: Sequence[str]
    ) -> tuple[Composed, set[str]]:
        """The config, and the keys that it lacks. A key that all configs lack is an error later."""
        compose, changed = self._composer.compose, {p.key_or_group for p in picks if _changes(p)}
        lacked: set[str] = set()
        try:
            composed = compose([*first_lines, *_lines(picks)])
        except ConfigCompositionException:
            unchanged = compose([*first_lines, *_lines(p for p in picks if not _changes(p))])
            if not (lacked := changed - unchanged.keys()):
                raise
            kept = [pick for pick in picks if pick.key_or_group not in lacked]
            composed = compose([*first_lines, *_lines(kept)])
        added = self._set_by_files | {pick.key_or_group for pick in picks if not _changes(pick)}
        if "method" in added and composed.choices["method"] and composed.choices["study"]:
            before = composed.keys()
            self._composer.fit_study_to_method(composed, _of_method(added), _of_method(changed))
            lacked |= changed & (before - composed.keys())
        if of_the_suite := lacked - self._typed:
            raise ValueError(
                f"the suite sets {min(of_the_suite)}, which is not a key of the config"
            )
        self._known_keys |= composed.keys()
        if composed.config.get("study"):
            self._check_helper_keys(composed)
        return composed, lacked

    def _check_helper_keys(self, composed: Composed) -> None:
        """A key of the user's own at the top is for interpolation. Else it may be a misspelling."""
        raw = composed.values(interpolate=False)
        for key in sorted(raw.keys() - {*_OF_A_RUN, *_SHARED, "parts"}):
            if re.search(rf"\$\{{[^}}]*\b{re.escape(key)}\b", repr(raw)):
                continue
            if any(_root(item) == key for item in self._given):
                raise ValueError(f"{key} is not a known key; see docs/configuration.md")
            self._composer.notes.append(f"{key} has no effect, since no value refers to ${{{key}}}")

    def _take_shared(self, whole: dict[str, Any]) -> None:
        shared = {key: whole.get(key) for key in _SHARED}
        self._shared = self._shared or shared
        if split := [key for key in _SHARED if shared[key] != self._shared[key]]:
            raise ValueError(f"the runs differ in {split[0]}; give one value for the whole command")

    def _adds_a_file(self, item: Override) -> bool:
        """As `+experiment=name` does."""
        key = item.key_or_group
        return item.is_add() and key not in GROUPS and self._composer.is_users_group(key)

    def _is_plain_value(self, pick: Override, picks: Sequence[Override]) -> bool:
        """Whether it sets one number, text or null, which no other override touches."""
        key = pick.key_or_group
        others = [other.key_or_group for other in picks if other is not pick]
        above = [other for other in others if f"{key}.".startswith(f"{other}.")]
        return not (
            key in GROUPS
            or self._adds_a_file(pick)
            or isinstance(pick.value(), dict | list)
            or set(above) - set(GROUPS)
        )


def _changes(item: Override) -> bool:
    """Whether it gives a new value to a key that must be there already."""
    return item.type == OverrideType.CHANGE and item.key_or_group not in GROUPS


def _lines(overrides: Iterable[Override]) -> list[str]:
    return [str(item.input_line) for item in overrides]


def _of_method(keys: Iterable[str]) -> set[str]:
    return {key.split(".")[1] for key in keys if key.startswith("method.")}


def _root(item: Override) -> str:
    return item.key_or_group.partition(".")[0]


def _study_of(entry: list[Override]) -> Any:
    return next((item.value() for item in entry if item.key_or_group == "study"), None)
