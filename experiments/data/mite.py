"""Oribatid mites in 70 soil cores, with the substrate and the position of each core.

Borcard, Legendre and Drapeau (1992), "Partialling out the spatial component of ecological
variation", Ecology 73, as the R package vegan distributes it.
"""

from pathlib import Path
from typing import Any

from jofc.metrics import distances

from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

_FOLDER = "cran/vegan/b7c7236f6309197f074a094e69fadf80441c0aa5/data"
_CHECKSUMS = {
    "mite.rda": "072aabb3f03ee7a364ce8ac4b9e3a022cbac087dedb48b785ffd4ec36433e361",
    "mite.env.rda": "a6dea903a01176852ca601af1ab1815c11a3be9f8737dee9051ed23919a74eec",
    "mite.xy.rda": "cebc7313c978b6aaf62350fcdc2a9cb8e76949e0a7fe51b142f865de55cf6329",
}


class Data(ViewData):
    @property
    def description(self) -> str:
        return (
            "Real data: 70 soil cores (Borcard, Legendre and Drapeau 1992), by the Bray-Curtis "
            "dissimilarity of their mites, the Gower dissimilarity of their substrate, and their "
            "distance on the ground."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 70, 3

    def task(self, seed: int) -> Task:
        counts, substrate, positions = (
            Remote(f"mite/{file}", f"{_FOLDER}/{file}", checksum).task()
            for file, checksum in _CHECKSUMS.items()
        )
        sources: dict[str, Any] = {"counts": counts, "substrate": substrate, "positions": positions}
        return Task("generate", generate, cost=Cost(2), **sources)


def generate(out: Path, counts: Path, substrate: Path, positions: Path) -> dict[str, Any]:
    views = {
        "species": distances(_data_frame(counts), "braycurtis"),
        "substrate": distances(_data_frame(substrate), "gower"),
        "position": distances(_data_frame(positions), "euclidean"),
    }
    return save_dataset(out, views)


def _data_frame(source: Path) -> Any:
    """`jofc.io` reads numbers only, and the substrate has categories."""
    import rdata

    (frame,) = rdata.read_rda(downloaded(source), default_encoding="ascii").values()
    return frame.rename(columns=str)
