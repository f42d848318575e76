"""What a results folder holds, in brief: enough to tell whether the report or MLflow is behind."""

import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from ..files import LAST_ASKED, RECORD, TRACKING, digest, read_json, write_json
from .catalogue import CURRENT, OLDER_CONFIG, Catalogue
from .stored import Stored, finished, read_index


def holdings(results: Path, *, with_links: bool = False) -> str:
    """A digest that changes when a run or a sweep comes, goes, or becomes the newest again."""
    files = [folder / RECORD for folder in finished(results)]
    made = [(path.parent.name, path.exists() and path.stat().st_mtime_ns) for path in files]
    links = read_index(results / TRACKING).get("runs") if with_links else None
    return digest(made, read_index(results / LAST_ASKED), links)


def asked_for_again(results: Path, folders: Collection[str], command: str = "") -> list[str]:
    """Those of a command's `folders` that look outdated, as after an edit has been undone."""
    records = []
    for folder in finished(results):
        with suppress(OSError, ValueError):
            records.append(Stored(folder, read_json(folder / RECORD), summary={}))
    status, again = Catalogue(records).status, []
    for one in records:
        if status[one.place] == OLDER_CONFIG and one.record["command"] != command:
            continue  # Its own command still gives another config.
        if one.place in folders and status[one.place] != CURRENT:
            again.append(one.place)
    return again


def mark_asked(results: Path, folders: Collection[str]) -> None:
    """Make `folders` the newest again, without touching them."""
    if folders:
        before = read_index(results / LAST_ASKED).get("folders", {})
        write_json(results / LAST_ASKED, {"folders": before | dict.fromkeys(folders, time.time())})
