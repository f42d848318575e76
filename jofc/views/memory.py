"""Refuse a problem that will not fit in memory, before it is allocated."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_SURELY_FITS = 2**24
"""Asking the system takes about as long as filling this many bytes, so less is not checked."""
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def available_bytes() -> int:
    """Free memory, within the limits that `ulimit`, a scheduler or a container sets."""
    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, *(limit - used.rss for limit in _group_limits())]
    for name, counted in (("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")):
        if hasattr(psutil, name) and (limit := process.rlimit(getattr(psutil, name))[0]) >= 0:
            room.append(limit - getattr(used, counted, 0))
    return max(0, int(min(room)))


def require_memory(n_bytes: float, what: str, way_out: str) -> None:
    """Raise MemoryError, with the size needed and the way out, unless `n_bytes` are free."""
    if n_bytes > _SURELY_FITS and n_bytes > (free := available_bytes()):
        raise MemoryError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB of memory and {free / 1e9:,.1f} GB are free; "
            f"{way_out}"
        )


def _group_limits() -> Iterator[int]:
    """Of this process's control group and those above it, in cgroup v2 and v1."""
    for line in _OWN_GROUPS.read_text().splitlines() if _OWN_GROUPS.exists() else ():
        _, controllers, path = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        group = Path(path.lstrip("/"))
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # No such file, or "max".
                yield int((_GROUPS / controllers / folder / name).read_text())
