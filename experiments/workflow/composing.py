"""All that is asked of Hydra: reading overrides, and composing one config from them."""

import io
import re
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException
from yaml import YAMLError  # type: ignore[import-untyped, unused-ignore]

from ..files import ROOT, digest
from ..settings import SECTIONS, as_text, flatten

CONF = ROOT / "conf"
GROUPS = (*SECTIONS, "suite", "tracking")
_EMPTY = "nothing_chosen"
_LOGGED = "logged_run"
_SWEEPER = "sweeper.params."
_SET_BY_HYDRA = ("overrides.", "runtime.", "job.override_dirname", "mode", "sweeper.params")
_WITHOUT_UNUSED_GROUPS = [
    f"~hydra/{group}"
    for group in ("help", "hydra_help", "hydra_logging", "job_logging", "output", "launcher", "env")
]
"""Loading these would take a third of the time."""
_NEEDS_NO_QUOTES = re.compile(r"[\w/.+:@*?=$%-]*|'.*'|\".*\"", re.ASCII)


class Effect(NamedTuple):
    """What some overrides do to a config that has nothing else."""

    groups: dict[str, str]
    values: dict[str, Any]
    sweeps: list[str]
    """Overrides from `hydra.sweeper.params`."""


@dataclass(frozen=True)
class Composed:
    """A config that Hydra composed."""

    config: DictConfig
    """Without the sections `hydra` and `suite`."""
    with_hydra: DictConfig
    choices: dict[str, str | None]
    """The option that was chosen in each group."""

    @property
    def suite(self) -> list[str]:
        return list(_plain(self.with_hydra.suite)["entries"])

    def keys(self) -> set[str]:
        """Every key that an override could name, those of sections and of lists' items too."""
        return set(_paths({**_plain(self.config), "suite": _plain(self.with_hydra.suite)}))

    def values(self, *, interpolate: bool) -> dict[str, Any]:
        raw: dict[str, Any] = _plain(self.config)
        if not interpolate:
            return raw
        if "${hydra:" in repr(raw):
            HydraConfig.instance().set_config(self.with_hydra)
        return dict(_plain(self.config, resolve=True, throw_on_missing=True))


@contextmanager
def composing(config_dir: str | None) -> Iterator["Composer"]:
    """Any of Hydra's errors in the block becomes a ValueError of one line."""
    empty = {"defaults": ["_self_", *({group: None} for group in GROUPS[::-1])]}
    ConfigStore.instance().store(_EMPTY, empty)
    with hydra.initialize_config_dir(str(CONF), version_base="1.3"):
        try:
            yield Composer(config_dir)
        except MissingConfigException as error:
            known = f"; choose from {', '.join(error.options)}" if error.options else ""
            raise ValueError(f"there is no config {error.missing_cfg_file!r}{known}") from None
        except MissingMandatoryValue as error:
            raise ValueError(f"{error.full_key} has no value; add {error.full_key}=...") from None
        except (HydraException, OmegaConfBaseException, YAMLError) as error:
            raise ValueError(" ".join(str(error).split("\n    full_key")[0].split())) from None


