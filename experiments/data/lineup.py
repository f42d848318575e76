"""Gene expression in two tissues of mice, with five sample mix-ups that were published."""

from pathlib import Path
from typing import Any

from jofc.io import read_table

from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

FILE = Remote(
    "lineup/lineup2ex.RData",
    "kbroman/lineup2/55a6ef542285ca62cc8d15f6d588e2359e5c6374/data/lineup2ex.RData",
    "9c6cd6f3ccaef3a834ed1503a485181cc2100ba9333370ba9bc9677c8196869f",
)
# Broman et al. 2015, doi:10.1534/g3.115.019778: two swaps, and a second sample of mouse 3295.
_MIX_UPS = {3598: 3599, 3599: 3598, 3655: 3659, 3659: 3655, 3296: 3295}


class Data(ViewData):
    @property
    def description(self) -> str:
        return (
            "Real data: 200 genes in the muscle and the islets of 497 mice (lineup2), by Euclidean "
            "distance, with five published mix-ups."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 497, 2

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(2), source=FILE.task())


def generate(out: Path, source: Path) -> dict[str, Any]:
    tables = {t: read_table(f"{downloaded(source)}:lineup2ex/{t}") for t in ("gastroc", "islet")}
    labels = {tissue: table.rows or [] for tissue, table in tables.items()}
    mice = sorted(set(labels["gastroc"]) & set(labels["islet"]))
    views = {
        tissue: table.values[[*map(labels[tissue].index, mice)]] for tissue, table in tables.items()
    }
    wrong, partners = (
        [mice.index(f"Mouse{number}") for number in numbers]
        for numbers in (_MIX_UPS, _MIX_UPS.values())
    )
    return save_dataset(out, views, "euclidean", anomalies=wrong, partners=partners)
