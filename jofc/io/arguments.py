"""Arguments of the form "file" or "file:NAME"."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from .formats.side_files import side_files

Argument: TypeAlias = str | os.PathLike[str]


def source_files(paths: Argument | Iterable[Argument]) -> list[Path]:
    """List the files that `read_views` would read, without opening any of them.

    Parameters
    ----------
    paths : str or path, or a list of them
        As for `read_views`.

    Returns
    -------
    list of Path
        The file behind each argument, and then any files of labels beside them, such as PLINK's
        .id or Cell Ranger's barcodes.tsv.

    Examples
    --------
    >>> [str(path) for path in source_files(["data.mat:TE", "traits.csv"])]
    ['data.mat', 'traits.csv']
    """
    files = [split_argument(argument)[0] for argument in as_list(paths)]
    return files + [side for path in files for side in side_files(path)]


def as_list(paths: Argument | Iterable[Argument]) -> list[Argument]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def split_argument(argument: Argument) -> tuple[Path, str | None]:
    """The file, and the name of the view that is chosen. Either may hold a colon itself."""
    if not isinstance(argument, str | os.PathLike):
        raise ValueError(
            f"expected a file name, got {type(argument).__name__}; give arrays and DataFrames "
            "straight to fit"
        )
    text = os.fspath(argument)
    cuts = [len(text), *(at for at in reversed(range(len(text))) if text[at] == ":")]
    existing = (at for at in cuts if Path(text[:at]).expanduser().exists() and at)
    # A file that a workflow has yet to make ends at the first colon that follows a suffix.
    plausible = (at for at in reversed(cuts) if Path(text[:at]).suffix)
    cut = next(existing, None) or next(plausible, len(text))
    return Path(text[:cut]).expanduser(), text[cut + 1 :] or None
