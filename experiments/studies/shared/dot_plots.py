"""Figures in which each method is a dot, with a bar of two standard errors to each side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...data.dataset import Array
from ...engine.parts import Named
from ...estimates import Estimate, mean
from ...figures import panels, plain

_FILLED = 0.75
"""The share of a row's height over which its dots are spread."""


def by_method(columns: Mapping[str, Mapping[Named, Estimate]], xlabel: str) -> Figure:
    """A panel for each of the `columns`, by its title, and in it a row for each method."""
    methods = list(dict.fromkeys(method for column in columns.values() for method in column))
    size = max(2.3, 5.5 / len(columns)), 0.9 + 0.27 * len(methods)
    figure, axes = panels(1, len(columns), size, sharex=True, sharey=True)
    for ax, (title, column) in zip(axes, columns.items(), strict=True):
        for method, (value, se) in column.items():
            ax.errorbar(value, methods.index(method), xerr=2 * se, elinewidth=1, **method.style)
        _shade_rows(ax, [method.shown for method in methods])
        ax.set(title=title, xlabel=xlabel)
    axes[0].set_xlim(-0.02, min(1.03, axes[0].get_xlim()[1]))
    return figure


def height(n_methods: int, n_rows: int) -> float:
    """In inches: room for the axis and the legend, and then for each dot of `draw`."""
    return 1.4 + 0.09 * n_methods * n_rows


def draw(ax: Axes, rows: list[str], scores: Mapping[Named, Array], xlabel: str) -> None:
    """A dot for each method in each row. Each method's `scores` are splits by rows."""
    for index, (method, values) in enumerate(scores.items()):
        x, errors = np.transpose([mean(column) for column in values.T])
        y = np.arange(len(rows)) + _FILLED * ((index + 0.5) / len(scores) - 0.5)
        style: dict[str, Any] = method.style | {"linestyle": "none"}
        ax.errorbar(x, y, xerr=2 * errors, elinewidth=1, **style)
    _shade_rows(ax, rows)
    ax.set(xlabel=plain(xlabel))


def _shade_rows(ax: Axes, rows: list[str]) -> None:
    for row in range(0, len(rows), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="0.95", zorder=0)
    ax.set_ylim(len(rows) - 0.5, -0.5)
    ax.set_yticks(range(len(rows)), map(plain, rows))
