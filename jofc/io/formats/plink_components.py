"""The .eigenvec of PLINK 1.9 and GCTA: two ids and then principal components, without a header.

With a header, as in PLINK 2's .eigenvec and in .mds, the headings tell the ids from the numbers.
"""

from dataclasses import replace
from functools import partial

from ..tables.cells import is_number
from ..tables.file_table import FileTable
from ..tables.grid import SEPARATOR, Grid
from ..tables.layout import labelled_table
from ..tables.options import ReadOptions
from .entries import Entry, Format
from .input_file import InputFile
from .text import numbered, text_cells


def _lacks_header(file: InputFile) -> bool:
    cells = file.first_line.split()
    return file.suffix == ".eigenvec" and len(cells) > 2 and all(map(is_number, cells[2:]))


def _read(file: InputFile, options: ReadOptions) -> FileTable:
    if options.is_matrix:
        raise ValueError(
            f"{file.path} holds principal components, and no matrix of pairs; give a metric, "
            f"such as {options.flag('metric', 'euclidean')}"
        )
    lines = numbered(file.path, file.lines(options.encoding))
    rows = {number: SEPARATOR.join(line.split()) for number, line in lines.items()}
    grid = Grid.of(str(file.path), " ", rows)
    individuals = grid.column(1)
    ids = ("2",) if len(set(individuals)) == len(individuals) else ("1", "2")
    if options.labels != "none":
        options = replace(options, label_columns=options.label_columns or ids)
    options = replace(options, labels="none", skip_columns=("1", "2", *options.skip_columns))
    return replace(labelled_table(grid, options), form="PLINK, principal components")


FORMAT = Format(
    name="PLINK's components",
    suffixes=(".eigenvec",),
    sniff=_lacks_header,
    read=lambda file: {"": Entry(partial(_read, file), partial(text_cells, file))},
)
