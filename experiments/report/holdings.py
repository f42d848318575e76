"""What a results folder holds, in brief: enough to tell whether the report or MLflow is behind."""

import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from ..files import LAST_ASKED, RECORD, TRACKING, digest, read_json, write_json
from .stored import Stored, finished, made_by_older_code, newest_of, read_index


def holdings(results: Path, *, with_links: bool = False) -> str:
    """A digest that changes when a run or a sweep comes, goes, or becomes the newest again."""
    files = [folder / RECORD for folder in finished(results)]
    made = [(path.parent.name, path.exists() and path.stat().st_mtime_ns) for path in files]
    links = read_index(results / TRACKING).get("runs") if with_links else None
    return digest(made, read_index(results / LAST_ASKED), links)


def asked_for_again(results: Path, folders: Collection[str]) -> list[str]:
    """Those of a command's `folders` that look outdated, as after an edit has been undone."""
    records = []
    for folder in finished(results):
        with suppress(OSError, ValueError):
            records.append(Stored(folder, read_json(folder / RECORD), summary={}))
    shown = {one.place for one in newest_of(records)} - made_by_older_code(records)
    return sorted(({one.place for one in records} - shown).intersection(folders))


def mark_asked(results: Path, folders: Collection[str]) -> None:
    """Make `folders` the newest again, without touching them."""
    if folders:
        before = read_index(results / LAST_ASKED).get("folders", {})
        write_json(results / LAST_ASKED, {"folders": before | dict.fromkeys(folders, time.time())})
