"""Stop a matrix from being read as what it is not, and say how to read it.

A wrong conversion gives a plausible but inverted result. So a message recommends one flag only
if the file proves it right, and otherwise names each reading with its flag.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..notices import warn
from ..views import Array
from ..views.matrices import first_true
from ..views.rounding import ROUNDING, beyond_rounding
from .conversion import largest, refuse, stored
from .missing_codes import with_codes_missing
from .tables.cells import as_text
from .tables.completion import other_readings
from .tables.file_table import FileTable, Similarity
from .tables.options import ReadOptions

_GENOME_FILE = re.compile(r".*\.(fa|fna|fas|fasta|fsa|faa|fastq|fq)(\.gz)?", re.IGNORECASE)
_LEAST_IDENTITY = 60
"""In percent. Programs report no identity of genomes below about 70."""
_FEWEST_SORTED = 5
_NEARLY = 0.99
"""fastANI's identity of a genome with itself may fall just short of the largest value."""
_NOISE = 0.25
"""Noise around 0 is expected to stay below this share of the largest dissimilarity."""


def with_identities_marked(table: FileTable, options: ReadOptions) -> FileTable:
    """fastANI and skani write percent identity in PHYLIP's layout for distances, 0 if unknown."""
    rows = table.rows or []
    are_genomes = 2 * sum(map(bool, map(_GENOME_FILE.fullmatch, rows))) > len(rows)
    if table.values.ndim != 2 or not (are_genomes or options.convert == "similarity"):
        return table
    values = stored(table.values)
    least, top = values.min(where=values > 0, initial=np.inf), largest(values)
    are_identities = _LEAST_IDENTITY <= least <= top <= 100
    if are_genomes and are_identities and (not table.similarity or table.similarity.is_from_title):
        evidence = f"the values between genome files lie from {_LEAST_IDENTITY} to 100"
        table = replace(table, similarity=Similarity(evidence, 100))
    are_high_shares = _LEAST_IDENTITY / 100 <= least < top <= 1
    if not (are_high_shares or (are_identities and (are_genomes or least < top))):
        return table
    if options.blanks == "zero" or values.all() or has_zero_diagonal(table):
        return table
    remark = (
        f"{table.origin}: apart from 0, no value is below {least:g}, as among the identities of "
        "genomes, where 0 marks a pair that was skipped"
    )
    if not are_identities:
        if options.convert == "similarity":
            warn(f"{remark}; if it does so here, use {options.flag_adding('missing', ['0'])}")
        return table
    if not are_genomes:
        warn(
            f"{remark}, so those pairs are missing; if their similarity is 0, use "
            f"{options.flag('blanks', 'zero')}"
        )
    return with_codes_missing(table, replace(options, missing=("0",)))


def require_dissimilarities(table: FileTable, options: ReadOptions) -> None:
    """`table` is square. Its own claim counts first, and then its diagonal."""
    matrix: Any = table.values
    if claim := table.similarity:
        convert = _how_to_convert(matrix, options)
        if not claim.is_from_title:
            raise ValueError(
                f"{table.origin} holds similarities, because {claim.evidence}; {convert}"
            )
        if not has_zero_diagonal(table):
            raise ValueError(
                f"{table.origin} seems to hold similarities, because {claim.evidence}; if larger "
                f"values mean more alike, {convert}; if not, remove those words from the file"
            )
        warn(
            f"{table.origin} was read as dissimilarities, since its diagonal is 0, although "
            f"{claim.evidence}; if larger values mean more alike, {convert}"
        )
    diagonal, top = matrix.diagonal(), largest(matrix)
    j = first_true(beyond_rounding(diagonal, top))
    if j is None:
        _warn_of_percentages(table, options)
        return
    fault = f"{table.cell(j, j)}: the diagonal is {diagonal[j]:g}, not 0"
    is_largest = np.fmin.reduce(diagonal) >= _NEARLY * top > 0
    if options.ignore_diagonal:
        if is_largest:
            warn(
                f"{table.origin}: the ignored diagonal held the largest values, as that of "
                f"similarities does; if larger values mean more alike, "
                f"{_how_to_convert(matrix, options)}"
            )
        return
    as_similarities = f"if larger values mean more alike, {_how_to_convert(matrix, options)}"
    as_dissimilarities = (
        "if larger values mean less alike, and the diagonal holds something else, use "
        f"{options.flag('ignore_diagonal', 'yes')}"
    )
    if is_largest:
        raise ValueError(
            f"{fault}, so the file probably holds similarities; {as_similarities}; "
            f"{as_dissimilarities}"
        )
    readings = [as_dissimilarities, as_similarities]
    if np.nanmean(diagonal) < np.nanmean(stored(matrix)):  # No object is least like itself.
        readings = [as_dissimilarities]
    if _directions_differ(matrix):
        readings.append(other_readings(matrix, options))
    raise ValueError("; ".join([fault, *readings]))


