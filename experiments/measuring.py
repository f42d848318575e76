"""Measure a call: its time, its memory and its warnings."""

import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    with suppress(OSError):
        # On Linux the figure below would include the peak of the process that started this one.
        lines = Path("/proc/self/status").read_text().splitlines()
        return 1024e-6 * int(next(line for line in lines if line.startswith("VmHWM")).split()[1])
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def timed(call: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The seconds that a call takes, and its result."""
    began = time.perf_counter()
    result = call(*arguments)
    return time.perf_counter() - began, result


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """A list that gains the text of each warning in the block."""
    notes: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: notes.append(str(message))
        yield notes


def in_turns(
    calls: Mapping[str, Callable[[], Any]], repeats: int
) -> tuple[dict[str, list[float]], dict[str, Any]]:
    """Each call's seconds and last result. Taking turns, they share any slow spell."""
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    results = {name: call() for name, call in calls.items()}  # Also the warm-up.
    for _ in range(repeats):
        for name, call in calls.items():
            spent, results[name] = timed(call)
            seconds[name].append(spent)
    return seconds, results
