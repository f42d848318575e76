"""The paper's two hyperlink graphs, with each article's links standing in for its text."""

from pathlib import Path
from typing import Any

from jofc.dissimilarity import lsi_cosine, shortest_paths
from jofc.io import read_table

from ..settings import Amount, Count
from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

FILE = Remote(
    "wikipedia/wiki_adj.RData",
    "adalisan/JOFC-GraphMatch/45e920628f611c3c8cfd22747413dd098ec0d301/data/wiki_adj.RData",
    "b7d076c3c0a13024eb8811638cb43c3439b30ad2dfa456a77d0f033b3baaf215",
)


class Data(ViewData):
    cutoff: Amount
    fill: Amount
    lsi_components: Count

    @property
    def description(self) -> str:
        return (
            "Real data: the paper's English and French hyperlink graphs on 1,382 Wikipedia "
            "articles. LSI-cosine of each article's links is a stand-in for the two text views."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 1382, 4

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(5, 300), data=self, source=FILE.task())


def generate(out: Path, data: Data, source: Path) -> dict[str, Any]:
    views = {}
    for language, variable in (("English", "en_a"), ("French", "fr_a")):
        links = read_table(f"{downloaded(source)}:{variable}").values
        views[f"{language} paths"] = shortest_paths(links, cutoff=data.cutoff, fill=data.fill)
        views[f"{language} links"] = lsi_cosine(links, data.lsi_components)
    return save_dataset(out, views)