class Composer:
    """Composes from conf/ and the user's own folder. `notes` gains what the user should know."""

    def __init__(self, config_dir: str | None) -> None:
        self.notes: list[str] = []
        self._config_dir, self._search = config_dir, _search_path(config_dir)
        self._parser = OverridesParser.create(GlobalHydra.instance().config_loader())
        self._alone: dict[tuple[str, ...], dict[str, Any]] = {}

    def parse(self, text: str) -> Override:
        """Hydra refuses an unquoted accent or bracket, so such a value is tried again in quotes."""
        reasons = []
        for attempt in (text, _with_quotes(text)):
            try:
                return self._parser.parse_overrides([attempt])[0]
            except HydraException as error:
                reasons.append(str(error).splitlines()[0])
        raise ValueError(
            f"cannot read the override {text!r} ({reasons[0]}); write key=value, or key='value'"
        )

    def expand(self, override: Override) -> list[Override]:
        """One plain override for each value of a sweep."""
        if not override.is_sweep_override():
            return [override]
        if not override.is_discrete_sweep():
            raise ValueError(f"{override.input_line} is not a list of values; use a,b,c or range()")
        values = dict.fromkeys(override.sweep_string_iterator())
        if not values:
            raise ValueError(f"{override.input_line} has no values")
        return self._parser.parse_overrides([f"{override.get_key_element()}={v}" for v in values])

    def is_users_group(self, key: str) -> bool:
        """Whether the user's folder has such a group of files, as `experiment` often is."""
        group = key.partition("@")[0]
        return self._config_dir is not None and Path(self._config_dir, group).is_dir()

    def lines_for(self, logged: dict[str, Any]) -> list[str]:
        """The overrides that put an earlier run's config in the place of the usual groups."""
        ConfigStore.instance().store(digest(logged), logged, group=_LOGGED, package="_global_")
        return ["~method", f"+{_LOGGED}='{digest(logged)}'"]

    def compose(self, lines: Sequence[str]) -> Composed:
        whole = self._compose("config", lines)
        choices = _plain(whole.hydra.runtime.choices)
        config = OmegaConf.masked_copy(
            whole, [str(k) for k in whole if k not in ("hydra", "suite")]
        )
        OmegaConf.set_struct(config, False)
        for section in SECTIONS:
            if choices.get(section) and config.get(section) is not None:
                config[section]["name"] = choices[section]
        return Composed(config, whole, choices)

    def files(self, group: str, names: Sequence[str]) -> list[dict[str, Any]]:
        """The values of some configs of one group. One call is much faster than one for each."""
        lines = [f"+{group}@file{at}={_quoted(name)}" for at, name in enumerate(names)]
        config = self._compose_alone(*lines)
        # A file with a `@package` line of its own lands elsewhere.
        return [
            config.get(f"file{at}") or self._compose_alone(f"{group}={name}")[group]
            for at, name in enumerate(names)
        ]

    def effect(self, lines: Sequence[str]) -> Effect:
        if not lines:
            return Effect({}, {}, [])
        config = dict(self._compose_alone(*lines))
        theirs, usual = config.pop("hydra"), dict(flatten(self._compose_alone()["hydra"]))
        changed = {key: value for key, value in flatten(theirs) if usual.get(key) != value}
        if unread := [key for key in changed if not key.startswith(_SET_BY_HYDRA)]:
            raise ValueError(
                f"{' '.join(lines)} sets hydra.{unread[0]}, which would have no effect, since "
                "Snakemake runs the jobs; remove it"
            )
        sweeps = [
            f"{key.removeprefix(_SWEEPER)}={as_text(value)}"
            for key, value in changed.items()
            if key.startswith(_SWEEPER)
        ]
        chosen = theirs["runtime"]["choices"]
        return Effect({g: chosen[g] for g in GROUPS if chosen[g]}, dict(flatten(config)), sweeps)

    def fit_study_to_method(
        self, composed: Composed, added: Collection[str], changed: Collection[str]
    ) -> None:
        """A study's values for the method are JOFC's. Another method takes only those that it has.

        `added` and `changed` are the method's keys that the user added, and gave new values to.
        """
        name, method = composed.choices["method"], composed.config.method
        own = self._compose_alone(f"method={name}")["method"]
        for key, value in _plain(method).items():
            if key == "name" or key in added:
                continue
            if key not in own:
                del method[key]
            elif key in changed or value == own[key]:
                continue
            elif "_target_" in own:
                method[key] = own[key]
            elif not (CONF / "method" / f"{name}.yaml").exists():
                self.notes.append(
                    f"study {composed.choices['study']} sets method.{key}={as_text(value)}; to use "
                    f"the value of {name}.yaml, add method.{key}={as_text(own[key])}"
                )

    def _compose(self, name: str, lines: Sequence[str]) -> DictConfig:
        overrides = [*self._search, *_WITHOUT_UNUSED_GROUPS, *lines]
        return hydra.compose(name, overrides, return_hydra_config=True)

    def _compose_alone(self, *lines: str) -> dict[str, Any]:
        if lines not in self._alone:
            self._alone[lines] = _plain(self._compose(_EMPTY, lines))
        return self._alone[lines]


def hydras_account(config_dir: str | None, words: Sequence[str]) -> str:
    """What a Hydra application prints for overrides and a flag such as `--info`."""
    before, sys.argv = sys.argv, ["jofc run", *_search_path(config_dir), *words]
    try:
        with redirect_stdout(io.StringIO()) as shown:
            hydra.main(str(CONF), "config", version_base="1.3")(lambda _: None)()
    finally:
        sys.argv = before
    return shown.getvalue()


def _search_path(config_dir: str | None) -> list[str]:
    """The override that adds the user's folder."""
    if config_dir is None:
        return []
    if not (folder := Path(config_dir).resolve()).is_dir():
        raise ValueError(f"the config folder {config_dir} does not exist")
    return [f"hydra.searchpath=[{_quoted(f'file://{folder}')}]"]


def _with_quotes(text: str) -> str:
    """An override with quotes around its value, or around each item of its list."""
    key, _, value = text.partition("=")
    is_list, is_call = value.startswith("["), re.match(r"\w+\(.*\)$", value)
    if is_call or is_list != value.endswith("]"):
        return text
    items = [value] if value == "," else (value[1:-1] if is_list else value).split(",")
    listed = ",".join(item if _NEEDS_NO_QUOTES.fullmatch(item) else _quoted(item) for item in items)
    return f"{key}=[{listed}]" if is_list else f"{key}={listed}"


def _quoted(text: str) -> str:
    return str(QuotedString(text.strip(), Quote.single).with_quotes())


def _plain(config: DictConfig, **options: Any) -> Any:
    return OmegaConf.to_container(config, **options)


def _paths(node: Any, prefix: str = "") -> Iterator[str]:
    if isinstance(node, dict | list):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield f"{prefix}{key}"
            yield from _paths(value, f"{prefix}{key}.")
