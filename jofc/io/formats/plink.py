"""PLINK's distance and relationship matrices, as text or binary, with their .id files."""

from functools import partial
from pathlib import Path

import numpy as np

from ...views import Array
from ...views.labels import require_distinct
from ...views.memory import require_memory
from ..tables.file_table import FileTable, Similarity
from ..tables.grid import SEPARATOR, WAY_OUT, Grid
from ..tables.options import ReadOptions
from ..tables.triangles import Part, filled, in_words, row_length
from . import text
from .decoding import read_lines
from .entries import Entry
from .side_files import plink_ids

_SIMILARITIES = {
    ".mibs": Similarity("PLINK's .mibs is identity by state", 1),
    ".king": Similarity("PLINK's .king is kinship", 0.5),
    ".rel": Similarity("PLINK's .rel is relationship"),
}
_SHAPES: tuple[tuple[Part, bool], ...] = (("both", True), ("lower", False), ("lower", True))


def entries(path: Path) -> dict[str, Entry]:
    """Other programs write .dist too, and keep their labels in it."""
    ids = plink_ids(path)
    if path.suffix == ".bin" and Path(ids.stem).suffix and not ids.is_file():
        raise ValueError(f"{path}: PLINK's binary matrix needs {ids.name}; put it in that folder")
    return {"": Entry(partial(_read, path, ids))} if ids.is_file() else text.entries(path)


def _read(path: Path, ids: Path, options: ReadOptions) -> FileTable:
    labels = _labels(ids, options.encoding)
    n, kind = len(labels), Path(ids.stem).suffix.lower()
    found = _binary(path, n, kind) if path.suffix == ".bin" else _text(path, n, options)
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
    rows = [line.split() for line in read_lines(ids, encoding) if line.strip()]
    header = rows.pop(0) if rows and rows[0][0] in ("#FID", "#IID") else []
    at = 0 if header[:1] == ["#IID"] else 1
    labels = [row[min(at, len(row) - 1)] for row in rows]
    if len(set(labels)) < len(labels):
        labels = ["_".join(row) for row in rows]
    require_distinct(labels, str(ids), "object")
    return labels


def _text(path: Path, n: int, options: ReadOptions) -> tuple[Array, Part, bool] | None:
    lines = text.numbered(path, read_lines(path, options.encoding))
    rows = {number: SEPARATOR.join(lines.pop(number).split()) for number in list(lines)}
    grid = Grid.of(str(path), " ", rows)
    for part, diagonal in _SHAPES:
        lengths = (row_length(row, n, part, diagonal) for row in range(n))
        if grid.row_lengths.tolist() == list(filter(None, lengths)):
            return grid.numbers(options.decimal, marks=False)[grid.occupied], part, diagonal
    return None


def _binary(path: Path, n: int, kind: str) -> tuple[Array, Part, bool] | None:
    """Only the size tells the shape and the precision."""
    size = path.stat().st_size
    require_memory(size, f"reading {path}", WAY_OUT)
    for part, diagonal in reversed(_SHAPES) if kind == ".rel" else _SHAPES:
        count = sum(row_length(row, n, part, diagonal) for row in range(n))
        if count and size in (4 * count, 8 * count):
            return np.fromfile(path, f"<f{size // count}"), part, diagonal
    return None
