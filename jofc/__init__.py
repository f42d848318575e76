"""Embed several dissimilarity matrices on the same objects in one space."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .estimator import JOFC
    from .indscal import INDSCAL
    from .io import read_views
    from .matching import audit, match
    from .saved_models import load

__all__ = ["INDSCAL", "JOFC", "audit", "load", "match", "read_views"]
__version__ = "0.1.0"

_HOMES = {
    "audit": ".matching",
    "match": ".matching",
    "JOFC": ".estimator",
    "load": ".saved_models",
    "INDSCAL": ".indscal",
    "read_views": ".io",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `jofc --help` does not wait for the scientific stack.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module 'jofc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
