"""A table's columns, as flags and messages name them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...views.labels import few
from .cells import is_whole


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
