"""Import a study or a data set, ours or the user's."""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

# Before the current folder joins the path, where a clone named jofc would hide the package.
import jofc  # noqa: F401


def load_module(name: str) -> ModuleType:
    """The current folder is searched last, so that no file in it hides an installed package."""
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)
    return import_module(name)
