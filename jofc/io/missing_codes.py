"""Numbers that stand for "not measured", such as 100 or -999, and blanks that stand for 0."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..notices import warn
from ..views import Array
from ..views.features import dense_features
from ..views.memory import require_memory
from .conversion import largest, stored
from .tables.cells import as_text, missing_words
from .tables.file_table import FileTable
from .tables.options import ReadOptions

_FAR = 3
"""A code is at least this many times any measured value. skani's 100 follows at most about 25."""
_MANY = 3
"""So many equal values are seldom chance, and so many different ones show what is usual."""
_USUAL_CODE = re.compile(r"99+|100+|1e\+\d+")
_NINES = [sign * (10**digits - 1) for digits in range(1, 10) for sign in (-1, 1)]
"""What surveys and instruments write in a table: -9, 99, -999 and so on."""
_SAMPLED_VALUES = 10_000


def with_codes_missing(table: FileTable, options: ReadOptions) -> FileTable:
    """With NaN for each number that the user named. A word is recognized while text is parsed."""
    codes = [float(code) for code in options.missing if not missing_words([code])]
    if not codes:
        return table
    matrix: Any = table.values
    if 0 in codes and not options.is_matrix:
        matrix = dense_features(matrix, table.origin)
    values = stored(matrix)
    way_out = "write NaN in the file, and leave --missing out"
    require_memory(values.nbytes + 2 * values.size, f"finding the codes in {table.origin}", way_out)
    # A Python float is compared in the array's own precision.
    is_code = np.logical_or.reduce([values == code for code in codes])
    if not is_code.any():
        return table
    if sparse.issparse(matrix):
        matrix = matrix.copy()
        matrix.data[is_code] = np.nan
    else:
        matrix = np.where(is_code, np.nan, values)
    named = " or ".join(map(as_text, codes))
    return replace(table, values=matrix).noting(f"with {named} read as missing")


def with_gaps_zero(table: FileTable) -> FileTable:
    """With 0 for every NaN of a dense table. In a sparse one, what is not stored is 0 already."""
    if sparse.issparse(table.values):
        return table
    filled = replace(table, values=np.where(table.values != table.values, 0, table.values))
    return replace(filled, has_blanks=False).noting("with its blanks read as 0")


def warn_of_far_pairs(table: FileTable, options: ReadOptions) -> None:
    """Point out a largest value that looks like a code. `table` is symmetric, with diagonal 0."""
    values = stored(table.values)
    top, sample = largest(values), values.flat[:_SAMPLED_VALUES]
    if top <= 0 or ((top < _FAR * sample) & (sample < top)).any():
        return
    others = values[(values > 0) & (values < top)]
    if len(np.unique(others[:_SAMPLED_VALUES])) < _MANY or top < _FAR * others.max():
        return
    n_pairs, code = int((values == top).sum()) // 2, as_text(top)
    if n_pairs >= _MANY or _USUAL_CODE.fullmatch(code):
        warn(
            f"{table.origin}: {n_pairs:,} pair(s) have the value {code}, and no other pair has "
            f"more than {others.max():.3g}. It was read as a measurement; if it is a code for a "
            f"pair that was not measured, use {options.flag_adding('missing', [code])}"
        )


def warn_of_far_cells(table: FileTable, options: ReadOptions) -> None:
    """Point out the first feature in which a number such as -999 lies far from all the others."""
    for extremes in (np.fmin.reduce(table.values), np.fmax.reduce(table.values)):
        for column in np.flatnonzero(np.isin(extremes, _NINES)).tolist():
            cells, code = table.values[:, column], float(extremes[column])
            if _is_code_among(cells, code):
                warn(
                    f"{table.cell(int(np.argmax(cells == code)), column)}: {as_text(code)} lies "
                    "far from the other values of this feature. It was read as a measurement; if "
                    f"it is a code for a missing value, use "
                    f"{options.flag_adding('missing', [as_text(code)])}"
                )
                return


def _is_code_among(cells: Array, code: float) -> bool:
    others = np.unique(cells[(cells != code) & ~np.isnan(cells)])
    if len(others) < _MANY:
        return False
    is_far = bool(abs(code) >= _FAR * np.abs(others).max())
    if code < 0:
        return bool(others[0] >= 0) or (is_far and code < -9)
    # Among thousands of columns of counts, some have one far value that happens to be all nines.
    return is_far and code > 9 and bool((cells == code).sum() >= _MANY or others[0] % 1)
