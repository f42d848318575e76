"""Read one table as it was saved: as numbers, or as text."""

import numpy as np

from ..views.features import dense_features
from ..views.tables import Table
from .arguments import Argument, split_argument
from .formats.registry import open_file
from .selection import choose, find_tables, only_key
from .tables.cells import composed
from .tables.options import ReadOptions
from .tables.two_headers import with_one_header


def read_table(
    path: Argument, *, labels: str = "auto", decimal: str | None = None, encoding: str | None = None
) -> Table:
    """Read one table of numbers, of any shape, as it was saved.

    Unlike `read_views`, this neither checks nor completes a matrix, and it turns no table.

    Parameters
    ----------
    path : str or path
        A file in any format that `read_views` takes. "FILE:NAME" chooses one of several tables.
    labels, decimal, encoding
        As for `read_views`.

    Returns
    -------
    Table
        Its `values` are a dense array, with NaN for a missing value. Its `rows` and `columns` are
        lists of labels, or None where the file has none.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("soil.csv").write_text("site,pH,clay\\nbog,4.1,2\\nfen,6.5,NA\\n")
    >>> table = read_table("soil.csv")
    >>> table.rows, table.columns, table.values.tolist()
    (['bog', 'fen'], ['pH', 'clay'], [[4.1, 2.0], [6.5, nan]])
    """
    found = find_tables([path])
    only_key(found[0].path, [table.key for table in found])
    table = found[0].read(ReadOptions(labels=labels, decimal=decimal, encoding=encoding))
    values = table.values
    if not isinstance(values, np.ndarray):
        values = dense_features(values.astype(float), table.origin)
    return Table(table.origin, values, table.rows, table.columns)


def read_cells(path: Argument, *, encoding: str | None = None) -> list[list[str]]:
    """Read a text file, a sheet or a data frame as rows of text.

    Parameters
    ----------
    path : str or path
        The file. "FILE:NAME" chooses one of several sheets or data frames.
    encoding : str or None
        The encoding of a text file that is not Unicode, such as "cp1251".

    Returns
    -------
    list of lists of str
        Rows of one length, with no blanks around a cell. A header is the first row, even if it
        took two rows in the file. Comments, blank rows and titles are left out.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("sites.csv").write_text("# Spring survey\\nsite; habitat\\n007; old mill\\n")
    >>> read_cells("sites.csv")
    [['site', 'habitat'], ['007', 'old mill']]
    """
    file, name = split_argument(path)
    entries = {key: entry for key, entry in open_file(file).items() if entry.cells}
    keys = choose(file, entries, name) if name and entries else list(entries)
    if not keys or (cells := entries[only_key(file, keys)].cells) is None:
        raise ValueError(f"{file} holds no table of text; save the table as CSV")
    grid = cells(encoding)
    is_title = (grid.occupied.sum(axis=1) == 1) & (grid.occupied[-1].sum() > 1)
    if grid.width == 2:  # The header of row names and one column has a single cell too.
        is_title &= grid.occupied[:, 0]
        is_title[0] &= grid.row_lengths[0] == 2 or " " in grid.row(0)[0]
    grid = grid.part(first_row=int(is_title.argmin())).tight().with_corner()
    grid = with_one_header(grid)
    return [composed(grid.row(row)) for row in range(len(grid))]
