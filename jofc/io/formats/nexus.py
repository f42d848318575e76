"""The DISTANCES blocks of a NEXUS file, as PAUP*, SplitsTree and phangorn write them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

from ..tables.cells import is_whole
from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from ..tables.triangles import Part, Word, filled, in_words, numbers, require_declared, row_length
from .entries import Entry, Format
from .input_file import InputFile
from .named_arrays import origin_of
from .text import numbered

Block: TypeAlias = dict[str, list[Word]]
"""The words of each command, by its name in lower case."""

_TOKEN = re.compile(
    r"""'(?P<single>(?:[^']|'')*)'|"(?P<double>[^"]*)"|(?P<sign>[\[;])|(?P<bare>[^\s\[;]+)"""
)
_BRACKET = re.compile(r"[\[\]]")
_BEGINS_DISTANCES = re.compile(r"\bbegin\s+distances\b", re.IGNORECASE)
_PARTS: dict[str, Part] = {"lower": "lower", "upper": "upper", "both": "both"}


@dataclass(frozen=True)
class _Layout:
    part: Part
    diagonal: bool
    is_labelled: bool
    is_interleaved: bool
    missing: str


def _entries(file: InputFile) -> dict[str, Entry]:
    """Several blocks are several views. Their keywords read alike in every code page."""

    def blocks(encoding: str | None) -> list[tuple[Block, list[str]]]:
        return _distance_blocks(file.path, numbered(file.path, file.lines(encoding)))

    def read(key: str, index: int, options: ReadOptions) -> FileTable:
        block, taxa = blocks(options.encoding)[index]
        return _table(origin_of(file.path, key), block, taxa, options)

    if len(_BEGINS_DISTANCES.findall("\n".join(file.lines("latin-1")))) < 2:
        return {"": Entry(partial(read, "", 0))}
    return {
        str(index + 1): Entry(partial(read, str(index + 1), index), title=_title(block))
        for index, (block, _) in enumerate(blocks("latin-1"))
    }


def _commands(lines: dict[int, str]) -> Iterator[list[Word]]:
    """The words up to each semicolon, unquoted, and without the comments, which nest."""
    words: list[Word] = []
    depth = 0
    for number, line in lines.items():
        at = 0
        while found := (_BRACKET if depth else _TOKEN).search(line, at):
            at = found.end()
            if depth or found["sign"] == "[":
                depth += 1 if found[0] == "[" else -1
            elif found["sign"]:
                yield words
                words = []
            elif found[0].lower() != "#nexus":
                single = (found["single"] or "").replace("''", "'")
                words.append(Word(number, found["bare"] or found["double"] or single))


def _distance_blocks(path: Path, lines: dict[int, str]) -> list[tuple[Block, list[str]]]:
    """Each with the taxa that it refers to."""
    blocks: list[tuple[str, Block]] = []
    for (_, name), *words in filter(None, _commands(lines)):
        if name.lower() == "begin":
            blocks.append((words[0].text.lower() if words else "", {}))
        elif blocks:
            blocks[-1][1][name.lower()] = words
    found, taxa, titled = [], list[str](), dict[str | None, list[str]]()
    for kind, block in blocks:
        own = [label for _, label in block.get("taxlabels", [])]
        if kind == "distances" and "matrix" in block:
            link = _settings(block.get("link", [])).get("taxa", "")
            found.append((block, own or titled.get(link, taxa)))
        elif own:
            taxa = titled[(_title(block) or "").lower() or None] = own
    if not found:
        raise ValueError(
            f"{path} has no DISTANCES block with a MATRIX that ends in a semicolon; check that it "
            "is complete or, if it holds sequences or trees, export their distances"
        )
    return found


def _title(block: Block) -> str | None:
    return " ".join(word for _, word in block.get("title", [])) or None


def _settings(words: list[Word]) -> dict[str, str]:
    """In lower case. A bare word is "yes", and NOLABELS is "no" for "labels"."""
    line = " ".join(word for _, word in words).lower()
    return {
        name: "no" if denied else value or "yes"
        for denied, name, value in re.findall(r"(no ?)?(\w+)(?: ?= ?(\S+))?", line)
    }


