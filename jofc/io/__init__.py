"""Read views from files as researchers' programs save them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .arguments import source_files
from .csv_output import write_table

if TYPE_CHECKING:
    from .reading import read_views
    from .single_tables import read_cells, read_table

__all__ = ["read_cells", "read_table", "read_views", "source_files", "write_table"]


def __getattr__(name: str) -> Any:
    # The readers import SciPy, which a workflow that only lists its inputs should not wait for.
    if name in __all__:
        module = ".reading" if name == "read_views" else ".single_tables"
        return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module 'jofc.io' has no attribute {name!r}")
