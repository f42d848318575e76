"""The leaderboard's results, and the methods' ranks."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.stats import rankdata

from ...engine.cells import FIT_FAILED, Cell, is_failure
from ...engine.parts import Measure, Named
from ...engine.table import Table
from ...estimates import Estimate, mean, number


@dataclass(frozen=True)
class Board:
    cells: list[Cell]
    measures: list[Measure]
    table: Table
    descriptions: dict[str, str]
    """Of the data sets, by name."""

    @property
    def data_sets(self) -> list[str]:
        return list(self.descriptions)

    @cached_property
    def methods(self) -> list[Named]:
        """As the config lists them."""
        return list(dict.fromkeys(cell.method for cell in self.cells))

    @cached_property
    def ranked(self) -> list[Named]:
        """From the best mean rank."""
        return sorted(
            self.methods, key=lambda one: np.nan_to_num(self.mean_rank(one).value, nan=np.inf)
        )

    @property
    def subject(self) -> Named:
        """The method that the others are tested against: the user's first, or else the first."""
        return next((method for method in self.methods if not method.is_ours), self.methods[0])

    def cell(self, data: str, method: Named) -> Cell:
        return next(cell for cell in self.cells if (cell.data, cell.method) == (data, method))

    def is_simulated(self, data: str) -> bool:
        return self.cell(data, self.subject).is_simulated

    def estimate(self, data: str, method: Named, measure: Measure) -> Estimate | None:
        return self.table[data, method.name].get(measure.name)

    def why_blank(self, data: str, method: Named, measure: Measure) -> str:
        return self.table.why_blank(data, method.name, measure.name)

    def has_failed(self, data: str, method: Named, measure: Measure) -> bool:
        return is_failure(self.why_blank(data, method, measure))

    def failures(self) -> dict[str, tuple[list[str], list[str]]]:
        """For each error, the methods and the data sets that met it."""
        found: dict[str, tuple[dict[str, None], dict[str, None]]] = {}
        for cell, measure in product(self.cells, self.measures):
            if self.has_failed(cell.data, cell.method, measure):
                why = self.why_blank(cell.data, cell.method, measure)
                methods, data_sets = found.setdefault(why, ({}, {}))
                methods[cell.method.shown] = data_sets[cell.data] = None
        return {why: ([*methods], [*data_sets]) for why, (methods, data_sets) in found.items()}

    def supporting(self, measure: Measure) -> list[str]:
        """The data sets on which any method has this score."""
        return [
            data
            for data in self.data_sets
            if any(self.estimate(data, method, measure) for method in self.methods)
        ]

    def over_data(self, method: Named, measure: Measure) -> Estimate | None:
        """The mean over the supporting data sets. A mean over fewer could not be compared."""
        found = [self.estimate(data, method, measure) for data in self.supporting(measure)]
        known = [one for one in found if one is not None]
        if not known or len(known) < len(found):
            return None
        values, errors = np.transpose(known)
        return Estimate(float(values.mean()), math.hypot(*errors) / len(known))

    @property
    def counted(self) -> list[Measure]:
        """The scores that make the overall rank. The time is one only if there is no other."""
        directed = [measure for measure in self.measures if measure.better]
        return [measure for measure in directed if measure.name != "seconds"] or directed

    def mean_rank(self, method: Named, measures: list[Measure] | None = None) -> Estimate:
        """Over the scores within each data set, and then over the data sets."""
        by_data = []
        for data in self.data_sets:
            ranks = [self._ranks[data, one].get(method) for one in measures or self.counted]
            if known := [rank for rank in ranks if rank is not None]:
                by_data.append(np.mean(known))
        return mean(by_data) if by_data else Estimate(math.nan)

    @cached_property
    def _ranks(self) -> dict[tuple[str, Measure], dict[Named, float]]:
        """Values that read the same share their ranks, and a method whose fit failed is last."""
        found = {}
        for measure in self.measures:
            sign, supporting = (1 if measure.better == "lower" else -1), self.supporting(measure)
            for data in self.data_sets:
                losses = {}
                for method in self.methods if data in supporting else ():
                    if estimate := self.estimate(data, method, measure):
                        losses[method] = sign * float(number(estimate.value).replace(",", ""))
                    elif self.why_blank(data, method, measure).startswith(FIT_FAILED):
                        losses[method] = math.inf
                found[data, measure] = dict(zip(losses, rankdata([*losses.values()]), strict=True))
        return found
