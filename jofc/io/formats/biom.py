"""BIOM: counts with a row per taxon and a column per sample. Version 1 is JSON, and 2 is HDF5."""

import json
import re
from functools import partial

import numpy as np
from scipy import sparse

from ...views.memory import require_memory
from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from .entries import Entry, Format
from .hdf5_nodes import Node, is_hdf5, loaded, opened, root_passes, sparse_matrix
from .input_file import InputFile, parsing
from .sparse_arrays import checked_sparse

_KIND = "a BIOM file"
_NAMES_ITSELF = re.compile(rb'"format"\s*:\s*"Biological Observation Matrix|biom-format\.org')
_MEMORY_PER_JSON_BYTE = 12
"""Python's lists of numbers take about this many times their text."""


def _is_biom(file: InputFile) -> bool:
    if file.first_line.startswith("{"):
        return _NAMES_ITSELF.search(file.start) is not None
    return root_passes(file, lambda root: "observation/ids" in root and "sample/matrix" in root)


def _read(file: InputFile, options: ReadOptions) -> FileTable:
    if not is_hdf5(file):
        return _json_table(file).with_labels_checked(options)
    with opened(file, _KIND) as root:
        return hdf5_table(file, root).with_labels_checked(options)


def hdf5_table(file: InputFile, root: Node) -> FileTable:
    taxa, samples = (
        [*map(str, loaded(file.path, root[f"{axis}/ids"]))] for axis in ("observation", "sample")
    )
    shape = (len(taxa), len(samples))
    counts = sparse_matrix(file.path, root["sample/matrix"], sparse.csc_array, shape)
    return FileTable(str(file.path), counts, taxa, samples, "BIOM 2", objects_in_columns=True)


def _json_table(file: InputFile) -> FileTable:
    with parsing(file.path, _KIND), file.open() as stream:
        text = stream.read()
        way_out = "convert it to BIOM 2 (biom convert --to-hdf5)"
        require_memory(_MEMORY_PER_JSON_BYTE * len(text), f"reading {file.path}", way_out)
        content = json.loads(text)
        taxa, samples = ([str(one["id"]) for one in content[axis]] for axis in ("rows", "columns"))
        data, shape = np.array(content["data"], dtype=float), (len(taxa), len(samples))
        if content["matrix_type"] == "dense":
            counts = data.reshape(shape)
        else:
            rows, columns, values = data.reshape(-1, 3).T
            places = (rows.astype(int), columns.astype(int))
            counts = checked_sparse(sparse.coo_array((values, places), shape))
    return FileTable(str(file.path), counts, taxa, samples, "BIOM 1", objects_in_columns=True)


FORMAT = Format(
    name="BIOM",
    suffixes=(".biom",),
    sniff=_is_biom,
    read=lambda file: {"": Entry(partial(_read, file))},
)
