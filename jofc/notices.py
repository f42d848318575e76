"""How the library speaks to its user while it works: warnings and progress."""

import inspect
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

QUIET_SECONDS = 2.0
"""A step that ends sooner than this shows no progress."""
_SECONDS_PER_REDRAW = 0.5
_LIBRARY = ("jofc.", "contextlib.", "sklearn.utils.")
"""Our modules, and those whose wrappers stand between a caller and our functions."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the user's line, however deep in the library it arose."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and f"{frame.f_globals.get('__name__')}.".startswith(_LIBRARY):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def progress(what: str, total: int | None = None, *, verbose: int = 0) -> Iterator[Any]:
    """Show on a terminal that a long step is running, and remove the line when it ends.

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
    tqdm
        Call its `update()` after each part.
    """
    is_shown = bool(verbose) or (sys.stderr is not None and sys.stderr.isatty())
    with tqdm(
        desc=what,
        total=total,
        bar_format=None if total else "{desc}: {elapsed}{postfix}",
        disable=not is_shown,
        delay=0 if verbose else QUIET_SECONDS,
        leave=bool(verbose),
        miniters=0,
    ) as bar:
        if not is_shown:
            yield bar
            return
        finished = threading.Event()

        def keep_the_clock_running() -> None:
            while not finished.wait(_SECONDS_PER_REDRAW):
                bar.update(0)

        clock = threading.Thread(target=keep_the_clock_running, daemon=True)
        clock.start()
        try:
            yield bar
        finally:
            finished.set()
            clock.join()
