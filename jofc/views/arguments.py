"""An argument that holds several views: a list, a dict, a stack, a MuData or `Views`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from ..notices import warn
from . import PRECOMPUTED, Array, Views
from .alignment import align
from .categories import decoded
from .labels import few, require_distinct
from .matrices import Sparse, completed_triangle, condensed_objects
from .metrics import GOWER, scipy_name
from .rounding import ROUNDING
from .skew import warn_of_skew
from .tables import Table, as_table, is_annotated, is_data_array, is_frame, square


def as_views(views: Any, metric: str | Sequence[str] = PRECOMPUTED) -> Views:
    """The argument of `fit`, `audit` or `match`. Labelled views are matched by label."""
    if not isinstance(views, Views):
        return as_views(_aligned(views, metric))
    if metric != PRECOMPUTED:
        asked, read_with = per_view(metric, len(views)), views.schema.metrics
        if [*map(scipy_name, asked)] != [*map(scipy_name, read_with)]:
            raise ValueError(
                f"metric={metric!r} differs from the metrics that the views were read with, "
                f"{read_with}; give the metric to read_views"
            )
    warn_of_skew(views)
    return views


def _aligned(views: Any, metric: str | Sequence[str]) -> Views:
    named = by_name(_condensed_rows(views) if metric == PRECOMPUTED else views)
    metrics = per_view(metric, len(named))
    conversions: list[str | None] = [None] * len(named)
    tables = []
    for at, (name, view) in enumerate(named.items()):
        if isinstance(view, Views) and metrics[at] == PRECOMPUTED:
            metrics[at], conversions[at] = view.schema.metrics[0], view.schema.conversions[0]
        table = table_for(view, f"view {name!r}", metrics[at])
        tables.append(as_matrix(table) if metrics[at] == PRECOMPUTED else table)
    return align(tables, list(named), metrics, conversions)


def table_for(view: Any, origin: str, metric: str) -> Table:
    """One view. In a list or a dict, `Views` that hold a single view stand for that view."""
    if isinstance(view, Views):
        if len(view) != 1:
            raise ValueError(f"{origin} holds {len(view)} views ({few(view.names)}); choose one")
        view = _with_labels(view, 0)
    return as_table(view, origin, keep_text=scipy_name(metric) == GOWER)


def as_matrix(table: Table) -> Table:
    """A table of pairs, with its columns in the order of its rows and a half of zeros filled."""
    if table.values.ndim == 2 and (table.rows or table.columns):
        table = square(table)
    return replace(table, values=completed_triangle(table.values, table.origin))


def in_order_of(names: list[str], given: Any, what: str) -> list[Any]:
    """What `given` holds for each of the views `names`, or None where it holds nothing.

    A dict is matched by name, and a list by position. `Views`, a MuData and a labelled stack are
    matched by name if they have only these names. Otherwise theirs are just the names of other
    files or layers, and they are matched by position.
    """
    named = by_name(given)
    unknown = [name for name in named if name not in names]
    if _own_names(given) is not None and not unknown:
        return [named.get(name) for name in names]
    is_displaced = any(name in names and names.index(name) != at for at, name in enumerate(named))
    if isinstance(given, Mapping) or (_own_names(given) is not None and is_displaced):
        raise ValueError(f"{what}: there is no view {few(unknown)}; the views are {few(names)}")
    if len(named) != len(names):
        raise ValueError(
            f"{what} has {len(named)} entries for {len(names)} views; give one for each view, "
            "with None for a view that has nothing"
        )
    return list(named.values())


def per_view(option: str | Sequence[str], n_views: int, what: str = "metric") -> list[str]:
    """An option that was given once, or once per view, as one value per view."""
    values = [option] if isinstance(option, str) or not isinstance(option, Iterable) else option
    if not all(isinstance(value, str) for value in values):
        raise ValueError(f"{what} must be a name, or one name per view; got {option!r}")
    if len(values) not in (1, n_views):
        raise ValueError(
            f"{what} has {len(values)} values for {n_views} views; give one, or one each"
        )
    return list(values) * n_views if len(values) == 1 else list(values)


def by_name(views: Any) -> dict[str, Any]:
    """Each view under its name, or under its position if it has no name."""
    if isinstance(views, Views):
        return {name: _with_labels(views, at) for at, name in enumerate(views.names)}
    if _is_multimodal(views):
        views = views.mod
    is_one_view = is_frame(views) or is_annotated(views) or hasattr(views, "redundant_form")
    if is_one_view or getattr(views, "ndim", 3) != 3 or not isinstance(views, Iterable):
        shape = f" of shape {views.shape}" if hasattr(views, "shape") else ""
        raise ValueError(
            f"expected a list with one matrix per view, got one {type(views).__name__}{shape}; "
            "write [first, second]"
        )
    each = list(views.values() if isinstance(views, Mapping) else views)
    if not each:
        raise ValueError("no views were given")
    names = _own_names(views) or [str(at) for at in range(len(each))]
    require_distinct(names, "the input", "view")
    return dict(zip(names, each, strict=True))


def _own_names(views: Any) -> list[str] | None:
    if isinstance(views, Views):
        return views.names
    if isinstance(views, Mapping):
        return [str(name) for name in views]
    if _is_multimodal(views):
        return [str(name) for name in views.mod]
    if is_data_array(views) and views.dims[0] in views.indexes:
        return [str(name) for name in views.indexes[views.dims[0]]]
    return None


def _is_multimodal(views: Any) -> bool:
    """Whether this is a MuData, each of whose modalities is a view."""
    return is_annotated(views) and hasattr(views, "mod")


def _with_labels(views: Views, at: int) -> Table:
    """One of the views, with each pair of a matrix in the rows of both its objects."""
    values, schema, origin = views[at], views.schema, f"view {views.names[at]!r}"
    if schema.metrics[at] != PRECOMPUTED:
        return Table(origin, decoded(values, schema.levels(at)), views.labels, schema.columns[at])
    if sparse.issparse(values):
        values = Sparse(values, views.names[at], views.labels).symmetric
    elif values.ndim == 1:
        values = squareform(values, checks=False)
    return Table(origin, values, views.labels, views.labels)


def _condensed_rows(views: Any) -> Any:
    """An (m, pairs) array as a list of its rows. Anything else is returned as it is."""
    if not isinstance(views, np.ndarray) or views.ndim != 2 or views.dtype.kind not in "iuf":
        return views
    (m, size), n = views.shape, condensed_objects(views.shape[1])
    if n < 3:
        return views
    reading = f"{m} condensed views of {n} objects"
    if m == size and (np.ptp(views.diagonal()) <= ROUNDING * np.ptp(views) or _is_symmetric(views)):
        raise ValueError(
            f"expected a list with one matrix per view, got one array of shape {views.shape}; "
            f"write [first, second] for views of {m} objects, or list(array) if it is {reading}"
        )
    if m >= size:
        warn(
            f"took the array of shape {views.shape} for {reading}; write list(array) to say so, "
            "or [array] if it is one view"
        )
    return list(np.asarray(views))


def _is_symmetric(matrix: Array) -> bool:
    """Or given in one triangle."""
    return not (np.abs(matrix - matrix.T) > ROUNDING * np.nanmax(np.abs(matrix))).any()
