"""Say in one line why a job failed, and tell whether its function was at fault."""

import errno
import os
import traceback
from collections.abc import Iterator
from pathlib import Path

from ..files import without_password
from .origins import is_ours, is_users

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


def described(error: BaseException) -> str:
    """Its type, its message and the last line of the user's code that it passed through."""
    for cause in reversed(list(_with_causes(error))):  # Hydra wraps what a class raises.
        if frames := _users_frames(cause):
            file, line = shortest_path(frames[-1].filename), frames[-1].lineno
            return f"{_typed(cause)} ({file}, line {line})"
    return _typed(error)


def reason(error: BaseException) -> str:
    """As `described`, but one of our own messages needs no type, since it is written for users."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    is_a_message = isinstance(error, ValueError | OSError | RuntimeError) and str(error)
    if is_a_message and is_ours(Path(last.filename)) and not _users_frames(error):
        return _one_line(str(error))
    return described(error)


def is_the_users(error: BaseException) -> bool:
    return isinstance(error, SyntaxError) or any(map(_users_frames, _with_causes(error)))


def _users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    frames = traceback.extract_tb(error.__traceback__)
    return [frame for frame in frames if is_users(Path(frame.filename))]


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


def shortest_path(file: Path | str) -> str:
    return min(os.path.relpath(file), str(file), key=len)
