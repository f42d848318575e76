"""The source of each view's dissimilarities, whatever form it came in."""

from typing import Any

from scipy import sparse

from . import PRECOMPUTED, Schema, Views
from .features import Features
from .matrices import Matrix, Source, Sparse

__all__ = ["Features", "Matrix", "Source", "Sparse", "make_source", "make_sources"]


def make_source(array: Any, schema: Schema, view: int, labels: list[str] | None) -> Source:
    name, metric = schema.names[view], schema.metrics[view]
    if metric != PRECOMPUTED:
        return Features(array, name, labels, metric)
    return (Sparse if sparse.issparse(array) else Matrix)(array, name, labels)


def make_sources(views: Views) -> list[Source]:
    """One source per view, checked to be of one size."""
    sources = [make_source(array, views.schema, i, views.labels) for i, array in enumerate(views)]
    for source in sources:
        if source.n != sources[0].n:
            raise ValueError(
                f"view {source.name} has {source.n} objects and view {sources[0].name} has "
                f"{sources[0].n}; give all views the same objects, with NaN where one is missing"
            )
    return sources
