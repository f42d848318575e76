"""A multi-view data set as the workflow stores it."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import squareform

from jofc.metrics import distances

from ..files import read_result
from ..settings import Section
from ..tasks import Task

Array: TypeAlias = NDArray[Any]


class DataSection(Section):
    """The config of any data set."""

    @property
    @abstractmethod
    def description(self) -> str:
        """One sentence, which says so if the data are simulated or a stand-in."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """Its two sizes, or a generous guess. They size the jobs."""

    @abstractmethod
    def task(self, seed: int) -> Task:
        """The task that stores it. Only what is simulated depends on the seed."""


class ViewData(DataSection):
    """m views of the same n objects. Its `shape` is (n, m), and its task calls `save_dataset`."""

    is_sized: ClassVar[bool] = True
    """Whether `shape` is exact before the data are read."""


@dataclass(frozen=True)
class Dataset:
    names: list[str]
    arrays: list[Array]
    metrics: list[str]
    truth: dict[str, Any]
    """What a simulation planted, for scoring only."""

    def matrices(self) -> list[Array]:
        """The views as square dissimilarity matrices."""
        views = [
            array if metric == "precomputed" else distances(array, metric)
            for array, metric in zip(self.arrays, self.metrics, strict=True)
        ]
        return [view if view.ndim == 2 else squareform(view, checks=False) for view in views]


def save_dataset(
    out: Path, views: Mapping[str, Array], metric: str | Sequence[str] = "precomputed", **truth: Any
) -> dict[str, Any]:
    """Store named dissimilarity matrices, or feature tables. Return the result from the task."""
    for index, array in enumerate(views.values()):
        np.save(out / f"view{index}.npy", array)
    metrics = [metric] * len(views) if isinstance(metric, str) else list(metric)
    return {"names": list(views), "metrics": metrics, "truth": truth}


def load_dataset(folder: Path) -> Dataset:
    result = read_result(folder)
    arrays = [np.load(folder / f"view{index}.npy") for index in range(len(result["names"]))]
    return Dataset(arrays=arrays, **result)
