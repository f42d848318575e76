"""Matplotlib plots of an embedding and of its analysis.

Matplotlib is imported only once something is drawn. The HTML reports share `PALETTE`, and would
otherwise wait for that import.
"""

from .analyses import plot_ari, plot_branch, plot_merge_heights, plot_view_distances
from .embedding import plot_embedding
from .style import MARKERS, PALETTE

__all__ = [
    "MARKERS",
    "PALETTE",
    "plot_ari",
    "plot_branch",
    "plot_embedding",
    "plot_merge_heights",
    "plot_view_distances",
]
