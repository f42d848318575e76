"""The shared metrics, and means, slopes and winners with their standard errors."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .files import read_result

METRICS = {
    "stress1": "Stress-1",
    "fidelity_error": "fidelity error",
    "incommensurability": "incommensurability",
    "ari": "ARI",
    "anomaly_auc": "anomaly AUC",
    "top1": "top-1",
    "top10": "top-10",
    "auc": "AUC",
    "accuracy": "accuracy",
    "precision": "precision",
    "recall": "recall",
    "n_iter": "updates",
    "converged": "converged",
    "seconds": "seconds",
    "peak_megabytes": "peak megabytes",
}
"""The names that all studies give these quantities, with their headings. `seconds` is one fit's."""
LOWER_IS_BETTER = ("fidelity_error", "seconds", "peak_megabytes")
HIGHER_IS_BETTER = ("ari", "anomaly_auc", "top1", "top10", "auc", "accuracy", "precision", "recall")


def heading(metric: str) -> str:
    return METRICS.get(metric, metric.replace("_", " "))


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
    from scipy.stats import linregress  # Slow to import, and a run with nothing to do needs none.

    x, y = np.log(sizes), np.log(values)
    if len(set(x)) < 2:
        return Estimate(math.nan)
    line = linregress(x, y)
    return Estimate(float(line.slope), float(line.stderr) if len(x) > 2 else math.nan)


def leader(metric: str, found: Mapping[str, Estimate], *, lowest: bool | None = None) -> str:
    """A clause that names the best, and those that are within two standard errors of it."""
    lowest = metric in LOWER_IS_BETTER if lowest is None else lowest
    known = {name: one for name, one in found.items() if not math.isnan(one.value)}
    if len(known) < 2:
        told = [f"{name} has {heading(metric)} {one}" for name, one in known.items()]
        return told[0] if told else f"{heading(metric)} could not be measured"
    best, *others = sorted(known, key=lambda name: known[name].value, reverse=not lowest)
    top, what = known[best], f"the {'lowest' if lowest else 'highest'} {heading(metric)}"

    def is_level(other: Estimate) -> bool:
        noise = 2 * math.hypot(*np.nan_to_num([top.se, other.se]))
        return abs(top.value - other.value) <= noise or number(top.value) == number(other.value)

    if level := [name for name in others if is_level(known[name])]:
        names = [best, *level[:3], *([f"{len(level) - 3} more"] if len(level) > 3 else [])]
        return f"{', '.join(names[:-1])} and {names[-1]} are level for {what} ({top})"
    single = ", from one measurement" if math.isnan(top.se) else ""
    return f"{best} has {what} ({top}, against {known[others[0]]} for {others[0]}{single})"
