"""Keep only the measurements of a table of features.

Programs add rows and columns of other numbers: lengths, totals, higher ranks, the year of each
sample. A rule is a function that takes the rows, or the columns, and yields its `Suspects`. What
the file proves to be no measurement is left out, and the rest is named. `--keep` overrules both.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..notices import warn
from ..views import Array
from ..views.labels import few
from .annotations import Edges, among_features, among_objects
from .repeated_measures import are_rescaled, repeated_measures
from .sums import higher_ranks, sums_of_others, top_of_ranks
from .tables.columns import matching
from .tables.file_table import AXES, COLUMNS, ROWS, FileTable
from .tables.options import ReadOptions

_UNCOUNTED = re.compile(
    r"\n(__[a-z]\w+|(n_)?(unmapped|multimapping|no_?feature)|n_ambiguous|unintegrated|ungrouped|"
    r"too_low_aqual|not_aligned|alignment_not_unique|unassigned_\w+|\*)(\|.*)?(?=\n)"
)
"""How HTSeq, STAR, HUMAnN, featureCounts and samtools head the reads that no feature got."""
_UNIDENTIFIED = re.compile(r"\n(unclassified|unknown|ambiguous)(?=\n)")
_SAMPLED_CELLS, _FEWEST_SAMPLED, _MOST_SAMPLED = 2**17, 8, 2000
_MOST_SPELT = 8
_HUGE = 1e100
"""Some programs write the largest float for a missing value, and its sums would overflow."""


@dataclass(frozen=True)
class Lines:
    """A table's rows or its columns."""

    table: FileTable
    axis: int
    are_objects: bool
    doubted: frozenset[str]
    """Labels of the other axis. A length among the samples would spoil the sums of the genes."""

    @property
    def names(self) -> list[str]:
        return self.table.labels(self.axis) or []

    def values(self, step: int = 1) -> Array:
        """With a row for each name, and 0 for what is missing."""
        values = self.table.values if self.axis == ROWS else self.table.values.T
        used = list(range(0, values.shape[1], step))
        if across := self.table.labels(1 - self.axis):
            used = [at for at in used if across[at] not in self.doubted] or used
        found = np.ascontiguousarray(values[:, used], dtype=float)
        found[~(np.abs(found) < _HUGE)] = 0
        return found

    @cached_property
    def sample(self) -> Array:
        """The `values`, or evenly spaced columns of them if they are many."""
        count = np.clip(_SAMPLED_CELLS // len(self.names), _FEWEST_SAMPLED, _MOST_SAMPLED)
        return self.values(math.ceil(self.table.values.shape[1 - self.axis] / count))


@dataclass(frozen=True)
class Suspects:
    positions: list[int]
    reason: str
    """What follows "they" in a sentence."""
    are_proven: bool
    patterns: Sequence[str] = ()
    """A shorter way for a flag to name them."""


def only_measurements(
    table: FileTable, options: ReadOptions, object_axis: int, fitted: Sequence[str] = ()
) -> FileTable:
    """`table` is dense and lies as it was saved. `fitted` has the features that a model needs."""
    doubts: list[tuple[int, list[str], Suspects]] = []
    known: dict[int, Lines] = {}
    axes = [axis for axis in (object_axis, 1 - object_axis) if table.labels(axis)]
    for rule, axis in product(_RULES, axes):
        doubted = frozenset(name for at, names, _ in doubts if at != axis for name in names)
        lines = known.setdefault(axis, Lines(table, axis, axis == object_axis, doubted))
        dropped: list[int] = []
        for suspects in rule(lines, options):
            named = [lines.names[at] for at in suspects.positions]
            kept = {named[at] for at in matching(options.keep, named)}.union(fitted)
            if not (names := [name for name in named if name not in kept]):
                continue
            known.clear()
            if suspects.are_proven:
                _say_left_out(table, axis, names, suspects, options)
                dropped += [at for at in suspects.positions if lines.names[at] not in kept]
            else:
                doubts.append((axis, names, suspects))
        if dropped:
            names = [lines.names[at] for at in dropped]
            table = table.without(axis, dropped)
            table = table.noting(f"without the {AXES[axis]}(s) {few(names, 3)}")
    for axis, names, suspects in doubts:
        remaining = set(table.labels(axis) or ())
        if names := [name for name in names if name in remaining]:
            _ask(table, axis, axis == object_axis, names, suspects, options)
    return table


def _summaries(lines: Lines, options: ReadOptions) -> Iterator[Suspects]:
    if lines.are_objects:
        return
    text = "\n".join(["", *lines.names, ""]).lower()
    rules = [(_UNCOUNTED, "count the reads that no feature got", True)]
    if options.has_abundances:
        rules.append((_UNIDENTIFIED, "may count what was not identified", False))
    for pattern, reason, are_proven in rules:
        if found := {match[0][1:] for match in pattern.finditer(text)}:
            positions = [at for at, name in enumerate(lines.names) if name.lower() in found]
            if 2 * len(positions) < len(lines.names):
                yield Suspects(positions, reason, are_proven)


def _measures(lines: Lines, options: ReadOptions) -> Iterator[Suspects]:
    if not (lines.are_objects or options.has_abundances):
        return
    if measures := repeated_measures(lines.names, lines.sample):
        first, *others = measures
        positions = sorted(at for measure in others for at in measure.positions)
        patterns = [measure.pattern for measure in others]
        if matching(patterns, lines.names) != positions:
            patterns = []
        like = repr(lines.names[first.positions[0]])
        if are_rescaled(measures, lines.sample):
            yield Suspects(positions, f"repeat those like {like} on another scale", True, patterns)
        else:
            yield Suspects(
                positions, f"may be other measures of those like {like}", False, patterns
            )


def _annotations(lines: Lines, options: ReadOptions) -> Iterator[Suspects]:
    gap, text = (
        {name for axis, name in apart if axis == lines.axis}
        for apart in (lines.table.beyond_gap, lines.table.beyond_text)
    )
    among, others = (
        (among_objects, "features") if lines.are_objects else (among_features, "objects")
    )
    proven, doubtful = among(Edges.of(lines.names, lines.sample, gap, text), options)
    if len(proven) < len(lines.names):
        yield Suspects(proven, f"seem to describe or sum up the {others}", True)
    yield Suspects(doubtful, f"may describe or sum up the {others}", False)


def _ranks(lines: Lines, options: ReadOptions) -> Iterator[Suspects]:
    if not lines.are_objects:
        positions = higher_ranks(lines.names, lines.sample)
        yield Suspects(positions, "are higher ranks, which would count their members again", True)


def _sums(lines: Lines, options: ReadOptions) -> Iterator[Suspects]:
    """Among measurements of many kinds, a sum such as a total score may be meant as a feature."""
    positions = sums_of_others(lines.sample)
    if positions and lines.sample.size < lines.table.values.size:
        positions = sums_of_others(lines.values())  # Rare rows may agree in a sample by chance.
    are_proven = options.has_abundances or len(positions) > _MOST_SPELT
    yield Suspects(positions, f"are sums of other {AXES[lines.axis]}s", are_proven)
    if not positions and not lines.are_objects:
        reason = "top several ranks in no order, whose other higher ranks must be skipped too"
        yield Suspects(top_of_ranks(lines.sample), reason, False)


_RULES: tuple[Callable[[Lines, ReadOptions], Iterator[Suspects]], ...] = (
    _summaries,
    _measures,
    _annotations,
    _ranks,
    _sums,
)


def _say_left_out(
    table: FileTable, axis: int, names: list[str], suspects: Suspects, options: ReadOptions
) -> None:
    warn(
        f"{table.origin}: left out the {AXES[axis]}(s) {few(names)}, because they "
        f"{suspects.reason}; {_how_to_keep(names, suspects, options)}"
    )


def _ask(
    table: FileTable,
    axis: int,
    are_objects: bool,
    names: list[str],
    suspects: Suspects,
    options: ReadOptions,
) -> None:
    skip = options.flag_adding(
        "skip_columns" if axis == COLUMNS else "skip_rows", suspects.patterns or names
    )
    warn(
        f"{table.origin}: the {AXES[axis]}(s) {few(names)} were read as "
        f"{'objects' if are_objects else 'features'}, but they {suspects.reason}; to leave them "
        f"out, use {skip}; {_how_to_keep(names, suspects, options)}"
    )


def _how_to_keep(names: list[str], suspects: Suspects, options: ReadOptions) -> str:
    spelt = suspects.patterns or (names if len(names) <= _MOST_SPELT else ["*"])
    return f"if they are measurements, use {options.flag_adding('keep', spelt)}"
