"""Read views, single tables and new objects."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..views import PRECOMPUTED, Views
from ..views.alignment import align
from ..views.arguments import per_view
from ..views.checks import check_choice
from ..views.labels import few
from ..views.tables import Table
from .arguments import Argument, as_list
from .conversion import KINDS, Conversion, refuse
from .matrices import dissimilarities
from .selection import Found, find_tables, view_names
from .tables.options import LABEL_PLACES, Request


def read_views(
    paths: Argument | Iterable[Argument],
    *,
    metric: str | Sequence[str] = PRECOMPUTED,
    convert: str | Sequence[str] = "none",
    symmetrize: bool = False,
    path_cutoff: float | None = None,
    path_fill: float | None = None,
    labels: str | Sequence[str] = "auto",
    decimal: str | None = None,
    encoding: str | None = None,
) -> Views:
    """Read views from files and match their objects by label.

    Parameters
    ----------
    paths : one path, or several
        Delimited text, PHYLIP, .npy, .npz, .mat, .RData, .rda, .rds or .xlsx. A file gives all of
        its views, and "file:NAME" one of them.
    metric : str, or one per view
        "precomputed", or the name of a SciPy metric for a feature table.
    convert : {"none", "similarity", "correlation", "adjacency"}, or one per view
        What a matrix holds, if not dissimilarities. They become the largest similarity less s,
        sqrt(2 (1 − r)), or the number of edges on a shortest path.
    symmetrize : bool
        Average each matrix with its transpose.
    path_cutoff, path_fill : float or None
        In a graph, a path that is absent or longer than `path_cutoff` gets the length
        `path_fill`, or is a missing pair if that is None.
    labels : {"auto", "both", "rows", "columns", "none"}, or one per view
        Which of the rows and columns of a text file or a sheet are labelled.
    decimal : {".", ",", None}
        The decimal mark. The other mark may then group thousands.
    encoding : str or None
        The encoding of text files that are not Unicode.

    Returns
    -------
    Views
        A list of arrays for `fit`, with the views' `names` and the objects' `labels`.
    """
    if not isinstance(symmetrize, bool):
        raise ValueError(f"symmetrize must be True or False, not {symmetrize!r}")
    found = find_tables(as_list(paths))
    if not found:
        raise ValueError("no files were given; name at least one")
    metrics = per_view(metric, len(found))
    kinds = per_view(convert, len(found), "convert")
    places = per_view(labels, len(found), "labels")
    for kind in kinds:
        check_choice("convert", kind, KINDS)
    if "adjacency" not in kinds and (path_cutoff, path_fill) != (None, None):
        raise ValueError("a path's cutoff and fill are for graphs; add --convert adjacency")
    tables, conversions = [], []
    for one, its_metric, kind, place in zip(found, metrics, kinds, places, strict=True):
        conversion = Conversion(kind, cutoff=path_cutoff, fill=path_fill)
        if its_metric == PRECOMPUTED:
            table = load(one, Request("square", place, decimal, encoding))
            table, conversion = dissimilarities(table, conversion, symmetrize)
        elif kind == "none":
            table = features(load(one, Request("any", place, decimal, encoding)))
        else:
            raise ValueError(
                f"{one.path}: a view has a metric or a conversion, not both; give one of each "
                "per view, such as --metric euclidean,precomputed --convert none,similarity"
            )
        tables.append(table)
        conversions.append(conversion.to_text())
    views = align(tables, view_names(found), metrics, conversions)
    _warn_of_lookalikes(views)
    return views


def read_table(
    path: Argument, *, labels: str = "auto", decimal: str | None = None, encoding: str | None = None
) -> Table:
    """One table of numbers, of any shape, as it was saved. The options are `read_views`'s."""
    first, *others = find_tables([path])
    if others:
        raise ValueError(
            f"{first.path} holds {len(others) + 1} tables; choose one, as in "
            f"{first.path}:{first.key}"
        )
    return load(first, Request("any", labels, decimal, encoding))


def load(found: Found, request: Request) -> Table:
    check_choice("labels", request.labels, LABEL_PLACES)
    if request.decimal is not None:
        check_choice("decimal", request.decimal, (".", ","))
    table = found.read(request)
    return replace(table, rows=_composed(table.rows), columns=_composed(table.columns))


def features(table: Table) -> Table:
    """A table of objects by features, in which a row is complete or wholly missing."""
    table = replace(table, values=table.values.reshape(len(table.values), -1))
    if not isinstance(table.values, np.memmap):
        absent = np.isnan(table.values).all(axis=1, keepdims=True)
        fault = "is not a finite number; fill it in, or leave the object out of this view"
        refuse(table, ~(np.isfinite(table.values) | absent), fault)
    if table.rows and table.rows[-1].casefold() in ("total", "sum", "mean", "average"):
        message = f"{table.origin}: the row {table.rows[-1]!r} was read as an object"
        warnings.warn(f"{message}; remove it if it sums up the others", stacklevel=2)
    return table


def _warn_of_lookalikes(views: Views) -> None:
    """Two spellings of one label would pass for two objects with missing pairs."""
    spellings: dict[str, list[int]] = {}
    for j, label in enumerate(labels := views.labels or []):
        plain = re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", label).casefold())
        spellings.setdefault(plain.strip(), []).append(j)
    alike = [
        " / ".join(labels[j] for j in group)
        for group in spellings.values()
        if len(group) > 1 and any(v.ndim == 2 and np.isnan(v[group]).any() for v in views)
    ]
    if alike:
        warnings.warn(
            f"the labels {few(alike)} differ only in case or punctuation and were read as "
            "different objects; spell them alike if they are the same",
            stacklevel=3,
        )


def _composed(labels: list[str] | None) -> list[str] | None:
    """An accent may be saved as a character of its own, as macOS does."""
    return labels and [unicodedata.normalize("NFC", label) for label in labels]
