"""Choose among the tables of files, and name them."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..views.labels import few
from .arguments import Argument, split_argument
from .formats.entries import Entry
from .formats.named_arrays import child, without_vectors
from .formats.suffixes import open_file

_COMPRESSED = {".gz", ".bz2", ".xz"}


@dataclass(frozen=True)
class Found:
    """A table that an argument refers to."""

    path: Path
    key: str
    """Its name within the file; empty if the file is one table."""
    alone: bool
    """Whether the file has no other table."""
    read: Entry

    def possible_names(self) -> list[str]:
        """From the shortest to the most specific."""
        stem = (self.path.with_suffix("") if self.path.suffix in _COMPRESSED else self.path).stem
        within = "" if self.alone else f":{self.key}"
        last = self.key.rpartition("/")[2]
        short = stem if self.alone else stem + within if last.isdigit() else last
        folder = self.path.absolute().parent.name
        return [short, stem + within, child(folder, stem) + within, f"{self.path}{within}"]


def find_tables(arguments: list[Argument]) -> list[Found]:
    opened: dict[Path, dict[str, Entry]] = {}
    found = []
    for path, name in map(split_argument, arguments):
        if path not in opened:
            opened[path] = open_file(path)
        entries = opened[path]
        chosen = without_vectors(path, entries) if name is None else _choose(path, entries, name)
        found += [Found(path, key, len(entries) == 1, entry) for key, entry in chosen.items()]
    return found


def view_names(found: list[Found]) -> list[str]:
    """Distinct names, each no longer than it takes to tell it from the others."""
    choices = [table.possible_names() for table in found]
    names = [options[0] for options in choices]
    for level in range(1, len(choices[0])):
        counts = Counter(names)
        names = [
            name if counts[name] == 1 else options[level]
            for name, options in zip(names, choices, strict=True)
        ]
    counts = Counter(names)
    return [
        name if counts[name] == 1 else f"{options[0]} ({number})"
        for number, (name, options) in enumerate(zip(names, choices, strict=True), 1)
    ]


def _choose(path: Path, entries: dict[str, Entry], name: str) -> dict[str, Entry]:
    """By its whole name, by the list that holds it, or by the end of its name."""
    keys = (
        [key for key in entries if key == name]
        or [key for key in entries if key.startswith(f"{name}/")]
        or [key for key in entries if key.endswith(f"/{name}")]
    )
    if not keys:
        cure = "leave the name out" if "" in entries else f"it has {few(list(entries), 20)}"
        raise ValueError(f"{path} has no table {name!r}; {cure}")
    return {key: entries[key] for key in keys}
