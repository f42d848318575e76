"""Refuse similarities that would pass for dissimilarities, and warn of a graph that might."""

import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..views import Array
from ..views.rounding import beyond_rounding
from .conversion import largest, stored
from .tables.file_table import FileTable, Similarity

_GENOME_FILE = re.compile(r".*\.(fa|fna|fas|fasta|fsa|faa)(\.gz)?", re.IGNORECASE)
_LEAST_IDENTITY = 60


def with_identities_marked(table: FileTable) -> FileTable:
    """fastANI and skani write percent identity in PHYLIP's layout for distances, 0 if unknown."""
    if not table.rows or not all(map(_GENOME_FILE.fullmatch, table.rows)):
        return table
    values = stored(table.values)
    if table.values.ndim != 2 or not _are_percent_identities(values):
        return table
    evidence = Similarity(f"the values between genome files lie from {_LEAST_IDENTITY} to 100", 100)
    table = replace(table, similarity=table.similarity or evidence)
    if sparse.issparse(table.values) or (values.diagonal() == 0).all():
        return table
    return replace(table, values=np.where(values == 0, np.nan, values))


def require_dissimilarities(table: FileTable, symmetrize: bool) -> None:
    """`table` is square. Its own claim counts first, and then its diagonal."""
    matrix: Any = table.values
    diagonal, top = matrix.diagonal(), largest(matrix)
    faults = np.flatnonzero(beyond_rounding(diagonal, top))
    if not len(faults) and not table.similarity:
        lacks_diagonal = len(diagonal) > 3 and np.isnan(diagonal).all()
        if lacks_diagonal and _are_percent_identities(stored(matrix)):
            warnings.warn(
                f"{table.origin} has no diagonal and only values from {_LEAST_IDENTITY} to 100, "
                "which were read as distances; for percent identities, use --convert similarity",
                stacklevel=2,
            )
        return
    cure = "use --convert similarity"
    if top <= 1 + 1e-6:
        cure += " (or --convert correlation, for correlations)"
    if not symmetrize and _directions_differ(matrix):
        cure += ", and --symmetrize to average the two directions, which differ"
    if table.similarity:
        raise ValueError(f"{table.origin} holds similarities: {table.similarity.evidence}; {cure}")
    j = faults[0]
    start = f"{table.cell(j, j)}: the diagonal is {diagonal[j]:g}, not 0"
    if diagonal.min() >= 0.99 * top > 0:
        raise ValueError(f"{start}, so the file holds similarities; {cure}")
    raise ValueError(f"{start}; for similarities {cure}; for features give --metric")


def warn_if_doubtful(table: FileTable) -> None:
    """`table` is complete, and was read as dissimilarities without a conversion."""
    values, n = stored(table.values), table.values.shape[0]
    sample = values.ravel()[: 4 * n]
    if ((sample == 0) | (sample == 1) | np.isnan(sample)).all():
        zeros, ones, gaps = (int(x.sum()) for x in (values == 0, values == 1, np.isnan(values)))
        if zeros + ones + gaps == values.size and 0 < ones < n * (n - 1):
            warnings.warn(
                f"{table.origin} holds only 0 and 1, which were read as distances; if it is a "
                "graph, use --convert adjacency",
                stacklevel=2,
            )


def _are_percent_identities(values: Array) -> bool:
    return bool(_LEAST_IDENTITY <= values[values > 0].min(initial=101) <= largest(values) <= 100)


def _directions_differ(matrix: Any) -> bool:
    if sparse.issparse(matrix):
        listed = matrix.tocoo()
        mirror = matrix.tocsr()[listed.col, listed.row]
        gaps = (listed.data - mirror)[mirror != 0]
    else:
        gaps = matrix - matrix.T
    return bool(beyond_rounding(gaps, largest(matrix)).any())
