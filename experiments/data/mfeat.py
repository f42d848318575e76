"""UCI Multiple Features: 2,000 handwritten digits in six feature sets."""

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field
from scipy.spatial.distance import pdist

from ..tasks import Cost, Task
from .dataset import ViewData, save_dataset
from .downloads import Remote, downloaded

_FOLDER = (
    "mvlearn/mvlearn/003dccea563926fca5d957f5bbf39c1494acfe94/mvlearn/datasets/UCImultifeature"
)
_CHECKSUMS = {
    "fac": "fc9f88143a423f7cf9df6ce9a2afcdde23c1d4e3202e436e17447c09945da1ca",
    "fou": "b517f89501eff177b4daf897d8f7e8eb6a5b0e5671f740e57cc1d768f6b969b3",
    "kar": "685544902516d302e92f84736cec34cb7268169b1f0dbba706dbd46dc76426df",
    "mor": "44c5c8cc7a06b3540947729c55f95dabd8bfc4eb422ccfecad625e769c2a99e8",
    "pix": "4aabd68ecf903736cabcaa1c8e4b32e62384c827ced972e540ac2580d1bd26bd",
    "zer": "9d89df4f793790fc318e0a598eaa06cea0fd5f22734731e1c3e53fda0c108ea9",
}


class Data(ViewData):
    views: Annotated[list[Literal["fac", "fou", "kar", "mor", "pix", "zer"]], Field(min_length=1)]

    @property
    def description(self) -> str:
        return (
            "Real data: 2,000 handwritten digits of UCI Multiple Features, by Euclidean distance "
            "between standardised features."
        )

    @property
    def shape(self) -> tuple[int, int]:
        return 2000, len(self.views)

    def task(self, seed: int) -> Task:
        sources = [(view, remote(view).task()) for view in self.views]
        return Task("generate", generate, cost=Cost(3, 300), sources=sources)


def remote(view: str) -> Remote:
    file = f"mfeat-{view}.csv"
    return Remote(f"mfeat/{file}", f"{_FOLDER}/{file}", _CHECKSUMS[view])


def generate(out: Path, sources: list[tuple[str, Path]]) -> dict[str, Any]:
    views = {}
    for name, source in sources:
        # The last column is the digit's class.
        table = np.loadtxt(downloaded(source), delimiter=",", skiprows=1)
        features, classes = table[:, :-1], table[:, -1].astype(int).tolist()
        views[name] = pdist(features / features.std(axis=0))
    return save_dataset(out, views, classes=classes)
