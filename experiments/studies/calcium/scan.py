"""Find the window of a recording in which neurons leave their usual company, and those neurons."""

from typing import NamedTuple

import numpy as np

from jofc.dissimilarity import sliding_windows

from ...data.dataset import Array

_PARTNERS = 10
"""The neurons from which each one is predicted."""
_STRETCHES = 5
"""The parts of the recording. Each is predicted by a regression on the others."""
_NEGLIGIBLE_VARIANCE = 1e-6


class Event(NamedTuple):
    window: int
    neurons: Array
    activity: Array
    """Per window, the neurons' mean surprise."""


def find_event(traces: Array, width: int, step: int) -> Event:
    """A scan over all windows.

    A neuron's surprise in a window is the log of the variance that its usual partners leave
    unexplained, over its median window's, or 0 if that is less. The event is the window of most
    surprise. Its neurons are the upper of the two groups into which their surprise splits best.
    """
    windows = sliding_windows(_unexplained(traces), width, step)
    variances = np.array([window.var(axis=1) for window in windows]) + _NEGLIGIBLE_VARIANCE
    surprise = np.log(variances / np.median(variances, axis=0)).clip(0)
    peak = int(surprise.sum(axis=1).argmax())
    neurons = np.flatnonzero(surprise[peak] > _best_split(surprise[peak]))
    return Event(peak, neurons, surprise.mean(axis=1))


def _unexplained(traces: Array) -> Array:
    """Each standardised trace, less its regression on those most correlated with it.

    Each stretch is predicted from the rest of the recording, so an event cannot explain itself.
    """
    spread = traces.std(axis=1, keepdims=True)
    scaled = (traces - traces.mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, np.inf)
    everywhere, count = scaled @ scaled.T, min(_PARTNERS, len(traces) - 1)
    residuals = []
    for stretch in np.array_split(scaled, _STRETCHES, axis=1):
        products = everywhere - stretch @ stretch.T
        strength = np.abs(products)
        np.fill_diagonal(strength, -1)
        partners = np.argpartition(strength, -count, axis=1)[:, -count:]
        among = np.linalg.pinv(products[partners[:, :, None], partners[:, None]], hermitian=True)
        weights = np.matvec(among, np.take_along_axis(products, partners, axis=1))
        predicted = sum(weights[:, [k]] * stretch[partners[:, k]] for k in range(count))
        residuals.append(stretch - predicted)
    return np.hstack(residuals)


def _best_split(values: Array) -> float:
    """Otsu's threshold: the one that leaves the most variance between the two groups."""
    ordered, below = np.sort(values), np.arange(1, len(values))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * below[::-1])
    return float(ordered[between.argmax()])
