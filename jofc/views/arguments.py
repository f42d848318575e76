"""The `views` argument of `fit`: a list, a dict or a stack, with a metric for each."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import PRECOMPUTED, Views
from .alignment import align
from .labels import require_distinct
from .tables import as_table, is_frame, square


def as_views(views: Any, metric: str | Sequence[str] = PRECOMPUTED) -> Views:
    """Wrap the argument of `fit`. DataFrames are matched by label; arrays are not copied."""
    if isinstance(views, Views):
        if metric != PRECOMPUTED and per_view(metric, len(views)) != views.schema.metrics:
            raise ValueError(
                f"metric={metric!r} differs from the metrics that the views were read with, "
                f"{views.schema.metrics}; give the metric to read_views"
            )
        return views
    named = by_name(views)
    metrics = per_view(metric, len(named))
    tables = [as_table(view, f"view {name!r}") for name, view in named.items()]
    for i, (view, kind) in enumerate(zip(named.values(), metrics, strict=True)):
        if kind == PRECOMPUTED and is_frame(view):
            tables[i] = square(tables[i])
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
    if not items:
        raise ValueError("no views were given")
    require_distinct([str(name) for name, _ in items], "the input", "view")
    return {str(name): view for name, view in items}
