"""Save and load a fitted model.

The file is a NumPy archive of plain arrays and one JSON header. It holds no pickle, so opening it
runs no code. A model is written with the lowest format version that can hold it, so that an older
jofc reads all that it can read correctly:

1. the parameters and the fitted attributes;
2. adds the curves of ``normalize="rank"``;
3. adds ordinal fits, sparse feature tables, and tables with categories.
"""

import json
import os
import uuid
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from .notices import warn
from .views import Array, Schema

if TYPE_CHECKING:
    from .base_estimator import BaseEmbedding
    from .estimator import JOFC
    from .indscal import INDSCAL

FORMAT_VERSION = 3
_REQUIRED = {
    "JOFC": {"embedding_", "schema_", "scales_", "w_", "landmarks_", "features_"},
    "INDSCAL": {"embedding_", "schema_", "scales_", "group_space_", "weights_"},
}
"""The estimators, by their names in `jofc`, with the attributes that `transform` needs."""


def load(path: str | os.PathLike[str]) -> "JOFC | INDSCAL":
    """Read a fitted model that its `save` method wrote.

    No code in the file is run. A model of your own subclass is therefore returned as a plain
    `JOFC` or `INDSCAL`.

    Parameters
    ----------
    path : str or path-like
        The model file, from this version of jofc or an earlier one.

    Returns
    -------
    JOFC or INDSCAL
        The model, with its parameters and fitted attributes.

    Raises
    ------
    ValueError
        If the file is damaged, is not a model, or needs a newer version of jofc.

    Examples
    --------
    >>> import tempfile
    >>> from jofc import JOFC, load
    >>> model = JOFC(1).fit([[3.0, 7.0, 4.0]])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     model.save(f"{folder}/model.npz")
    ...     load(f"{folder}/model.npz").embedding_.shape
    (1, 3, 1)
    """
    content = read_archive(path)
    try:
        fitted, options = content["fitted"], content["options"]
        # Earlier versions stored a subclass under its own name, with its own parameters.
        name = "INDSCAL" if "group_space_" in fitted else "JOFC"
        model = _estimator(name)()
        model.set_params(**{key: options[key] for key in model.get_params() if key in options})
        model.__dict__.update(fitted, schema_=Schema(**fitted["schema_"]))
        has_all_views = len(model.embedding_) == len(model.schema_.names)
        is_whole = _REQUIRED[name] <= fitted.keys() and model.embedding_.ndim == 3 and has_all_views
    except (KeyError, TypeError, AttributeError) as error:
        raise _damaged(path) from error
    if not is_whole:
        raise _damaged(path)
    return model


def save(model: "BaseEmbedding", path: str | os.PathLike[str]) -> None:
    """Write a fitted model. A subclass is written as the estimator that it derives from."""
    name = next(name for name in _REQUIRED if isinstance(model, _estimator(name)))
    options = {key: getattr(model, key) for key in _estimator(name)().get_params()}
    content = {"estimator": name, "options": _plain_options(options), "fitted": _fitted(model)}
    write_archive(path, {"format_version": _lowest_version(model), **content})


def _estimator(name: str) -> "type[JOFC] | type[INDSCAL]":
    """The class of that name. It is looked up when needed, since its module imports this one."""
    estimator: type[JOFC] | type[INDSCAL] = getattr(import_module("jofc"), name)
    return estimator


def _plain_options(options: dict[str, Any]) -> dict[str, Any]:
    options["dtype"] = np.dtype(options["dtype"]).name
    if isinstance(options["random_state"], np.random.RandomState):
        options["random_state"] = None
    for key in ("w", "init"):
        if key in options and not np.isscalar(options[key]):
            options[key] = np.asarray(options[key], dtype=float)
    if not isinstance(options["metric"], str):
        options["metric"] = list(options["metric"])
    if not options["ordinal"]:
        del options["ordinal"]  # Readers of versions 1 and 2 refuse a parameter that they lack.
    return options


def _fitted(model: "BaseEmbedding") -> dict[str, Any]:
    fitted = {key: value for key, value in vars(model).items() if key.endswith("_")}
    fitted["schema_"] = asdict(model.schema_)
    if not model.schema_.categories:
        del fitted["schema_"]["categories"]  # Readers of versions 1 and 2 do not know it.
    for key in [key for key, value in fitted.items() if not _is_plain(value)]:
        warn(f"{key} is not saved: a model file holds only numbers, text and arrays; use pickle")
        del fitted[key]
    return fitted


def _lowest_version(model: "BaseEmbedding") -> int:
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
            raise _damaged(path) from error
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path}: the model has format version {version} and this jofc reads up to "
            f"{FORMAT_VERSION}; upgrade jofc"
        )
    return content


def _damaged(path: str | os.PathLike[str]) -> ValueError:
    return ValueError(f"{path}: not a jofc model, or a damaged one; restore it or fit again")