def require_no_negatives(table: FileTable, has_diagonal: bool, options: ReadOptions) -> None:
    """`table` is symmetric. `has_diagonal` says that the file itself gave a diagonal of 0."""
    values = stored(table.values)
    least = float(np.fmin.reduce(values, axis=None, initial=0))
    if least >= 0:
        return
    top = largest(values)
    readings = [
        "if larger values mean less alike and this is noise around 0, as in Fst, use "
        f"{options.flag('convert', 'clip')}, which makes it 0"
    ]
    if not has_diagonal:
        similarity = options.flag("convert", "similarity")
        readings.append(f"if larger values mean more alike, use {similarity}")
    if _NOISE * top < -least <= 1 and top <= 1:
        readings.append(f"if these are correlations, use {options.flag('convert', 'correlation')}")
    if least.is_integer():
        code = as_text(least)
        as_code = (
            f"if {code} is a code for a missing pair, use {options.flag_adding('missing', [code])}"
        )
        readings.insert(0, as_code)
    refuse(table, beyond_rounding(values.clip(max=0), top), "; ".join(["is negative", *readings]))


def warn_of_needless_conversion(table: FileTable, options: ReadOptions) -> None:
    """A conversion that was meant for one file may have been given for all."""
    if options.n_views > 1 and not table.similarity and has_zero_diagonal(table):
        warn(
            f"{table.origin} has a diagonal of 0, as dissimilarities have, but it was converted "
            f"as if larger values meant more alike; if they do not, use "
            f"{options.flag('convert', 'none')}"
        )


def warn_of_graph(table: FileTable, options: ReadOptions) -> None:
    """`table` is complete, and was read as dissimilarities without a conversion."""
    values, n = stored(table.values), table.values.shape[0]
    first_rows = values.flat[: 4 * n]
    if not ((first_rows == 0) | (first_rows == 1) | np.isnan(first_rows)).all():
        return
    zeros, ones, gaps = (int(x.sum()) for x in (values == 0, values == 1, np.isnan(values)))
    if zeros + ones + gaps == values.size and 0 < ones < n * (n - 1):
        if values.ndim == 2 and _is_sorting(values == 0):
            return
        warn(
            f"{table.origin} holds only 0 and 1, which were read as distances; if it is a graph "
            f"with 1 for an edge, use {options.flag('convert', 'adjacency')}"
        )


def _is_sorting(together: Array) -> bool:
    """Whether the objects fall into piles, as few graphs do apart from a star and tiny ones."""
    piles = together.argmax(axis=1)
    if len(piles) < _FEWEST_SORTED or np.bincount(piles).max() == len(piles) - 1:
        return False
    return np.array_equal(together, piles[:, None] == piles)


def has_zero_diagonal(table: FileTable) -> bool:
    """Whether the file itself gives 0 for every object with itself."""
    matrix: Any = table.values
    if sparse.issparse(matrix):
        diagonal = matrix.data[matrix.row == matrix.col]
        return len(diagonal) == matrix.shape[0] and not diagonal.any()
    return not matrix.diagonal().any()


def _how_to_convert(matrix: Any, options: ReadOptions) -> str:
    advice = f"use {options.flag('convert', 'similarity')}"
    if not options.symmetrize and _directions_differ(matrix):
        advice += " --symmetrize, which also averages the two directions of each pair"
    if largest(matrix) <= 1 + ROUNDING and (matrix.diagonal() > 0).any():
        advice += f" (or, for correlations, {options.flag('convert', 'correlation')})"
    return advice


def may_be_percentages(table: FileTable) -> bool:
    """Whether a square matrix looks like percent identities that were saved without their 100s."""
    diagonal = table.values.diagonal()
    lacks_diagonal = len(diagonal) > 3 and np.isnan(diagonal).all()
    return bool(lacks_diagonal) and _are_percent_identities(stored(table.values))


def _warn_of_percentages(table: FileTable, options: ReadOptions) -> None:
    if may_be_percentages(table):
        warn(
            f"{table.origin} has no diagonal and only values from {_LEAST_IDENTITY} to 100, which "
            "were read as distances; if they are percent identities, use "
            f"{options.flag('convert', 'similarity')}"
        )


def _are_percent_identities(values: Array) -> bool:
    return bool(_LEAST_IDENTITY <= values[values > 0].min(initial=np.inf) <= largest(values) <= 100)


def _directions_differ(matrix: Any) -> bool:
    if sparse.issparse(matrix):
        listed = matrix.tocoo()
        mirror = matrix.tocsr()[listed.col, listed.row]
        gaps = (listed.data - mirror)[mirror != 0]
    else:
        gaps = matrix - matrix.T
    return bool(beyond_rounding(gaps, largest(matrix)).any())
