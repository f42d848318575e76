"""Plain files that appear whole or not at all."""

import hashlib
import json
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

FORMAT_VERSION = 3
"""Of everything under the results folder, and of the runs logged to MLflow."""
RECORD, RESULT, CONFIG = "task.json", "result.json", "config.yaml"
SOURCE = "source"
"""In a run's folder: copies of the user's own modules and configs."""
DRAFTS = ".drafts"
TRACKING = "tracking.json"
"""Says which store the results were logged to, and the address of each one's run."""
LAST_ASKED = "last_asked.json"
"""Says when a command asked again for a folder that a newer one had replaced."""
BUSY_FOLDER = "another run is using this folder; wait for it to end, or set another results_dir"

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
"""Where the Snakefile and conf/ are: inside an installed package, or beside it in a checkout."""


def digest(*parts: Any) -> str:
    """Twelve hexadecimal digits that stand for JSON data."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


def without_password(text: str) -> str:
    """Any address in `text`, fit to be shown."""
    return re.sub(r"(://[^:/@\s]*):[^/\s]*@", r"\1@", text)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def read_json(path: Path) -> Any:
    content = json.loads(path.read_bytes())
    if content.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise ValueError(f"{path} was written by a newer jofc; upgrade jofc")
    return content


def write_json(path: Path, content: dict[str, Any]) -> None:
    """NumPy's numbers and arrays are written as plain ones."""
    versioned = {"format_version": FORMAT_VERSION, **content}
    with new_file(path) as draft:
        draft.write_text(json.dumps(versioned, default=lambda value: value.tolist()))


def read_result(folder: Path) -> dict[str, Any]:
    """What the task that made `folder` returned."""
    return dict(read_json(folder / RESULT)["result"])


@contextmanager
def new_file(target: Path) -> Iterator[Path]:
    """A path to write to. It replaces `target` if the block ends without an error."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}")
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def new_folder(target: Path, results: Path) -> Iterator[Path]:
    """An empty folder to fill. It replaces `target` if the block ends without an error."""
    workspace = results / DRAFTS / uuid.uuid4().hex
    (draft := workspace / "new").mkdir(parents=True)
    try:
        yield draft
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            target.rename(workspace / "old")
        draft.rename(target)
    finally:
        shutil.rmtree(workspace, ignore_errors=True)


def remove_folder(target: Path, results: Path) -> None:
    """It goes at once, so that an interruption leaves no half of it."""
    (results / DRAFTS).mkdir(exist_ok=True)
    shutil.rmtree(target.rename(results / DRAFTS / uuid.uuid4().hex))


@contextmanager
def locked(results: Path) -> Iterator[None]:
    """One command at a time may change a results folder. The lock ends with its process."""
    lock = FileLock(results / ".lock", timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise ValueError(BUSY_FOLDER) from None
    try:
        yield
    finally:
        lock.release()
