"""Find tables that give each sample several columns, such as S1_count and S1_fraction."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..views import Array
from .tables.cells import plain_spelling

_MEASURE = re.compile(
    r"\b(num|n|counts?|reads?|raw|frac|fraction|pct|perc|percent(age)?|prop|proportion|rel|"
    r"relative|abundance|norm|normali[sz]ed|tpm|[fr]pkm|cpm|intensity|lfq|ibaq|cov|coverage|var|"
    r"variance|sd|se|stdev|pval|lvl|area|height)\b|%"
)
_BETWEEN_WORDS = re.compile(r"(?<=[^\W_])[\W_]|(?<=[^\W_])$")
_BEFORE_A_WORD = re.compile(r"(?<=[\W_])(?=[^\W_])|^")
_MOST_NAMES, _MOST_MEASURES = 2000, 8
_CLOSELY = 0.9999
"""The cosine above which two columns differ only by a factor and by rounding."""


@dataclass(frozen=True)
class Measure:
    pattern: str
    """What its names have in common, with a star for the sample's name."""
    positions: list[int]
    """Its row for each sample."""


def repeated_measures(names: list[str], values: Array) -> list[Measure]:
    """The measures, with counts first, or none. `values` has a row for each name.

    Names such as S1_before and S1_after are samples, unless their numbers are of different kinds.
    """
    if len(names) > _MOST_NAMES:
        return []
    for measures in _groupings(names):
        kinds = [values[measure.positions] for measure in measures]
        has_counts = any(kind.max() > 1 and not (kind % 1).any() for kind in kinds)
        has_fractions = any((kind % 1).any(axis=1).all() for kind in kinds)
        patterns = [measure.pattern for measure in measures if measure.pattern != "*"]
        if (has_counts and has_fractions) or all(map(_names_a_measure, patterns)):
            return sorted(measures, key=lambda measure: (values[measure.positions] % 1).any())
    return []


def are_rescaled(measures: list[Measure], values: Array) -> bool:
    """Whether each further measure of a sample is its first one times a factor."""
    first, *others = (values[measure.positions] for measure in measures)
    if values.shape[1] < 4:
        return False
    for other in others:
        lengths = np.linalg.norm(first, axis=1) * np.linalg.norm(other, axis=1)
        if ((first * other).sum(axis=1) < _CLOSELY * lengths).any():
            return False
    return True


def _names_a_measure(pattern: str) -> bool:
    return "%" in pattern or _MEASURE.search(plain_spelling(pattern)) is not None


def _groupings(names: list[str]) -> list[list[Measure]]:
    """The ways in which most names are a sample's name with one of a few starts or ends."""
    samples_of: dict[str, dict[str, int]] = defaultdict(dict)
    for at, name in enumerate(names):
        for cut in _BETWEEN_WORDS.finditer(name):
            samples_of[f"*{name[cut.start() :]}"][name[: cut.start()]] = at
        for cut in _BEFORE_A_WORD.finditer(name):
            samples_of[f"{name[: cut.start()]}*"][name[cut.start() :]] = at
    # A name that is a sample's alone, beside others with an end such as " (%)".
    alone = samples_of.pop("*", {})
    by_samples: dict[frozenset[str], list[Measure]] = defaultdict(list)
    for pattern, rows in samples_of.items():
        if len(rows) > 1:
            samples = frozenset(rows)
            if not by_samples[samples] and samples <= alone.keys():
                by_samples[samples].append(Measure("*", [alone[name] for name in sorted(rows)]))
            by_samples[samples].append(Measure(pattern, [rows[name] for name in sorted(rows)]))
    return [
        measures
        for samples, measures in by_samples.items()
        if 1 < len(measures) <= _MOST_MEASURES and 2 * len(measures) * len(samples) > len(names)
    ]
