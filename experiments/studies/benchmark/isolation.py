"""Run a measurement in a process of its own, so that its failure or delay costs no other.

A fresh process also makes the peak of memory the measurement's own.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil
from pydantic import validate_call

from ...measuring import watching_load
from .findings import Finding, Findings

_REQUEST, _FINDINGS = "request.pickle", "findings.json"


def measure(out: Path, function: str, arguments: dict[str, Any], limit: float) -> dict[str, Any]:
    """The task: whatever "module:name" reports within `limit` seconds, as `Findings`."""
    with tempfile.TemporaryDirectory() as name, watching_load() as load:
        folder, before = Path(name), _seconds_of_children()
        (folder / _REQUEST).write_bytes(pickle.dumps((function, arguments)))
        # A measurement that is stopped cannot delete its files, so they go into this folder.
        environment = {**os.environ, "TMPDIR": name}
        child = subprocess.Popen([sys.executable, "-Pm", __name__, name], env=environment)
        try:
            status = child.wait(limit)
            failure = f"Its process ended with status {status}." if status else ""
        except subprocess.TimeoutExpired:
            failure = f"It was stopped after {limit:g} seconds."
        finally:
            _stop(child)
        found = Findings()
        if (folder / _FINDINGS).exists():
            found = Findings.model_validate_json((folder / _FINDINGS).read_bytes())
    found.failure = found.failure or failure
    load["others"] -= _seconds_of_children() - before
    # The time of a stopped process's own children is not counted, and would seem to be others'.
    return {**found.model_dump(), "load": None if failure else load}


def findings_of(function: str, arguments: dict[str, Any]) -> Iterator[Finding]:
    """Call a measurement. Its annotations turn a config section back into itself."""
    module, _, name = function.partition(":")
    yield from validate_call(getattr(import_module(module), name))(**arguments)


def _seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _stop(child: subprocess.Popen[bytes]) -> None:
    """End the process, if it still runs, and those that it started."""
    if child.poll() is None:
        for process in [*psutil.Process(child.pid).children(recursive=True), child]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        child.wait()


def _serve(folder: Path) -> None:
    """Store each finding at once, so that it is kept if a later step never ends."""
    found = Findings()

    def store() -> None:
        (draft := folder / "draft").write_text(found.model_dump_json(), encoding="utf-8")
        draft.replace(folder / _FINDINGS)

    try:
        for finding in findings_of(*pickle.loads((folder / _REQUEST).read_bytes())):
            found.add(finding)
            store()
    except Exception as error:
        found.failure = f"It failed with {type(error).__name__}: {' '.join(str(error).split())}"
        store()
        raise  # The job's log gets the traceback.


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
