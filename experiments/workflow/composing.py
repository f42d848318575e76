"""Compose one config with Hydra, from conf/ and the user's own folder."""

import copy
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException, MissingConfigException
from omegaconf import OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException
from yaml import YAMLError  # type: ignore[import-untyped, unused-ignore]

from ..files import ROOT
from ..settings import as_text, flatten
from .overrides import quoted

CONF = ROOT / "conf"
SECTIONS = ("study", "data", "method")
GROUPS = (*SECTIONS, "suite", "tracking")
_EMPTY = "nothing_chosen"
_SWEEPER = "sweeper.params."
_HYDRAS_OWN = ("overrides.", "runtime.", "job.override_dirname", "mode", _SWEEPER[:-1])
_UNUSED = [
    f"~hydra/{group}"
    for group in ("help", "hydra_help", "hydra_logging", "job_logging", "output", "launcher", "env")
]
"""Loading these would take a third of the time."""


class Effect(NamedTuple):
    """What some overrides do to a config that has nothing else."""

    groups: dict[str, str]
    values: dict[str, Any]
    sweeps: list[str]
    """Overrides from `hydra.sweeper.params`."""


@contextmanager
def composing(config_dir: str | None) -> Iterator["Composer"]:
    """Any of Hydra's errors in the block becomes a ValueError of one line."""
    empty = {"defaults": ["_self_", *({group: None} for group in GROUPS[::-1])]}
    ConfigStore.instance().store(_EMPTY, empty)
    with initialize_config_dir(str(CONF), version_base="1.3"):
        try:
            yield Composer(config_dir)
        except MissingConfigException as error:
            known = f"; choose from {', '.join(error.options)}" if error.options else ""
            raise ValueError(f"there is no config {error.missing_cfg_file!r}{known}") from None
        except MissingMandatoryValue as error:
            raise ValueError(f"{error.full_key} has no value; add {error.full_key}=...") from None
        except (HydraException, OmegaConfBaseException, YAMLError) as error:
            raise ValueError(" ".join(str(error).split("\n    full_key")[0].split())) from None


def search_path(config_dir: str | None) -> list[str]:
    """The override that adds the user's folder."""
    if config_dir is None:
        return []
    if not (folder := Path(config_dir).resolve()).is_dir():
        raise ValueError(f"the config folder {config_dir} does not exist")
    return [f"hydra.searchpath=[{quoted(f'file://{folder}')}]"]


class Composer:
    """Composing takes a tenth of a second, so it is done once per choice of groups."""

    def __init__(self, config_dir: str | None) -> None:
        self.notes: dict[str, None] = {}
        self._search = search_path(config_dir)
        self._composed: dict[tuple[str, ...], Any] = {}

    def config(self, lines: Sequence[str], stated: set[str]) -> dict[str, Any]:
        """`stated` are the keys and groups that the user set, directly or through a file."""
        config = copy.deepcopy(self._compose("config", *lines))
        chosen = config.pop("hydra")["runtime"]["choices"]
        if "method" in stated and chosen["method"] and chosen["study"]:
            config["method"] = self._fit_method(config["method"], chosen, stated)
        for section in SECTIONS:
            if config.get(section) is not None:
                config[section]["name"] = chosen[section]
        return dict(config)

    def effect(self, lines: Sequence[str]) -> Effect:
        if not lines:
            return Effect({}, {}, [])
        config = dict(self._compose(_EMPTY, *lines))
        hydra, usual = config.pop("hydra"), dict(flatten(self._compose(_EMPTY)["hydra"]))
        changed = {key: value for key, value in flatten(hydra) if usual.get(key) != value}
        if unread := [key for key in changed if not key.startswith(_HYDRAS_OWN)]:
            raise ValueError(
                f"{' '.join(lines)} sets hydra.{unread[0]}, which would have no effect, since "
                "Snakemake runs the jobs; remove it"
            )
        sweeps = [
            f"{key.removeprefix(_SWEEPER)}={as_text(value)}"
            for key, value in changed.items()
            if key.startswith(_SWEEPER)
        ]
        chosen = hydra["runtime"]["choices"]
        return Effect({g: chosen[g] for g in GROUPS if chosen[g]}, dict(flatten(config)), sweeps)

    def _fit_method(
        self, method: dict[str, Any], chosen: dict[str, str], stated: set[str]
    ) -> dict[str, Any]:
        """A study's values for the method are JOFC's. Another method takes those that it has."""
        own = self._compose(_EMPTY, f"method={chosen['method']}")["method"]
        given = {key.split(".")[1] for key in stated if key.startswith("method.")}
        kept = {key: value for key, value in method.items() if key in own or key in given}
        studys = [key for key in kept if key not in given and kept[key] != own[key]]
        if "_target_" in own:
            return kept | {key: copy.deepcopy(own[key]) for key in studys}
        if not (CONF / "method" / f"{chosen['method']}.yaml").exists():
            for key in studys:
                note = (
                    f"study {chosen['study']} sets method.{key}={as_text(kept[key])}; to use the "
                    f"value of {chosen['method']}.yaml, add method.{key}={as_text(own[key])}"
                )
                self.notes[note] = None
        return kept

    def _compose(self, name: str, *lines: str) -> Any:
        if (name, *lines) not in self._composed:
            composed = compose(name, [*self._search, *_UNUSED, *lines], return_hydra_config=True)
            config: Any = OmegaConf.to_container(composed)
            self._composed[name, *lines] = config
        return self._composed[name, *lines]
