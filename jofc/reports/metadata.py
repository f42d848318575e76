"""The user's own table about the objects, matched to them by label."""

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

from ..io import read_cells
from ..notices import warn
from ..views.labels import few, positions, require_distinct

Metadata: TypeAlias = dict[str, list[str | float | None]]
"""Per column, a value for each object."""

_MISSING = {"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan"}
_FEW_TEXTS = 0.4
"""If a smaller share of a column's values are text, the column was probably meant as numbers."""
_EXACT_DIGITS = 15
"""A float cannot hold every longer whole number."""


def read_metadata(path: str, sets: Sequence[list[str]], encoding: str | None = None) -> Metadata:
    """Values for the labels of each set in turn. The table may leave a whole set out.

    The objects are named in the first of the columns that name most of them.
    """
    header, *rows = read_cells(path, encoding=encoding) or [[]]
    if len(header) < 2 or not rows:
        raise ValueError(
            f"{path}: metadata needs a header, a column of labels and at least one more column"
        )
    columns = [list(cells) for cells in zip(*rows, strict=True)]
    labels = [label for one_set in sets for label in one_set]
    known = list(dict.fromkeys(labels))
    found = [positions(known, column) for column in columns]
    key = max(range(len(columns)), key=lambda i: sum(row >= 0 for row in found[i]))
    names, row_of = columns[key], dict(zip(known, found[key], strict=True))
    _check_labels(path, names, row_of, sets)
    metadata: Metadata = {}
    for i, (title, cells) in enumerate(zip(header, columns, strict=True)):
        if i != key:
            own = [cells[row_of[label]] if row_of[label] >= 0 else "" for label in labels]
            name = title if title and title not in metadata else f"{title} (column {i + 1})".strip()
            metadata[name] = _typed(own, f"{path}, column {name!r}")
    return metadata


def of_objects(metadata: Metadata | None, objects: Sequence[int]) -> Metadata:
    return {name: [values[j] for j in objects] for name, values in (metadata or {}).items()}


def _check_labels(
    path: str, names: list[str], row_of: dict[str, int], sets: Sequence[list[str]]
) -> None:
    used, n = set(row_of.values()) - {-1}, len(row_of)
    if not used:
        raise ValueError(
            f"{path}: no column holds the objects' labels, such as {few(list(row_of)[:3])}; "
            "put them in the first column"
        )
    if list(row_of) == [str(j) for j in range(n)] and names == [str(j + 1) for j in range(n)]:
        raise ValueError(f"{path} numbers the objects from 1; number them from 0, as the views do")
    require_distinct([name for name in names if name in row_of], path, "row")
    described = [one_set for one_set in sets if any(row_of[label] >= 0 for label in one_set)]
    meant = [label for one_set in described for label in one_set]
    if lacking := [label for label in dict.fromkeys(meant) if row_of[label] < 0]:
        warn(f"{path} has no row for {few(lacking)}")
    if strays := [name for row, name in enumerate(names) if name and row not in used]:
        warn(f"{path}: no object is labelled {few(strays)}")


def _typed(cells: list[str], place: str) -> list[str | float | None]:
    """Numbers if all are, with either decimal mark. Codes such as 007, or 1.1 and 1.10, are not."""
    texts = [None if cell in _MISSING else cell for cell in cells]
    numbers = {text: _number(text) for text in texts if text}
    if any(map(_is_code, numbers)):
        return list(texts)
    spellings = {number: text for text, number in numbers.items()}
    others = [text for text, number in numbers.items() if not math.isfinite(number)]
    if not others and len(spellings) < len(numbers):
        first = next(text for text, number in numbers.items() if spellings[number] != text)
        warn(
            f"{place}: read as text, since {first!r} and {spellings[numbers[first]]!r} would be "
            "the same number; for a colour scale, write each number in one way"
        )
    elif not others:
        return [None if text is None else numbers[text] for text in texts]
    elif len(others) < _FEW_TEXTS * len(numbers):
        warn(
            f"{place}: read as text because of {few(others)}; for a colour scale, write plain "
            "numbers or NA"
        )
    return list(texts)


def _is_code(text: str) -> bool:
    """Whether these are digits that would change if they were read as a number."""
    has_leading_zero = len(text) > 1 and text.startswith("0")
    return text.isdecimal() and (has_leading_zero or len(text) > _EXACT_DIGITS)


def _number(text: str) -> float:
    is_ambiguous = re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text) or "_" in text  # 1,200 or 1_2
    try:
        return math.nan if is_ambiguous else float(text.replace(",", "."))
    except ValueError:
        return math.nan
