"""PLINK's distance and relationship matrices, as text or binary, with their .id files."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...views import Array
from ...views.labels import require_distinct
from ...views.memory import require_memory
from ..tables.file_table import FileTable, Similarity
from ..tables.grid import SEPARATOR, WAY_OUT, Grid
from ..tables.options import ReadOptions
from ..tables.triangles import Part, filled, in_words, row_length
from .entries import Entry, Format
from .input_file import InputFile
from .side_files import plink_ids
from .text import numbered

_SUFFIXES = (".dist", ".mdist", ".mibs", ".rel", ".king", ".bin")
_SIMILARITIES = {
    ".mibs": Similarity("PLINK's .mibs is identity by state", 1),
    ".king": Similarity("PLINK's .king is kinship", 0.5),
    ".rel": Similarity("PLINK's .rel is relationship"),
}
_SHAPES: tuple[tuple[Part, bool], ...] = (("both", True), ("lower", False), ("lower", True))
"""The parts of a matrix that PLINK may write, each with whether it has the diagonal."""


class _Saved(NamedTuple):
    values: Array
    part: Part
    diagonal: bool


def _is_plink(file: InputFile) -> bool:
    """Other programs write .dist too, and keep their labels in it."""
    return file.suffix in _SUFFIXES and plink_ids(file.path).is_file()


def _read(file: InputFile, options: ReadOptions) -> FileTable:
    path, ids = file.path, plink_ids(file.path)
    if not ids.is_file():
        raise ValueError(f"{path}: PLINK's binary matrix needs {ids.name}; put it in that folder")
    labels = _labels(ids, options.encoding)
    n, kind = len(labels), Path(ids.stem).suffix.lower()
    found = _binary(file, n, kind) if file.suffix == ".bin" else _text(file, n, options)
    if found is None:
        raise ValueError(
            f"{path} is no square or triangle of the {n:,} objects in {ids.name}; check that both "
            "files are complete and of the same run"
        )
    values, part, diagonal = found
    matrix = filled(str(path), values, n, part, diagonal)
    if part == "both" and not np.triu(matrix, 1).any():  # What PLINK calls square0.
        matrix[~np.tri(n, dtype=bool)] = np.nan
    form, similarity = f"PLINK, {in_words(part, diagonal)}", _SIMILARITIES.get(kind)
    if options.labels == "none":
        return FileTable(str(path), matrix, None, None, form, similarity)
    return FileTable(
        str(path), matrix, labels, labels, f"{form}, labelled by {ids.name}", similarity
    )


def _labels(ids: Path, encoding: str | None) -> list[str]:
    """The individuals' ids or, where those repeat, the whole of each line."""
    rows = [line.split() for line in InputFile(ids).lines(encoding) if line.strip()]
    header = rows.pop(0) if rows and rows[0][0] in ("#FID", "#IID") else []
    has_families = "#IID" not in header
    labels = [row[1] if has_families and len(row) > 1 else row[0] for row in rows]
    if len(set(labels)) < len(labels):
        labels = ["_".join(row) for row in rows]
    require_distinct(labels, str(ids), "object")
    return labels


def _text(file: InputFile, n: int, options: ReadOptions) -> _Saved | None:
    lines = numbered(file.path, file.lines(options.encoding))
    rows = {number: SEPARATOR.join(lines.pop(number).split()) for number in list(lines)}
    grid = Grid.of(str(file.path), " ", rows)
    for part, diagonal in _SHAPES:
        lengths = (row_length(row, n, part, diagonal) for row in range(n))
        if grid.row_lengths.tolist() == list(filter(None, lengths)):
            return _Saved(grid.numbers(options, marks=False)[grid.occupied], part, diagonal)
    return None


def _binary(file: InputFile, n: int, kind: str) -> _Saved | None:
    """Only the size tells the shape and the precision."""
    require_memory(file.path.stat().st_size, f"reading {file.path}", WAY_OUT)
    with file.open() as stream:
        content = stream.read()
    size = len(content)
    for part, diagonal in reversed(_SHAPES) if kind == ".rel" else _SHAPES:
        count = sum(row_length(row, n, part, diagonal) for row in range(n))
        if count and size in (4 * count, 8 * count):
            return _Saved(np.frombuffer(content, f"<f{size // count}"), part, diagonal)
    return None


FORMAT = Format(
    name="PLINK's matrices",
    suffixes=_SUFFIXES,
    sniff=_is_plink,
    read=lambda file: {"": Entry(partial(_read, file))},
)
