"""Which column of a list of pairs holds the value, and whether it is a similarity."""

import re
import warnings
from dataclasses import dataclass

from ...views.labels import few
from .cells import is_whole
from .file_table import Similarity
from .grid import Grid


def _words(*words: str) -> re.Pattern[str]:
    return re.compile(rf"\b({'|'.join(words)})\b")


_DISTANCE = _words(r"\w*dist(ances?)?", r"dissim\w*", r"divergence", "fst", "1 ibs")
_PERCENT = _words("ani", "aai", "pident", "identity")
_SIMILARITY = _words(
    *("sim", "similarity", "similarities", "affinity", "bitscore", "kinship", "dst", "pi hat"),
    *("cor", "corr", "correlation", "pearson", "spearman", "rho"),
)
_PLAIN = re.compile(r"(edge )?(weight|value|length|d)")
_IDENTIFIER = re.compile(r"(.* )?([fi]?id\d?|key|label|index|timeset)")
_AUXILIARY = _words(
    *("n", "num", "count", "p", r"[pq]val(ue)?", "padj", "fdr", "se", "sd", "ci", "lower", "upper"),
    *("percentile", "align fraction"),
)


@dataclass(frozen=True)
class Value:
    column: int
    form: str
    similarity: Similarity | None


def names_a_measure(heading: str) -> bool:
    words = _spaced(heading)
    is_measure = any(kind.search(words) for kind in (_DISTANCE, _PERCENT, _SIMILARITY))
    return is_measure and not _AUXILIARY.search(words)


def choose_value(
    grid: Grid, header: list[str] | None, columns: list[list[str]], numeric: list[int], choice: str
) -> Value:
    """`columns` are a sample of the cells, and `numeric` the places of those that hold numbers."""
    tool = None if header else known_tool(columns)
    if choice != "auto":
        at = _chosen(grid, header, numeric, choice)
    else:
        at = 2 if tool else _evident(grid, header, numeric)
    name = f"column {_name(grid, header, at)}"
    form = f"{f'{tool} output, ' if tool else ''}a list of pairs with its values in {name}"
    words = _spaced(header[at]) if header else ""
    similarity = None
    if tool == "fastANI" and at == 2:
        similarity = Similarity(f"{name} is fastANI's identity, 100 for a genome with itself", 100)
    elif not _DISTANCE.search(words) and (_PERCENT.search(words) or _SIMILARITY.search(words)):
        in_percent = _PERCENT.search(words) and any(map(_exceeds_one, columns[at]))
        top = 100 if in_percent else 0.5 if words == "kinship" else None
        similarity = Similarity(f"the values are in {name}", top)
    return Value(at, form, similarity)


def known_tool(columns: list[list[str]]) -> str | None:
    """The programs that write five columns without a header."""
    if len(columns) != 5:
        return None
    if all(re.fullmatch(r"\d+/\d+", shared) for shared in columns[4]):
        return "Mash"
    is_ani = all(
        re.fullmatch(r"(100|[6-9]\d)([.,]\d+)?", identity)
        and is_whole(mapped)
        and is_whole(total)
        and int(mapped) <= int(total)
        for identity, mapped, total in zip(*columns[2:], strict=True)
    )
    return "fastANI" if is_ani else None


def _exceeds_one(cell: str) -> bool:
    try:
        return float(cell.replace(",", ".")) > 1
    except ValueError:
        return False


def _chosen(grid: Grid, header: list[str] | None, numeric: list[int], choice: str) -> int:
    by_heading = [at for at in numeric if header and header[at].casefold() == choice.casefold()]
    by_number = [at for at in numeric if str(grid.columns[at] + 1) == choice]
    if len(found := by_heading or by_number) != 1:
        raise ValueError(
            f"{grid.origin}: {choice!r} is not one column of numbers; give --value-column one of "
            f"{_listed(grid, header, numeric)}"
        )
    return found[0]


def _evident(grid: Grid, header: list[str] | None, numeric: list[int]) -> int:
    if header is None:
        found = numeric
    else:
        possible = [at for at in numeric if not _IDENTIFIER.fullmatch(_spaced(header[at]))]
        plain = [at for at in possible if not _AUXILIARY.search(_spaced(header[at]))]
        named = [at for at in possible if names_a_measure(header[at])]
        named += [at for at in possible if _PLAIN.fullmatch(_spaced(header[at]))]
        found = sorted(named) or plain or possible
        if len(found) == 1 and (others := [header[at] for at in plain if at not in found]):
            warnings.warn(
                f"{grid.origin}: the values were taken from {header[found[0]]!r} and not from "
                f"{few(others)}; --value-column chooses",
                stacklevel=2,
            )
    if len(found) != 1:
        raise ValueError(
            f"{grid.origin} is a list of pairs whose value is not evident among the columns "
            f"{_listed(grid, header, numeric)}; choose one with --value-column or, for a table of "
            "features, give --metric"
        )
    return found[0]


def _name(grid: Grid, header: list[str] | None, at: int) -> str:
    return repr(header[at][:60]) if header and header[at] else str(grid.columns[at] + 1)


def _listed(grid: Grid, header: list[str] | None, numeric: list[int]) -> str:
    return ", ".join(_name(grid, header, at) for at in numeric)


def _spaced(heading: str) -> str:
    """The words of "p_value", "p.value" or "pValue" in lower case, with blanks between."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))).casefold()
