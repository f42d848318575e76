"""What a cell of text holds: a number, a missing value or a word."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...views import Array

_MISSING_WORDS = ("NA", "NaN", "N/A", "#N/A", "<NA>", "NULL", "None")
_MISSING = {"", *(form for w in _MISSING_WORDS for form in (w, w.lower(), w.upper()))}
_MARKS = ("-", "--", "---", "–", "—", "−", "*", "**", "***", "****", "?")
"""What a printed matrix has on its diagonal, or for a pair without a value."""
_PLAIN_NUMBER = r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)"
_LOOSE_NUMBER = re.compile(
    r"[-+−]?((\d[\d.,]*([ '\xa0\u202f]\d{3})*([.,]\d+)?|[.,]\d+)(e[-+]?\d+)?|inf(inity)?)\**",
    re.IGNORECASE | re.ASCII,
)
_MAY_MEAN_MISSING = re.compile(r"n[./]?[acd]\.?|missing|unknown|[.?-]", re.IGNORECASE)
_MOST_DIGITS = 19
"""Those of a 64-bit id."""
NAME_THE_MARK = "name the decimal mark (--decimal . or --decimal ,)"


class NotANumberError(Exception):
    """`index` says which of the cells it is."""

    def __init__(self, index: int) -> None:
        self.index = index


def as_text(value: object) -> str:
    """A typed cell as a spreadsheet or R shows it: 434, not 434.0."""
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return str(int(value) if isinstance(value, bool | np.bool_) else value)


def is_number(cell: str) -> bool:
    """With either decimal mark, and with or without grouped thousands."""
    return _LOOSE_NUMBER.fullmatch(cell) is not None


def composed(labels: list[str]) -> list[str]:
    """An accent may be saved as a character of its own, as macOS does."""
    return [unicodedata.normalize("NFC", label) for label in labels]


def plain_spelling(text: str) -> str:
    """What two spellings of one name have in common, apart from case and punctuation."""
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", text).casefold()).strip()


def is_missing(cell: str) -> bool:
    return cell in _MISSING


def may_mean_missing(cell: str) -> bool:
    return _MAY_MEAN_MISSING.fullmatch(cell) is not None


def are_words(cells: Sequence[str], codes: Sequence[str] = ()) -> bool:
    """Whether cells hold text and no measurement, such as 3, "<0.1" or one of the user's codes."""
    if any(is_number(cell.lstrip("<>≤≥ ")) for cell in cells):
        return False
    return any(is_text(cell) and cell not in codes and not may_mean_missing(cell) for cell in cells)


def missing_words(codes: Iterable[str]) -> list[str]:
    """Those of the user's codes for a missing value that are no numbers, such as "n.d."."""
    return [code for code in codes if not re.fullmatch(_PLAIN_NUMBER, code, re.IGNORECASE)]


def is_placeholder(cell: str) -> bool:
    return cell in _MISSING or cell in _MARKS


def is_text(cell: str) -> bool:
    return not is_placeholder(cell) and not is_number(cell)


def has_decimals(cell: str) -> bool:
    return is_number(cell) and ("." in cell or "," in cell)


def is_whole(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) <= _MOST_DIGITS


def find_decimal_mark(
    blocks: Iterable[pa.Array], customary: str, place: Callable[[int], str]
) -> str:
    """The mark of the first cells that settle it. "1,500" settles it only where that is custom."""
    doubt, start = None, 0
    for cells in blocks:
        counts = {mark: pc.match_substring(cells, mark).true_count for mark in ".,"}
        mark = max(counts, key=lambda mark: (counts[mark], mark == customary))
        if counts[mark]:
            thousands = _matching(cells, rf"[-+−]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+")
            if mark == customary or thousands.true_count < counts[mark]:
                return mark
            at = pc.index(thousands, True).as_py()
            doubt = doubt or f"{place(start + at)}: {cells[at].as_py()!r}"
        start += len(cells)
    if doubt:
        raise ValueError(f"{doubt} may have decimals or thousands; {NAME_THE_MARK}")
    return customary


def to_numbers(
    cells: pa.Array, decimal: str, *, grouped: bool, marks: bool, missing: Iterable[str] = ()
) -> Array:
    """An Arrow array of text as floats, correctly rounded, with NaN for a missing value.

    With `grouped`, thousands may be grouped. With `marks`, a dash is missing too, and stars for
    significance may follow a number. `missing` has the user's own codes for a missing value.
    """
    words = missing_words(missing)
    least, greatest = pc.min_max(cells).as_py().values()
    all_start_as_numbers = "+" <= least <= greatest < ":"  # That is quick to see.
    if words or not all_start_as_numbers:
        gaps = pa.array([*_MISSING, *words], cells.type)
        cells = pc.if_else(pc.is_in(cells, gaps), None, cells)
    if grouped:
        group = r"[., '\x{a0}\x{202f}]".replace(decimal, "")
        fits = _matching(cells, rf"[-+−]?[1-9]\d{{0,2}}({group}\d{{3}})+([{decimal}]\d*)?")
        cells = pc.if_else(fits, pc.replace_substring_regex(cells, group, ""), cells)
    if decimal == ",":
        # A point is out of place then, and must not pass for a decimal mark.
        cells = pc.replace_substring(pc.replace_substring(cells, ".", "!"), ",", ".")
    try:
        return _cast(cells)
    except pa.ArrowInvalid:
        cells = pc.replace_substring(cells, "−", "-")
    if marks:
        is_mark = pc.is_in(cells, pa.array(_MARKS, cells.type))
        cells = pc.if_else(is_mark, None, pc.utf8_rtrim(cells, "*"))
    if (bad := pc.index(_matching(cells, _PLAIN_NUMBER), False).as_py()) >= 0:
        raise NotANumberError(bad)
    return _cast(cells)


def _matching(cells: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(cells, f"^({pattern})$", ignore_case=True)


def _cast(cells: pa.Array) -> Array:
    return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))
