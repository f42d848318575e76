"""The user's own views, read by `jofc.read_views`."""

import math
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_validator
from scipy.spatial.distance import pdist

from jofc import read_views
from jofc.io import source_files

from ..settings import Amount
from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset

_as_list = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)


class Data(ViewData):
    """The fields are the arguments of `read_views`."""

    is_sized: ClassVar[bool] = False
    paths: Annotated[list[str], Field(min_length=1), _as_list]
    metric: Annotated[list[str], _as_list]
    convert: Annotated[list[Literal["none", "similarity", "correlation", "adjacency"]], _as_list]
    symmetrize: bool
    path_cutoff: Amount | None
    path_fill: Amount | None
    labels: Annotated[list[Literal["auto", "both", "rows", "columns", "none"]], _as_list]
    decimal: Literal[".", ","] | None
    encoding: str | None

    @field_validator("metric")
    @classmethod
    def _known_to_scipy(cls, metrics: list[str]) -> list[str]:
        for metric in set(metrics) - {"precomputed"}:
            try:
                pdist(np.vstack([np.eye(2), np.ones(2)]), metric)
            except ValueError:
                raise ValueError("it should be precomputed, or one of SciPy's pdist's") from None
        return metrics

    @property
    def description(self) -> str:
        names = [Path(path).name for path in self.paths]
        return f"Your data: {', '.join(names[:4])}{' and more' * (len(names) > 4)}."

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
    return save_dataset(out, dict(zip(views.names, views, strict=True)), views.schema.metrics)
