"""Errors for bad entries and bad options."""

from collections.abc import Callable, Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from . import Array
from .sources import ROUNDING, Matrix, Source


def check_entries(
    source: Source, matrix: Array, least: float, greatest: float, asymmetry: float
) -> None:
    """Judge a view by the extremes that packing saw, and only then search for the entry."""
    allowed = ROUNDING * greatest

    def refuse(is_bad: Callable[[Array, Array], Array], fault: str) -> None:
        reader, everyone = Matrix(matrix, source.name, None), np.arange(source.n)
        for j in range(source.n):
            row = reader.block(everyone[j : j + 1], everyone)[0]
            column = reader.block(everyone, everyone[j : j + 1])[:, 0]
            for other in np.flatnonzero(is_bad(row, column))[:1]:
                entry = f"({source.object_name(j)}, {source.object_name(other)})"
                reason = fault.format(mirror=column[other])
                raise ValueError(f"view {source.name}: entry {entry} is {row[other]:.9g}{reason}")

    if not np.isfinite([least, greatest, asymmetry]).all():
        refuse(lambda row, _: np.isinf(row), "; use NaN for a missing pair, or a finite value")
    if matrix.ndim == 2:
        for j in np.flatnonzero(np.abs(matrix.diagonal()) > allowed)[:1]:
            name = source.object_name(j)
            raise ValueError(
                f"view {source.name}: diagonal entry ({name}, {name}) is {matrix[j, j]:g}, not 0; "
                "if this is a similarity matrix, convert it to dissimilarities first"
            )
    if asymmetry > allowed:
        refuse(
            lambda row, column: (abs(row - column) > allowed) | (np.isnan(row) != np.isnan(column)),
            " but its mirror image is {mirror:.9g}; make the matrix symmetric, "
            "for example by averaging it with its transpose",
        )
    if least < -allowed:
        refuse(lambda row, _: row < -allowed, "; dissimilarities cannot be negative")


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def check_count(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")


def check_amount(name: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < np.inf:
        raise ValueError(f"{name} must be a finite number of at least 0, not {value!r}")


def check_jobs(n_jobs: Any) -> None:
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None or a whole number other than 0, not {n_jobs!r}")


def check_dtype(dtype: Any) -> None:
    try:
        known = np.dtype(dtype) in (np.float64, np.float32)
    except TypeError:
        known = False
    if not known:
        raise ValueError(f"dtype must be 'float64' or 'float32', not {dtype!r}")
