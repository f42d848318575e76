"""Means and slopes, with their standard errors."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import linregress

from .files import read_result


class Estimate(NamedTuple):
    value: float
    se: float = math.nan
    """NaN for a single measurement."""

    def __str__(self) -> str:
        if math.isnan(self.se) or self.se == 0:
            return number(self.value)
        return f"{number(self.value)} ± {number(self.se, 2)}"


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"


def mean(values: ArrayLike) -> Estimate:
    sample = np.asarray(values, dtype=float)
    se = sample.std(ddof=1) / math.sqrt(len(sample)) if len(sample) > 1 else math.nan
    return Estimate(float(sample.mean()), float(se))


def means(replicates: Iterable[Path]) -> dict[str, Estimate]:
    """Of each number that the replicates' tasks returned."""
    results = [read_result(folder) for folder in replicates]
    names = [name for name, value in results[0].items() if isinstance(value, int | float)]
    return {name: mean([result[name] for result in results]) for name in names}


def growth(sizes: ArrayLike, values: ArrayLike) -> Estimate:
    """The slope on log-log axes: 1 for linear growth and 2 for quadratic."""
    x, y = np.log(sizes), np.log(values)
    if len(set(x)) < 2:
        return Estimate(math.nan)
    line = linregress(x, y)
    return Estimate(float(line.slope), float(line.stderr) if len(x) > 2 else math.nan)
