"""Replace the results in a folder all together, or not at all."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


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
def replacing(folder: Path) -> Iterator[Path]:
    """A draft folder, whose files move to `folder` once all are written. Others there stay."""
    with tempfile.TemporaryDirectory(prefix=".jofc-", dir=_nearest_existing(folder)) as scratch:
        draft, earlier = Path(scratch, "new"), Path(scratch, "earlier")
        draft.mkdir()
        earlier.mkdir()
        yield draft
        names = [file.name for file in draft.iterdir()]
        check_folder(folder, names)
        folder.mkdir(parents=True, exist_ok=True)
        # All earlier files leave before a new one arrives, so the two results never mix.
        moves = [(folder / name, earlier / name) for name in names if (folder / name).exists()]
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


def _nearest_existing(folder: Path) -> Path:
    return next(place for place in (folder, *folder.absolute().parents) if place.exists())
