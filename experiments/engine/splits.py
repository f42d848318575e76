"""Split a data set's objects at random, into those that a method learns from and the others."""

import math
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy.spatial.distance import squareform

from ..data.dataset import Array, Dataset, ViewData, load_dataset, save_dataset
from ..methods import AnyMethod, Scaling
from ..settings import Count, Section
from ..tasks import derive_seed

HELD_OUT_SHARE, VALIDATION_SHARE = 1 / 4, 1 / 3
"""Of a replicate's objects, and at most of a real data set's."""
_FEWEST_TO_SPLIT, _FEWEST_TO_VALIDATE = 8, 20


class Sampling(Section):
    """How `sample` draws the replicates of one data set."""

    objects: Count | None
    normalize: Scaling
    reserve_seed: int | None
    """It draws the objects that are set aside for validation. With None, there are none."""


def sample(
    out: Path, data: Path, sampling: Sampling, seed: int, validates: bool = False
) -> dict[str, Any]:
    """The task that stores a random sample of the objects, of which the last are held out.

    If it `validates`, the sample is of the objects that are set aside, and else of the others.
    An anomaly has no true partner to be placed beside, so it is never held out.
    """
    dataset = load_dataset(data)
    views, random = dataset.matrices(), np.random.default_rng(seed)
    pool = _pool(len(views[0]), sampling, validates)
    size = min(len(pool), sampling.objects or len(pool))
    if size < _FEWEST_TO_SPLIT:
        raise ValueError(f"{size} objects are too few to hold some out")
    is_wrong = np.isin(pool, dataset.truth.get("anomalies", []))
    wrong = random.permutation(pool[is_wrong])[: math.ceil(is_wrong.mean() * size)]
    sound = random.permutation(pool[~is_wrong])[: size - len(wrong)]
    held_out, others = np.split(sound, [round(HELD_OUT_SHARE * len(sound))])
    fitted = random.permutation(np.append(others, wrong))
    chosen = np.append(fitted, held_out)
    views = normalized([v[np.ix_(chosen, chosen)] for v in views], len(fitted), sampling.normalize)
    stored = save_sample(out, dataset, views, chosen)
    stored["truth"]["pool"] = len(pool)
    return stored | {"held_out": len(held_out)}


def _pool(n: int, sampling: Sampling, validates: bool) -> Array:
    """The objects that a sample may have."""
    if sampling.reserve_seed is None:
        return np.arange(n)
    count = min(int(VALIDATION_SHARE * n), sampling.objects or n)
    if count < _FEWEST_TO_VALIDATE:
        if validates:
            raise ValueError("there are too few objects to set some aside")
        return np.arange(n)
    order = np.random.default_rng(sampling.reserve_seed).permutation(n)
    return order[:count] if validates else order[count:]


def save_sample(out: Path, source: Dataset, views: list[Array], chosen: Array) -> dict[str, Any]:
    """Store the square views of the `chosen` objects of a data set, with what is known of them."""
    truth = {"anomalies": np.flatnonzero(np.isin(chosen, source.truth.get("anomalies", [])))}
    if "classes" in source.truth:
        truth["classes"] = np.asarray(source.truth["classes"])[chosen]
    condensed = [squareform(view, checks=False) for view in views]
    return save_dataset(out, dict(zip(source.names, condensed, strict=False)), **truth)  # type: ignore[arg-type]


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
    views = [view / (np.sqrt(np.nanmean(view[:k, :k] ** 2)) or 1) for view in views]
    if normalize != "rank":
        return views
    if any(np.isnan(view).any() for view in views):
        raise ValueError("views with missing pairs cannot be ranked; use method.normalize=true")
    common = np.mean([np.sort(view[:k, :k], axis=None) for view in views], axis=0)
    return [_with_quantiles(view, view[:k, :k], common) for view in views]


def _with_quantiles(view: Array, sample: Array, wanted: Array) -> Array:
    """Map the `sample` of a view onto the sorted values `wanted`, and the rest of it likewise."""
    values, counts = np.unique(sample, return_counts=True)
    # Tied values share the mean of their places, and values past the largest stay in proportion.
    targets = np.add.reduceat(wanted, counts.cumsum() - counts) / counts
    targets[values == 0] = 0
    return np.asarray(np.interp(view, values, targets) * np.maximum(view / (values[-1] or 1), 1))


def pairing_views(method: AnyMethod, views: list[Array], k: int, normalize: Scaling) -> list[Array]:
    """A method that pairs by itself gets the views as they are, and any other gets them scaled."""
    return views if method.can("pair") else normalized(views, k, normalize)
