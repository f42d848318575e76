"""The configs that a study names in its lists, such as `study.methods` and `study.data`."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..engine.parts import NOTES_OF_A_FILE
from .composing import CONF, composing

Values = dict[str, Any]


class Files:
    """Reads configs by name, from conf/ and the user's folder. Each is read once."""

    def __init__(self, config_dir: str | None) -> None:
        self._config_dir = config_dir
        self._read: dict[tuple[str, str], Values] = {}

    def read(self, group: str, names: Sequence[str]) -> dict[str, Values]:
        if new := [name for name in names if (group, name) not in self._read]:
            theirs = _choices(Path(self._config_dir, group)) if self._config_dir else []
            known = sorted({*_choices(CONF / group), *theirs})
            if unknown := [name for name in new if name not in known]:
                raise ValueError(
                    f"there is no config {group}/{unknown[0]}; choose from {', '.join(known)}, or "
                    "give the folder that holds yours with --config-dir"
                )
            with composing(self._config_dir) as composer:
                for name, values in zip(new, composer.files(group, new), strict=True):
                    self._read[group, name] = values
        return {name: self._read[group, name] for name in names}


class Catalogue:
    """Those of one run. They are kept in its config under `parts`, where a repeat finds them.

    The run's own `method` loses the keys that are no arguments. `stated` are the keys that the
    user or the suite has set.
    """

    def __init__(self, config: Values, stated: Collection[str], files: Files) -> None:
        self._config, self._stated, self._files = config, stated, files
        own = config["method"]
        self._notes = {key: own.pop(key) for key in NOTES_OF_A_FILE if key in own}

    def is_stated(self, key: str) -> bool:
        """Whether the user set a key, or chose a config of a group. A repeat answers the same."""
        parts = self._config.setdefault("parts", {})
        if key in self._stated:
            parts["stated"] = sorted({*parts.get("stated", ()), key})
        return key in parts.get("stated", ())

    def own_notes(self) -> Values:
        """The keys that the run's own method has lost."""
        notes = self._config.setdefault("parts", {}).setdefault("notes", self._notes)
        return {**notes, "_ours_": self._config["method"]["name"] in _choices(CONF / "method")}

    def methods(self, names: Sequence[str]) -> dict[str, Values]:
        found, ours = self._kept("method", names, {}), _choices(CONF / "method")
        return {name: {**values, "_ours_": name in ours} for name, values in found.items()}

    def data(self, names: Sequence[str]) -> dict[str, Values]:
        """A value that the user gave under `data` goes to each data set that has its key."""
        own = self._config["data"]
        given = {key: value for key, value in own.items() if f"data.{key}" in self._stated}
        others = self._kept("data", [name for name in names if name != own["name"]], given)
        found: dict[str, Values] = {own["name"]: own, **others}
        return {name: {**found[name], "name": name} for name in names}

    def _kept(self, group: str, names: Sequence[str], given: Values) -> dict[str, Values]:
        kept = self._config.setdefault("parts", {}).setdefault(group, {})
        files = self._files.read(group, [name for name in names if name not in kept])
        for name in names:
            values = files[name] if name in files else kept[name]
            values = values | {key: value for key, value in given.items() if key in values}
            kept[name] = self._resolved(f"{group}/{name}.yaml", values)
        return {name: kept[name] for name in names}

    def _resolved(self, file: str, values: Values) -> Values:
        """Its `${...}` refer to the run's config."""
        if "${" not in repr(values) and "???" not in repr(values):
            return dict(values)
        whole = OmegaConf.create({**self._config, "part": values})
        try:
            resolved: Any = OmegaConf.to_container(whole.part, resolve=True, throw_on_missing=True)
        except OmegaConfBaseException as error:
            key = str(error.full_key).removeprefix("part.")
            group, name = Path(file).parent, Path(file).stem
            raise ValueError(
                f"{file} has no value for {key}; add {group}={name} {group}.{key}=..., or copy "
                "that file into a folder of your own and fill it in"
            ) from None
        return dict(resolved)


def _choices(folder: Path) -> list[str]:
    return [path.relative_to(folder).with_suffix("").as_posix() for path in folder.rglob("*.yaml")]
