"""Where programs put the labels that they keep in a file of their own.

A workflow lists these files without loading any reader, so they are not in the formats' modules.
"""

import re
from itertools import product
from pathlib import Path

_COMPRESSED = (".gz", ".bz2", ".xz", ".zst")


def uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in _COMPRESSED else path


def plink_ids(path: Path) -> Path:
    return Path(f"{uncompressed(path)}".removesuffix(".bin") + ".id")


def sourmash_labels(path: Path) -> Path:
    return Path(f"{uncompressed(path)}.labels.txt")


def barcodes(path: Path) -> Path | None:
    """The names of the cells of a Matrix Market file."""
    return _beside_matrix(path, ("barcodes",))


def feature_names(path: Path) -> Path | None:
    return _beside_matrix(path, ("features", "genes", "peaks"))


def side_files(path: Path) -> list[Path]:
    sides = (plink_ids(path), sourmash_labels(path), barcodes(path), feature_names(path))
    return [side for side in sides if side is not None and side.is_file()]


def _beside_matrix(path: Path, names: tuple[str, ...]) -> Path | None:
    """Archives put one prefix before all three files, as in GSM1_matrix.mtx, GSM1_barcodes.tsv."""
    plain = uncompressed(path)
    if plain.suffix.lower() != ".mtx":
        return None
    shared = re.sub(r"(matrix|counts?)$", "", plain.stem, flags=re.IGNORECASE)
    prefixes = (f"{plain.stem}.", f"{plain.stem}_", shared, "")
    for parts in product(prefixes, names, (".tsv", ".txt"), ("", *_COMPRESSED)):
        if (side := path.with_name("".join(parts))).is_file():
            return side
    return None
