"""The style that all figures share."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from jofc.plots import MARKERS, PALETTE

from .estimates import Estimate

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "font.size": 9,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "axes.formatter.min_exponent": 4,
}


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (4.2, 3.2), **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row. `size` is one panel's, in inches."""
    matplotlib.rcParams.update(_STYLE)
    figure = Figure((size[0] * columns, size[1] * rows + 0.3), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def series_style(index: int, label: str) -> dict[str, Any]:
    """A colour and a marker, so that series differ in grey too."""
    turn, at = divmod(index, len(PALETTE))
    look = {"color": PALETTE[at], "marker": MARKERS[at], "markersize": 4}
    return {**look, "linestyle": "--" if turn % 2 else "-", "label": plain(label)}


def plot_estimates(ax: Axes, x: Sequence[Any], series: Mapping[str, Sequence[Estimate]]) -> None:
    """A line per series, with bars of two standard errors."""
    for index, (label, estimates) in enumerate(series.items()):
        values, errors = np.array(estimates, dtype=float).T
        ax.errorbar(x, values, 2 * errors, capsize=2, **series_style(index, label))


def log_axes(ax: Axes, sizes: Sequence[float]) -> None:
    """Log-log axes, with a tick at each size measured."""
    ax.set(xscale="log", yscale="log")
    ax.set_xticks(sizes, [f"{size:,}" for size in sizes])
    ax.xaxis.set_minor_formatter(NullFormatter())


def plain(text: str) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, folder: Path, name: str, note: str) -> None:
    """As PNG and PDF, with `note` at the foot so that the figure is honest on its own."""
    lines = textwrap.fill(plain(note), round(18 * figure.get_figwidth()))
    figure.supxlabel(lines, fontsize=7, color="0.35")
    figure.savefig(folder / f"{name}.png", dpi=130)
    figure.savefig(folder / f"{name}.pdf", dpi=200, metadata={"CreationDate": None})
