"""Read a saved model."""

import os

from .estimator import JOFC
from .indscal import INDSCAL
from .model_archive import damaged, read_archive
from .views import Schema

_ESTIMATORS: dict[str, type[JOFC | INDSCAL]] = {"JOFC": JOFC, "INDSCAL": INDSCAL}
_NEEDED = {
    JOFC: ("w_", "scales_", "landmarks_", "features_"),
    INDSCAL: ("group_space_", "weights_"),
}


def load(path: str | os.PathLike[str]) -> JOFC | INDSCAL:
    """The fitted model that `save` wrote. No code in the file is run."""
    content = read_archive(path)
    try:
        model = _ESTIMATORS[content["estimator"]](**content["options"])
        model.__dict__.update(content["fitted"], schema_=Schema(**content["fitted"]["schema_"]))
        whole = model.embedding_.ndim == 3 and len(model.embedding_) == len(model.schema_.names)
        whole &= all(hasattr(model, name) for name in _NEEDED[type(model)])
    except (KeyError, TypeError, AttributeError) as error:
        raise damaged(path) from error
    if not whole:
        raise damaged(path)
    return model
