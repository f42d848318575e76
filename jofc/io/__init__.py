"""Read views from files as R, QIIME, mothur, MATLAB, NumPy and spreadsheets save them."""

from .arguments import source_files
from .reading import read_table, read_views

__all__ = ["read_table", "read_views", "source_files"]
