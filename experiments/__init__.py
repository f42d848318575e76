"""The experiment workflow: Hydra configs in; results, MLflow runs and a report out."""

from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["load_results", "run"]


def load_results(results_dir: str | PathLike[str] = "results") -> "pd.DataFrame":
    """The newest result of every config in a results folder, as one table.

    Parameters
    ----------
    results_dir : str or path
        The folder that `jofc run` wrote to.

    Returns
    -------
    DataFrame
        A row for each score of each replicate, with the columns `data`, `method`, `replicate`,
        `score` and `value`. Further columns say which run it is from, and give that run's
        settings, as `method.w` does. docs/results.md describes them all.
    """
    from .report.tidy import all_rows  # Every job imports this package, so it imports nothing.

    return all_rows(results_dir)


def run(*overrides: str) -> "pd.DataFrame":
    """Do what `jofc run` does with the same words, in a new process.

    Parameters
    ----------
    *overrides : str
        Each is one word of the command, such as "study=comparison", "method.w=30" or "-m".

    Returns
    -------
    DataFrame
        The rows of the runs that these words name, in the form that `load_results` has.

    Raises
    ------
    ValueError
        If the config is refused before any job starts, as for a misspelt key.
    RuntimeError
        If it fails in any other way. The runs that finished are kept.
    """
    from .scripting import run_command

    return run_command(overrides)