def _layout(origin: str, block: Block) -> _Layout:
    settings = _settings(block.get("format", []))
    if (part := _PARTS.get(settings.get("triangle", "lower"))) is None:
        raise ValueError(f"{origin}: TRIANGLE must be LOWER, UPPER or BOTH; correct the FORMAT")
    diagonal, labels, interleave = (
        settings.get(name, default) not in ("no", "false")
        for name, default in (("diagonal", "yes"), ("labels", "yes"), ("interleave", "no"))
    )
    return _Layout(part, diagonal, labels, interleave, settings.get("missing", "?"))


def _table(origin: str, block: Block, taxa: list[str], options: ReadOptions) -> FileTable:
    form, words = _layout(origin, block), block["matrix"]
    count = _settings(block.get("dimensions", [])).get("ntax", "")
    n = int(count) if is_whole(count) else len(taxa)
    if not 0 < n <= len(words) + 1:
        raise ValueError(f"{origin}: the number of taxa is absent or wrong; give DIMENSIONS NTAX")
    if form.is_labelled:
        labels, words = (_interleaved if form.is_interleaved else _rows)(origin, words, n, form)
        if set(labels).isdisjoint(taxa) and set(labels) <= {str(i + 1) for i in range(len(taxa))}:
            labels = [taxa[int(number) - 1] for number in labels]  # A taxon may go by its number.
    elif form.is_interleaved or len(taxa) not in (0, n):
        raise ValueError(f"{origin}: the rows cannot be matched to the taxa; save it with LABELS")
    else:
        labels = taxa
        require_declared(origin, words, n, form.part, form.diagonal)
    values = numbers(origin, words, options, (form.missing, form.missing.upper()))
    matrix = filled(origin, values, n, form.part, form.diagonal)
    layout = f"NEXUS, {in_words(form.part, form.diagonal)}"
    return FileTable(origin, matrix, labels or None, labels or None, layout)


def _rows(origin: str, words: list[Word], n: int, form: _Layout) -> tuple[list[str], list[Word]]:
    """A row may wrap, so only counting tells a label from a value."""
    lengths = [row_length(row, n, form.part, form.diagonal) for row in range(n)]
    if len(words) != n + sum(lengths):
        raise ValueError(
            f"{origin}, row {words[0].line if words else 1}: the MATRIX has {len(words):,} labels "
            f"and values, and {in_words(form.part, form.diagonal)} of {n:,} taxa has "
            f"{n + sum(lengths):,}; correct it or its FORMAT, and quote labels that hold blanks"
        )
    labels, values, at = [], list[Word](), 0
    for length in lengths:
        labels.append(words[at].text)
        values += words[at + 1 : at + 1 + length]
        at += 1 + length
    return labels, values


def _interleaved(
    origin: str, words: list[Word], n: int, form: _Layout
) -> tuple[list[str], list[Word]]:
    """Each line starts with a label, and continues that taxon's row."""
    rows: dict[str, list[Word]] = {}
    line = None
    for word in words:
        if word.line != line:
            line, current = word.line, rows.setdefault(word.text, [])
        else:
            current.append(word)
    for row, (label, values) in enumerate(rows.items()):
        if row >= n or len(values) != row_length(row, n, form.part, form.diagonal):
            raise ValueError(
                f"{origin}: the {len(values):,} values of {label!r} do not fit "
                f"{in_words(form.part, form.diagonal)} of {n:,} taxa; correct it or the FORMAT"
            )
    if len(rows) < n:
        raise ValueError(f"{origin} has rows for {len(rows):,} of {n:,} taxa; correct NTAX")
    return list(rows), [value for values in rows.values() for value in values]


FORMAT = Format(
    name="NEXUS",
    suffixes=(".nex", ".nexus", ".nxs"),
    sniff=lambda file: re.match(r"#nexus\b", file.first_line, re.IGNORECASE) is not None,
    read=_entries,
)
