"""Which module reads which file. A new format is one module and one row here."""

import re
from importlib import import_module
from pathlib import Path
from types import ModuleType

from .entries import Entry
from .side_files import uncompressed

# A module is imported when it is needed, since most bring a large library.
_BY_SUFFIX = {
    "numpy_files": (".npy", ".npz"),
    "matlab": (".mat",),
    "r_files": (".rdata", ".rda", ".rds"),
    "workbooks": (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    "parquet": (".parquet", ".pq"),
    "hdf5": (".h5", ".hdf5", ".hdf"),
    "anndata": (".h5ad",),
    "qiime": (".qza",),
    "plink": (".dist", ".mdist", ".mibs", ".rel", ".king", ".bin"),
    "nexus": (".nex", ".nexus", ".nxs"),
}
"""Modules with `entries(path)`. Any other suffix is text."""
_BY_FIRST_LINE = {
    "nexus": r"#nexus\b",
    "mega": r"#mega\b",
    "orange": r"\d+(\s+(axis=\d|a?symmetric|(row|col)_labels|labell?ed))+\s*$",
}
"""Formats of text that announce themselves: modules with `read(path, lines, options)`."""
_COMPRESSIBLE = ("plink", "nexus")
_UNREAD = {".numbers", ".qzv", ".biom", ".mtx", ".pkl", ".zip", ".json", ".zst"}
_NUMPY_MARK = b"\x93NUMPY"


def open_file(path: Path) -> dict[str, Entry]:
    if path.is_dir():
        raise ValueError(f"{path} is a folder; name the files in it, such as {path / '*.csv'}")
    if not path.exists():
        raise FileNotFoundError(f"{path}: no such file; check the name and the current folder")
    if (suffix := path.suffix.lower()) in _UNREAD:
        raise ValueError(f"{path}: {suffix} files are not read; export the table as CSV or .xlsx")
    entries: dict[str, Entry] = _module(_reader(path)).entries(path)
    if not entries:
        raise ValueError(f"{path} holds no matrix of real numbers; save the views as matrices")
    return entries


def text_format(first_line: str) -> ModuleType | None:
    for name, pattern in _BY_FIRST_LINE.items():
        if re.match(pattern, first_line.lstrip(), re.IGNORECASE):
            return _module(name)
    return None


def _reader(path: Path) -> str:
    if path.is_file():  # A pipe can be read only once.
        with path.open("rb") as file:
            if file.read(len(_NUMPY_MARK)) == _NUMPY_MARK:  # sourmash gives it any name.
                return "numpy_files"
    for name, suffixes in _BY_SUFFIX.items():
        if (uncompressed(path) if name in _COMPRESSIBLE else path).suffix.lower() in suffixes:
            return name
    return "text"


def _module(name: str) -> ModuleType:
    return import_module(f".{name}", __package__)
