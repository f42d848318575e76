"""The `jofc` command. The scientific stack is imported only once a command needs it."""

import os
import shlex
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .parser import WORKFLOW_COMMANDS, parse

if TYPE_CHECKING:
    from .outputs import write_fit

__all__ = ["main", "write_fit"]

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    given = list(sys.argv[1:] if arguments is None else arguments)
    if given and given[0] in WORKFLOW_COMMANDS:
        os.execv(sys.executable, [sys.executable, "-Pm", "jofc_experiments", *given])
    options = parse(given)
    options.line = shlex.join(["jofc", *given])
    try:
        from .commands import run

        return run(options)
    except KeyboardInterrupt:
        print("jofc: interrupted", file=sys.stderr)
        return _INTERRUPTED


def __getattr__(name: str) -> Any:
    if name == "write_fit":
        from .outputs import write_fit

        return write_fit
    raise AttributeError(f"module 'jofc.cli' has no attribute {name!r}")
