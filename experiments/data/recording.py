"""A neurons x frames recording as the workflow stores it, and the event that can be planted."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter

from ..files import read_result
from ..settings import Amount, Count, Whole
from .dataset import Array, DataSection

_DECAY_FRAMES = 8
"""The time constant of the calcium indicator."""
_SPIKE_CHANCE = 0.08
"""Of a spike in any one frame."""
_EVENT_GROUPS = 3


class RecordingData(DataSection):
    """A recording, with an event planted in `event_neurons` of its neurons unless that is 0.

    Its `shape` is (neurons, frames), and its task calls `save_recording`.
    """

    event_neurons: Whole
    event_start: Whole
    event_frames: Count
    event_strength: Amount

    @property
    def _planted(self) -> str:
        count = self.event_neurons
        return f", with a simulated event planted in {count} neurons." if count else ", as it is."


def calcium_signals(random: np.random.Generator, count: int, frames: int) -> Array:
    """Random spikes seen through an indicator that decays, scaled to unit variance."""
    spikes = random.exponential(size=(count, frames)) * (
        random.random((count, frames)) < _SPIKE_CHANCE
    )
    signals = lfilter([1], [1, -np.exp(-1 / _DECAY_FRAMES)], spikes, axis=1)
    spread = signals.std(axis=1, keepdims=True)
    return np.asarray(signals / np.where(spread > 0, spread, 1))


def save_recording(
    out: Path, traces: Array, data: RecordingData, random: np.random.Generator
) -> dict[str, Any]:
    """Plant the event and store the traces. Return the result from the task.

    The event's neurons fall in three groups, and each group shares one new signal. Its size in a
    neuron is 0.5 to 1.5 times `event_strength` of that neuron's standard deviations.
    """
    count, end = data.event_neurons, data.event_start + data.event_frames
    if count and (count > len(traces) or end > traces.shape[1]):
        raise ValueError(
            f"the event needs {count} neurons and {end} frames, and the recording has "
            f"{traces.shape[0]} and {traces.shape[1]}; lower data.event_neurons or data.event_start"
        )
    neurons = np.sort(random.choice(len(traces), count, replace=False))
    if count:
        signals = calcium_signals(random, _EVENT_GROUPS, data.event_frames)
        gains = data.event_strength * random.uniform(0.5, 1.5, count) * traces[neurons].std(axis=1)
        groups = random.integers(_EVENT_GROUPS, size=count)
        traces[neurons, data.event_start : end] += gains[:, None] * signals[groups]
    np.save(out / "traces.npy", traces.astype(np.float32))
    return {"neurons": neurons, "start": data.event_start}


def load_recording(folder: Path) -> tuple[Array, dict[str, Any]]:
    """The traces, and the planted event's `neurons` and `start`, for scoring only."""
    return np.load(folder / "traces.npy", mmap_mode="r"), read_result(folder)
