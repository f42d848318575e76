"""Refuse a problem that will not fit in memory, before it is allocated."""

from pathlib import Path

import psutil

_SURELY_FITS = 2**26
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def available_bytes() -> int:
    """Free memory, within the limit of the container if there is one."""
    free = int(psutil.virtual_memory().available)
    try:
        limit = int(_CONTAINER_LIMIT.read_text())
    except (OSError, ValueError):
        return free
    return min(free, limit - int(psutil.Process().memory_info().rss))


def require_memory(n_bytes: float, what: str, way_out: str) -> None:
    """Raise MemoryError, with the size needed and the way out, unless `n_bytes` are free."""
    if n_bytes > _SURELY_FITS and n_bytes > (free := available_bytes()):
        raise MemoryError(
            f"{what} needs {n_bytes / 1e9:,.1f} GB of memory and {free / 1e9:,.1f} GB are free; "
            f"{way_out}"
        )
