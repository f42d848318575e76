"""Say in one line why a job failed, and tell whether its function was at fault."""

import errno
import os
import traceback
from collections.abc import Iterator
from pathlib import Path

from ..files import without_password
from .fingerprints import is_ours, is_users

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


def described(error: BaseException) -> str:
    """Its type, its message and the last line of the user's code that it passed through."""
    for cause in reversed(list(_with_causes(error))):  # Hydra wraps what a class raises.
        for frame in reversed(traceback.extract_tb(cause.__traceback__)):
            if is_users(Path(frame.filename)):
                return f"{_typed(cause)} ({_shown(frame.filename)}, line {frame.lineno})"
    return _typed(error)


def reason(error: BaseException) -> str:
    """As `described`, but one of our own messages needs no type, since it is written for users."""
    files = [Path(frame.filename) for frame in traceback.extract_tb(error.__traceback__)]
    is_a_message = isinstance(error, ValueError | OSError | RuntimeError) and str(error)
    if is_a_message and all(map(is_ours, files[-1:])) and not any(map(is_users, files)):
        return _one_line(str(error))
    return described(error)


def is_a_full_disk(error: BaseException) -> bool:
    return any(getattr(cause, "errno", None) in _NO_ROOM for cause in _with_causes(error))


def is_out_of_memory(error: BaseException) -> bool:
    return any(isinstance(cause, MemoryError) for cause in _with_causes(error))


def _with_causes(error: BaseException) -> Iterator[BaseException]:
    yield error
    if error.__cause__ is not None and error.__cause__ is not error:
        yield from _with_causes(error.__cause__)


def _typed(error: BaseException) -> str:
    name = "MemoryError" if isinstance(error, MemoryError) else type(error).__name__
    return _one_line(f"{name}: {error}" if str(error) else name)


def _one_line(text: str) -> str:
    return without_password(" ".join(text.split()))


def _shown(file: str) -> str:
    return min(os.path.relpath(file), file, key=len)
