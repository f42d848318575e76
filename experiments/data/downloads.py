"""Fetch a public file once, and check it against its digest."""

import hashlib
import os
import shutil
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from ..files import file_digest
from ..tasks import Cost, Task

TIMEOUT_SECONDS = 30
_READABLE = 0o644


class Remote(NamedTuple):
    name: str
    """Its place under `data_dir`."""
    address: str
    """Its place under `data_url`."""
    checksum: str
    """SHA-256 or, if it has 40 digits, git's id of the file."""

    def task(self) -> Task:
        """The task whose folder holds the file as `file`, with its suffix."""
        return Task("download", download, cost=Cost(5), remote=self)


def downloaded(folder: Path) -> Path:
    return next(folder.glob("file.*"))


def download(out: Path, remote: Remote, data_dir: str | None, data_url: str) -> None:
    """The worker adds `data_dir` and `data_url`, since they do not change the result."""
    cache = user_cache_path("jofc") / "data"
    folders = [Path(data_dir).expanduser(), cache] if data_dir else [cache]
    found = [folder / remote.name for folder in folders if (folder / remote.name).is_file()]
    if found and not _is_intact(found[0], remote):
        raise ValueError(f"{found[0]} does not match its checksum; delete it and run again")
    if not found:
        writable = os.access(next(filter(Path.exists, [folders[0], *folders[0].parents])), os.W_OK)
        found = [folders[0 if writable else -1] / remote.name]
        _fetch(f"{data_url.rstrip('/')}/{remote.address}", found[0], remote)
    shutil.copyfile(found[0], out / f"file{found[0].suffix}")


def _fetch(url: str, target: Path, remote: Remote) -> None:
    import pooch

    def checked(url: str, draft: str, _: None) -> None:
        """Pooch knows no git ids, so the digest is checked before it keeps the file."""
        pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)(url, draft, None)
        if not _is_intact(Path(draft), remote):
            raise OSError("what came does not match its checksum")
        # Pooch's draft is private to its owner. Colleagues who share the folder may read the file.
        Path(draft).chmod(target.parent.stat().st_mode & _READABLE)

    try:
        pooch.retrieve(url, None, target.name, target.parent, downloader=checked)
    except OSError as error:
        # The message of a failed connection runs to several lines of internals.
        is_offline = type(error).__name__ == "ConnectionError"
        raise OSError(
            f"could not download {remote.name} ({'no connection' if is_offline else error}); "
            f"get it from {url} and save it as {target}"
        ) from error


def _is_intact(path: Path, remote: Remote) -> bool:
    if len(remote.checksum) == 40:
        content = path.read_bytes()
        return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest() == remote.checksum
    return file_digest(path) == remote.checksum
