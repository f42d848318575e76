"""The commands that pages and descriptions tell their readers to type."""

import shlex
from pathlib import Path


def repeat_command(run: Path | str, *overrides: str) -> str:
    """`run` is a run's config.yaml, or its id. In its own folder, it would be found, not made."""
    return shlex.join(["jofc", "run", "--from-run", str(run), *overrides, "results_dir=again"])


def dashboard_command(results: Path, shared_store: str | None) -> str:
    words = ["jofc", "ui"]
    if results != Path("results"):
        words.append(override("results_dir", str(results)))
    if shared_store:
        words.append(override("tracking.uri", shared_store))
    return shlex.join(words)


def override(key: str, text: str) -> str:
    """Hydra would take a comma for a sweep, and a bracket for a list."""
    return f"{key}='{text}'" if set(text) & set(",[]{}") else f"{key}={text}"
