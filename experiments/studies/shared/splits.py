"""Split a data set's objects at random, into those that a method learns from and the others."""

from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from ...data.dataset import Array, ViewData, load_dataset
from ...methods import Scaling
from ...settings import Count, Section
from ...tasks import derive_seed


class Splits(Section):
    """The part of a study's settings that splits the objects at random."""

    replicates: Count
    fitted: Count
    held_out: Annotated[int, Field(ge=2)]

    def sizes(self, data: ViewData) -> tuple[int, int]:
        if data.is_sized:
            _require_enough(self.fitted + self.held_out, data.shape[0])
        return self.fitted, self.held_out

    def seeds(self, seed: int) -> list[int]:
        """One for each replicate. All methods get the same, and so the same splits."""
        return [derive_seed(seed, "split", replicate) for replicate in range(self.replicates)]


def _require_enough(wanted: int, n: int) -> None:
    if wanted > n:
        raise ValueError(
            f"study.fitted and study.held_out make {wanted}; use at most the data's {n} objects"
        )


def split(
    data: Path, sizes: tuple[int, int], normalize: Scaling, seed: int
) -> tuple[list[Array], list[Array]]:
    """The fitted objects' square views, and the held-out objects' rows against them.

    Views are normalized here, by the fitted objects alone, so all methods get the same input.
    """
    matrices = complete_views(data)
    held_out, fitted = draw(len(matrices[0]), sizes, seed)
    order, k = np.append(fitted, held_out), len(fitted)
    views = normalized([matrix[np.ix_(order, fitted)] for matrix in matrices], k, normalize)
    return [view[:k] for view in views], [view[k:] for view in views]


def complete_views(data: Path) -> list[Array]:
    dataset = load_dataset(data)
    matrices = dataset.matrices()
    for name, matrix in zip(dataset.names, matrices, strict=True):
        if np.isnan(matrix).any():
            raise ValueError(f"view {name!r} has missing pairs; this study needs complete views")
    return matrices


def draw(n: int, sizes: tuple[int, int], seed: int) -> tuple[Array, Array]:
    """The held-out objects and the fitted ones. `sizes` counts the fitted ones first."""
    n_fitted, n_held_out = sizes
    _require_enough(n_fitted + n_held_out, n)
    order = np.random.default_rng(seed).permutation(n)
    return order[:n_held_out], order[n_held_out : n_held_out + n_fitted]


def normalized(views: list[Array], k: int, normalize: Scaling) -> list[Array]:
    """Give the views one scale, or one distribution, judged by their first k rows and columns."""
    if not normalize:
        return views
    views = [view / (np.sqrt(np.mean(view[:k, :k] ** 2)) or 1) for view in views]
    if normalize != "rank":
        return views
    common = np.mean([np.sort(view[:k, :k], axis=None) for view in views], axis=0)
    return [_with_quantiles(view, view[:k, :k], common) for view in views]


def _with_quantiles(view: Array, sample: Array, wanted: Array) -> Array:
    """Map the `sample` of a view onto the sorted values `wanted`, and the rest of it likewise."""
    values, counts = np.unique(sample, return_counts=True)
    # Tied values share the mean of their places, and values past the largest stay in proportion.
    targets = np.add.reduceat(wanted, counts.cumsum() - counts) / counts
    targets[values == 0] = 0
    return np.asarray(np.interp(view, values, targets) * np.maximum(view / (values[-1] or 1), 1))
