"""QIIME 2's .qza: a zip archive with a distance matrix or a feature table under <uuid>/data."""

import io
import re
import zipfile
from dataclasses import replace
from functools import partial

from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from . import biom
from .archives import require_room
from .decoding import decoded_lines
from .entries import Entry, Format
from .input_file import InputFile, parsing
from .text import text_table

_TABLE = re.compile(r"[^/]+/data/(distance-matrix\.tsv|feature-table\.biom)")
_METADATA = re.compile(r"[^/]+/metadata\.yaml")


def _read(file: InputFile, options: ReadOptions) -> FileTable:
    path = file.path
    with parsing(path, "a QIIME 2 artifact"), zipfile.ZipFile(file.source()) as archive:
        found = [member for member in archive.infolist() if _TABLE.fullmatch(member.filename)]
        if len(found) != 1:
            raise ValueError(
                f"{path} is of type {_type(archive)}, not DistanceMatrix or FeatureTable; give "
                "one of those, or export the table as text"
            )
        require_room(path, found)
        content = io.BytesIO(archive.read(found[0]))
        if found[0].filename.endswith(".biom"):
            import h5py

            with h5py.File(content) as root:
                table = biom.hdf5_table(file, root).with_labels_checked(options)
            return replace(table, form="QIIME 2, a FeatureTable")
    lines = decoded_lines(path, content, options.encoding)
    table = text_table(path, lines, replace(options, labels="both"))
    return replace(table, form="QIIME 2, a DistanceMatrix")


def _type(archive: zipfile.ZipFile) -> str:
    for name in filter(_METADATA.fullmatch, archive.namelist()):
        with archive.open(name) as file:
            if found := re.search(r"^type: *(\S+)", file.read(1000).decode(), re.MULTILINE):
                return found[1]
    raise ValueError("it has no metadata.yaml")


FORMAT = Format(
    name="QIIME 2",
    suffixes=(".qza",),
    sniff=None,  # Workbooks and NumPy's archives are zip files too.
    read=lambda file: {"": Entry(partial(_read, file))},
)
