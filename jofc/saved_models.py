"""The file of a fitted model, which `save` writes and `jofc.load` reads.

The file is a NumPy archive of plain arrays and one JSON header. It holds no pickle, so opening it
runs no code. A model is written with the lowest format version that can hold it, so that an older
jofc reads all that it can read correctly:

1. the parameters and the fitted attributes;
2. adds the curves of ``normalize="rank"``;
3. adds ordinal fits, sparse feature tables, and tables with categories;
4. adds robust fits, and the coefficients of ``placing="regression"``.
"""

import json
import os
import uuid
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .notices import warn
from .views import Array

FORMAT_VERSION = 4
_LATER_DEFAULTS = {"ordinal": False, "robust": False, "placing": "stress"}
"""These are not written, since a reader of an earlier version may refuse a parameter it lacks."""


def save(model: Any, estimator: type[Any], path: str | os.PathLike[str]) -> None:
    """Write a fitted model as `estimator`, the class of ours that it is or derives from."""
    options = {key: getattr(model, key) for key in estimator().get_params()}
    content = {"options": _plain_options(options), "fitted": _fitted(model)}
    header = {"format_version": _lowest_version(model), "estimator": estimator.__name__}
    write_archive(path, header | content)


def _plain_options(options: dict[str, Any]) -> dict[str, Any]:
    options["dtype"] = np.dtype(options["dtype"]).name
    if isinstance(options["random_state"], np.random.RandomState):
        options["random_state"] = None
    for key in ("w", "init"):
        if key in options and not np.isscalar(options[key]):
            options[key] = np.asarray(options[key], dtype=float)
    if not isinstance(options["metric"], str):
        options["metric"] = list(options["metric"])
    for key, default in _LATER_DEFAULTS.items():
        if key in options and options[key] == default:
            del options[key]
    return options


def _fitted(model: Any) -> dict[str, Any]:
    fitted = {key: value for key, value in vars(model).items() if key.endswith("_")}
    fitted["schema_"] = asdict(model.schema_)
    if not model.schema_.categories:
        del fitted["schema_"]["categories"]  # Readers of versions 1 and 2 do not know it.
    for key in [key for key, value in fitted.items() if not _is_plain(value)]:
        warn(f"{key} is not saved: a model file holds only numbers, text and arrays; use pickle")
        del fitted[key]
    return fitted


def _lowest_version(model: Any) -> int:
    if model.price_ is not None or model._regressions_ is not None:
        return 4
    has_sparse_table = any(sparse.issparse(table) for table in model.features_ or [])
    if model.ordinal or model.transformations_ or has_sparse_table or model.schema_.categories:
        return 3
    return 2 if model.rank_curves_ else 1


def _is_plain(value: object) -> bool:
    try:
        _encode(value)
    except TypeError:
        return False
    return True


def _encode(content: object) -> tuple[str, dict[str, Array]]:
    """JSON text, and the arrays that it refers to by name."""
    arrays: dict[str, Array] = {}

    def set_aside(value: Any) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if sparse.issparse(value):
            rows = value.tocsr()
            return {"__sparse__": [rows.data, rows.indices, rows.indptr], "shape": rows.shape}
        if not isinstance(value, np.ndarray) or value.dtype.hasobject:
            raise TypeError(f"a model file cannot hold this {type(value).__name__}")
        name = f"array_{len(arrays)}"
        arrays[name] = value
        return {"__array__": name}

    return json.dumps(content, default=set_aside), arrays


def write_archive(path: str | os.PathLike[str], content: dict[str, Any]) -> None:
    """Write nested JSON data with arrays in it. The file appears whole or not at all."""
    header, arrays = _encode(content)
    arrays["header"] = np.frombuffer(header.encode(), np.uint8)
    target = Path(path)
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex}")
    try:
        with draft.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def read_archive(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read what `write_archive` wrote."""

    def restore(item: dict[str, Any]) -> object:
        if "__array__" in item:
            return archive[item["__array__"]]
        if "__sparse__" in item:
            matrix = sparse.csr_array(tuple(item["__sparse__"]), shape=tuple(item["shape"]))
            matrix.check_format()
            return matrix
        return item

    with Path(path).open("rb") as file:
        try:
            with np.load(file, allow_pickle=False) as archive:
                header = archive["header"].tobytes()
                content: dict[str, Any] = json.loads(header, object_hook=restore)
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
