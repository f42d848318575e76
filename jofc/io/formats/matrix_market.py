"""Matrix Market, with the barcodes.tsv and features.tsv that single-cell programs put beside it."""

import io
from functools import partial
from pathlib import Path
from typing import Any

from scipy import sparse

from ...notices import warn
from ...views import PRECOMPUTED
from ...views.memory import require_memory
from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from .cell_ranger import by_feature_type
from .entries import Entry, Format
from .input_file import InputFile, parsing
from .side_files import barcodes, feature_names
from .sparse_arrays import checked_sparse

_BYTES_PER_ENTRY = 24
"""SciPy's reader takes 16, and the compressed form 8 more."""


def _is_matrix_market(file: InputFile) -> bool:
    """Without its first line, such a file would pass for a table of three features."""
    return file.first_line.lower().startswith("%%matrixmarket") or file.suffix == ".mtx"


def _entries(file: InputFile) -> dict[str, Entry]:
    cells, features = _side_rows(barcodes(file.path)), _side_rows(feature_names(file.path))
    # The third column of Cell Ranger's features.tsv is a type. In a list of peaks it is a place.
    kinds = [row[2] for row in features if len(row) > 2 and not row[2].isdigit()]
    return by_feature_type("", partial(_read, file, cells, features), kinds if cells else [])


def _side_rows(side: Path | None) -> list[list[str]]:
    lines = [] if side is None else InputFile(side).lines(None)
    return [[cell.strip(' "') for cell in line.split("\t")] for line in lines if line.strip()]


def _read(
    file: InputFile, cell_rows: list[list[str]], feature_rows: list[list[str]], options: ReadOptions
) -> FileTable:
    origin, values = str(file.path), _matrix(file)
    if not cell_rows:
        if options.metric != PRECOMPUTED and not options.transpose:
            warn(
                f"{origin} has no barcodes.tsv beside it, so its {values.shape[0]:,} rows were "
                f"taken for the objects; if the objects are its {values.shape[1]:,} columns, as "
                f"cells usually are, use {options.flag('transpose', 'yes')}"
            )
        return FileTable(origin, values, form="Matrix Market")
    cells = [row[0] for row in cell_rows]
    features = [row[0] for row in feature_rows]
    if len(set(features)) < len(features):  # A peak is named by its chromosome, start and end.
        features = [":".join(row[:3]) for row in feature_rows]
    form = "Matrix Market, labelled by the barcodes beside it"
    if options.is_matrix and values.shape == (len(cells), len(cells)):
        return FileTable(origin, values, cells, cells, form).with_labels_checked(options)
    # Cell Ranger writes a column per cell, and kallisto a row.
    if values.shape[1] != len(cells) and values.shape[0] == len(cells):
        values = values.T
    table = FileTable(origin, values, features or None, cells, form, objects_in_columns=True)
    return table.with_labels_checked(options)


def _matrix(file: InputFile) -> Any:
    from scipy.io import mminfo, mmread

    with parsing(file.path, "a Matrix Market file"):
        *_, n_entries, _, field, _ = mminfo(io.BytesIO(file.start))
        if field == "complex":
            raise ValueError(f"{file.path} holds complex numbers; save real ones")
        require_memory(_BYTES_PER_ENTRY * n_entries, f"reading {file.path}", "use fewer cells")
        with file.stream() as stream:
            values = mmread(stream, spmatrix=False)
        return checked_sparse(values) if sparse.issparse(values) else values


FORMAT = Format(
    name="Matrix Market",
    suffixes=(".mtx",),
    sniff=_is_matrix_market,
    read=_entries,
)
