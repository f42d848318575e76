"""What the input is: views of the same objects, their labels, and the checks on them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
PRECOMPUTED = "precomputed"


@dataclass(frozen=True)
class Schema:
    """What a model remembers of its input, to match new objects to it. Plain JSON data."""

    names: list[str]
    """One distinct name per view."""
    labels: list[str] | None
    """One per object, or None when the input had none."""
    metrics: list[str]
    """Per view: "precomputed", or the SciPy metric of a feature table."""
    columns: list[list[str] | None]
    """Per view: the names of a feature table's columns, if it had any."""
    conversions: list[str | None]
    """Per view: how the file's values became dissimilarities, if they were not already."""

    def object_name(self, index: int) -> str:
        """How a message refers to an object."""
        return str(index) if self.labels is None else repr(self.labels[index])


@dataclass(frozen=True)
class Views:
    """m arrays over the same n objects in the same order; reads like a list of them.

    A precomputed view is square or condensed, with NaN for a missing pair, or a SciPy sparse matrix
    of the observed pairs. A feature table is (n, p), with a row of NaN for an absent object.
    """

    arrays: list[Array]
    schema: Schema
    readings: list[str] = field(default_factory=list)
    """For views read from files, a line on what each was taken for."""

    @property
    def names(self) -> list[str]:
        return self.schema.names

    @property
    def labels(self) -> list[str] | None:
        return self.schema.labels

    def __len__(self) -> int:
        return len(self.arrays)

    def __iter__(self) -> Iterator[Array]:
        return iter(self.arrays)

    def __getitem__(self, index: int) -> Array:
        return self.arrays[index]
