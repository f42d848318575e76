"""A table, with what its file revealed about it. Every format's reader returns one."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...views.tables import Table
from .options import ReadOptions

ROWS, COLUMNS = 0, 1
AXES = ("row", "column")


@dataclass(frozen=True)
class Similarity:
    """A file's own evidence that it holds similarities."""

    evidence: str
    top: float | None = None
    """An object's similarity with itself, if the measure fixes it."""
    is_from_title: bool = False
    """Whether the evidence is prose, which may only mention similarities."""


@dataclass(frozen=True)
class FileTable(Table):
    """The numbers as they were saved, with NaN for a gap, and the labels of the rows and columns.

    `values` is a SciPy sparse array if the file lists only some entries. A reader need not check
    or complete a matrix: that is done later, alike for all formats.
    """

    form: str = ""
    """What the file was taken for, in words."""
    similarity: Similarity | None = None
    objects_in_columns: bool = False
    """Whether the format has a row for each feature and a column for each object."""
    has_blanks: bool | None = None
    """Whether it has empty cells, or None if the format cannot tell them from NA."""
    beyond_gap: frozenset[tuple[int, str]] = frozenset()
    """The axis and the label of each row or column that an empty one parts from the main block."""
    beyond_text: frozenset[tuple[int, str]] = frozenset()
    """The same for those that a row or a column of text parts from it."""

    def labels(self, axis: int) -> list[str] | None:
        return self.rows if axis == ROWS else self.columns

    def without(self, axis: int, dropped: list[int]) -> "FileTable":
        """Without some of its labelled rows or columns."""
        if not dropped:
            return self
        labels = self.labels(axis) or []
        kept = np.delete(np.arange(len(labels)), dropped)
        names = [labels[at] for at in kept.tolist()]
        values = sparse.csr_array(self.values) if sparse.issparse(self.values) else self.values
        if axis == ROWS:
            return replace(self, values=values[kept], rows=names)
        return replace(self, values=values[:, kept], columns=names)

    def transposed(self) -> "FileTable":
        turned = replace(self, values=self.values.T, rows=self.columns, columns=self.rows)
        return turned.noting("with a column for each object")

    def within(self, outer: str) -> "FileTable":
        """With the format or the container named before the layout."""
        return replace(self, form=f"{outer}, {self.form}" if self.form else outer)

    def noting(self, remark: str) -> "FileTable":
        """With a remark after what the file was taken for."""
        return replace(self, form=f"{self.form}, {remark}")

    def with_labels_checked(self, options: ReadOptions) -> "FileTable":
        """For a format that stores its labels apart from its numbers."""
        for labels, length in zip((self.rows, self.columns), self.values.shape, strict=True):
            if labels is not None and len(labels) != length:
                n_rows, n_columns = self.values.shape
                raise ValueError(
                    f"{self.origin} has {n_rows:,} rows and {n_columns:,} columns, but a list of "
                    f"{len(labels):,} labels; check that the numbers and the labels are complete "
                    "and come from the same run"
                )
        return replace(self, rows=None, columns=None) if options.labels == "none" else self
