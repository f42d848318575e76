"""Which column of a list of pairs holds the value, and whether it is a similarity."""

import re
from dataclasses import dataclass

from ...notices import warn
from ...views.labels import few
from .cells import is_whole
from .columns import Columns
from .file_table import Similarity
from .options import ReadOptions
from .pair_programs import Program, plain_headings, program_of


def _any_word(*words: str) -> re.Pattern[str]:
    return re.compile(rf"\b({'|'.join(words)})\b")


_DISTANCE = _any_word(r"\w*dist(ances?)?", r"dissim\w*", r"divergence", "fst", "1 ibs")
_PERCENT = _any_word("ani", "aai", "pident", "identity")
_SIMILARITY = _any_word(
    *("sim", "similarity", "similarities", "affinity", "bitscore", "kinship", "dst", "pi hat"),
    *("cor", "corr", "correlation", "pearson", "spearman", "rho"),
    *("relatedness", "containment", "concordance"),
)
_PLAIN = re.compile(r"(edge )?(weight|value|length|d)")
_IDENTIFIER = re.compile(r"(.* )?([fi]?id\d?|key|label|index|timeset)")
_AUXILIARY = _any_word(
    *("n", "num", "count", "p", r"[pq]val(ue)?", "padj", "fdr", "se", "sd", "ci", "lower", "upper"),
    *("percentile", "align fraction"),
)
_HEADERLESS_VALUE = 2
"""Where Mash and fastANI have their value."""
_KINSHIP_WITH_ITSELF = 0.5


@dataclass(frozen=True)
class Sample:
    """The top of a list of pairs."""

    columns: Columns
    has_header: bool
    cells: list[list[str]]
    """For each column, some cells from below the first row."""
    numeric: list[int]
    """The columns of numbers, apart from the labels."""

    def heading(self, at: int) -> str:
        return self.columns.headings[at] if self.has_header else ""

    def quoted(self, at: int) -> str:
        return repr(self.heading(at)[:60]) if self.heading(at) else str(self.columns.numbers[at])

    def choices(self) -> str:
        return ", ".join(map(self.quoted, self.numeric))


@dataclass(frozen=True)
class Value:
    column: int
    form: str
    """What the list was taken for, in words."""
    similarity: Similarity | None


def names_a_measure(heading: str) -> bool:
    words = _spaced(heading)
    is_measure = any(kind.search(words) for kind in (_DISTANCE, _PERCENT, _SIMILARITY))
    return is_measure and not _AUXILIARY.search(words)


def choose_value(sample: Sample, options: ReadOptions) -> Value:
    program = program_of(sample.columns.headings) if sample.has_header else None
    writer = program.name if program else None
    if not sample.has_header:
        writer = headerless_program(sample.cells)
    headings = plain_headings(sample.columns.headings)
    if options.value_column != "auto":
        at = _chosen(sample, options.value_column)
    elif program and program.value in headings:
        at = headings.index(program.value)
    elif writer and not program:
        at = _HEADERLESS_VALUE
    else:
        at = _evident(sample, options)
    form = f"a list of pairs with its values in column {sample.quoted(at)}"
    if writer == "fastANI" and at == _HEADERLESS_VALUE:
        evidence = f"column {sample.quoted(at)} is fastANI's identity, 100 for a genome with itself"
        similarity: Similarity | None = Similarity(evidence, 100)
    else:
        similarity = _similarity_by_heading(sample, at, program)
    return Value(at, f"{writer} output, {form}" if writer else form, similarity)


def headerless_program(columns: list[list[str]]) -> str | None:
    """Mash and fastANI write five columns without a header."""
    if len(columns) != 5:
        return None
    if all(re.fullmatch(r"\d+/\d+", shared) for shared in columns[4]):
        return "Mash"
    is_ani = all(
        re.fullmatch(r"(100|[6-9]\d)([.,]\d+)?", identity)
        and is_whole(mapped)
        and is_whole(total)
        and int(mapped) <= int(total)
        for identity, mapped, total in zip(*columns[2:], strict=True)
    )
    return "fastANI" if is_ani else None


def _similarity_by_heading(sample: Sample, at: int, program: Program | None) -> Similarity | None:
    words, evidence = _spaced(sample.heading(at)), f"the values are in column {sample.quoted(at)}"
    if program and sample.heading(at).casefold().endswith(program.similarities):
        return Similarity(f"{evidence} of {program.name}'s output", 1)
    if _DISTANCE.search(words) or not (_PERCENT.search(words) or _SIMILARITY.search(words)):
        return None
    if _PERCENT.search(words) and any(map(_exceeds_one, sample.cells[at])):
        return Similarity(evidence, 100)
    return Similarity(evidence, _KINSHIP_WITH_ITSELF if words == "kinship" else None)


def _exceeds_one(cell: str) -> bool:
    try:
        return float(cell.replace(",", ".")) > 1
    except ValueError:
        return False


def _chosen(sample: Sample, choice: str) -> int:
    by_heading = [at for at in sample.numeric if sample.heading(at).casefold() == choice.casefold()]
    by_number = [at for at in sample.numeric if str(sample.columns.numbers[at]) == choice]
    if len(found := by_heading or by_number) != 1:
        raise ValueError(
            f"{sample.columns.origin}: {choice!r} is not one column of numbers; give "
            f"--value-column one of {sample.choices()}"
        )
    return found[0]


def _evident(sample: Sample, options: ReadOptions) -> int:
    """The only column of numbers that may be a measure, or the only one that is headed as one."""
    origin, found = sample.columns.origin, sample.numeric
    if sample.has_header:
        words = {at: _spaced(sample.heading(at)) for at in sample.numeric}
        possible = [at for at in words if not _IDENTIFIER.fullmatch(words[at])]
        plain = [at for at in possible if not _AUXILIARY.search(words[at])]
        named = [at for at in possible if names_a_measure(words[at]) or _PLAIN.fullmatch(words[at])]
        found = named or plain or possible
        if len(found) == 1 and (others := [sample.heading(at) for at in plain if at not in found]):
            warn(
                f"{origin}: the values were taken from {sample.quoted(found[0])} and not from "
                f"{few(others)}; to take another column, name it with --value-column"
            )
    if len(found) != 1:
        raise ValueError(
            f"{origin} is a list of pairs whose value may be in any of the columns "
            f"{sample.choices()}; choose one with --value-column or, if this is a table of "
            f"features, give a metric, such as {options.flag('metric', 'euclidean')}"
        )
    return found[0]


def _spaced(heading: str) -> str:
    """The words of "p_value", "p.value" or "pValue" in lower case, with blanks between."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))).casefold()
