"""CiteSeer: papers on computer science, by their citations and by their words."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from jofc.dissimilarity import lsi_cosine, shortest_paths

from ..settings import Count
from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

FILE = Remote(
    "citeseer/citeseer.mat",
    "cshen6/GraphEmd/522b9eb74af140b223b17f5b7f579d3295851d66/Data/citeseer.mat",
    "5fe7adfeb81f0c9a23da8bf0e9c3054df1ec75cda631f875c3683650834edb8e",
)


class Data(ViewData):
    lsi_components: Count

    @property
    def description(self) -> str:
        return (
            "Real data: the 2,110 papers in the largest connected part of CiteSeer, by shortest "
            "paths of citations and by the LSI-cosine of their words."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 2110, 2

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(3, 300), data=self, source=FILE.task())


def generate(out: Path, data: Data, source: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    content = loadmat(downloaded(source), simplify_cells=True)
    # MATLAB counts papers and classes from 1.
    ends, classes = content["Edge"].astype(int).T - 1, content["Label"].astype(int) - 1
    citations = sparse.csr_array((np.ones(ends.shape[1]), ends), shape=(len(classes),) * 2)
    component = connected_components(citations, directed=False)[1]
    kept = np.flatnonzero(component == np.bincount(component).argmax())
    views = {
        "links": shortest_paths(citations[kept][:, kept]),
        "text": lsi_cosine(sparse.csr_array(content["X"][kept]), data.lsi_components),
    }
    return save_dataset(
        out,
        views,
        classes=classes[kept].tolist(),
        class_names=content["LabelID"].tolist(),
        labels=content["ID"][kept].tolist(),
    )
