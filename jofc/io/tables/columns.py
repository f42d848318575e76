"""A table's columns, as flags and messages name them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...views.labels import few
from .cells import is_whole


def matching(names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """Which labels the user named. In a name, a star stands for any text."""
    if not names:
        return []
    plain = set(labels).intersection(names)
    patterns = [re.escape(name).replace(r"\*", ".*") for name in names if name not in plain]
    pattern = re.compile("|".join(patterns) or "(?!)", re.IGNORECASE)  # (?!) matches nothing.
    return [at for at, label in enumerate(labels) if label in plain or pattern.fullmatch(label)]


def skipped_labels(
    origin: str, names: Sequence[str], labels: list[str] | None, axis: str
) -> list[int]:
    """The rows or the columns that the user named by their labels, each of which must exist."""
    if names and labels is None:
        raise ValueError(f"{origin} has no labels for its {axis}s; leave out --skip-{axis}s")
    found = set()
    for name in names:
        if not (named := matching([name], labels or [])):
            raise ValueError(
                f"{origin} has no {axis} {name!r}; give --skip-{axis}s a label such as "
                f"{few(labels or [])}"
            )
        found.update(named)
    if labels and len(found) == len(labels):
        raise ValueError(f"{origin}: --skip-{axis}s names every {axis}; name fewer")
    return sorted(found)


@dataclass(frozen=True)
class Columns:
    """A table's columns as text, whether they come from a text file, a sheet or a data frame."""

    origin: str
    headings: list[str]
    """The cells of the first row, which may turn out to be no header."""
    below: Callable[[int], list[str]]
    """The cells of one column, below the first row."""
    numbers: Sequence[int]
    """The number of each column in the file, counted from 1."""
    with_text: Callable[[], list[int]]
    """The columns that hold text and no numbers."""

    def skipped(self, names: Sequence[str]) -> list[int]:
        """The columns that --skip-columns names."""
        found: list[int] = []
        for name in names:
            fitting = matching([name], self.headings) if "*" in name else []
            found += fitting or [self.find(name, "--skip-columns")]
        return found

    def find(self, name: str, flag: str) -> int:
        """The column that the user named by its heading or by its number."""
        headings = [heading.lstrip("#").casefold() for heading in self.headings]
        if name in self.headings:
            return self.headings.index(name)
        if name.casefold() in headings:
            return headings.index(name.casefold())
        if is_whole(name) and int(name) in self.numbers:
            return self.numbers.index(int(name))
        raise ValueError(
            f"{self.origin} has no column {name!r}; give {flag} a column's number, counted from "
            f"1, or a heading from the first row, which is {few(self.headings, 12)}"
        )

    def name(self, at: int) -> str:
        """What a flag can call a column."""
        heading = self.headings[at]
        is_plain = re.fullmatch(r"[^\W\d][\w.-]*", heading) and self.headings.count(heading) == 1
        return heading if is_plain and heading not in ("auto", "none") else str(self.numbers[at])
