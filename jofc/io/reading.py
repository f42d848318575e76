"""Read views from files, and match their objects.

A file is opened by `formats.registry`, and `selection` chooses among its tables. Each table then
becomes dissimilarities in `matrices`, a table of features in `features`, or a view for each
assessor in `sorting`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ..metrics import check_metric
from ..notices import holding_warnings, progress, warn
from ..views import PRECOMPUTED, Array, Views
from ..views.alignment import align
from ..views.labels import few, only_count
from ..views.matrices import condensed_objects
from ..views.tables import Table
from .arguments import Argument, as_list
from .conversion import GRAPH_KINDS, Conversion
from .features import features_in_words, read_features
from .many_views import Remark, warn_once_of_each_kind, with_choices
from .matrices import dissimilarities
from .selection import Found, find_tables, view_names
from .sorting import assessors
from .tables.cells import plain_spelling
from .tables.file_table import FileTable
from .tables.options import SORTING, Names, ReadOptions, options_per_view


@dataclass(frozen=True)
class View:
    """A checked and converted view, over its own objects."""

    name: str
    table: Table
    options: ReadOptions
    conversion: str | None
    """How its values became dissimilarities, as a model remembers it."""
    reading: str
    """One line on what its file was taken for."""
    n_unlisted: int = 0
    """How many missing pairs the reader has warned of."""

    @property
    def metric(self) -> str:
        return self.options.metric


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
    missing: Names | Sequence[Names] = None,
    ignore_diagonal: bool | Sequence[bool] = False,
    label_columns: Names | Sequence[Names] = None,
    skip_columns: Names | Sequence[Names] = None,
    skip_rows: Names | Sequence[Names] = None,
    keep: Names | Sequence[Names] = None,
    blanks: str | Sequence[str] = "missing",
    similarity_max: float | Sequence[float | None] | None = None,
) -> Views:
    """Read views from files, and match their objects by label.

    A view is one description of the objects: a matrix of dissimilarities, a list of pairs, or a
    table of features. The format and the layout of each file are recognized from its content.
    Where a file can be read in two ways, the error names the option that decides. Messages spell
    options as the command does, so `--path-fill 6` is `path_fill=6` here.

    Parameters
    ----------
    paths : str or path, or a list of them
        Files in any format that docs/files.md lists. A file gives all of its views, and
        "FILE:NAME" gives one of them.
    metric : str, or a list with one per view
        "precomputed" for a matrix or a list of pairs. For a table of features, any metric that
        `jofc.metrics.distances` takes. With "gower", columns of text are categories.
    convert : str, or a list with one per view
        What a matrix holds, if not dissimilarities ("none"). With "similarity", s becomes the
        largest similarity minus s, and with "correlation", r becomes sqrt(2 (1 − r)). For a graph,
        "adjacency" counts the edges on each shortest path, and "paths" adds up their lengths.
        "clip" raises negative dissimilarities to 0. "sorting" is for a table that has the pile of
        each object in a column for each assessor. It gives a view for each assessor, and counts
        as one view in the lists of options.
    symmetrize : bool
        Whether to average the two directions of each pair.
    path_cutoff, path_fill : float or None
        In a graph, a path that is absent or longer than `path_cutoff` gets the length
        `path_fill`. If that is None, the pair is missing.
    labels : {"auto", "both", "rows", "columns", "none"}, or one per view
        Which of a table's rows and columns are labelled.
    decimal : {".", ",", None}
        The decimal mark. Once it is named, the other mark may group thousands.
    encoding : str or None
        The encoding of text files that are not Unicode, such as "cp1251".
    value_column : str or int, or one per view
        In a list of pairs, the heading of the values, or their column's number, counted from 1.
    transpose : bool, or one per view
        Whether a table of features has a column for each object. Formats that always have, such
        as BIOM, do not need this.
    missing : number, str or None, or one per view
        A code that stands for a missing value, such as 100 or "n.d.". Several codes of one view
        are joined by a plus, as in "-9+-999".
    ignore_diagonal : bool, or one per view
        Whether to ignore what a matrix gives for an object with itself.
    label_columns : str, int or None, or one per view
        The heading or the number of the column that labels the rows. With several, as in
        "FID+IID", their cells are joined by "_". In a list of pairs, name the pair's two columns.
    skip_columns : str, int or None, or one per view
        Columns to leave out, named as for `label_columns`. A star stands for any text, as in
        "*_frac".
    skip_rows : str or None, or one per view
        The labels of rows to leave out, with pluses and stars as in `skip_columns`.
    keep : str or None, or one per view
        The labels of rows or columns of numbers that are measurements, although they look like
        totals or annotations. "*" keeps them all.
    blanks : {"missing", "zero"}, or one per view
        What an empty cell, or a pair without a value, stands for.
    similarity_max : float or None, or one per view
        The similarity of an object with itself, such as 100, if the file does not give it.

    Returns
    -------
    Views
        The views over the union of their objects, ready for `fit` and `audit`. Its `readings`
        have a line for each view that says what its file was taken for.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("genes.csv").write_text(",a,b,c\\na,0,1,2\\nb,1,0,3\\nc,2,3,0\\n")
    >>> _ = Path("traits.csv").write_text("name,x,y\\nc,0,0\\nb,3,4\\na,6,8\\n")
    >>> views = read_views(["genes.csv", "traits.csv"], metric=["precomputed", "euclidean"])
    >>> views.names, views.labels
    (['genes', 'traits'], ['a', 'b', 'c'])
    >>> views[1].tolist()
    [[6.0, 8.0], [3.0, 4.0], [0.0, 0.0]]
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
        missing=missing,
        ignore_diagonal=ignore_diagonal,
        label_columns=label_columns,
        skip_columns=skip_columns,
        skip_rows=skip_rows,
        keep=keep,
        blanks=blanks,
        similarity_max=similarity_max,
    )
    _require_objects_in_rows(read)
    read = _with_row_numbers_shared(read)
    views = align(
        [view.table for view in read],
        [view.name for view in read],
        [view.metric for view in read],
        [view.conversion for view in read],
    )
    _warn_of_lookalikes(views)
    readings, n_unlisted = [view.reading for view in read], [view.n_unlisted for view in read]
    return replace(views, readings=readings, n_unlisted=tuple(n_unlisted))


