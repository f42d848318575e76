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


def _depends_on_seed(data: DataSection) -> bool:
    return data.task(0).key != data.task(1).key


class ViewData(DataSection):
    """m views of the same n objects. Its `shape` is (n, m), and its task calls `save_dataset`."""

    is_sized: ClassVar[bool] = True
    """Whether `shape` is exact before the data are read."""
    # A subclass may set each of these to True or False.
    is_simulated: ClassVar[Any] = property(_depends_on_seed)
    """Whether each seed gives new objects. The replicates of other data are random samples."""
    has_common_units: ClassVar[Any] = property(lambda data: data.is_simulated)
    """Whether the views share a unit. If not, the studies bring them to one scale."""

    def without_anomalies(self) -> "ViewData | None":
        """The same simulation without its anomalies, if it plants any."""
        return None

    def resized(self, n: int, m: int) -> "ViewData | None":
        """The same simulation with n objects in m views, if its sizes can be chosen."""
        if self.is_simulated and {"n", "m"} <= type(self).model_fields.keys():
            return self.model_copy(update={"n": n, "m": m})
        return None


@dataclass(frozen=True)
class Dataset:
    names: list[str]
    arrays: list[Array]
    metrics: list[str]
    truth: dict[str, Any]
    """For scoring only: the positions of any `anomalies`, and any `classes` of the objects."""
    held_out: int = 0
    """So many objects at the end are hidden from a fit."""

    def matrices(self) -> list[Array]:
        """The views as square dissimilarity matrices."""
        views = [
            array if metric == "precomputed" else distances(array, metric)
            for array, metric in zip(self.arrays, self.metrics, strict=True)
        ]
        return [view if view.ndim == 2 else squareform(view, checks=False) for view in views]

    def fitted_and_held_out(self) -> tuple[list[Array], list[Array]]:
        """The fitted objects' square views, and the held-out objects' rows against them."""
        views = self.matrices()
        n = len(views[0]) - self.held_out
        return [view[:n, :n].copy() for view in views], [view[n:, :n].copy() for view in views]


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
    if "failure" in result:
        raise ValueError(result["failure"].removeprefix("ValueError: "))
    arrays = [np.load(folder / f"view{index}.npy") for index in range(len(result["names"]))]
    return Dataset(arrays=arrays, **result)
