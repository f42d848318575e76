"""Open a zip archive in memory, within a limit on what it unpacks to."""

import zipfile
from collections.abc import Iterable

from ...views.memory import require_memory
from ..tables.grid import WAY_OUT

MOST_UNPACKED_BYTES = 2 * 10**9


def require_room(origin: object, members: Iterable[zipfile.ZipInfo]) -> None:
    """`zipfile` unpacks no more than the size that a member declares."""
    size = sum(member.file_size for member in members)
    if size > MOST_UNPACKED_BYTES:
        raise ValueError(
            f"{origin} unpacks to {size / 1e9:,.1f} GB, and the limit is "
            f"{MOST_UNPACKED_BYTES / 1e9:g} GB; export the table as text, or {WAY_OUT}"
        )
    require_memory(3 * size, f"reading {origin}", WAY_OUT)
