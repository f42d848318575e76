"""Orange's .dst: a count and flags, then rows that are split by tabs."""

import re
from functools import partial

from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from ..tables.triangles import Part, Word, filled, in_words, numbers, row_length
from .entries import Entry, Format
from .input_file import InputFile
from .text import numbered

_COUNT_AND_FLAGS = re.compile(
    r"\d+(\s+(axis=\d|a?symmetric|(row|col)_labels|labell?ed))+", re.IGNORECASE
)


def _read(file: InputFile, options: ReadOptions) -> FileTable:
    path = file.path
    (first, heading), *body = numbered(path, file.lines(options.encoding)).items()
    count, *flags = heading.lower().split()
    n = int(count)
    rows = [(number, [cell.strip() for cell in line.strip().split("\t")]) for number, line in body]
    columns = rows.pop(0)[1] if "col_labels" in flags and rows else None
    is_labelled = not {"row_labels", "labelled", "labeled"}.isdisjoint(flags)
    labels = [cells.pop(0) for _, cells in rows] if is_labelled else None
    part: Part = "both" if "asymmetric" in flags else "lower"
    if part == "lower" and not is_labelled and len(rows) == n - 1:
        rows.insert(0, (first, []))  # Without a label or a diagonal, the first row is blank.
    if not rows or len(rows) != n or len(columns or rows) != n:
        raise ValueError(
            f"{path}, row {first}: the line announces {n:,} objects, and the rows or the column "
            "labels are not as many; correct the count, and split the cells by tabs"
        )
    diagonal = bool(rows[0][1])
    words: list[Word] = []
    for row, (number, cells) in enumerate(rows):
        length = row_length(row, n, part, diagonal)
        if len(cells) not in (length, n):
            raise ValueError(
                f"{path}, row {number}: the row has {len(cells):,} values where {length:,} are "
                "expected; split them by tabs, with nan for a missing one"
            )
        words += [Word(number, cell) for cell in cells[:length]]  # Any upper half is ignored.
    matrix = filled(str(path), numbers(str(path), words, options, ()), n, part, diagonal)
    return FileTable(str(path), matrix, labels, columns, f"Orange, {in_words(part, diagonal)}")


FORMAT = Format(
    name="Orange",
    suffixes=(".dst",),
    sniff=lambda file: _COUNT_AND_FLAGS.fullmatch(file.first_line) is not None,
    read=lambda file: {"": Entry(partial(_read, file))},
)
