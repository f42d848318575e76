"""What made a result: the commit, the packages and the machine."""

import getpass
import os
import platform
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib import metadata
from json import loads
from pathlib import Path
from typing import Any

import psutil

from ..files import ROOT

NUMERICAL_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn")
_OTHER_PACKAGES = ("jofc", "pandas", "matplotlib", "hydra-core", "snakemake", "mlflow")


@cache
def software() -> dict[str, Any]:
    packages = versions([*NUMERICAL_PACKAGES, *_OTHER_PACKAGES])
    return {
        "commit": _commit(),
        "versions": {"python": platform.python_version(), **packages},
    }


@cache
def machine() -> dict[str, str]:
    return {"hardware": _hardware(), "user": _user()}


def versions(packages: Iterable[str]) -> dict[str, str]:
    return {name: metadata.version(name) for name in packages}


def _user() -> str:
    # A container's user may have no name.
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return "unknown"


def _commit() -> str:
    with suppress(OSError, subprocess.CalledProcessError):
        if (ROOT / ".git").exists():
            changed = _git("status", "--porcelain", "--", "jofc", "experiments", "conf")
            return _git("rev-parse", "HEAD") + ("-modified" if changed else "")
    # An install from a git address records its commit.
    origin = loads(metadata.distribution("jofc").read_text("direct_url.json") or "{}")
    return str(origin.get("vcs_info", {}).get("commit_id", "unknown"))


def _git(*words: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(ROOT), *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if line.startswith("model name")).split(": ")[1]
    memory = psutil.virtual_memory().total / 2**30
    system = f"{platform.system()} {platform.machine()}"
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {system}"
