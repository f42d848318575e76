"""What made a result: the version, the command and the inputs' digests."""

import hashlib
import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .. import __version__

FORMAT_VERSION = 1
SUMMARY_FILE = "summary.json"


def summary_of(
    details: dict[str, Any], warnings: Iterable[str], command: str | None, inputs: Iterable[Path]
) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "jofc_version": __version__,
        **details,
        "warnings": [str(warning) for warning in warnings],
        "command": command,
        "inputs": [{"path": str(path), "sha256": _digest(path)} for path in dict.fromkeys(inputs)],
    }


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    (folder / SUMMARY_FILE).write_text(json.dumps(summary, indent=2) + "\n")


def command_behind(folder: Path) -> str | None:
    """The command whose result a folder holds, told by keys that every release has written."""
    try:
        summary = json.loads((folder / SUMMARY_FILE).read_text())
    except (OSError, ValueError):
        return None
    if not isinstance(summary, dict) or "jofc_version" not in summary:
        return None
    if "n_known" in summary:
        return "match"
    return "embed" if "stress" in summary else "transform"


def or_none(value: float) -> float | None:
    """JSON has no NaN."""
    return None if math.isnan(value) else float(value)


def _digest(path: Path) -> str | None:
    if not path.is_file():  # A pipe cannot be read again.
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
