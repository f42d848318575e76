"""Breast tumours in three molecular layers.

The Cancer Genome Atlas Network, as prepared by Lock and Dunson (2013), "Bayesian consensus
clustering", Bioinformatics 29, and distributed in the R package r.jive.
"""

from pathlib import Path
from typing import Any

from scipy.spatial.distance import pdist

from jofc.io import read_table

from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

FILE = Remote(
    "brca/BRCA_data.rda",
    "cran/r.jive/4cdcef90c7064fbbd087adc345c5090be2efbbd5/data/BRCA_data.rda",
    "c4b6896dc776f57df5349737133c304eb1f81b81bf995efe87709d64f3e6f79e",
)
_LAYERS = ("Expression", "Methylation", "miRNA")


class Data(ViewData):
    @property
    def description(self) -> str:
        return (
            "Real data: gene expression, methylation and miRNA in 348 breast tumours (The Cancer "
            "Genome Atlas Network; Lock and Dunson 2013), by Euclidean distance."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 348, len(_LAYERS)

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(2), source=FILE.task())


def generate(out: Path, source: Path) -> dict[str, Any]:
    """Each layer has a column for each tumour, in one order. No error in them is known for sure."""
    tables = {name: read_table(f"{downloaded(source)}:Data/{name}") for name in _LAYERS}
    return save_dataset(out, {name: pdist(table.values.T) for name, table in tables.items()})
