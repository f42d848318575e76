"""What all plots share: colours, markers, and how a name is written."""

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""
MORE_COLOURS = ("#882255", "#999933", "#332288", "#7FD1AE", "#8C564B")
"""For further classes. Not every reader can tell these from the first seven."""
MARKERS = "os^DvPX"
"""Matplotlib's markers, one for each colour."""


def plain(name: object) -> str:
    """Keep Matplotlib from reading a name as mathematics, or a legend from dropping it."""
    text = re.sub(r"(?<!\\)\$", r"\\$", str(name))
    return f" {text}" if text.startswith("_") else text


def or_new_axes(ax: "Axes | None") -> "Axes":
    if ax is None:
        from matplotlib import pyplot  # It picks a display, which a given `ax` does not need.

        ax = pyplot.subplots(layout="constrained")[1]
    return ax
