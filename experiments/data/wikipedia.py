"""The paper's four Wikipedia views, from the file of Shen, Vogelstein and Priebe."""

from pathlib import Path
from typing import Any

import numpy as np

from jofc.io import read_table

from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

FILE = Remote(
    "wikipedia/Wiki_Data.mat",
    "cshen6/GraphEmd/522b9eb74af140b223b17f5b7f579d3295851d66/Data/Wiki_Data.mat",
    "59dc5534a022ac182b6693fa65fbc252433c2d5f",
)
_VIEWS = {"English paths": "GE", "English text": "TE", "French paths": "GF", "French text": "TF"}


class Data(ViewData):
    @property
    def description(self) -> str:
        return (
            "Real data: the paper's 1,382 Wikipedia articles, by hyperlinks and by text (Shen, "
            "Vogelstein and Priebe; for non-commercial use only)."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 1382, 4

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(3, 300), source=FILE.task())


def generate(out: Path, source: Path) -> dict[str, Any]:
    views = {
        name: np.array(
            read_table(f"{downloaded(source)}:{variable}", labels="none").values, dtype=float
        )
        for name, variable in _VIEWS.items()
    }
    return save_dataset(out, views)
