"""Parquet: one data frame, with the index that pandas stored."""

from ...views.memory import require_memory
from ..tables.grid import WAY_OUT
from .entries import Entry, Format
from .input_file import InputFile, parsing

_BYTES_PER_CELL = 32
"""A cell is held by Arrow, by pandas, and twice as an array."""


def _entries(file: InputFile) -> dict[str, Entry]:
    from pyarrow.parquet import ParquetFile

    from ..tables.frames import frame_grid, frame_table

    path = file.path
    with parsing(path, "a Parquet file"), ParquetFile(file.source()) as content:
        cells = content.metadata.num_rows * content.metadata.num_columns
        require_memory(_BYTES_PER_CELL * cells, f"reading {path}", WAY_OUT)
        frame = content.read(use_pandas_metadata=True).to_pandas()
    entry = Entry(
        lambda options: frame_table(str(path), frame, options).within("Parquet"),
        cells=lambda _: frame_grid(str(path), frame),
    )
    return {"": entry}


FORMAT = Format(
    name="Parquet",
    suffixes=(".parquet", ".pq"),
    sniff=lambda file: file.start.startswith(b"PAR1") and file.top_lines is None,
    read=_entries,
)
