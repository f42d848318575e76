"""A figure with a row for each pair of views, and in it a dot for each method."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...data.dataset import Array
from ...estimates import mean
from ...figures import method_style, plain

_FILLED = 0.75
"""The share of a row's height over which its dots are spread."""


def height(n_methods: int, n_rows: int) -> float:
    """In inches: room for the axis and the legend, and then for each dot."""
    return 1.4 + 0.09 * n_methods * n_rows


def draw(ax: Axes, rows: list[str], scores: Mapping[str, Array], xlabel: str) -> None:
    """Each method's `scores` are splits by rows. The bars are two standard errors long."""
    for index, (name, values) in enumerate(scores.items()):
        x, errors = np.transpose([mean(column) for column in values.T])
        y = np.arange(len(rows)) + _FILLED * ((index + 0.5) / len(scores) - 0.5)
        style: dict[str, Any] = method_style(name) | {"linestyle": "none"}
        ax.errorbar(x, y, xerr=2 * errors, elinewidth=1, **style)
    for row in range(0, len(rows), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
    ax.set(xlabel=xlabel, ylim=(len(rows) - 0.5, -0.5))
    ax.set_yticks(range(len(rows)), map(plain, rows))
