"""Run a command, and print its outcome, its warnings or its error."""

import io
import sys
import warnings
from argparse import Namespace
from contextlib import nullcontext, redirect_stderr
from importlib import import_module

_COMMANDS = {
    "embed": (".embed", "embed"),
    "transform": (".embed", "transform"),
    "match": (".match", "match_files"),
}
"""The module and the function of each command. Only the one that runs is imported."""


def run(options: Namespace) -> int:
    """Print the outcome and its warnings, or else the error alone, and return the exit status."""
    module, function = _COMMANDS[options.command]
    command = getattr(import_module(module, __package__), function)
    notes: list[str] = []

    def note(message: Warning | str, *_: object, **__: object) -> None:
        if (text := _printable(str(message))) not in notes:
            notes.append(text)

    # Progress is shown only while the standard error is a terminal.
    progress_hidden = redirect_stderr(io.StringIO()) if options.quiet else nullcontext()
    try:
        with warnings.catch_warnings(), progress_hidden:
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = note
            outcome = command(options, notes)
    except (ValueError, OSError, MemoryError) as error:
        print(f"jofc: error: {_printable(_message_of(error))}", file=sys.stderr)
        return 1
    for text in notes:
        print(f"jofc: warning: {text}", file=sys.stderr)
    if not options.quiet:
        # A console in a legacy code page cannot show every label.
        encoding = sys.stdout.encoding or "utf-8"
        print("\n".join(map(_printable, outcome)).encode(encoding, "replace").decode(encoding))
    return 0


def _message_of(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename or 'the output'}: {error.strerror}"
    return str(error) or "the memory ran out; use --landmarks, or fewer objects"


def _printable(text: str) -> str:
    """A label must not move a terminal's cursor."""
    return "".join(character if character.isprintable() else " " for character in text)
