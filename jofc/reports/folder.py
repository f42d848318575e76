"""Replace the results in a folder all together, or not at all."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .page import REPORT_FILE
from .provenance import SUMMARY_FILE, command_behind

PAIRS_FILE = "pairs.csv"
MATCH_FILES = (PAIRS_FILE, SUMMARY_FILE, REPORT_FILE)
EARLIER_MATCH = "earlier-match"


def check_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse a place that cannot take the results, before any time is spent on them."""
    nearest = _nearest_existing(folder)
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is a file; give --out a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise ValueError(f"{nearest} cannot be written to; give --out another folder")
    sources = {path.resolve() for path in inputs}
    for target in (folder / name for name in names):
        if target.is_dir() or target.resolve() in sources:
            what = "a folder" if target.is_dir() else "an input"
            raise ValueError(f"{target} is {what} and would be overwritten; change --out")


@contextmanager
def replacing(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """A draft folder, whose files move to `folder` once all are written.

    `outdated` names files that only some results have. An earlier result's copy is removed even
    if the draft has none. A matching that another kind of result replaces moves to the subfolder
    `EARLIER_MATCH`, whole. All other files in the folder stay.
    """
    with tempfile.TemporaryDirectory(prefix=".jofc-", dir=_nearest_existing(folder)) as scratch:
        draft, earlier = Path(scratch, "new"), Path(scratch, "earlier")
        draft.mkdir()
        earlier.mkdir()
        yield draft
        names = [file.name for file in draft.iterdir()]
        check_folder(folder, names)
        folder.mkdir(parents=True, exist_ok=True)
        # All earlier files leave before a new one arrives, so the two results never mix.
        leaving = [name for name in sorted({*names, *outdated}) if (folder / name).is_file()]
        going_to = dict.fromkeys(leaving, earlier)
        if command_behind(folder) == "match" and PAIRS_FILE not in names:
            (kept := folder / EARLIER_MATCH).mkdir(exist_ok=True)
            going_to |= {name: kept for name in MATCH_FILES if (folder / name).is_file()}
        moves = [(folder / name, place / name) for name, place in going_to.items()]
        moves += [(draft / name, folder / name) for name in names]
        done = []
        try:
            for source, target in moves:
                source.replace(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.replace(source)
            raise


def refuse_other_result(folder: Path, command: str) -> None:
    """Refuse to replace only a part of another command's result, which would mix the two."""
    earlier = command_behind(folder)
    if earlier in (None, command, "match"):  # `replacing` sets a matching aside.
        return
    what = "a fit" if earlier == "embed" else "placed objects"
    raise ValueError(
        f"{folder} holds {what} from jofc {earlier}, which would be overwritten; change --out"
    )


def _nearest_existing(folder: Path) -> Path:
    return next(place for place in (folder, *folder.absolute().parents) if place.exists())
