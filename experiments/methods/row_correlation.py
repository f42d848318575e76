"""The simplest way to compare an object across views."""

from itertools import combinations
from typing import Self

import numpy as np
from scipy.stats import rankdata

from ..data.dataset import Array
from .classical import ViewByView, require_complete, unit_rows


class RowCorrelation(ViewByView):
    """It needs no fit. It takes two objects to be alike if their dissimilarities to the fitted
    objects correlate, and an object to be suspect if its own do not correlate between the views.

    With `ranks`, the correlation is Spearman's.
    """

    def __init__(self, ranks: bool = False) -> None:
        self.ranks = ranks

    def fit(self, views: list[Array]) -> Self:
        require_complete(views)
        points = [self.place(index, view) for index, view in enumerate(views)]
        correlations = [(one * other).sum(axis=1) for one, other in combinations(points, 2)]
        self.suspicion_ = -np.mean(correlations, axis=0)
        return self

    def place(self, view: int, rows: Array) -> Array:
        values = rankdata(rows, axis=1) if self.ranks else rows
        return unit_rows(values - values.mean(axis=1, keepdims=True))
