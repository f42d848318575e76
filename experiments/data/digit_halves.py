"""The left and right halves of scikit-learn's digits: views that share no pixel."""

from pathlib import Path
from typing import Any

from ..tasks import Cost, Task
from . import digits
from .dataset import save_dataset


class Data(digits.Data):
    @property
    def description(self) -> str:
        return (
            f"Real data: the left and right halves of {self.n:,} handwritten digits (UCI), each "
            "by cosine and by shortest paths."
        )

    def task(self, seed: int) -> Task:
        return Task("generate", generate, cost=Cost(3, 300), data=self)


def generate(out: Path, data: Data) -> dict[str, Any]:
    from sklearn.datasets import load_digits

    loaded = load_digits()
    images = loaded.images[: data.n]
    middle = images.shape[2] // 2
    features = {
        "left": images[:, :, :middle].reshape(data.n, -1),
        "right": images[:, :, middle:].reshape(data.n, -1),
    }
    views = digits.by_cosine_and_paths(features, data.neighbours)
    return save_dataset(out, views, classes=loaded.target[: data.n].tolist())
