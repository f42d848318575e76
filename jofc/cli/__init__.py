"""The `jofc` command. The scientific stack is imported only once a command needs it."""

import atexit
import gc
import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

from ..notices import progress, without_progress
from .parser import WORKFLOW_COMMANDS, parse

if TYPE_CHECKING:
    from ..reports import write_fit

__all__ = ["main", "write_fit"]

_INTERRUPTED = 130
"""The status by which a shell knows that Ctrl-C ended a command."""
_ALLOCATIONS_PER_COLLECTION = 100_000
"""Python's default of 700 has it search the libraries for garbage hundreds of times a command."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a `jofc` command.

    Parameters
    ----------
    arguments : list of str, optional
        The words that follow "jofc". By default they are those of this process.

    Returns
    -------
    int
        The exit status, which is 0 on success.
    """
    given = list(sys.argv[1:] if arguments is None else arguments)
    if given and given[0] in WORKFLOW_COMMANDS:
        os.execv(sys.executable, [sys.executable, "-Pm", "jofc_experiments", *given])
    options = parse(given)
    options.line = shlex.join(["jofc", *given])
    try:
        with without_progress() if options.quiet else nullcontext():
            with _starting_the_process() if arguments is None else nullcontext():
                from .commands import run

            return run(options)
    except KeyboardInterrupt:
        print("jofc: interrupted", file=sys.stderr)
        return _INTERRUPTED


@contextmanager
def _starting_the_process() -> Iterator[None]:
    """Keep the garbage collector away from the libraries, which stay until the process ends.

    Searching their objects, while they load and again at the exit, took a quarter of a short run.
    """
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)
    gc.disable()
    try:
        with progress("Starting"):
            yield
    finally:
        gc.freeze()
        gc.enable()


def __getattr__(name: str) -> Any:
    if name == "write_fit":
        from ..reports import write_fit

        return write_fit
    raise AttributeError(f"module 'jofc.cli' has no attribute {name!r}")
