"""Cell Ranger's .h5: counts with a row per feature and a column per cell."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from scipy import sparse

from ..tables.file_table import FileTable
from ..tables.options import ReadOptions
from .entries import Entry, Format
from .hdf5_nodes import Node, is_dataset, loaded, opened, root_passes, sparse_matrix
from .input_file import InputFile
from .named_arrays import child, origin_of

_KIND = "a Cell Ranger file"
_PARTS = {"barcodes", "data", "indices", "indptr", "shape"}


def _groups(root: Node) -> list[str]:
    """Cell Ranger 3 and later write the group "matrix", and version 2 one group per genome."""
    groups = {name: node for name, node in root.items() if node and not is_dataset(node)}
    return [name for name, group in groups.items() if _PARTS.issubset(group)]


def _entries(file: InputFile) -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    with opened(file, _KIND) as root:
        groups = _groups(root)
        for group in groups:
            types = root[group].get("features/feature_type")
            kinds = [] if types is None else loaded(file.path, types).tolist()
            name = group if len(groups) > 1 else ""
            found |= by_feature_type(name, partial(_read, file, group, name), kinds)
    return found


def _read(file: InputFile, key: str, name: str, options: ReadOptions) -> FileTable:
    with opened(file, _KIND) as root:
        group = root[key]
        counts = sparse_matrix(file.path, group, sparse.csc_array, group["shape"][()])
        ids = group.get("features/id", group.get("genes"))
        features = None if ids is None else loaded(file.path, ids).tolist()
        cells = loaded(file.path, group["barcodes"]).tolist()
    origin = origin_of(file.path, name)
    table = FileTable(origin, counts, features, cells, "Cell Ranger", objects_in_columns=True)
    return table.with_labels_checked(options)


def by_feature_type(
    name: str, read: Callable[[ReadOptions], FileTable], kinds: list[str]
) -> dict[str, Entry]:
    """Genes, antibodies and peaks are counted on unlike scales, so each type is a view.

    `read` gives the whole table, and `kinds` has the type of each of its rows.
    """

    def read_kind(kind: str, options: ReadOptions) -> FileTable:
        table = read(options)
        if len(kinds) != table.values.shape[0]:
            raise ValueError(f"{table.origin} lacks the types of some features; save it again")
        chosen = [row for row, own in enumerate(kinds) if own == kind]
        rows = table.rows and [table.rows[row] for row in chosen]
        origin = f"{table.origin}:{kind}"
        return replace(table, origin=origin, values=table.values[chosen, :], rows=rows)

    if len(set(kinds)) < 2:
        return {name: Entry(read)}
    return {child(name, kind): Entry(partial(read_kind, kind)) for kind in dict.fromkeys(kinds)}


FORMAT = Format(
    name="Cell Ranger",
    suffixes=(".h5",),
    sniff=lambda file: root_passes(file, lambda root: bool(_groups(root))),
    read=_entries,
)
