"""Read views from files as R, QIIME, mothur, MATLAB, NumPy and spreadsheets save them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .arguments import source_files
from .csv_output import write_table

if TYPE_CHECKING:
    from .reading import read_table, read_views

__all__ = ["read_table", "read_views", "source_files", "write_table"]


def __getattr__(name: str) -> Any:
    # The readers import SciPy, which a workflow that only lists its inputs should not wait for.
    if name in __all__:
        return getattr(import_module(".reading", __name__), name)
    raise AttributeError(f"module 'jofc.io' has no attribute {name!r}")
