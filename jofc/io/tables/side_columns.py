"""The columns that hold no data: those that label the objects, and those that are left out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ...notices import warn
from ...views.labels import few
from .cells import is_whole
from .columns import Columns
from .headers import are_keys, counts_up, mostly_text, names_a_key, names_an_id, names_features
from .options import ReadOptions

_MOST_LEADING = 12
"""No table is expected to start with more columns of labels than this."""
_BOOKKEEPING = re.compile(r"#?(SID|SOL|PAT|MAT)|(?i:#?[fi]id|num(otu|asv)s|no\.|nr\.?)|No|#")
"""Headings of PLINK, of mothur and of printed tables. Their columns are surely no data."""
_CHROMOSOME = re.compile(r"#?(chr|chrom|chromosome|seqnames?)", re.IGNORECASE)
_INDIVIDUAL, _FAMILY = "IID", "FID"


@dataclass(frozen=True)
class SideColumns:
    """Positions among a table's columns."""

    labels: list[int]
    skipped: list[int]
    text: list[int] = field(default_factory=list)
    """Those that describe the rows of a table of numeric features, whether skipped or not."""

    @property
    def all(self) -> list[int]:
        return sorted({*self.labels, *self.skipped})


def side_columns(
    columns: Columns, options: ReadOptions, appended: Sequence[str] = ()
) -> SideColumns:
    """Those that the user named, and any run of columns of text or ids that starts the table.

    Later columns of text count too where they can be no categories, or if their headings are
    among those `appended` after an empty column. If `labels` comes back empty, at most the first
    of the other columns holds labels.
    """
    skipped = columns.skipped(options.skip_columns)
    labels = [columns.find(name, "--label-columns") for name in options.label_columns]
    if options.labels not in ("auto", "both"):
        return SideColumns(labels, skipped)
    leading = _leading_ids(columns, skipped, options)
    text = columns.with_text() if options.has_numeric_features else []
    later = [at for at in text if at not in {*skipped, *leading, *labels}]
    has_numbers = len({*skipped, *leading, *text}) < len(columns.headings) - 1
    if not has_numbers or not (labels or leading):
        later = []
    elif not options.ignores_text:
        later = [at for at in later if columns.headings[at] in appended]
    if not labels and len(leading + later) < 2 and not _is_chromosome(columns.headings[0], options):
        return SideColumns([], skipped, text)
    labels = labels or _labels_among(columns, leading, options)
    others = [at for at in leading + later if at not in labels]
    if doubtful := [at for at in others if not _is_surely_no_data(columns, at)]:
        message = (
            f"{columns.origin}: the rows are labelled by column {columns.name(labels[0])!r}, and "
            f"these columns of text or ids were left out: {few([*map(columns.name, doubtful)])}; "
            "to choose other labels, use --label-columns"
        )
        may_be_categories = options.has_numeric_features and not options.ignores_text
        if (
            may_be_categories
            and set(doubtful) & set(text)
            and not names_features(columns.headings[0])
        ):
            message += f"; to compare text as categories, use {options.flag('metric', 'gower')}"
        warn(message)
    return SideColumns(labels, skipped + others, text)


def joined_labels(parts: list[list[str]]) -> list[str]:
    """One label for each row, from one or several columns."""
    return ["_".join(filter(None, cells)) for cells in zip(*parts, strict=True)]


def _leading_ids(columns: Columns, skipped: list[int], options: ReadOptions) -> list[int]:
    """The first columns, as far as each holds text or ids. One column of data must remain."""
    remaining = [at for at in range(len(columns.headings)) if at not in skipped]
    leading: list[int] = []
    for at, following in pairwise(remaining[: _MOST_LEADING + 1]):
        heading, cells = columns.headings[at], columns.below(at)
        is_named = names_an_id(heading) or bool(_BOOKKEEPING.fullmatch(heading))
        is_named = is_named or (not leading and (names_a_key(heading) or not heading))
        if _is_chromosome(heading, options):
            is_side = True
        elif mostly_text([cell for cell in cells if cell not in options.missing]):
            is_side = is_named or not options.has_categories or (not leading and are_keys(cells))
        elif is_named:
            is_side = all(map(is_whole, cells)) or len(set(cells)) == 1 < len(cells)
        elif not leading and _only_precedes_names(cells, columns.below(following)):
            is_side = True
        else:
            neighbour = leading[-1] if leading else following
            is_side = not options.is_matrix and _is_repeated_id(columns, at, neighbour)
        if not is_side:
            break
        leading.append(at)
    return leading


def _is_chromosome(heading: str, options: ReadOptions) -> bool:
    """Such a column is text, even if most of its cells are numbers."""
    return options.ignores_text and _CHROMOSOME.fullmatch(heading) is not None


def _is_repeated_id(columns: Columns, at: int, neighbour: int) -> bool:
    """Without a header, PLINK's family and individual ids are known by being the same."""
    cells = columns.below(at)
    is_same = columns.headings[at] == columns.headings[neighbour] and cells == columns.below(
        neighbour
    )
    return is_same and len(cells) > 2 and are_keys(cells)


def _only_precedes_names(cells: list[str], following: list[str]) -> bool:
    """Whether numbers merely count or group the names after them."""
    are_names = len(following) > 2 and mostly_text(following) and are_keys(following)
    return are_names and (len(set(cells)) == 1 or counts_up(cells))


def _labels_among(columns: Columns, leading: list[int], options: ReadOptions) -> list[int]:
    by_heading = {columns.headings[at].lstrip("#").upper(): at for at in leading}
    if _INDIVIDUAL in by_heading and not are_keys(columns.below(by_heading[_INDIVIDUAL])):
        return [by_heading[name] for name in (_FAMILY, _INDIVIDUAL) if name in by_heading]
    if _INDIVIDUAL in by_heading:
        return [by_heading[_INDIVIDUAL]]
    distinct = [at for at in leading if _are_distinct(columns.below(at))]
    # Numbers that only count the rows would not match the objects of another view.
    if telling := [at for at in distinct if not counts_up(columns.below(at))] or distinct:
        return telling[:1]
    if options.transpose or len(leading) == 1:
        return leading[:1]
    together = "+".join(map(columns.name, leading))
    raise ValueError(
        f"{columns.origin} starts with {len(leading)} columns of text or ids, and each of them "
        f"repeats a label; if they name an object together, use "
        f"{options.flag('label_columns', together)}"
    )


def _are_distinct(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _is_surely_no_data(columns: Columns, at: int) -> bool:
    heading = columns.headings[at]
    return not heading or bool(_BOOKKEEPING.fullmatch(heading)) or len(set(columns.below(at))) == 1
