"""Part of a fruit fly larva's brain: its two hemispheres are views of 620 pairs of neurons."""

from pathlib import Path
from typing import Any

import numpy as np

from jofc.dissimilarity import cosine

from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

_FOLDER = "neurodata/bgm/3cc3cac05c8de90c90ec723dd116c83ed812db45/data/processed_split"
_CHECKSUMS = {
    "nodes": "0be8d6c327b82f8fca7da2b62814cfb8ee98488e0c9b8c7fbcf540e317cb3685",
    "edgelist": "1aa345fa15a114b169eb425e8c0f823fb3af61b27e8209e5a9a1721d6d74b8b0",
}


class Data(ViewData):
    @property
    def description(self) -> str:
        return (
            "Real data: 620 left-right pairs of neurons of a fruit fly larva, by the cosine of "
            "their log synapse counts, in and out, within each hemisphere."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 620, 2

    def task(self, seed: int) -> Task:
        nodes, edges = _remote("nodes").task(), _remote("edgelist").task()
        return Task("generate", generate, cost=Cost(1), nodes=nodes, edges=edges)


def _remote(part: str) -> Remote:
    file = f"maggot_subset_{part}.csv"
    return Remote(f"larva/{file}", f"{_FOLDER}/{file}", _CHECKSUMS[part])


def generate(out: Path, nodes: Path, edges: Path) -> dict[str, Any]:
    import pandas as pd

    neurons = pd.read_csv(downloaded(nodes)).sort_values("pair")
    links = pd.read_csv(downloaded(edges), names=["source", "target", "synapses"])
    counts = links.pivot_table("synapses", "source", "target", aggfunc="sum")
    views = {}
    for side, name in (("L", "left"), ("R", "right")):
        ids = neurons.loc[neurons["hemisphere"] == side, "node_id"]
        weights = np.log1p(counts.reindex(index=ids, columns=ids).fillna(0).to_numpy())
        views[name] = cosine(np.hstack([weights, weights.T]))
    return save_dataset(out, views)