def read_separately(
    paths: Argument | Iterable[Argument],
    *,
    path_cutoff: float | None = None,
    path_fill: float | None = None,
    **keywords: Any,
) -> list[View]:
    """As `read_views`, but the views need share no objects and may differ in size."""
    found = find_tables(as_list(paths))
    if not found:
        raise ValueError("no files were given; name at least one")
    all_options = options_per_view(len(found), **keywords)
    for options in all_options:
        check_metric(options.metric)
    has_graph = any(options.convert in GRAPH_KINDS for options in all_options)
    if not has_graph and (path_cutoff, path_fill) != (None, None):
        raise ValueError(
            "path_cutoff (--path-cutoff) and path_fill (--path-fill) are for graphs; leave them "
            "out, or say with --convert which view is a graph"
        )
    if any(options.similarity_max is not None for options in all_options) and not any(
        options.convert == "similarity" for options in all_options
    ):
        raise ValueError(
            "similarity_max (--similarity-max) is for similarities; leave it out, or say with "
            "--convert which view holds them"
        )
    views: list[View] = []
    remarks = []
    for table, name, options in zip(found, view_names(found), all_options, strict=True):
        messages: list[str] = []
        try:
            with progress(f"Reading {table.path.name}"), holding_warnings(messages):
                conversion = Conversion(options.convert, cutoff=path_cutoff, fill=path_fill)
                views += _views(table, name, conversion, options)
        except ValueError as error:
            raise ValueError(with_choices(str(error), table, found, options)) from None
        remarks += [Remark(message, name, table, options) for message in messages]
    warn_once_of_each_kind(remarks)
    return views


def _views(found: Found, name: str, conversion: Conversion, options: ReadOptions) -> list[View]:
    if options.metric != PRECOMPUTED:
        return [_feature_view(found, name, options)]
    if options.convert == SORTING:
        return _sorting_views(found, name, options)
    return [_matrix_view(found, name, conversion, options)]


