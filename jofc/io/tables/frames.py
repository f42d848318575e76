"""From a pandas data frame, whose columns have names and types, to a table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...notices import warn
from ...views import Array
from ...views.labels import few
from ...views.tables import as_table
from .blocks import beyond_text
from .cells import as_text, missing_words
from .columns import Columns, skipped_labels
from .file_table import COLUMNS, ROWS, FileTable
from .grid import Grid
from .headers import names_a_key
from .options import ReadOptions
from .pairs import MOST_COLUMNS, pair_table
from .side_columns import SideColumns, joined_labels, side_columns


def frame_table(origin: str, frame: pd.DataFrame, options: ReadOptions) -> FileTable:
    if options.is_matrix and frame.shape[1] <= MOST_COLUMNS:
        has_pairs_as_index = frame.index.nlevels > 1
        with_labels = frame.reset_index(drop=not has_pairs_as_index, allow_duplicates=True)
        if len(frame) and (pairs := pair_table(frame_grid(origin, with_labels), options)):
            return pairs
    if missing_words(options.missing):
        frame = frame.apply(_without_words, words=missing_words(options.missing))
    headings = _texts(frame.columns)
    columns = Columns(
        origin,
        headings,
        lambda at: _texts(frame.iloc[:, at]),
        range(1, len(headings) + 1),
        lambda: [at for at, kind in enumerate(frame.dtypes) if not _is_numeric(kind)],
    )
    side = side_columns(columns, options)
    rows, data = _labels_and_data(frame, columns, side, options)
    if data.empty:
        raise ValueError(f"{origin} holds no table of numbers; check how it was saved")
    apart = frozenset((COLUMNS, headings[at]) for at in beyond_text(len(headings), side.text))
    table = FileTable(origin, _values(origin, data, options), rows, _texts(data.columns))
    table = replace(table, form="a data frame", beyond_text=apart)
    return table.without(ROWS, skipped_labels(origin, options.skip_rows, rows, "row"))


def frame_grid(origin: str, frame: pd.DataFrame) -> Grid:
    """The cells as text, under their headings and after any row names."""
    if not _is_unnamed(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "")
    return Grid.of_values(origin, [list(frame.columns), *cells.to_numpy().tolist()])


def is_numeric_frame(frame: pd.DataFrame) -> bool:
    """Numbers, perhaps after a column of labels."""
    return frame.shape[1] > 1 and all(map(_is_numeric, frame.dtypes.iloc[1:]))


def _labels_and_data(
    frame: pd.DataFrame, columns: Columns, side: SideColumns, options: ReadOptions
) -> tuple[list[str] | None, pd.DataFrame]:
    data = frame.iloc[:, np.setdiff1d(np.arange(frame.shape[1]), side.all)] if side.all else frame
    if side.labels:
        return joined_labels([*map(columns.below, side.labels)]), data
    if data.shape[1] > 1 and _starts_with_labels(columns.origin, data, options):
        return _texts(data.iloc[:, 0]), data.iloc[:, 1:]
    return None if _is_unnamed(data.index) else _texts(data.index), data


def _starts_with_labels(origin: str, frame: pd.DataFrame, options: ReadOptions) -> bool:
    first, heading = frame.iloc[:, 0], str(frame.columns[0])
    has_row_names = not _is_numeric(frame.index.dtype) or frame.index.name is not None
    if not _is_numeric(first.dtype):
        return not options.has_categories or (first.is_unique and not has_row_names)
    if has_row_names:
        return False
    if options.labels != "auto":
        return options.labels in ("both", "rows") and _is_unnamed(frame.index)
    if first.isna().any() or not first.is_unique or (first.astype(float) % 1).any():
        return False
    if names_a_key(heading):
        return True
    if len(first) > 2 and (np.diff(np.sort(first.to_numpy(float))) == 1).all():
        warn(
            f"{origin}: the column {heading!r} counts upwards and was read as data; if it holds "
            f"labels, use {options.flag('label_columns', '1')}"
        )
    return False


def _values(origin: str, frame: pd.DataFrame, options: ReadOptions) -> Array:
    words = [at for at, kind in enumerate(frame.dtypes) if not _is_numeric(kind)]
    if words and options.has_categories:
        return as_table(frame, origin, keep_text=True).values
    if words:
        names = [str(frame.columns[at]) for at in words]
        cures = [f"to leave it out, use {options.flag_adding('skip_columns', names)}"]
        if len(words) == frame.shape[1]:
            cures = [options.as_sorting()] if options.is_matrix else []
        if not cures or not options.ignores_text:
            cures.append(f"to compare it as categories, use {options.flag('metric', 'gower')}")
        raise ValueError("; ".join([f"{origin}: the column {few(names)} is not numeric", *cures]))
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isnan(values), np.nan, values)  # R's NA makes arithmetic warn.


def _without_words(column: pd.Series, words: list[str]) -> pd.Series:
    """A column of numbers became text because of a word such as "n.d." in some of its cells."""
    if _is_numeric(column.dtype) or not column.isin(words).any():
        return column
    column = column.mask(column.isin(words))
    numbers = pd.to_numeric(column, errors="coerce")
    return numbers if numbers.count() == column.count() else column


def _is_unnamed(index: pd.Index) -> bool:
    return isinstance(index, pd.RangeIndex) and index.name is None


def _is_numeric(kind: object) -> bool:
    return bool(pd.api.types.is_numeric_dtype(kind))


def _texts(labels: pd.Index | pd.Series) -> list[str]:
    return [as_text(label) for label in labels]
