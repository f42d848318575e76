"""Simulated views of several kinds, which differ by noise alone."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy.spatial.distance import pdist

from ..settings import Amount, Count
from ..tasks import Cost, Task
from .dataset import Array, ViewData, save_dataset

Kind = Literal[
    "clusters",
    "heavy_tails",
    "many_dimensions",
    "warps",
    "counts",
    "bits",
    "uneven",
    "rounded",
    "identical",
]
_ROUNDED_FEATURES, _ROUNDED_NOISE = 3, 0.25
"""So few features, with this share of the noise, round to a grid where most views agree exactly."""
_WARPS = (np.square, np.sqrt, np.expm1, np.log1p)


class Data(ViewData):
    kind: Kind
    n: Count
    m: Count
    noise: Amount

    @property
    def description(self) -> str:
        return "Simulated data: noisy views of one set of objects."

    @property
    def shape(self) -> tuple[int, int]:
        return self.n, self.m

    @property
    def has_common_units(self) -> bool:
        return self.kind != "warps"

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(0.01), data=self, seed=seed)


def generate(out: Path, data: Data, seed: int) -> dict[str, Any]:
    tables = _tables(data, np.random.default_rng(seed))
    metric = {"counts": "braycurtis", "bits": "hamming"}.get(data.kind, "euclidean")
    views = [pdist(table, metric) for table in tables]
    if data.kind == "warps":
        views = [_WARPS[i % len(_WARPS)](view) for i, view in enumerate(views)]
    return save_dataset(out, {f"view {i + 1}": view for i, view in enumerate(views)})


def _tables(data: Data, random: np.random.Generator) -> Array:
    """(m, n, features). The objects' own spread is about 1, so `noise` is relative to it."""
    points = random.normal(size=(data.n, 50 if data.kind == "many_dimensions" else 5))
    noise = data.noise * random.normal(size=(data.m, *points.shape))
    match data.kind:
        case "clusters":
            points += 4 * random.normal(size=(5, 5))[random.integers(5, size=data.n)]
        case "heavy_tails":
            points = random.standard_t(2.5, points.shape)
        case "uneven":
            noise *= np.exp(points[:, :1] / 2)
        case "rounded":
            return np.asarray((points + _ROUNDED_NOISE * noise)[..., :_ROUNDED_FEATURES].round())
        case "identical":
            # A quarter of the objects cannot be told apart, as empty samples cannot.
            points[: data.n // 4], noise[:, : data.n // 4] = points[0], 0
        case "counts":
            rates = np.exp(1.5 + (points + noise / 2) @ random.normal(0, 0.4, (5, 60)))
            return np.asarray(random.poisson(rates))
        case "bits":
            bits = points @ random.normal(size=(5, 100)) > 0
            return np.asarray(bits ^ (random.random((data.m, *bits.shape)) < data.noise / 4))
    return points + noise
