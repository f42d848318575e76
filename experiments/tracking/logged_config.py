"""A run's config.yaml: what it holds, and how another person on another machine reads it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from ..files import CONFIG, FORMAT_VERSION, RECORD, SOURCE, read_json
from ..names import listed
from ..settings import SECTIONS

_DATA_DIR = "${data_dir}"
"""Stands for the folder of the data, which each person has in another place."""
_CHOSEN_BY_THE_FILE = ("data", "method")
"""What counts as set by the user, if a config does not say who set what."""


def logged_config(about: Mapping[str, Any], data_dir: str | None) -> dict[str, Any]:
    """The content of config.yaml. `about` is what the run's record says about it."""
    content = {**about["config"], "inputs": about["inputs"]}
    if data_dir:
        content = _with_texts(content, lambda text: _without_folder(text, data_dir))
    told = {key: about[key] for key in ("code", "name", "set_by_user")}
    return {"format_version": FORMAT_VERSION, **content, **told}


@dataclass(frozen=True)
class LoggedRun:
    """An earlier run that is to be repeated."""

    config: dict[str, Any]
    code: dict[str, str]
    inputs: dict[str, str]
    name: str
    """It is empty for a config.yaml of an earlier release that has left its folder."""
    set_by_user: list[str]
    authors_data_dir: str | None
    source: str
    """Where the copies of its author's modules are, in words."""
    modules: list[str]
    """Those that it imported, as far as it says."""
    swept: dict[str, str] = field(default_factory=dict)
    """Its values in the sweep that is repeated."""

    @classmethod
    def read(cls, path: Path, source: str) -> "LoggedRun":
        """`path` is its config.yaml. A record beside it adds what a release left out."""
        try:
            content: Any = OmegaConf.to_container(OmegaConf.load(path))
            config = {key: content[key] for key in (*SECTIONS, "seed")}
        except Exception as error:
            raise ValueError(f"{path} is not a logged config; use a run's {CONFIG}") from error
        if content.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
            raise ValueError(f"{path} was written by a newer jofc; upgrade jofc")
        if "parts" in content:
            config["parts"] = content["parts"]
        study = config["study"]
        is_real = config["data"].get("module") != "gaussian"
        if study.get("module") == "comparison" and is_real and "rival_w" not in study:
            # The first release scaled real data, whatever its config said.
            config["method"]["normalize"] = True
        record = read_json(path.with_name(RECORD)) if path.with_name(RECORD).exists() else {}
        about, code = record | content, content.get("code", {})
        copies = [Path(name) for name in record.get("files", ()) if name.startswith(f"{SOURCE}/")]
        modules = [name.partition(":")[0].partition(".")[0] for name in code if ":" in name]
        modules += [Path(copy.parts[1]).stem for copy in copies if copy.suffix == ".py"]
        return cls(
            config,
            code,
            content.get("inputs", {}),
            about.get("name", ""),
            list(about.get("set_by_user", _CHOSEN_BY_THE_FILE)),
            record.get("data_dir"),
            source,
            sorted(set(modules)),
        )

    def with_data_in(self, data_dir: str | None) -> "LoggedRun":
        """Its files are read from `data_dir`, unless that lacks some which its author's has."""
        folders = [folder for folder in (data_dir, self.authors_data_dir) if folder]
        if not folders:
            if _DATA_DIR in repr(self.config):
                raise ValueError(
                    "that run read files from its data_dir; add data_dir=DIR, with the folder that "
                    "holds your copy of them"
                )
            return self
        placed = [self._placed_in(folder) for folder in folders]
        for run in placed:
            if all(Path(name).expanduser().exists() for name in run.inputs):
                return run
        return placed[0]

    def _placed_in(self, folder: str) -> "LoggedRun":
        def placed(text: str) -> str:
            return text.replace(_DATA_DIR, folder.rstrip("/"))

        config, inputs = _with_texts(self.config, placed), _with_texts(self.inputs, placed)
        return replace(self, config=config, inputs=inputs)

    def where_its_modules_are(self) -> str:
        """What to add to an error, if a module that it used cannot be imported here."""
        missing = [name for name in self.modules if find_spec(name) is None]
        if not missing:
            return ""
        return (
            f". That run used {listed(missing)}, which cannot be found here. It kept its author's "
            f"own modules in {self.source}; copy them into the folder that you run from"
        )

    def differences(self, code: Mapping[str, str], inputs: Mapping[str, str]) -> list[str]:
        """Why its numbers may not come out the same with today's code and input files."""
        notes = [
            f"{name} has changed since that run"
            for name, content in self.inputs.items()
            if inputs.get(name, content) != content
        ]
        edited = [name for name, found in self.code.items() if code.get(name, found) != found]
        # A study's plan uses nearly everything, so its name would tell the least.
        edited = [name for name in edited if not name.endswith(":plan")] or edited
        if not self.code:
            notes.append("that run did not record its code, so the numbers may differ")
        elif edited:
            names = listed([name.rpartition(":")[2] for name in edited])
            notes.append(
                f"the code differs from that run's, in {names}. This makes a new run with today's "
                "code, and leaves that one as it is. If it used modules of your own, it has copies "
                f"of them in {self.source}"
            )
        return notes


def _without_folder(text: str, data_dir: str) -> str:
    """A config has the folder as it was typed, and the list of inputs has it as a `Path`."""
    for folder in (data_dir.rstrip("/"), str(Path(data_dir).expanduser())):
        # A bare word, such as "data", need not be a path.
        if "/" in text and f"{text}/".startswith(f"{folder}/"):
            return _DATA_DIR + text.removeprefix(folder)
    return text


def _with_texts(node: Any, change: Callable[[str], str]) -> Any:
    """A copy of plain data, with `change` applied to each text, keys included."""
    if isinstance(node, dict):
        return {_with_texts(key, change): _with_texts(item, change) for key, item in node.items()}
    if isinstance(node, list):
        return [_with_texts(item, change) for item in node]
    return change(node) if isinstance(node, str) else node
