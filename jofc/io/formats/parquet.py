"""Parquet: one data frame, with the index that pandas stored."""

from pathlib import Path

from pyarrow.parquet import ParquetFile

from ...views.memory import require_memory
from ..tables.frames import frame_grid, frame_table
from ..tables.grid import WAY_OUT
from .entries import Entry, parsing


def entries(path: Path) -> dict[str, Entry]:
    with parsing(path, "a Parquet file"), ParquetFile(path) as file:
        cells = file.metadata.num_rows * file.metadata.num_columns
        require_memory(32 * cells, f"reading {path}", WAY_OUT)
        frame = file.read(use_pandas_metadata=True).to_pandas()
    entry = Entry(
        lambda options: frame_table(str(path), frame, options).within("Parquet"),
        cells=lambda _: frame_grid(str(path), frame),
    )
    return {"": entry}
