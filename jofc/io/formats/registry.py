"""The formats that are read, and the choice of one for a file.

The docstring in `__init__.py` shows how to add a format. Every format's module is imported for
every file, so it imports a large library only inside the function that needs it.
"""

from pathlib import Path

from . import (
    anndata,
    biom,
    cell_ranger,
    hdf5,
    matlab,
    matrix_market,
    mega,
    mothur,
    nexus,
    numpy_files,
    orange,
    parquet,
    phylip,
    plink,
    plink_components,
    qiime,
    r_files,
    text,
    workbooks,
)
from .entries import Entry, Format
from .input_file import InputFile

FORMATS: tuple[Format, ...] = (
    numpy_files.FORMAT,
    r_files.FORMAT,
    parquet.FORMAT,
    workbooks.FORMAT,
    qiime.FORMAT,
    matlab.FORMAT,
    anndata.FORMAT,
    cell_ranger.FORMAT,
    biom.FORMAT,
    hdf5.FORMAT,
    matrix_market.FORMAT,
    plink.FORMAT,
    plink_components.FORMAT,
    mothur.FORMAT,
    nexus.FORMAT,
    mega.FORMAT,
    orange.FORMAT,
    phylip.FORMAT,
    text.FORMAT,
)
"""The sniffers are asked in this order, so a kind of HDF5 or of text precedes the general one."""


def open_file(path: Path) -> dict[str, Entry]:
    """The tables that a file holds, by name. A file that is one table has the name ""."""
    if path.is_dir():
        example = min(path.glob("*.mtx*"), default=path / "*.csv")
        raise ValueError(f"{path} is a folder; name the files in it, such as {example}")
    if not path.exists():
        raise FileNotFoundError(f"{path}: no such file; check the name and the current folder")
    file = InputFile(path)
    entries = _format_of(file).read(file)
    if not entries:
        raise ValueError(f"{path} holds no matrix of real numbers; save the views as matrices")
    return entries


def _format_of(file: InputFile) -> Format:
    """The content decides. If no sniffer knows it, the suffix does, as for a damaged file."""
    for known in FORMATS:
        if known.sniff is not None and known.sniff(file):
            return known
    for known in FORMATS:
        if known is not text.FORMAT and file.suffix in known.suffixes:
            return known
    listed = ", ".join(f"{known.name} ({' '.join(known.suffixes)})" for known in FORMATS[::-1])
    raise ValueError(
        f"{file.path} is damaged, or its format is not one that jofc reads; export the table as "
        f"CSV. These formats are read, whether compressed or not: {listed}"
    )
