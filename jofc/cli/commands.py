"""Run a command, and print its outcome, its warnings or its error."""

import re
import sys
import warnings
from argparse import Namespace
from typing import Any

from .embed import embed, transform
from .match import match_files

_COMMANDS = {"embed": embed, "transform": transform, "match": match_files}
_FLAGS = {
    "n_components": "--dim",
    "n_landmarks": "--landmarks",
    "max_iter": "--max-iter",
    "normalize": "--normalize",
    "dtype": "--dtype",
    "tol": "--tol",
    "fdr": "--fdr",
}
_PARAMETER = re.compile(rf"(?<![^ (])({'|'.join(_FLAGS)})(?![^ ,=])")


def run(options: Namespace) -> int:
    """Print the outcome and its warnings, or else the error alone, as one line."""
    notes: list[str] = []

    def note(message: Warning | str, *_: Any, **__: Any) -> None:
        if (text := _one_line(message)) not in notes:
            notes.append(text)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = note
        try:
            outcome = _COMMANDS[options.command](options, notes)
        except (ValueError, OSError, MemoryError) as error:
            print(f"jofc: error: {_one_line(error)}", file=sys.stderr)
            return 1
    for text in notes:
        print(f"jofc: warning: {text}", file=sys.stderr)
    if not options.quiet:
        # A console in a legacy code page cannot show every label.
        encoding = sys.stdout.encoding or "utf-8"
        print("\n".join(map(_printable, outcome)).encode(encoding, "replace").decode(encoding))
    return 0


def _one_line(problem: BaseException | str) -> str:
    """A message of the library's, with flags in place of the parameters' names."""
    if isinstance(problem, OSError) and problem.strerror:
        return _printable(f"{problem.filename or 'the output'}: {problem.strerror}")
    text = str(problem) or "out of memory; use --landmarks, or fewer objects"
    text = _PARAMETER.sub(lambda name: _FLAGS[name[0]], text)
    return _printable(re.sub(r"""--normalize=["']rank["']""", "--normalize rank", text))


def _printable(text: str) -> str:
    """A label must not move a terminal's cursor."""
    return "".join(character if character.isprintable() else " " for character in text)
