"""The shared metrics, and means, slopes and winners with their standard errors."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .files import read_result
from .names import display_name, listed

METRICS = {
    "stress1": "Stress-1",
    "fidelity_error": "fidelity error",
    "incommensurability": "incommensurability",
    "ari": "ARI",
    "ari_random_starts": "ARI from random starts",
    "ratio": "confusion ratio",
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
    "speedup": "speed-up",
    "peak_megabytes": "peak megabytes",
}
"""The names that all studies give these quantities, with their headings. `seconds` is one fit's."""
LOWER_IS_BETTER = ("fidelity_error", "seconds", "peak_megabytes")
HIGHER_IS_BETTER = (
    "ari",
    "ari_random_starts",
    "anomaly_auc",
    "top1",
    "top10",
    "auc",
    "accuracy",
    "precision",
    "recall",
)
LEVEL = (
    "Two methods are level if the 95% confidence interval of their difference includes 0. Where "
    "they share their replicates, the difference is taken within each replicate."
)
"""The rule of `is_level`, for a caption."""
_UPPER_QUANTILE = 0.975
_MOST_NAMED = 4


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


class Mean(Estimate):
    """An estimate that keeps its replicates' values, so that two can be compared in pairs."""

    sample: tuple[float, ...] = ()


class Slope(Estimate):
    """A fitted slope, which keeps the degrees of freedom of its standard error."""

    freedom: int = 0


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"


def mean(values: ArrayLike) -> Estimate:
    """Of one value per replicate. Give every method's values in the same order of replicates."""
    sample = np.asarray(values, dtype=float)
    se = sample.std(ddof=1) / math.sqrt(len(sample)) if len(sample) > 1 else math.nan
    found = Mean(float(sample.mean()), float(se))
    found.sample = tuple(sample.tolist())
    return found


def sample_of(estimate: Estimate) -> tuple[float, ...]:
    """The values that a `mean` was taken of. Any other estimate has none."""
    return estimate.sample if isinstance(estimate, Mean) else ()


def difference(one: Estimate, other: Estimate) -> Estimate:
    """`one` minus `other`, replicate by replicate if both are means over the same replicates."""
    if len(sample_of(one)) == len(sample_of(other)) > 0:
        return mean(np.subtract(sample_of(one), sample_of(other)))
    errors = [se for se in (one.se, other.se) if not math.isnan(se)]
    return Estimate(one.value - other.value, math.hypot(*errors) if errors else math.nan)


def quotient(top: Estimate, bottom: Estimate) -> Estimate:
    """The ratio of two means over the same replicates, with the delta method's standard error."""
    ratio = top.value / bottom.value
    if not len(sample_of(top)) == len(sample_of(bottom)) > 0:
        return Estimate(ratio)
    excess = np.array(sample_of(top)) - ratio * np.array(sample_of(bottom))
    return mean(ratio + excess / bottom.value)


def margin(estimate: Estimate) -> float:
    """Half the width of a 95% confidence interval, by Student's t if the sample's size is known.

    It is 0 for a single measurement, whose noise is unknown.
    """
    from scipy.special import stdtrit  # Slow to import, and a run with nothing to do needs none.

    if math.isnan(estimate.se):
        return 0.0
    freedom = estimate.freedom if isinstance(estimate, Slope) else len(sample_of(estimate)) - 1
    return estimate.se * (float(stdtrit(freedom, _UPPER_QUANTILE)) if freedom > 0 else 2)


def is_level(one: Estimate, other: Estimate) -> bool:
    """Whether the data cannot tell two estimates apart, or they read the same when printed."""
    gap = difference(one, other)
    return abs(gap.value) <= margin(gap) or number(one.value) == number(other.value)


def means(replicates: Iterable[Path]) -> dict[str, Estimate]:
    """Of each number that the replicates' tasks returned."""
    return means_of([read_result(folder) for folder in replicates])


def means_of(results: Sequence[Mapping[str, Any]]) -> dict[str, Estimate]:
    """Of each number in the replicates' results."""
    names = [name for name, value in results[0].items() if isinstance(value, int | float)]
    return {name: mean([result[name] for result in results]) for name in names}


def growth(sizes: ArrayLike, values: ArrayLike) -> Estimate:
    """The slope on log-log axes: 1 for linear growth and 2 for quadratic."""
    from scipy.stats import linregress  # Slow to import, and a run with nothing to do needs none.

    x, y = np.log(sizes), np.log(values)
    if len(set(x)) < 2:
        return Estimate(math.nan)
    line = linregress(x, y)
    slope = Slope(float(line.slope), float(line.stderr) if len(x) > 2 else math.nan)
    slope.freedom = len(x) - 2
    return slope


def leader(metric: str, found: Mapping[str, Estimate], *, lowest: bool | None = None) -> str:
    """A clause that names the best method, or says that the data show no clear one."""
    if lowest is None:
        lowest = metric in LOWER_IS_BETTER
    known = {display_name(key): one for key, one in found.items() if not math.isnan(one.value)}
    if not known:
        return f"{heading(metric)} could not be measured"
    best, *others = sorted(known, key=lambda name: known[name].value, reverse=not lowest)
    top, what = known[best], f"the {'lowest' if lowest else 'highest'} {heading(metric)}"
    if not others:
        return f"{best} has {heading(metric)} {top}"
    level = [name for name in others if is_level(top, known[name])]
    if level:
        rivals = [f"{name} ({number(known[name].value)})" for name in level]
        if len(rivals) > _MOST_NAMED:
            rivals = [*rivals[: _MOST_NAMED - 1], f"{len(rivals) - _MOST_NAMED + 1} others"]
        return (
            f"no winner is clear from these replicates: {best} has {what} ({number(top.value)}), "
            f"but its lead over {listed(rivals)} could be noise"
        )
    single = ", from one measurement" if math.isnan(top.se) else ""
    return f"{best} has {what} ({top}, against {known[others[0]]} for {others[0]}{single})"
