"""`jofc run` from a script or a notebook.

It gets a process of its own. So it reads the user's modules as they are on the disk, and nothing
that the caller has imported or patched can change a result.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from .__main__ import FOLDERS_FILE, REFUSED
from .report.tidy import rows_of_folders

_LINES_IN_AN_ERROR = 40


def run_command(words: Sequence[str]) -> pd.DataFrame:
    if wrong := [word for word in words if not isinstance(word, str)]:
        raise TypeError(f'give each word as a string, as in run("seed=1"), and not {wrong[0]!r}')
    with tempfile.TemporaryDirectory() as scratch:
        listing = Path(scratch, "folders.json")
        status, last_lines = _start_and_relay(words, listing)
        if status == REFUSED:
            raise ValueError(last_lines)
        if status:
            raise RuntimeError(f"jofc run failed. It ended with:\n{last_lines}")
        folders = list(map(Path, json.loads(listing.read_text()))) if listing.exists() else []
    if not folders or not all(folder.exists() for folder in folders):
        raise RuntimeError("jofc run made no results; leave out options such as -n and --cfg")
    return rows_of_folders(folders)


def _start_and_relay(words: Sequence[str], listing: Path) -> tuple[int, str]:
    """The exit status and the last lines. A notebook shows only what Python itself prints."""
    environment = {**os.environ, FOLDERS_FILE: str(listing), "PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-Pum", __package__, "run", *words]
    lines: deque[str] = deque(maxlen=_LINES_IN_AN_ERROR)
    with subprocess.Popen(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                print(line, end="", file=sys.stderr)
                lines.append(line)
        except KeyboardInterrupt:
            process.send_signal(signal.SIGINT)  # A notebook may interrupt only its kernel.
            process.communicate()
            raise
    return process.returncode, "".join(lines).strip()
