"""The user's own recording: a neurons x frames table in any format that jofc reads."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from jofc.io import read_table, source_files

from ..tasks import Cost, Task
from .recording import RecordingData, save_recording


class Data(RecordingData):
    path: str

    @property
    def description(self) -> str:
        return f"Your data: {Path(self.path).name}{self._planted}"

    @property
    def shape(self) -> tuple[int, int]:
        # The file is not read yet, so guess a square table of four bytes a number.
        side = math.isqrt(source_files([self.path])[0].stat().st_size // 4) + 1
        return side, side

    def task(self, seed: int) -> Task:
        cost, files = Cost(5, 32e-6 * math.prod(self.shape)), source_files([self.path])
        return Task("generate", generate, cost=cost, files=files, data=self, seed=seed)


def generate(out: Path, data: Data, seed: int) -> dict[str, Any]:
    table = read_table(data.path)
    traces = np.array(table.values, dtype=float)
    is_bad = ~np.isfinite(traces)
    if is_bad.any():
        row, column = np.argwhere(is_bad)[0]
        raise ValueError(f"{table.cell(row, column)} is {traces[row, column]}; fill it in")
    return save_recording(out, traces, data, np.random.default_rng(seed))
