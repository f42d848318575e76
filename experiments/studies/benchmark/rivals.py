"""Which of the rivals that jofc does not need can run on this machine."""

import shutil
import subprocess
import sys
from functools import cache
from importlib.util import find_spec

MODULES = {"s_gd2": "s_gd2", "PyMDE": "pymde"}
"""The rivals in Python, with their modules. The other rival is R's vegan."""


@cache
def absent() -> dict[str, str]:
    """Each rival that cannot run, with a sentence that says why."""
    reasons = {name: _python_obstacle(module) for name, module in MODULES.items()}
    reasons["vegan"] = _vegan_obstacle()
    return {
        name: f"{name} is left out, because {reason}." for name, reason in reasons.items() if reason
    }


def _python_obstacle(module: str) -> str | None:
    if find_spec(module) is None:
        return "it is not installed"
    # In a process of its own, since a broken package may crash, and PyTorch starts threads.
    if not _succeeds(sys.executable, "-c", f"import {module}"):
        return f"it is installed but Python fails to import {module}"
    return None


def _vegan_obstacle() -> str | None:
    if shutil.which("Rscript") is None:
        return "R is not installed, or Rscript is not on the path"
    if not _succeeds("Rscript", "-e", "library(vegan)"):
        return "R does not have that package or fails to load it"
    return None


def _succeeds(*command: str) -> bool:
    return subprocess.run(command, capture_output=True, check=False).returncode == 0
