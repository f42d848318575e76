"""How the library speaks to its user while it works: warnings and progress."""

import inspect
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from tqdm import tqdm

QUIET_SECONDS = 2.0
"""A step that ends sooner than this shows no progress."""
_SECONDS_PER_REDRAW = 0.5
_LIBRARY = ("jofc.", "contextlib.", "sklearn.utils.")
"""Our modules, and those whose wrappers stand between a caller and our functions."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the user's line, however deep in the library it arose."""
    if (held := _held.get()) is not None and category is UserWarning:
        held.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and f"{frame.f_globals.get('__name__')}.".startswith(_LIBRARY):
        frame, level = frame.f_back, level + 1
    line = _line.get()
    if line is not None:
        line.clear()
    warnings.warn(message, category, stacklevel=level)


_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


@contextmanager
def holding_warnings(messages: list[str]) -> Iterator[None]:
    """Add to `messages` what `warn` would issue, for the caller to issue later."""
    token = _held.set(messages)
    try:
        yield
    finally:
        _held.reset(token)


@dataclass(eq=False)
class Step:
    """A piece of work that is under way. Changing it costs next to nothing, and draws nothing."""

    what: str
    total: int | None
    done: int = 0
    remark: str = ""
    began: float = field(default_factory=time.monotonic)

    def update(self, count: int = 1) -> None:
        """Count `count` more of the `total` parts as done."""
        self.done += count

    def note(self, remark: str) -> None:
        """Say what the step is doing now, in place of what was said before."""
        self.remark = remark

    def __str__(self) -> str:
        parts = [tqdm.format_interval(time.monotonic() - self.began)]
        if self.total:
            parts.append(f"{self.done:,} of {self.total:,} ({self.done / self.total:.0%})")
        if self.remark:
            parts.append(self.remark)
        return f"{self.what}: {', '.join(parts)}"


class _Line:
    """One line of standard error, on which a thread keeps drawing the innermost step."""

    def __init__(self, step: Step, *, stays: bool) -> None:
        self.step, self._stays = step, stays
        self._bar: tqdm | None = None
        self._finished = threading.Event()
        self._clock = threading.Thread(target=self._keep_drawing, daemon=True)
        self._clock.start()

    def _keep_drawing(self) -> None:
        seconds = 0 if self._stays else QUIET_SECONDS
        while not self._finished.wait(seconds):
            self._draw()
            seconds = _SECONDS_PER_REDRAW

    def _draw(self) -> None:
        if self._bar is None:
            self._bar = tqdm(desc=str(self.step), bar_format="{desc}", leave=self._stays)
        else:
            self._bar.set_description_str(str(self.step))

    def clear(self) -> None:
        if self._bar is not None:
            self._bar.clear()

    def close(self) -> None:
        self._finished.set()
        self._clock.join()
        if self._stays:
            self._draw()
        if self._bar is not None:
            self._bar.close()


_line: ContextVar[_Line | None] = ContextVar("line", default=None)
_is_quiet = ContextVar("is_quiet", default=False)


@contextmanager
def without_progress() -> Iterator[None]:
    """Show no progress, even on a terminal, unless a step asks for it with `verbose`."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


@contextmanager
def progress(what: str, total: int | None = None, *, verbose: int = 0) -> Iterator[Step]:
    """Show on a terminal that a long step is running, and remove the line when it ends.

    A step that begins inside another takes over its line, and gives it back when it ends.

    Parameters
    ----------
    what : str
        The step, such as "Auditing".
    total : int or None
        How many parts the step has. Without it, only the time that has passed is shown.
    verbose : int
        If this is not 0, the line is shown at once, outside a terminal too, and it stays.

    Yields
    ------
    Step
        Call its `update()` after each part, or its `note(text)` to say what it is doing.
    """
    step, line = Step(what, total), _line.get()
    if line is not None:
        outer, line.step = line.step, step
        try:
            yield step
        finally:
            line.step = outer
    elif verbose or (not _is_quiet.get() and sys.stderr is not None and sys.stderr.isatty()):
        line = _Line(step, stays=bool(verbose))
        token = _line.set(line)
        try:
            yield step
        finally:
            _line.reset(token)
            line.close()
    else:
        yield step
