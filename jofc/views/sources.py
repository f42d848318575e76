"""The source of each view's dissimilarities, whatever form it came in."""

from typing import Any

from scipy import sparse

from . import PRECOMPUTED, Levels, Views
from .features import Features
from .matrices import Matrix, Source, Sparse

__all__ = ["Features", "Matrix", "Source", "Sparse", "make_source", "make_sources"]


def make_source(
    array: Any, name: str, labels: list[str] | None, metric: str, levels: Levels | None = None
) -> Source:
    if metric != PRECOMPUTED:
        return Features(array, name, labels, metric, levels)
    return (Sparse if sparse.issparse(array) else Matrix)(array, name, labels)


def make_sources(views: Views) -> list[Source]:
    """One source per view, checked to be of one size."""
    schema = views.schema
    sources = [
        make_source(array, schema.names[i], schema.labels, schema.metrics[i], schema.levels(i))
        for i, array in enumerate(views)
    ]
    for source, n_unlisted in zip(sources, views.n_unlisted, strict=False):
        source.n_unlisted = n_unlisted
    for source in sources:
        if source.n != sources[0].n:
            raise ValueError(
                f"view {source.name} has {source.n} objects and view {sources[0].name} has "
                f"{sources[0].n}; give all views the same objects, with NaN where one is missing"
            )
    return sources
