"""The one door for input: whatever the user gives becomes labelled, checked views here.

`tables.as_table` turns one array, frame or matrix into a `Table`, and `arguments.as_tables` does
that for a whole argument. Three functions then put the tables in order:

- `arguments.as_views`, for `fit`, `audit` and `match`;
- `newcomers.match_new`, for `transform` and `score`;
- `pair_weights.match_weights`, for the `pair_weights` of `fit`.

`sources.make_sources` finally gives each view a reader of its dissimilarities.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
SparseMatrix: TypeAlias = Any
"""A SciPy sparse array or matrix. SciPy publishes no types."""
Levels: TypeAlias = list[list[str] | None]
"""For each column of a table, the names of its categories, or None if it holds numbers."""
PRECOMPUTED = "precomputed"


@dataclass(frozen=True)
class Schema:
    """What a model remembers of its input, so that it can match new objects to it.

    It is a fitted model's `schema_`, and holds only what JSON can store.

    Attributes
    ----------
    names : list of str
        A distinct name for each view.
    labels : list of str, or None
        The label of each object, if the input had labels.
    metrics : list of str
        For each view, "precomputed" or the metric of its table of features.
    columns : list
        For each view, the names of its features, or None if it had none.
    conversions : list
        For each view, how its file's values became dissimilarities, or None if they already were.
    categories : dict or None
        For each view that has columns of categories, by name, the categories of each column.
    """

    names: list[str]
    labels: list[str] | None
    metrics: list[str]
    columns: list[list[str] | None]
    conversions: list[str | None]
    categories: dict[str, Levels] | None = None

    def levels(self, view: int) -> Levels | None:
        return (self.categories or {}).get(self.names[view])

    def object_name(self, index: int) -> str:
        """How a message refers to an object."""
        return str(index) if self.labels is None else repr(self.labels[index])


@dataclass(frozen=True)
class Views:
    """Several views of the same n objects in the same order, as `read_views` returns them.

    It can be indexed and iterated like a list of arrays. `fit`, `transform`, `score`, `audit` and
    `match` all take it, and use its labels.

    Attributes
    ----------
    arrays : list of arrays
        One array for each view. Dissimilarities are a square or a condensed matrix with NaN for a
        missing pair, or a SciPy sparse matrix of the observed pairs. A table of features has a
        row for each object, and a row of NaN marks an object that the view lacks. A large table
        that was given as a sparse matrix stays sparse. A category is held as the index of its
        name in `schema.categories`.
    names : list of str
        The name of each view.
    labels : list of str, or None
        The label of each object, if the input had labels.
    readings : list of str
        For each view that came from a file, a line on what the file was taken for.
    n_unlisted : tuple of int
        For each view that came from a file, the number of missing pairs that `read_views` has
        already warned of.
    """

    arrays: list[Array]
    schema: Schema
    readings: list[str] = field(default_factory=list)
    n_unlisted: tuple[int, ...] = ()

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
