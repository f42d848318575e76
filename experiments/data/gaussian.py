"""The paper's simulation: jittered copies of one Gaussian cloud, the last with anomalies."""

from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from ..settings import Amount, Count, Whole
from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset

_CENTRE, _ANOMALY_CENTRE, _ANOMALY_VARIANCE = 5.0, 8.0, 2.0


class Data(ViewData):
    n: Count
    m: Count
    dim: Count
    jitter: Amount
    anomalies: Whole

    @model_validator(mode="after")
    def _leave_some_objects(self) -> Self:
        if self.anomalies >= self.n:
            raise ValueError(f"anomalies is {self.anomalies}; it should be less than n = {self.n}")
        return self

    @property
    def description(self) -> str:
        return f"Simulated data: jittered copies of a {self.dim}-dimensional Gaussian cloud."

    @property
    def shape(self) -> tuple[int, int]:
        return self.n, self.m

    def without_anomalies(self) -> Self | None:
        return self.model_copy(update={"anomalies": 0}) if self.anomalies else None

    def is_like_paper(self, d: int, **changes: int) -> bool:
        """Whether the paper's figures apply, with these `changes` to its setting, at any m."""
        return d == self.dim and self == PAPER.model_copy(update={"m": self.m, **changes})

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(0.01), data=self, seed=seed)


PAPER = Data(n=400, m=3, dim=2, jitter=0.02, anomalies=10)
"""The paper's anomaly setting."""


def generate(out: Path, data: Data, seed: int) -> dict[str, Any]:
    """One seed gives the same cloud and jitter whatever the number of views or anomalies."""
    cloud_stream, jitter_stream, anomaly_stream = np.random.default_rng(seed).spawn(3)
    cloud = cloud_stream.normal(_CENTRE, 1, (data.n, data.dim))
    views = np.repeat(cloud[None], data.m, axis=0)
    views[-1, : data.anomalies] = anomaly_stream.normal(
        _ANOMALY_CENTRE, np.sqrt(_ANOMALY_VARIANCE), (data.anomalies, data.dim)
    )
    views += data.jitter * np.ptp(cloud) * jitter_stream.uniform(-1, 1, views.shape)
    named = {f"view {i + 1}": view for i, view in enumerate(views)}
    return save_dataset(out, named, "euclidean", anomalies=list(range(data.anomalies)))