def _sorting_views(found: Found, name: str, options: ReadOptions) -> list[View]:
    """Beside other files, each assessor's name follows that of the file."""
    table, views = found.read(options), []
    for assessor, matrix in assessors(table, options):
        reading = _reading(
            replace(matrix, form=table.form), "piles, with 0 within one and 1 between two"
        )
        own_name = assessor if options.n_views == 1 else f"{name}/{assessor}"
        views.append(View(own_name, matrix, options, None, reading))
    return views


def _matrix_view(found: Found, name: str, conversion: Conversion, options: ReadOptions) -> View:
    options = replace(options, shape="square")
    matrix = dissimilarities(found.read(options), conversion, options)
    meaning = matrix.conversion.in_words()
    if options.symmetrize:
        meaning += ", averaged over both directions"
    if options.ignore_diagonal:
        meaning += ", with the diagonal ignored"
    reading = _reading(matrix.table, meaning)
    return View(
        name, matrix.table, options, matrix.conversion.to_text(), reading, matrix.n_unlisted
    )


def _feature_view(found: Found, name: str, options: ReadOptions) -> View:
    if options.convert != "none":
        raise ValueError(
            f"{found.path}: a view has a metric or a conversion, not both; if it is a table of "
            f"features, use {options.flag('convert', 'none')}; if it is a matrix of pairs, use "
            f"{options.flag('metric', PRECOMPUTED)}"
        )
    table = read_features(found, options)
    meaning = f"{features_in_words(table)}, compared by {options.metric}"
    return View(name, table, options, None, _reading(table, meaning))


def _reading(table: FileTable, meaning: str) -> str:
    values = table.values
    n = values.shape[0] if values.ndim == 2 else condensed_objects(values.size)
    objects = f"{n:,} {'labelled' if table.rows else 'unlabelled'} objects"
    return f"{table.origin}: {table.form}; {objects}; {meaning}"


def _require_objects_in_rows(read: list[View]) -> None:
    """A table whose columns, and not its rows, are another view's objects lies on its side."""
    for view in read:
        others = [other.table for other in read if other is not view]
        known = {label for table in others for label in table.rows or ()}
        rows, columns = set(view.table.rows or ()), view.table.columns or []
        matching = [label for label in columns if label in known]
        if view.metric != PRECOMPUTED and len(matching) > max(1, len(rows & known)):
            turn = view.options.flag("transpose", "no" if view.options.transpose else "yes")
            raise ValueError(
                f"{view.table.origin}: its features ({few(matching, 3)}) match the other views' "
                f"objects, and its objects do not; to turn this table, use {turn}"
            )


def _with_row_numbers_shared(read: list[View]) -> list[View]:
    """Labels that only number the rows say no more than positions do.

    R stores the row names 1, 2, 3 of some data frames, and leaves out those of others.
    """
    labelled = [view.table.rows for view in read if view.table.rows]
    if not labelled or not only_count(labelled[0]) or any(rows != labelled[0] for rows in labelled):
        return read
    return [
        replace(view, table=replace(view.table, rows=labelled[0]))
        if view.table.values.ndim == 2 and view.table.values.shape[0] == len(labelled[0])
        else view
        for view in read
    ]


def _warn_of_lookalikes(views: Views) -> None:
    """Two spellings of one label would pass for two objects with missing pairs."""
    spellings: dict[str, list[int]] = {}
    for j, label in enumerate(labels := views.labels or []):
        spellings.setdefault(plain_spelling(label), []).append(j)
    alike = [
        " / ".join(labels[j] for j in group)
        for group in spellings.values()
        if len(group) > 1 and any(_lacks_pairs(view, group) for view in views)
    ]
    if alike:
        warn(
            f"the labels {few(alike)} differ only in case or punctuation and were read as "
            "different objects; spell them alike if they are the same"
        )


def _lacks_pairs(view: Array, objects: list[int]) -> bool:
    return sparse.issparse(view) or (view.ndim == 2 and bool(np.isnan(view[objects]).any()))
