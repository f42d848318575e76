"""Means, slopes and winners with their standard errors."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .files import read_result
from .names import counted, display_name, listed
from .scores import our_scores

_HEADINGS = {"speedup": "speed-up"}
_LOWER, _HIGHER = ("peak_megabytes",), ("accuracy", "precision", "recall")
"""What studies measure by themselves. A score knows its own heading and its better end."""
LOWER_IS_BETTER = (*_LOWER, *(k for k, one in our_scores().items() if one.better == "lower"))
HIGHER_IS_BETTER = (*_HIGHER, *(k for k, one in our_scores().items() if one.better == "higher"))
LEVEL = (
    "Two methods are clearly different if the 95% confidence interval of their difference does not "
    "include 0. Where they share their replicates, the difference is taken within each replicate."
)
"""The rule of `is_level`, for a caption."""
FEWEST_FOR_A_WIN, FEWEST_FOR_A_TIE = 3, 10
"""Replicates. With fewer, no lead is called clear, and no gap is called small."""
_UPPER_QUANTILE = 0.975
_MOST_NAMED = 4


def heading(metric: str) -> str:
    if score := our_scores().get(metric):
        return score.heading
    return _HEADINGS.get(metric, metric.replace("_", " "))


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


class Tested(Estimate):
    """A difference with its p-value, which is NaN if there are too few replicates for one."""

    p: float = math.nan

    @property
    def p_text(self) -> str:
        """In brackets, to follow the number. Its spaces keep it on one line."""
        if math.isnan(self.p):
            return ""
        return " (p\xa0<\xa00.001)" if self.p < 0.001 else f" (p\xa0=\xa0{self.p:.2g})"


class Slope(Estimate):
    """A fitted slope, which keeps the degrees of freedom of its standard error."""

    freedom: int = 0


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:.{digits}g}"


def mean(values: ArrayLike, overlap: float = 0.0) -> Estimate:
    """Of one value per replicate. Give every method's values in the same order of replicates.

    If each replicate averages over a random share `overlap` of one set of objects, more replicates
    cannot remove the luck of that set. The variance s²/J of a mean of J independent replicates
    then gains s² · overlap / (1 − overlap), as in Nadeau and Bengio's corrected t-test (2003).
    """
    sample = np.asarray(values, dtype=float)
    se = math.nan
    if len(sample) > 1 and overlap < 1:
        spread = sample.std(ddof=1) if np.ptp(sample) else 0.0  # Equal values can round to more.
        se = spread * math.sqrt(1 / len(sample) + overlap / (1 - overlap))
    found = Mean(float(sample.mean()), float(se))
    found.sample = tuple(sample.tolist())
    return found


def _overlap_of(estimate: Estimate) -> float:
    """The `overlap` that a mean was taken with. A stored result keeps only its standard error."""
    sample = np.array(sample_of(estimate))
    if len(sample) < 2 or not sample.std() > 0 or math.isnan(estimate.se):
        return 0.0
    odds = max(0.0, float(estimate.se**2 / sample.var(ddof=1) - 1 / len(sample)))
    return odds / (1 + odds)


def sample_of(estimate: Estimate) -> tuple[float, ...]:
    """The values that a `mean` was taken of. Any other estimate has none."""
    return estimate.sample if isinstance(estimate, Mean) else ()


def difference(one: Estimate, other: Estimate) -> Estimate:
    """`one` minus `other`, replicate by replicate if both are means over the same replicates."""
    if len(sample_of(one)) == len(sample_of(other)) > 0:
        overlap = max(_overlap_of(one), _overlap_of(other))
        return mean(np.subtract(sample_of(one), sample_of(other)), overlap)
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


def p_value(gap: Estimate) -> float:
    """Of a two-sided t-test that a mean difference is 0. It is NaN with too few replicates."""
    from scipy.special import stdtr

    count = len(sample_of(gap))
    if count < FEWEST_FOR_A_WIN or math.isnan(gap.se):
        return math.nan
    if gap.se == 0:
        return 1.0 if gap.value == 0 else 0.0
    return float(2 * stdtr(count - 1, -abs(gap.value) / gap.se))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction for the number of tests. A NaN is no test, and stays."""
    corrected, largest = list(p_values), 0.0
    tested = sorted((p, at) for at, p in enumerate(p_values) if not math.isnan(p))
    for rank, (p, at) in enumerate(tested):
        largest = max(largest, min(1.0, p * (len(tested) - rank)))
        corrected[at] = largest
    return corrected


def is_clear(one: Estimate, other: Estimate) -> bool:
    """Whether enough replicates show that two estimates differ."""
    return _replicates(one) >= FEWEST_FOR_A_WIN and not is_level(one, other)


def too_few(estimate: Estimate) -> str:
    """The start of a sentence, such as "2 replicates are too few", or "" if there are enough."""
    count = _replicates(estimate)
    if count >= FEWEST_FOR_A_TIE:
        return ""
    return f"{counted(count, 'replicate')} {'is' if count == 1 else 'are'} too few"


def _replicates(estimate: Estimate) -> int:
    """An estimate that has a standard error but has lost its values is taken to have had enough."""
    if sample := sample_of(estimate):
        return len(sample)
    return 1 if math.isnan(estimate.se) else FEWEST_FOR_A_TIE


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
    level = [name for name in others if not is_clear(top, known[name])]
    if level:
        rivals = [f"{name} ({number(known[name].value)})" for name in level]
        if len(rivals) > _MOST_NAMED:
            rivals = [*rivals[: _MOST_NAMED - 1], f"{len(rivals) - _MOST_NAMED + 1} others"]
        why = f"{few} to tell it from" if (few := too_few(top)) else "it is not clearly ahead of"
        return (
            f"no winner is clear: {best} has {what} ({number(top.value)}), but {why} "
            f"{listed(rivals)}"
        )
    return f"{best} has {what} ({top}, against {known[others[0]]} for {others[0]})"
