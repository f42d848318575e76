"""Measure a call: its time, its memory, its warnings, and what else ran beside it."""

import os
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")
BUSY = 0.25
"""The share of the cores that other programs may take. The workflow's own upkeep stays below it."""
_SHORTEST = 0.1
"""Core-seconds. Any less is too few ticks of the system's clock to tell who used them."""


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    with suppress(OSError):
        # On Linux the figure below would include the peak of the process that started this one.
        lines = Path("/proc/self/status").read_text().splitlines()
        return 1024e-6 * int(next(line for line in lines if line.startswith("VmHWM")).split()[1])
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def timed(call: Callable[..., Result], *arguments: Any) -> tuple[float, Result]:
    """The seconds that a call takes, and its result."""
    began = time.perf_counter()
    result = call(*arguments)
    return time.perf_counter() - began, result


@contextmanager
def watching_load() -> Iterator[dict[str, float]]:
    """A dict that gains, after the block, the core-seconds `available` and taken by `others`.

    A timing task returns it as `load`, for `Summary.note_if_busy`.
    """
    load: dict[str, float] = {}
    (working, idle), own = _core_seconds(), time.process_time()
    yield load
    working_after, idle_after = _core_seconds()
    load["others"] = working_after - working - (time.process_time() - own)
    load["available"] = working_after - working + idle_after - idle


def share_taken_by_others(loads: Iterable[Mapping[str, float]]) -> float:
    """Over all the blocks together, since the system counts only in hundredths of a second."""
    every = list(loads)
    available = sum(load["available"] for load in every)
    return sum(load["others"] for load in every) / available if available > _SHORTEST else 0.0


def _core_seconds() -> tuple[float, float]:
    """The seconds that the cores which this process may use have spent at work, and idle."""
    import psutil

    cores = psutil.cpu_times(percpu=True)
    if hasattr(os, "sched_getaffinity"):
        permitted = os.sched_getaffinity(0)
        cores = [core for index, core in enumerate(cores) if index in permitted] or cores
    # A virtual machine counts as stolen the time that its host gave to others.
    working = sum(core.user + core.nice + core.system + getattr(core, "steal", 0) for core in cores)
    return working, sum(core.idle + getattr(core, "iowait", 0) for core in cores)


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
