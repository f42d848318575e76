"""A table, with what its file revealed about it."""

from dataclasses import dataclass, replace

from ...views.tables import Table


@dataclass(frozen=True)
class Similarity:
    """A file's own evidence that it holds similarities."""

    evidence: str
    top: float | None = None
    """An object's similarity with itself, if the measure fixes it."""


@dataclass(frozen=True)
class FileTable(Table):
    """`values` is a SciPy sparse array if the file lists only some entries."""

    form: str = ""
    """What the file was taken for, in words."""
    similarity: Similarity | None = None

    def within(self, outer: str) -> "FileTable":
        """With the format or the container named before the layout."""
        return replace(self, form=f"{outer}, {self.form}" if self.form else outer)
