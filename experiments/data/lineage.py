"""Follow results back through their tasks' records, to the methods and data that made them."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..files import RECORD, digest, file_digest, read_json, read_result
from ..settings import flatten


def trace(folders: Iterable[Path], *, hashed: bool = True) -> dict[str, Any]:
    """The `parameters`, each with all the values that it took, and the `datasets` of some tasks.

    A task's methods are those that it returned as `ran`, or else its argument `method`. If it has
    neither, they are those of the tasks that it read.
    """
    parameters: dict[str, list[Any]] = {}
    datasets: dict[str, dict[str, Any]] = {}

    def note(section: str, values: dict[str, Any]) -> None:
        for key, value in flatten(values, f"{section}."):
            if value not in (taken := parameters.setdefault(key, [])):
                taken.append(value)

    waiting, seen = [(folder, True) for folder in folders], set()
    for folder, wants_method in waiting:
        if (folder, wants_method) in seen:
            continue
        seen.add((folder, wants_method))
        record = read_json(folder / RECORD)
        arguments = record["arguments"]
        if folder.parent.name == "data":
            module = record["function"].partition(":")[0].removeprefix(f"{__package__}.")
            own = arguments.get("data")
            values = own if isinstance(own, dict) and "__folder__" not in own else {}
            note("data", {"module": module, **values})
            found = datasets.setdefault(digest(module, values), {"module": module, "draws": {}})
            found["draws"][folder.name] = _content(folder, record["ended"]) if hashed else ""
            found |= {"settings": values, "source": _source(folder, record)}
            continue
        if wants_method:
            given = [arguments["method"]] if isinstance(arguments.get("method"), dict) else None
            ran = read_result(folder).get("ran", given)
            wants_method = ran is None
            for method in ran or ():
                note("method", method)
        # The data on which a method was tuned are not those of its result.
        read = {key: value for key, value in arguments.items() if key != "tuned"}
        waiting += [(need, wants_method) for need in needs(folder, read)]
    for found in datasets.values():
        draws = sorted(set(found["draws"].values()))
        found |= {"digest": digest(draws), "draws": len(draws)}
    return {"parameters": parameters, "datasets": list(datasets.values())}


def needs(folder: Path, arguments: Any) -> Iterator[Path]:
    """The folders among the arguments of the task that made `folder`."""
    if isinstance(arguments, dict) and "__folder__" in arguments:
        yield folder.parents[1] / arguments["__folder__"]
    elif isinstance(arguments, dict | list):
        for item in arguments.values() if isinstance(arguments, dict) else arguments:
            yield from needs(folder, item)


@lru_cache
def _content(folder: Path, made: float) -> str:
    """`made` tells the cache when a folder is made again."""
    return digest([file_digest(path) for path in sorted(folder.glob("*.npy"))])


def _source(folder: Path, record: dict[str, Any]) -> list[str]:
    """The public files or the user's that were read, or else the function that made the data."""
    arguments = record["arguments"]
    remotes = [read_json(need / RECORD)["arguments"] for need in needs(folder, arguments)]
    public = [_on_github(remote["remote"][1]) for remote in remotes if "remote" in remote]
    own = arguments["data"] if isinstance(arguments.get("data"), dict) else {}
    paths = own.get("paths") or ([own["path"]] if "path" in own else [])
    return public or paths or [record["function"]]


def _on_github(address: str) -> str:
    return address if "://" in address else f"https://raw.githubusercontent.com/{address}"
