"""QIIME 2's .qza: a zip archive with the matrix under <uuid>/data."""

import io
import re
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from .archives import require_room
from .decoding import decoded_lines
from .entries import Entry, parsing
from .text import text_table

_MATRIX = re.compile(r"[^/]+/data/distance-matrix\.tsv")
_METADATA = re.compile(r"[^/]+/metadata\.yaml")


def entries(path: Path) -> dict[str, Entry]:
    return {"": Entry(partial(_read, path))}


def _read(path: Path, options: ReadOptions) -> FileTable:
    with parsing(path, "a QIIME 2 artifact"), zipfile.ZipFile(path) as archive:
        found = [member for member in archive.infolist() if _MATRIX.fullmatch(member.filename)]
        if len(found) != 1:
            raise ValueError(
                f"{path} is of type {_type(archive)}, not DistanceMatrix; give the result of "
                "`qiime diversity beta`, or export the table as text"
            )
        require_room(path, found)
        lines = decoded_lines(path, io.BytesIO(archive.read(found[0])), options.encoding)
    table = text_table(path, lines, replace(options, labels="both"))
    return replace(table, form="QIIME 2, a DistanceMatrix")


def _type(archive: zipfile.ZipFile) -> str:
    for name in filter(_METADATA.fullmatch, archive.namelist()):
        with archive.open(name) as file:
            if found := re.search(r"^type: *(\S+)", file.read(1000).decode(), re.MULTILINE):
                return found[1]
    raise ValueError("it has no metadata.yaml")
