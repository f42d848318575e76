"""From a data frame, whose columns have names and types, to a table."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ...views.labels import few
from .cells import as_text
from .file_table import FileTable
from .grid import Grid
from .headers import names_a_key
from .options import ReadOptions
from .pairs import MOST_COLUMNS, pair_table


def frame_table(origin: str, frame: Any, options: ReadOptions) -> FileTable:
    if options.shape != "any" and frame.shape[1] <= MOST_COLUMNS:
        several = frame.index.nlevels > 1
        with_labels = frame.reset_index(drop=not several, allow_duplicates=True)
        if len(frame) and (pairs := pair_table(frame_grid(origin, with_labels), options)):
            return pairs
    rows = None if _is_unnamed(frame.index) else _texts(frame.index)
    if frame.shape[1] > 1 and _starts_with_labels(origin, frame, options):
        rows, frame = _texts(frame.iloc[:, 0]), frame.iloc[:, 1:]
    if words := [str(name) for name, kind in frame.dtypes.items() if not _is_numeric(kind)]:
        raise ValueError(
            f"{origin}: the column {few(words)} is not numeric; remove it or make it the first, "
            "for labels"
        )
    if frame.empty:
        raise ValueError(f"{origin} holds no table of numbers; check how it was saved")
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    values = np.where(np.isnan(values), np.nan, values)  # R's NA makes arithmetic warn.
    return FileTable(origin, values, rows, _texts(frame.columns), "a data frame")


def frame_grid(origin: str, frame: Any) -> Grid:
    """The cells as text, under their headings and after any row names."""
    if not _is_unnamed(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "")
    return Grid.of_values(origin, [list(frame.columns), *cells.to_numpy().tolist()])


def is_numeric_frame(frame: Any) -> bool:
    """Numbers, perhaps after a column of labels."""
    return frame.shape[1] > 1 and all(map(_is_numeric, frame.dtypes.iloc[1:]))


def _starts_with_labels(origin: str, frame: Any, options: ReadOptions) -> bool:
    first, heading = frame.iloc[:, 0], str(frame.columns[0])
    if not _is_numeric(first.dtype):
        return True
    if not _is_numeric(frame.index.dtype) or frame.index.name is not None:
        return False
    if options.labels != "auto":
        return options.labels in ("both", "rows") and _is_unnamed(frame.index)
    if first.isna().any() or not first.is_unique or (first.astype(float) % 1).any():
        return False
    if names_a_key(heading):
        return True
    if len(first) > 2 and (np.diff(np.sort(first.to_numpy(float))) == 1).all():
        warnings.warn(
            f"{origin}: the column {heading!r} counts upwards and was read as data; if it holds "
            "labels, say so (--labels both)",
            stacklevel=2,
        )
    return False


def _is_unnamed(index: Any) -> bool:
    return isinstance(index, pd.RangeIndex) and index.name is None


def _is_numeric(kind: Any) -> bool:
    return bool(pd.api.types.is_numeric_dtype(kind))


def _texts(labels: Any) -> list[str]:
    return [as_text(label) for label in labels]
