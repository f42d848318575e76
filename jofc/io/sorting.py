"""A sorting: each assessor puts the objects into piles, and a table has a column for each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..notices import warn
from ..views import Array
from ..views.categories import encoded, levels_of
from ..views.features import dense_features
from ..views.labels import require_distinct
from ..views.memory import require_memory
from .conversion import refuse
from .tables.file_table import FileTable
from .tables.options import ReadOptions

_FEWEST_JUDGED = 4


def assessors(table: FileTable, options: ReadOptions) -> Iterator[tuple[str, FileTable]]:
    """Each one's name and matrix: 0 within a pile, 1 between piles, and NaN if unsorted."""
    if options.transpose:
        table = table.transposed()
    values = dense_features(table.values, table.origin)
    values = values.reshape(len(values), -1)
    (n, m), origin = values.shape, table.origin
    require_memory(8 * m * n * n, f"the sortings of {origin}", "use fewer objects or assessors")
    names = table.columns or [str(number) for number in range(1, m + 1)]
    require_distinct(names, origin, "assessor")
    codes = encoded(FileTable(origin, values), levels_of(values)).values.astype(float)
    _require_piles(table, codes, options)
    for name, piles in zip(names, codes.T, strict=True):
        _check_assessor(origin, name, piles, options)
        apart = np.sign(np.abs(piles[:, None] - piles))
        np.fill_diagonal(apart, 0)
        yield name, FileTable(f"{origin}, assessor {name}", apart, table.rows, table.rows)


def _require_piles(table: FileTable, codes: Array, options: ReadOptions) -> None:
    fault = (
        "names no pile, since it is no word and no whole number; if the table holds measurements, "
        f"use {options.flag('convert', 'none')} {options.flag('metric', 'euclidean')}"
    )
    refuse(replace(table, values=codes), (codes != codes.round()) & ~np.isnan(codes), fault)


def _check_assessor(origin: str, name: str, piles: Array, options: ReadOptions) -> None:
    """A column of names or of remarks would pass for one."""
    known = piles[~np.isnan(piles)]
    n_piles = len(np.unique(known))
    if 1 < n_piles < len(known) or (n_piles and len(piles) < _FEWEST_JUDGED):
        return
    skip = options.flag_adding("skip_rows" if options.transpose else "skip_columns", [name])
    if not n_piles:
        raise ValueError(f"{origin}: assessor {name!r} sorted nothing; use {skip}")
    how = "one pile" if n_piles == 1 else "a pile for each object"
    warn(f"{origin}: assessor {name!r} made {how}; if this is no assessor, use {skip}")
