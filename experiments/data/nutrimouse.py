"""Liver genes and fatty acids of 40 mice: a small and weakly related pair of views.

Martin et al. (2007), Hepatology 45, as the Python package mvlearn distributes it.
"""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

_FOLDER = "mvlearn/mvlearn/003dccea563926fca5d957f5bbf39c1494acfe94/mvlearn/datasets/nutrimouse"
_CHECKSUMS = {
    "gene": "a06b350192e12300d50d024328125670470a77996f20d6d339ee3d3264a08c7d",
    "lipid": "91c302db9c54d520bf0212df92fe8c1f65b2d6e612c6d120de80cb4359324a05",
    "diet": "7b74c89740ce61d1a9d8f31244ac450db56510a225f2309da4da02a09c0f79e6",
}


class Data(ViewData):
    @property
    def description(self) -> str:
        return (
            "Real data: 120 liver genes and 21 fatty acids of 40 mice on five diets (Martin et al. "
            "2007), by Euclidean distance between standardised features."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 40, 2

    def task(self, seed: int) -> Task:
        sources: dict[str, Any] = {
            name: Remote(f"nutrimouse/{name}.csv", f"{_FOLDER}/{name}.csv", checksum).task()
            for name, checksum in _CHECKSUMS.items()
        }
        return Task("generate", generate, cost=Cost(1), **sources)


def generate(out: Path, gene: Path, lipid: Path, diet: Path) -> dict[str, Any]:
    views = {}
    for name, source in (("genes", gene), ("fatty acids", lipid)):
        table = np.loadtxt(downloaded(source), delimiter=",", skiprows=1)
        views[name] = pdist(table / table.std(axis=0))
    diets = np.loadtxt(downloaded(diet), dtype=str, skiprows=1, quotechar='"')
    names, classes = np.unique(diets, return_inverse=True)
    return save_dataset(out, views, classes=classes, class_names=names)
