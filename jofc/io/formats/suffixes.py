"""Which module reads which file. A new format is a module with `entries(path)`, and a row here."""

from importlib import import_module
from pathlib import Path

from .entries import Entry

# A reader is imported when it is needed, since each brings a large library.
_READERS = {
    ".npy": "numpy_files",
    ".npz": "numpy_files",
    ".mat": "matlab",
    ".rdata": "r_files",
    ".rda": "r_files",
    ".rds": "r_files",
    ".xlsx": "workbooks",
    ".xlsm": "workbooks",
}
_UNREAD = {".xls", ".ods", ".numbers", ".qza", ".biom", ".parquet", ".pkl", ".h5", ".zip", ".json"}


def open_file(path: Path) -> dict[str, Entry]:
    if path.is_dir():
        raise ValueError(f"{path} is a folder; name the files in it, such as {path / '*.csv'}")
    if not path.exists():
        raise FileNotFoundError(f"{path}: no such file; check the name and the current folder")
    suffix = path.suffix.lower()
    if suffix in _UNREAD:
        raise ValueError(f"{path}: {suffix} files are not read; export the table as CSV or .xlsx")
    reader = import_module(f".{_READERS.get(suffix, 'text')}", __package__)
    entries: dict[str, Entry] = reader.entries(path)
    if not entries:
        raise ValueError(f"{path} holds no matrix of real numbers; save the views as matrices")
    return entries
