"""One method against its rivals, replicate by replicate."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..estimates import Estimate, Tested, difference, holm, number, p_value, too_few
from ..names import counted
from .parts import Measure, Named
from .table import Table

BETTER, WORSE = "better", "worse"
UNCLEAR, TOO_FEW = "not clearly different", "too few replicates to tell"
_LEVEL = 0.05


class Contest(NamedTuple):
    """A method against one rival, on one data set, by one score."""

    data: str
    rival: Named
    measure: Measure
    ours: Estimate
    theirs: Estimate
    gap: Tested
    """Ours minus theirs, with a p-value that is corrected for all contests of its kind."""

    @property
    def outcome(self) -> str:
        if self.gap.p <= _LEVEL and number(self.ours.value) != number(self.theirs.value):
            is_lower = self.gap.value < 0
            return BETTER if is_lower == (self.measure.better == "lower") else WORSE
        is_always_equal = self.gap.p == 1 and self.gap.se == 0
        return TOO_FEW if too_few(self.ours) and not is_always_equal else UNCLEAR


def contests(
    table: Table,
    data_sets: Iterable[str],
    method: Named,
    rivals: Sequence[Named],
    measures: Sequence[Measure],
) -> list[Contest]:
    """By each score that has a better end, and that both sides have."""
    pairs = []
    for data in data_sets:
        for rival in rivals:
            ours, theirs = table[data, method.name], table[data, rival.name]
            for measure in measures:
                if measure.better and measure.name in ours.keys() & theirs.keys():
                    pairs.append((data, rival, measure, ours[measure.name], theirs[measure.name]))
    gaps = [difference(ours, theirs) for *_, ours, theirs in pairs]
    found = []
    for pair, gap, p in zip(pairs, gaps, holm([p_value(gap) for gap in gaps]), strict=True):
        tested = Tested(*gap)
        tested.p = p
        found.append(Contest(*pair, tested))
    return found


def how_tested(found: Sequence[Contest]) -> str:
    """For the caption of a table that shows these contests."""
    if all(math.isnan(one.gap.p) for one in found):
        return "There are too few replicates to test them."
    return (
        "A difference is taken within each replicate, since the methods share their data. Its "
        "p-value is that of a t-test, after Holm's correction for the "
        f"{counted(len(found), 'comparison')} behind this table. It is clear if p is at most "
        f"{_LEVEL}."
    )
