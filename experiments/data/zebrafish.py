"""A real recording of a larval zebrafish's optic tectum. It is not the paper's."""

from pathlib import Path
from typing import Any

import numpy as np

from ..tasks import Task
from .downloads import Remote, downloaded
from .recording import RecordingData, save_recording

FILE = Remote(
    "zebrafish/zf1.ca2",
    "GoodhillLab/CILVA/322e48b197044312296be507d9f06e1f4440739a/data/zf1.ca2",
    "826578981605a62b0b31183aa4eb0e620a38f586acc24d4519da52464a8f3c66",
)


class Data(RecordingData):
    @property
    def description(self) -> str:
        source = "143 zebrafish neurons (Triplett and the Goodhill lab; not the paper's recording)"
        return f"Real data: {source}{self._planted}"

    @property
    def shape(self) -> tuple[int, int]:
        return 143, 1950

    def task(self, seed: int) -> Task:
        return Task("generate", generate, data=self, source=FILE.task(), seed=seed)


def generate(out: Path, data: Data, source: Path, seed: int) -> dict[str, Any]:
    return save_recording(out, np.loadtxt(downloaded(source)), data, np.random.default_rng(seed))
