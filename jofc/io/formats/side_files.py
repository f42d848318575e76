"""Where programs put the labels that they keep in a file of their own."""

from pathlib import Path

_COMPRESSED = (".gz", ".bz2", ".xz")


def uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in _COMPRESSED else path


def plink_ids(path: Path) -> Path:
    return Path(f"{uncompressed(path)}".removesuffix(".bin") + ".id")


def sourmash_labels(path: Path) -> Path:
    return Path(f"{path}.labels.txt")


def side_files(path: Path) -> list[Path]:
    return [side for side in (plink_ids(path), sourmash_labels(path)) if side.is_file()]
