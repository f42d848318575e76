"""The folder of results that a command writes: its tables, summary.json and report.html."""

from .outputs import write_fit

__all__ = ["write_fit"]
