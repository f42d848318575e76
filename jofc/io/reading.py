"""Read views from files, and match their objects."""

import re
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ..views import PRECOMPUTED, Views
from ..views.alignment import align
from ..views.arguments import per_view
from ..views.checks import check_choice
from ..views.labels import few
from ..views.matrices import condensed_objects
from ..views.tables import Table
from .arguments import Argument, as_list
from .conversion import GRAPH_KINDS, KINDS, Conversion
from .matrices import dissimilarities
from .selection import Found, find_tables, view_names
from .single_tables import read_features
from .tables.options import ReadOptions, options_per_view


@dataclass(frozen=True)
class View:
    """A checked and converted view, over its own objects."""

    name: str
    table: Table
    metric: str
    conversion: str | None
    reading: str
    """One line on what its file was taken for."""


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
    value_column: str | int | Sequence[str | int] = "auto",
    transpose: bool | Sequence[bool] = False,
) -> Views:
    """Read views from files and match their objects by label.

    Parameters
    ----------
    paths : one path, or several
        Files in any format that docs/files.md lists. A file gives all of its views, and
        "file:NAME" one of them.
    metric : str, or one per view
        "precomputed", or the name of a SciPy metric for a feature table.
    convert : {"none", "similarity", "correlation", "adjacency", "paths", "clip"}, or one per view
        What a matrix holds, if not dissimilarities. They become the largest similarity less s,
        sqrt(2 (1 − r)), the number of edges on a shortest path, or the sum of their weights.
        "clip" raises negative dissimilarities to 0.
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
    value_column : str or int, or one per view
        In a list of pairs, the heading of the values, or their column's number from 1.
    transpose : bool, or one per view
        Whether a table of features has its objects in columns.

    Returns
    -------
    Views
        A list of arrays for `fit`, with the views' `names` the objects' `labels`, and
        `readings`, which say what each file was taken for.
    """
    read = read_separately(
        paths,
        metric=metric,
        convert=convert,
        symmetrize=symmetrize,
        path_cutoff=path_cutoff,
        path_fill=path_fill,
        labels=labels,
        decimal=decimal,
        encoding=encoding,
        value_column=value_column,
        transpose=transpose,
    )
    _require_objects_in_rows(read)
    views = align(
        [view.table for view in read],
        [view.name for view in read],
        [view.metric for view in read],
        [view.conversion for view in read],
    )
    _warn_of_lookalikes(views)
    return replace(views, readings=[view.reading for view in read])


def read_separately(
    paths: Argument | Iterable[Argument],
    *,
    metric: str | Sequence[str] = PRECOMPUTED,
    convert: str | Sequence[str] = "none",
    symmetrize: bool = False,
    path_cutoff: float | None = None,
    path_fill: float | None = None,
    **layout: Any,
) -> list[View]:
    """As `read_views`, but the views need share no objects and may differ in size."""
    if not isinstance(symmetrize, bool):
        raise ValueError(f"symmetrize must be True or False, not {symmetrize!r}")
    found = find_tables(as_list(paths))
    if not found:
        raise ValueError("no files were given; name at least one")
    metrics, kinds = per_view(metric, len(found)), per_view(convert, len(found), "convert")
    for kind in kinds:
        check_choice("convert", kind, KINDS)
    if set(kinds).isdisjoint(GRAPH_KINDS) and (path_cutoff, path_fill) != (None, None):
        raise ValueError(
            "a path's cutoff and fill are for graphs; add --convert adjacency or --convert paths"
        )
    conversions = [Conversion(kind, cutoff=path_cutoff, fill=path_fill) for kind in kinds]
    options = options_per_view(len(found), **layout)
    each = zip(found, view_names(found), metrics, conversions, options, strict=True)
    return [_read_view(*one, symmetrize) for one in each]


def _read_view(
    found: Found,
    name: str,
    metric: str,
    conversion: Conversion,
    options: ReadOptions,
    symmetrize: bool,
) -> View:
    if metric == PRECOMPUTED:
        table = found.read(replace(options, shape="square"))
        table, conversion = dissimilarities(table, conversion, symmetrize)
        meaning = conversion.in_words() + ", averaged over both directions" * symmetrize
    elif conversion.kind == "none":
        table = read_features(found, options)
        meaning = f"{table.values.shape[1]:,} feature(s), compared by {metric}"
    else:
        raise ValueError(
            f"{found.path}: a view has a metric or a conversion, not both; give one of each "
            "per view, such as --metric euclidean,precomputed --convert none,similarity"
        )
    values = table.values
    n = values.shape[0] if values.ndim == 2 else condensed_objects(values.size)
    objects = f"{n:,} {'labelled' if table.rows else 'unlabelled'} objects"
    reading = f"{table.origin}: {table.form}; {objects}; {meaning}"
    return View(name, table, metric, conversion.to_text(), reading)


def _require_objects_in_rows(read: list[View]) -> None:
    """A table whose columns, and not its rows, are another view's objects lies on its side."""
    for i, view in enumerate(read):
        others = [other.table for other in read if other is not view]
        known = {label for table in others for label in table.rows or ()}
        rows, columns = set(view.table.rows or ()), view.table.columns or []
        matching = [label for label in columns if label in known]
        if view.metric != PRECOMPUTED and len(matching) > max(1, len(rows & known)):
            each = ",".join("yes" if other == i else "no" for other in range(len(read)))
            raise ValueError(
                f"{view.table.origin}: its columns ({few(matching, 3)}) match the other views' "
                f"objects, and its rows do not; to turn this table, use --transpose {each}"
            )


def _warn_of_lookalikes(views: Views) -> None:
    """Two spellings of one label would pass for two objects with missing pairs."""
    spellings: dict[str, list[int]] = {}
    for j, label in enumerate(labels := views.labels or []):
        plain = re.sub(r"[\W_]+", " ", unicodedata.normalize("NFKC", label).casefold())
        spellings.setdefault(plain.strip(), []).append(j)
    alike = [
        " / ".join(labels[j] for j in group)
        for group in spellings.values()
        if len(group) > 1 and any(_lacks_pairs(view, group) for view in views)
    ]
    if alike:
        warnings.warn(
            f"the labels {few(alike)} differ only in case or punctuation and were read as "
            "different objects; spell them alike if they are the same",
            stacklevel=3,
        )


def _lacks_pairs(view: Any, objects: list[int]) -> bool:
    return sparse.issparse(view) or (view.ndim == 2 and bool(np.isnan(view[objects]).any()))
