"""Orange's .dst: a count and flags, then rows that are split by tabs."""

from pathlib import Path

from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from ..tables.triangles import Part, Word, filled, in_words, numbers, row_length


def read(path: Path, lines: dict[int, str], options: ReadOptions) -> FileTable:
    (first, heading), *body = lines.items()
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
        words += [(number, cell) for cell in cells[:length]]  # Orange ignores the upper half.
    matrix = filled(str(path), numbers(str(path), words, options.decimal, ()), n, part, diagonal)
    return FileTable(str(path), matrix, labels, columns, f"Orange, {in_words(part, diagonal)}")
