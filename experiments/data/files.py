"""The user's own views, read by `jofc.read_views`."""

import math
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_validator
from scipy import sparse

from jofc import read_views
from jofc.io import source_files
from jofc.metrics import check_metric

from ..settings import Amount
from ..tasks import Cost, Task
from .dataset import Array, ViewData, save_dataset

_MOST_NAMES = 4
_as_list = BeforeValidator(lambda value: [value] if isinstance(value, str | bool) else value)
_as_names = BeforeValidator(lambda value: [str(name) for name in np.atleast_1d(value)])
_as_optional_names = BeforeValidator(
    lambda value: [None if name is None else str(name) for name in np.array(value, object, ndmin=1)]
)
_OptionalNames = Annotated[list[str | None], _as_optional_names] | None
_Conversion = Literal["none", "similarity", "correlation", "adjacency", "paths", "clip", "sorting"]


class Data(ViewData):
    """The fields are the arguments of `read_views`."""

    is_sized: ClassVar[bool] = False
    paths: Annotated[list[str], Field(min_length=1), _as_list]
    metric: Annotated[list[str], _as_list]
    convert: Annotated[list[_Conversion], _as_list]
    symmetrize: bool
    path_cutoff: Amount | None
    path_fill: Amount | None
    labels: Annotated[list[Literal["auto", "both", "rows", "columns", "none"]], _as_list]
    decimal: Literal[".", ","] | None
    encoding: str | None
    transpose: Annotated[list[bool], _as_list] = [False]  # noqa: RUF012
    value_column: Annotated[list[str], _as_names] = ["auto"]  # noqa: RUF012
    missing: _OptionalNames = None
    ignore_diagonal: Annotated[list[bool], _as_list] = [False]  # noqa: RUF012
    label_columns: _OptionalNames = None
    skip_columns: _OptionalNames = None
    skip_rows: _OptionalNames = None
    keep: _OptionalNames = None
    blanks: Annotated[list[Literal["missing", "zero"]], _as_list] = ["missing"]  # noqa: RUF012
    similarity_max: float | list[float | None] | None = None

    @field_validator("metric")
    @classmethod
    def _known(cls, metrics: list[str]) -> list[str]:
        for name in set(metrics) - {"precomputed"}:
            check_metric(name)
        return metrics

    @property
    def description(self) -> str:
        names = [Path(path).name for path in self.paths]
        more = " and more" if len(names) > _MOST_NAMES else ""
        return f"Your data: {', '.join(names[:_MOST_NAMES])}{more}."

    @property
    def shape(self) -> tuple[int, int]:
        """As if each file were one square matrix at four bytes an entry."""
        largest = max(path.stat().st_size for path in self.files)
        return math.isqrt(largest // 4) + 1, len(self.paths)

    @property
    def files(self) -> list[Path]:
        return source_files(self.paths)

    def task(self, seed: int) -> Task:
        return Task(
            "generate", generate, cost=Cost.of_fit(*self.shape), files=self.files, data=self
        )


def generate(out: Path, data: Data) -> dict[str, Any]:
    views = read_views(**data.model_dump())
    arrays = dict(zip(views.names, map(_dense, views, views.schema.metrics), strict=True))
    return save_dataset(out, arrays, views.schema.metrics)


def _dense(view: Any, metric: str) -> Array:
    """The studies take arrays, with NaN for an unlisted pair and for an absent object's row."""
    if not sparse.issparse(view):
        return np.asarray(view)
    if metric != "precomputed":
        table: Array = view.toarray().astype(float)
        table[np.isnan(table).any(axis=1)] = np.nan
        return table
    stored, matrix = view.tocoo(), np.full(view.shape, np.nan)
    matrix[stored.row, stored.col] = matrix[stored.col, stored.row] = stored.data
    np.fill_diagonal(matrix, 0)
    return matrix
