"""A simulated recording: assemblies of neurons that fire together, under noise."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..settings import Amount, Count
from ..tasks import Cost, Task
from .recording import RecordingData, calcium_signals, save_recording


class Data(RecordingData):
    neurons: Count
    frames: Count
    assembly_size: Count
    noise: Amount

    @property
    def description(self) -> str:
        size = f"{self.neurons:,} neurons over {self.frames:,} frames"
        return f"Simulated data: a recording of {size}{self._planted}"

    @property
    def shape(self) -> tuple[int, int]:
        return self.neurons, self.frames

    def task(self, seed: int) -> Task:
        cost = Cost(2, 32e-6 * self.neurons * self.frames)
        return Task("generate", generate, cost=cost, data=self, seed=seed)


def generate(out: Path, data: Data, seed: int) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    assemblies = math.ceil(data.neurons / data.assembly_size)
    signals = calcium_signals(random, assemblies, data.frames)
    traces = signals[np.arange(data.neurons) // data.assembly_size]
    traces *= random.uniform(0.5, 1.5, (data.neurons, 1))
    traces += random.normal(0, data.noise, traces.shape)
    return save_recording(out, traces, data, random)
