"""Choose among the tables of files, name them, and read one."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from scipy import sparse

from ..notices import progress, warn
from ..views.labels import few
from .arguments import Argument, split_argument
from .formats.entries import Entry
from .formats.named_arrays import child
from .formats.registry import open_file
from .formats.side_files import uncompressed
from .missing_codes import with_codes_missing, with_gaps_zero
from .tables.cells import composed
from .tables.columns import skipped_labels
from .tables.file_table import AXES, COLUMNS, ROWS, FileTable
from .tables.options import ReadOptions

_MOST_LISTED = 60
_MOST_WITH_SIZES = 24


@dataclass(frozen=True)
class Found:
    """A table that an argument refers to."""

    path: Path
    key: str
    """Its name within the file; empty if the file is one table."""
    alone: bool
    """Whether the file has no other table."""
    entry: Entry
    is_chosen: bool = False
    """Whether the argument names it, and not only the file or the list that holds it."""

    def possible_names(self) -> list[str]:
        """From the shortest to the most specific."""
        stem = uncompressed(self.path).stem
        within = "" if self.alone else f":{self.key}"
        last = self.key.rpartition("/")[2]
        inner = self.entry.title or (stem + within if last.isdigit() else last)
        folder = self.path.absolute().parent.name
        short = stem if self.alone else inner
        return [short, stem + within, child(folder, stem) + within, f"{self.path}{within}"]

    def read(self, options: ReadOptions) -> FileTable:
        """The table as it was saved, but with NaN for the user's codes for a missing value."""
        table = self.entry.read(options)
        self._require_fitting(table, options)
        if not self.entry.cells:  # The readers of cells skip them before they look for numbers.
            for axis, names in ((ROWS, options.skip_rows), (COLUMNS, options.skip_columns)):
                skipped = skipped_labels(table.origin, names, table.labels(axis), AXES[axis])
                table = table.without(axis, skipped)
        if options.is_matrix and sparse.issparse(table.values):
            table = replace(table, values=sparse.coo_array(table.values, dtype=float))
        rows, columns = (labels and composed(labels) for labels in (table.rows, table.columns))
        table = replace(table, rows=rows, columns=columns)
        if options.blanks == "zero" and not options.is_matrix and table.has_blanks is None:
            table = with_gaps_zero(table)
        return with_codes_missing(table, options)

    def _require_fitting(self, table: FileTable, options: ReadOptions) -> None:
        """An option that does not apply to this table must not be ignored in silence."""
        is_listed = options.is_matrix and sparse.issparse(table.values)
        if options.value_column != "auto" and not is_listed:
            raise ValueError(
                f"{table.origin} is no list of pairs, so it has no value column; use "
                f"{options.flag('value_column', 'auto')}"
            )
        skips_unlabelled = options.skip_columns and not table.columns
        if (options.label_columns or skips_unlabelled) and not self.entry.cells:
            option = "label_columns" if options.label_columns else "skip_columns"
            default = "auto" if options.label_columns else "none"
            raise ValueError(
                f"{table.origin}: columns can be chosen only in a text file, a sheet or a data "
                f"frame; use {options.flag(option, default)}"
            )
        if options.is_matrix and table.objects_in_columns:
            raise ValueError(
                f"{table.origin} is a table of counts, and no matrix of pairs; give a metric, "
                f"such as {options.flag('metric', 'hellinger')}"
            )


def find_tables(arguments: list[Argument]) -> list[Found]:
    """The tables that the arguments refer to, in order. Each file is opened once."""
    opened: dict[Path, dict[str, Entry]] = {}
    found = []
    for path, name in map(split_argument, arguments):
        if path not in opened:
            with progress(f"Opening {path.name}"):
                opened[path] = open_file(path)
        entries = opened[path]
        main = {key: entry for key, entry in entries.items() if not entry.is_aside} or entries
        keys = _by_default(path, main) if name is None else choose(path, entries, name)
        is_chosen = name is not None and len(keys) == 1
        found += [Found(path, key, [key] == list(main), entries[key], is_chosen) for key in keys]
    return found


def listed(entries: dict[str, Entry]) -> str:
    """A file's variables, each with its size or its number of tables, square ones first."""
    members: dict[str, list[Entry]] = defaultdict(list)
    for key, entry in entries.items():
        members[key.partition("/")[0]].append(entry)
    if len(members) == 1:
        members = {key: [entry] for key, entry in entries.items()}
    choices = []
    for name, (first, *others) in members.items():
        size = f"{1 + len(others)} tables" if others else " x ".join(map(str, first.shape or ()))
        is_square = first.shape is not None and first.shape[1:] == first.shape[:1]
        choices.append((not is_square, f"{name!r} ({size})" if size else repr(name)))
    shown = [text for _, text in sorted(choices, key=lambda choice: choice[0])]
    more = len(shown) - _MOST_WITH_SIZES
    return ", ".join(shown[:_MOST_WITH_SIZES]) + (f" and {more:,} more" if more > 0 else "")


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


def choose(path: Path, entries: dict[str, Entry], name: str) -> list[str]:
    """By its whole name, by the list that holds it, by the end of its name, or by its title."""
    if name in entries:
        return [name]
    members = [key for key in entries if key.startswith(f"{name}/")]
    views = [key for key in members if not entries[key].is_aside]
    alike = [key for key in entries if key.endswith(f"/{name}") or entries[key].title == name]
    keys = views or members or alike
    if not keys:
        cure = (
            "leave the name out" if "" in entries else f"it has {few(list(entries), _MOST_LISTED)}"
        )
        raise ValueError(f"{path} has no table {name!r}; {cure}")
    return keys


def only_key(path: Path, keys: list[str]) -> str:
    """The name of the one table, or else an error that lists them."""
    if len(keys) > 1:
        raise ValueError(
            f"{path} holds {len(keys)} tables; choose one of {few(keys, _MOST_LISTED)}, as in "
            f"{path}:{keys[0]}"
        )
    return keys[0]


def _by_default(path: Path, entries: dict[str, Entry]) -> list[str]:
    """Beside matrices, a vector is more likely a list of classes than a condensed view."""
    if all(entry.is_aside for entry in entries.values()):
        return [only_key(path, list(entries))]
    vectors = [key for key, entry in entries.items() if entry.is_vector]
    if len(vectors) in (0, len(entries)):
        return list(entries)
    warn(
        f"{path}: skipped the vector {few(vectors)}; if it is a condensed view, choose it as "
        f"{path}:{vectors[0]}"
    )
    return [key for key in entries if key not in vectors]
