"""The `views` argument of `fit`: a list, a dict or a stack, with a metric for each."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from . import PRECOMPUTED, Array, Views
from .alignment import align
from .labels import require_distinct
from .matrices import condensed_objects
from .tables import as_table, is_data_array, is_frame, square


def as_views(views: Any, metric: str | Sequence[str] = PRECOMPUTED) -> Views:
    """Wrap the argument of `fit`. Labelled views are matched by label; arrays are not copied."""
    if isinstance(views, Views):
        if metric != PRECOMPUTED and per_view(metric, len(views)) != views.schema.metrics:
            raise ValueError(
                f"metric={metric!r} differs from the metrics that the views were read with, "
                f"{views.schema.metrics}; give the metric to read_views"
            )
        return views
    named = by_name(_condensed_rows(views) if metric == PRECOMPUTED else views)
    metrics = per_view(metric, len(named))
    tables = [as_table(view, f"view {name!r}") for name, view in named.items()]
    for i, (table, kind) in enumerate(zip(tables, metrics, strict=True)):
        if kind == PRECOMPUTED and (table.rows or table.columns):
            tables[i] = square(table)
    return align(tables, list(named), metrics, [None] * len(tables))


def per_view(option: str | Sequence[str], n_views: int, what: str = "metric") -> list[str]:
    """An option that was given once, or once per view, as one value per view."""
    values = [option] if isinstance(option, str) or not isinstance(option, Iterable) else option
    if not all(isinstance(value, str) for value in values):
        raise ValueError(f"{what} must be a name, or one name per view; got {option!r}")
    if len(values) not in (1, n_views):
        raise ValueError(
            f"{what} has {len(values)} values for {n_views} views; give one, or one each"
        )
    return list(values) * (n_views if len(values) == 1 else 1)


def by_name(views: Any) -> dict[str, Any]:
    if is_frame(views) or getattr(views, "ndim", 3) != 3 or not isinstance(views, Iterable):
        shape = f" of shape {views.shape}" if hasattr(views, "shape") else ""
        raise ValueError(
            f"expected a list with one matrix per view, got one {type(views).__name__}{shape}; "
            "write [first, second]"
        )
    items = list(views.items() if isinstance(views, Mapping) else enumerate(views))
    stack: Any = views
    if is_data_array(stack) and stack.dims[0] in stack.indexes:
        items = list(zip(stack.indexes[stack.dims[0]], stack, strict=True))
    if not items:
        raise ValueError("no views were given")
    require_distinct([str(name) for name, _ in items], "the input", "view")
    return {str(name): view for name, view in items}


def _condensed_rows(views: Any) -> Any:
    """An (m, pairs) array as a list of its rows. Anything else is returned as it is."""
    if not isinstance(views, np.ndarray) or views.ndim != 2 or views.dtype.kind not in "iuf":
        return views
    (m, size), n = views.shape, condensed_objects(views.shape[1])
    if n < 3:
        return views
    reading = f"{m} condensed views of {n} objects"
    if m == size and (np.ptp(views.diagonal()) <= 1e-6 * np.ptp(views) or _is_symmetric(views)):
        raise ValueError(
            f"expected a list with one matrix per view, got one array of shape {views.shape}; "
            f"write [first, second] for views of {m} objects, or list(array) if it is {reading}"
        )
    if m >= size:
        warnings.warn(
            f"took the array of shape {views.shape} for {reading}; write list(array) to say so, "
            "or [array] if it is one view",
            stacklevel=5,
        )
    return list(np.asarray(views))


def _is_symmetric(matrix: Array) -> bool:
    """Or given in one triangle."""
    return not (np.abs(matrix - matrix.T) > 1e-6 * np.nanmax(np.abs(matrix))).any()
