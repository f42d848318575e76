"""The trade that joint embedding is about: distortion against held-out alignment."""

import math
from typing import Any

import numpy as np

from ...engine.table import Table
from ...figures import panels, plain
from ...names import counted
from ...summary import Summary
from .board import Board

SCORES = ("distortion", "foscttm")
_MOST_COLUMNS = 4


def add_trade(summary: Summary, board: Board, table: Table) -> None:
    """A panel for the mean over the data sets, if there are several, and one for each."""
    points = np.full((len(board.data_sets), len(board.ranked), len(SCORES), 2), np.nan)
    for at in np.ndindex(points.shape[:3]):
        data, method, name = board.data_sets[at[0]], board.ranked[at[1]], SCORES[at[2]]
        points[at] = table[data, method.name].get(name, np.nan)
    is_drawn = ~np.isnan(points[..., 0]).any(axis=2).all(axis=1)
    if not summary.draws_figures or not is_drawn.any():
        return
    titles = [
        plain(f"{data} (simulated)" if board.is_simulated(data) else data)
        for data, drawn in zip(board.data_sets, is_drawn, strict=True)
        if drawn
    ]
    panes = list(points[is_drawn])
    if len(panes) > 1:
        values, errors = np.moveaxis(points[is_drawn], 3, 0)
        panes.insert(0, np.stack([values.mean(0), np.hypot.reduce(errors) / len(errors)], axis=2))
        titles.insert(0, f"mean of {counted(len(errors), 'data set')}")
    columns = min(len(panes), _MOST_COLUMNS)
    size = (2.8, 2.8) if len(panes) > columns else (max(3.2, 6.4 / columns), 4.0)
    figure, axes = panels(math.ceil(len(panes) / columns), columns, size)
    for index, (ax, title, pane) in enumerate(zip(axes, titles, panes, strict=False)):
        for method, ((x, x_error), (y, y_error)) in zip(board.ranked, pane, strict=True):
            style: dict[str, Any] = method.style | {"linestyle": "none", "markersize": 6}
            ax.errorbar(x, y, 2 * y_error, 2 * x_error, elinewidth=0.6, alpha=0.85, **style)
        ax.set(title=title, xlabel="distortion", ylabel="" if index % columns else "FOSCTTM")
    for ax in axes[len(panes) :]:
        ax.remove()
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=max(3, columns)
    )
    caption = (
        "Distortion within the views, against how far apart a held-out object lands from two views "
        "(FOSCTTM). Lower is better on both axes, so the best place is the lower left. The bars "
        "are two standard errors long on each side, and a method that failed has no mark."
    )
    definitions = [method.defined(places=True) for method in board.ranked]
    summary.figure("trade", caption, figure, definitions=definitions)
