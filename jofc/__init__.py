"""Embed several dissimilarity matrices on the same objects in one space.

Each matrix is called a view. `JOFC` and `INDSCAL` embed the views, `audit` finds the objects that
they disagree about, and `match` pairs objects across views. With many views, `bootstrap` says how
sure each object's place is. `read_views` reads views from files, and `load` reads a saved model.
`jofc.reference` has the paper's algorithms in plain NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .estimator import JOFC
    from .indscal import INDSCAL
    from .io import read_views
    from .loading import load
    from .matching import Audit, Matches, audit, match
    from .resampling import bootstrap
    from .views import Schema, Views

__all__ = [
    "INDSCAL",
    "JOFC",
    "Audit",
    "Matches",
    "Schema",
    "Views",
    "audit",
    "bootstrap",
    "load",
    "match",
    "read_views",
]
__version__ = "0.3.0"

_MODULE_OF = {
    "INDSCAL": ".indscal",
    "JOFC": ".estimator",
    "Audit": ".matching",
    "Matches": ".matching",
    "Schema": ".views",
    "Views": ".views",
    "audit": ".matching",
    "bootstrap": ".resampling",
    "load": ".loading",
    "match": ".matching",
    "read_views": ".io",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `jofc --help` does not wait for the scientific stack.
    if name in _MODULE_OF:
        return getattr(import_module(_MODULE_OF[name], __name__), name)
    raise AttributeError(f"module 'jofc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
