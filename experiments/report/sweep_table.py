"""The numbers of a sweep, gathered by setting and by method."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ..estimates import Estimate, mean
from .stored import Stored

Setting = dict[str, str]
"""The value of each swept key in one run. It is empty if the run's config lacks the key."""
Role = Literal["main", "rival", "other"]
"""The study's main variant, another method on the same data, or any other variant."""
_MOST_VARIANTS = 12  # More lines than this cannot be told apart in a figure.


class Row(NamedTuple):
    """What one variant scored at one setting."""

    setting: Setting
    variant: str
    role: Role
    scores: dict[str, Estimate]


@dataclass(frozen=True)
class SweepTable:
    keys: list[str]
    metrics: list[str]
    rows: list[Row]
    looks: dict[str, tuple[str | None, str | None]]
    """The colour and the marker that each method has in its runs' figures."""

    def values(self, key: str) -> list[str]:
        """The values that a key took, in increasing order if they are numbers."""
        values = list(dict.fromkeys(row.setting[key] for row in self.rows))
        return sorted(values, key=float) if as_numbers(values) else values


def as_numbers(values: Sequence[str]) -> list[float] | None:
    try:
        numbers = [float(value) for value in values]
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def describe(setting: Setting, separator: str = " ") -> str:
    return separator.join(f"{key}={value}" for key, value in setting.items() if value)


def gather(settings: list[Setting], runs: list[Stored], metrics: list[str]) -> SweepTable:
    """Make a row for each variant at each setting. Swept seeds are pooled as replicates."""
    keys = [key for key in settings[0] if key != "seed"] or list(settings[0])
    by_seed: dict[tuple[tuple[str, ...], str, Role], list[dict[str, Estimate]]] = defaultdict(list)
    for setting, run in zip(settings, runs, strict=True):
        values = tuple(setting[key] for key in keys)
        for row in _rows_of(run, setting, metrics)[:_MOST_VARIANTS]:
            by_seed[values, row.variant, row.role].append(row.scores)
    rows = [
        Row(dict(zip(keys, values, strict=True)), variant, role, _pooled(scores))
        for (values, variant, role), scores in by_seed.items()
    ]
    looks = {name: run.look(variant) for run in runs for name, variant in run.contenders().items()}
    return SweepTable(keys, metrics, rows, looks)


def _rows_of(run: Stored, setting: Setting, metrics: list[str]) -> list[Row]:
    """A row for each method if the run compares methods, and otherwise for each variant."""
    variants = run.contenders()
    role_of_others: Role = "rival"
    if len(variants) == 1:
        variants = {name: name for name in [run.main, *run.summary["metrics"]]}
        role_of_others = "other"
    rows = []
    for name, variant in variants.items():
        estimates = run.estimates(variant)
        if scores := {metric: estimates[metric] for metric in metrics if metric in estimates}:
            rows.append(
                Row(setting, name, "main" if variant == run.main else role_of_others, scores)
            )
    return rows


def _pooled(seeds: Sequence[dict[str, Estimate]]) -> dict[str, Estimate]:
    if len(seeds) == 1:
        return seeds[0]
    return {name: mean([one[name].value for one in seeds if name in one]) for name in seeds[0]}
