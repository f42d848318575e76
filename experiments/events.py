"""Find the window of a recording, and the neurons, whose correlations are out of the ordinary."""

from typing import NamedTuple

import numpy as np

from jofc.dissimilarity import correlation_graph

from .data.dataset import Array


class Event(NamedTuple):
    window: int
    neurons: Array
    activity: Array
    """Per window, the unusual neighbours that a neuron has on average."""


def find_event(windows: list[Array], threshold: float) -> Event:
    """A scan over all windows. A neighbour is unusual if it is none in most windows.

    The event is the window with the most unusual neighbours. Its neurons are the upper of the two
    groups into which their gains there, over their own median, split best.
    """
    n = len(windows[0])
    graphs, together = [], np.zeros((n, n), dtype=np.uint16)
    for window in windows:
        graph = correlation_graph(window, threshold)
        together += graph
        graphs.append(np.packbits(graph, axis=1))
    unusual = np.packbits(together <= len(windows) // 2, axis=1)
    counts = np.array([np.bitwise_count(graph & unusual).sum(axis=1) for graph in graphs], float)
    peak = int(counts.sum(axis=1).argmax())
    # The root evens out the spread of counts, which grows with their size.
    gains = np.sqrt(counts[peak]) - np.sqrt(np.median(counts, axis=0))
    return Event(peak, np.flatnonzero(gains > _best_split(gains)), counts.mean(axis=1))


def _best_split(values: Array) -> float:
    """Otsu's threshold: the one that leaves the most variance between the two groups."""
    ordered, below = np.sort(values), np.arange(1, len(values))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * below[::-1])
    return float(ordered[between.argmax()])
