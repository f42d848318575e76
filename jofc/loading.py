"""Turn a model's file back into the estimator that wrote it."""

import os

from .estimator import JOFC
from .indscal import INDSCAL
from .saved_models import damaged, read_archive
from .views import Schema

_REQUIRED = {
    JOFC: {"embedding_", "schema_", "scales_", "w_", "landmarks_", "features_"},
    INDSCAL: {"embedding_", "schema_", "scales_", "group_space_", "weights_"},
}
"""The attributes that each estimator's `transform` needs."""


def load(path: str | os.PathLike[str]) -> JOFC | INDSCAL:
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
        estimator = INDSCAL if "group_space_" in fitted else JOFC
        model: JOFC | INDSCAL = estimator()
        model.set_params(**{key: options[key] for key in model.get_params() if key in options})
        model.__dict__.update(fitted, schema_=Schema(**fitted["schema_"]))
        has_all_views = len(model.embedding_) == len(model.schema_.names)
        has_all_parts = _REQUIRED[estimator] <= fitted.keys()
        is_whole = has_all_parts and model.embedding_.ndim == 3 and has_all_views
    except (KeyError, TypeError, AttributeError) as error:
        raise damaged(path) from error
    if not is_whole:
        raise damaged(path)
    return model
