"""A task is one call of a function that fills one folder. A study's plan is a graph of them."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from .files import digest
from .names import display_name

Rule = Literal["download", "generate", "split", "fit", "time", "score", "run", "summarise"]
"""The Snakemake rule that runs a task. A `time` job has the machine to itself, and `run` is for a
step that no other name fits."""
_PAIRS_PER_SECOND = 3e8
_OVERHEAD_SECONDS = 0.5
_INVERSE_SECONDS = 3e-10
"""Dense JOFC's pseudoinverse takes this times the cube of the number of points."""
_MEGABYTES_PER_NUMBER = 8e-6
_DENSE_COPIES, _VIEW_COPIES = 8, 4
"""The mn x mn matrices of dense JOFC, and the copies of its views that another fit holds."""
_LONG_FIT_SECONDS, _LONG_FIT_THREADS = 10, 4


@dataclass(frozen=True)
class Cost:
    """A rough estimate, for a cluster's requests. A large task gets a process of its own."""

    seconds: float = _OVERHEAD_SECONDS
    megabytes: float = 0
    threads: int = 1

    @classmethod
    def of_fit(cls, n: int, m: int, *, passes: int = 200, dense: bool = False) -> "Cost":
        pairs, points = m * n * n / 2, m * n
        if dense:
            seconds = _OVERHEAD_SECONDS + _INVERSE_SECONDS * points**3
            return cls(seconds, _DENSE_COPIES * _MEGABYTES_PER_NUMBER * points**2)
        seconds = _OVERHEAD_SECONDS + passes * pairs / _PAIRS_PER_SECOND
        threads = 1 if seconds < _LONG_FIT_SECONDS else _LONG_FIT_THREADS
        return cls(seconds, _VIEW_COPIES * _MEGABYTES_PER_NUMBER * pairs, threads)


class Task:
    """`function(folder, **arguments)`, to be run later; what it returns is stored as JSON.

    Arguments are JSON data, config sections and other tasks, nested in any way. The function's
    annotations bring them back: a section as itself, and a task as the `Path` of its folder.
    `files` are the user's files that the function reads. A dict with the key `_target_` names
    more code of the task, and `_files_` in it lists more files. Any text in such a dict, or given
    to a user's function or section, counts as a file or as code too, if it names one.

    If the function of a task that `may_fail` raises an exception, or its process dies, the task's
    result is `{"failure": reason}`, and the tasks that read it still run.

    Two tasks are the same call if they have the same `key`. The name of a task's folder starts
    with its function, its `method_name` and its `data_name`. The last two come from its sections,
    or else from the tasks that it reads, and a study may set them.
    """

    def __init__(
        self,
        rule: Rule,
        function: Callable[..., dict[str, Any] | None],
        /,
        *,
        cost: Cost | None = None,
        files: Sequence[Path | str] | Path | str = (),
        may_fail: bool = False,
        **arguments: Any,
    ) -> None:
        self.rule, self.cost, self.may_fail = rule, cost or Cost(), may_fail
        self.files = [Path(files)] if isinstance(files, str | Path) else list(map(Path, files))
        self.function = f"{function.__module__}:{function.__name__}"
        self.needs: list[Task] = []
        self.code = {self.function}
        """As "module:name": the function, the sections' classes, and any `_target_`."""
        self.mentions: set[str] = set()
        """Texts such as "module.function" among a user's arguments, which may name more code."""
        self.method_name = ""
        self.data_name = function.__module__.rpartition(".")[2] if rule == "generate" else ""
        self.arguments: dict[str, Any] = self._encode(arguments, _is_foreign(function))
        self.files = list(dict.fromkeys(self.files))
        self.key = digest(rule, self.function, self.arguments, may_fail)
        for need in self.needs:
            self.method_name = self.method_name or need.method_name
            self.data_name = self.data_name or need.data_name

    @property
    def folder(self) -> str:
        """An older name for `key`. The real folder's name also depends on the code."""
        return self.key

    def _encode(self, value: Any, is_users: bool) -> Any:
        if isinstance(value, Task):
            self.needs.append(value)
            return {"__folder__": value.key}
        if isinstance(value, BaseModel):
            self.code.add(f"{type(value).__module__}:{type(value).__qualname__}")
            self.method_name = self.method_name or display_name(str(getattr(value, "label", "")))
            return self._encode(value.model_dump(mode="json"), _is_foreign(type(value)))
        if isinstance(value, dict):
            if isinstance(target := value.get("_target_"), str):
                self.code.add(":".join(target.rsplit(".", 1)))
                self.files += _listed_files(value.get("_files_") or [])
                is_users = True
            return {key: self._encode(item, is_users) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self._encode(item, is_users) for item in value]
        if is_users and isinstance(value, str):
            path = os.path.expanduser(value)  # noqa: PTH111 (Path refuses some texts)
            if os.path.isfile(path):  # noqa: PTH113
                self.files.append(Path(path))
            elif is_dotted_name(value):
                self.mentions.add(str(value))
        # An enum's member becomes its value, so that no other process needs the user's class.
        return json.loads(json.dumps(value))


def is_dotted_name(value: object) -> bool:
    return isinstance(value, str) and "." in value and all(map(str.isidentifier, value.split(".")))


def _is_foreign(code: Callable[..., Any]) -> bool:
    """Our own functions and sections say which files they read."""
    return not code.__module__.startswith(f"{__package__}.")


def _listed_files(listed: Any) -> list[Path]:
    """The value of `_files_`. A folder stands for all the files in it."""
    files = []
    for name in listed if isinstance(listed, list | tuple) else [listed]:
        path = Path(str(name)).expanduser()
        if path.is_dir():
            inside = (one for one in path.rglob("*") if "__pycache__" not in one.parts)
            files += sorted(one for one in inside if one.is_file())
        else:
            files.append(path)
    return files


def with_folders(arguments: Any, folder_of: Callable[[str], Any]) -> Any:
    """A task's arguments, with `folder_of(name)` in the place of each task among them."""
    if isinstance(arguments, list):
        return [with_folders(item, folder_of) for item in arguments]
    if not isinstance(arguments, dict):
        return arguments
    if "__folder__" in arguments:
        return folder_of(arguments["__folder__"])
    return {key: with_folders(item, folder_of) for key, item in arguments.items()}


def derive_seed(*axes: Any) -> int:
    """A seed that depends on the named axes alone, so that methods and sweeps share data."""
    return int(digest(*axes)[:8], 16)
