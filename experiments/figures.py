"""The style that all figures share."""

import textwrap
import zlib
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
from .names import display_name

_LOOKS = {
    "accelerated fJOFC": ("#0072B2", "o"),
    "fJOFC": ("#56B4E9", "s"),
    "dense JOFC": ("#332288", "D"),
    "dense JOFC, (L†B)X": ("#AA4499", "*"),
    "accelerated fJOFC, float32": ("#6699CC", "p"),
    "fJOFC in NumPy": ("#999933", "v"),
    "3-RSMDS": ("#D55E00", "^"),
    "scikit-learn": ("#882255", ">"),
    "s_gd2": ("#117733", "d"),
    "PyMDE": ("#AA4499", "*"),
    "incommensurability": ("#0072B2", "o"),
    "jofc.audit": ("#000000", "o"),
}
"""Of the library's own solvers and the benchmark's peers. Another method's file has its look."""
SPARE_LOOKS = (
    ("#7B3FE4", "v"),
    ("#661100", "p"),
    ("#8BBF00", "H"),
    ("#CC6677", "8"),
    ("#00B8C4", "d"),
)
"""For methods that have none of their own."""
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


def method_style(name: str, colour: str | None = None, marker: str | None = None) -> dict[str, Any]:
    """The colour and marker that a method has in every figure, and its label."""
    name = display_name(name)
    other = SPARE_LOOKS[zlib.crc32(name.encode()) % len(SPARE_LOOKS)]
    usual_colour, usual_marker = _LOOKS.get(name, other)
    look = {"color": colour or usual_colour, "marker": marker or usual_marker, "markersize": 4}
    return {**look, "linestyle": "-", "label": plain(name)}


def series_style(index: int, label: str) -> dict[str, Any]:
    """A colour and a marker, so that series differ in grey too. A known method has its own."""
    if display_name(label) in _LOOKS:
        return method_style(label)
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
    if engine := figure.get_layout_engine():
        # Left in place, it would run at each save, and draw the figure once more to do so.
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(folder / f"{name}.png", dpi=130, pil_kwargs={"compress_level": 1})
    figure.savefig(folder / f"{name}.pdf", dpi=200, metadata={"CreationDate": None})
