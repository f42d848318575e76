"""The model file: a NumPy archive of plain arrays and one JSON header. It holds no pickle."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

import numpy as np

FORMAT_VERSION = 2


def write_archive(path: str | os.PathLike[str], content: dict[str, Any]) -> None:
    """Write nested JSON data with arrays in it. The file appears whole or not at all."""
    arrays: dict[str, Any] = {}

    def set_aside(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            arrays[name := f"array_{len(arrays)}"] = value
            return {"__array__": name}
        return value.item()

    header = json.dumps({"format_version": FORMAT_VERSION, **content}, default=set_aside)
    target = Path(path)
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}")
    try:
        with draft.open("wb") as file:
            np.savez(
                file, allow_pickle=False, header=np.frombuffer(header.encode(), "u1"), **arrays
            )
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def read_archive(path: str | os.PathLike[str]) -> dict[str, Any]:
    with Path(path).open("rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                content: dict[str, Any] = json.loads(
                    archive["header"].tobytes(),
                    object_hook=lambda item: (
                        archive[item["__array__"]] if "__array__" in item else item
                    ),
                )
            version = int(content["format_version"])
        except Exception as error:  # A damaged archive can raise nearly anything.
            raise damaged(path) from error
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path}: the model has format version {version} and this jofc reads up to "
            f"{FORMAT_VERSION}; upgrade jofc"
        )
    return content


def damaged(path: str | os.PathLike[str]) -> ValueError:
    return ValueError(f"{path}: not a jofc model, or a damaged one; restore it or fit again")
