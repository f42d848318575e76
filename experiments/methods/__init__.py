"""The methods that a study can compare, and what is common to fitting any of them.

A method is a class, and a file in conf/method/ that names it as `_target_`. Ours are written the
same way as a user's, a module for each, and nothing else lists them. The library's estimators,
JOFC and INDSCAL, have checked sections of their own in `sections`.
"""

from .fitted import PLACED_FOR_IT, Fitted, as_run, pair_up, warm_up
from .fitting import cost_of, fit, fit_task, load_embedding, views_as_fitted
from .sections import (
    PAPERS_FJOFC,
    SCALINGS,
    AnyMethod,
    Indscal,
    Jofc,
    Method,
    Own,
    Scaling,
    three_way,
)

__all__ = [
    "PAPERS_FJOFC",
    "PLACED_FOR_IT",
    "SCALINGS",
    "AnyMethod",
    "Fitted",
    "Indscal",
    "Jofc",
    "Method",
    "Own",
    "Scaling",
    "as_run",
    "cost_of",
    "fit",
    "fit_task",
    "load_embedding",
    "pair_up",
    "three_way",
    "views_as_fitted",
    "warm_up",
]
