"""mothur's .shared and .relabund: a row per sample, for each level of clustering."""

from dataclasses import replace
from functools import partial

from ..tables.file_table import FileTable
from ..tables.grid import SEPARATOR, Grid
from ..tables.layout import labelled_table
from ..tables.options import ReadOptions
from .entries import Entry, Format
from .input_file import InputFile
from .text import numbered, text_cells


def _is_shared(file: InputFile) -> bool:
    """The third heading is numOtus, or numASVs."""
    headings = file.first_line.lower().split(maxsplit=3)
    return headings[:2] == ["label", "group"] and "".join(headings[2:3]).startswith("num")


def _entries(file: InputFile) -> dict[str, Entry]:
    """The levels describe the same reads, so of several one must be chosen."""
    _, *rows = numbered(file.path, file.lines("latin-1")).values()
    levels = dict.fromkeys(row.split(maxsplit=1)[0] for row in rows)
    return {
        level: Entry(partial(_read, file, level), partial(text_cells, file), is_aside=True)
        for level in levels
    }


def _read(file: InputFile, level: str, options: ReadOptions) -> FileTable:
    if options.is_matrix:
        raise ValueError(
            f"{file.path} is mothur's table of counts, and no matrix of pairs; give a metric, "
            f"such as {options.flag('metric', 'braycurtis')}"
        )
    lines = numbered(file.path, file.lines(options.encoding))
    header = min(lines)
    rows = {
        number: SEPARATOR.join(line.rstrip().split("\t" if "\t" in line else None))
        for number, line in lines.items()
        if number == header or line.split(maxsplit=1)[0] == level
    }
    grid = Grid.of(str(file.path), "\t", rows)
    if options.labels != "none":
        options = replace(options, label_columns=options.label_columns or ("2",))
    options = replace(
        options, labels="columns", skip_columns=("1", "2", "3", *options.skip_columns)
    )
    return replace(labelled_table(grid, options), form=f"mothur, the counts at level {level}")


FORMAT = Format(name="mothur", suffixes=(".shared",), sniff=_is_shared, read=_entries)
