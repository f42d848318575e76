"""scikit-learn's digits in the shape of the paper's Wikipedia data: two sources, two measures."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from jofc.dissimilarity import cosine, shortest_paths

from ..settings import Count
from ..tasks import Cost, Task
from .dataset import Array, ViewData, save_dataset

COUNT = 1797
"""The digits that scikit-learn has."""


class Data(ViewData):
    n: Annotated[int, Field(ge=20, le=COUNT)]
    neighbours: Count

    @property
    def description(self) -> str:
        return (
            f"Real data: {self.n:,} handwritten digits (UCI). The views compare their pixels, or "
            "their sums of rows and columns, by cosine or by shortest paths."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return self.n, 4

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(3, 300), data=self)


def generate(out: Path, data: Data) -> dict[str, Any]:
    from sklearn.datasets import load_digits

    digits = load_digits()
    images = digits.images[: data.n]
    features = {
        "pixels": images.reshape(data.n, -1),
        "profiles": np.hstack([images.sum(axis=1), images.sum(axis=2)]),
    }
    views = by_cosine_and_paths(features, data.neighbours)
    return save_dataset(out, views, classes=digits.target[: data.n].tolist())


def by_cosine_and_paths(features: dict[str, Array], neighbours: int) -> dict[str, Array]:
    """Two views of each table."""
    views = {}
    for name, table in features.items():
        views[f"{name} cosine"] = cosine(table)
        views[f"{name} paths"] = _hops(views[f"{name} cosine"], neighbours)
    return views


def _hops(distances: Array, neighbours: int) -> Array:
    """Shortest paths between nearest neighbours. No path counts as one more than the longest."""
    nearest = np.argsort(distances, axis=1, kind="stable")[:, : neighbours + 1]
    graph = np.zeros(distances.shape, dtype=bool)
    np.put_along_axis(graph, nearest, True, axis=1)
    paths = shortest_paths(graph)
    return np.asarray(np.nan_to_num(paths, nan=np.nanmax(paths) + 1))
