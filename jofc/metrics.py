"""Dissimilarities from a table of features, under any metric that `fit` takes."""

from typing import Any

import numpy as np
from scipy.spatial.distance import squareform

from .views import PRECOMPUTED, Array, metrics
from .views.alignment import align
from .views.arguments import table_for
from .views.sources import make_sources

__all__ = ["check_metric", "distances"]


def check_metric(name: str) -> str:
    """Check the name of a metric without computing anything.

    Parameters
    ----------
    name : str
        "precomputed", or any name that `distances` takes.

    Returns
    -------
    str
        The name in lower case, and in SciPy's spelling if it was one of R's.

    Raises
    ------
    ValueError
        If there is no such metric.

    Examples
    --------
    >>> check_metric("Manhattan")
    'cityblock'
    """
    usual = metrics.scipy_name(name) if isinstance(name, str) else ""
    if name != PRECOMPUTED and not metrics.is_known(usual):
        raise ValueError(
            f"there is no metric {name!r}; choose aitchison, gower, hellinger, or one of "
            "scipy.spatial.distance.pdist's, such as euclidean, cosine or braycurtis"
        )
    return usual


def distances(table: Any, metric: str) -> Array:
    """Compute the dissimilarity of every pair of rows, as `fit` does for a table of features.

    Parameters
    ----------
    table : (n, p) array, DataFrame, AnnData or SciPy sparse matrix
        A row for each object and a column for each feature. NaN is a value that is not known,
        and a pair then uses the features that both objects have.
    metric : str
        Any metric of `scipy.spatial.distance.pdist`, R's name for one, or one of these:

        - "hellinger" is the Euclidean distance between the square roots of the rows' proportions.
        - "aitchison" is the Euclidean distance between the rows' centred logarithms. If the
          table has any zero, its smallest positive value is first added to every cell. For
          counts that is usually a pseudocount of 1.
        - "gower" is for tables that mix numbers and categories. It is the mean over the features
          of a number's difference divided by its range, and of 0 or 1 for a category.
          An ordered pandas category counts as a number: its position among its categories.

    Returns
    -------
    (n(n − 1)/2,) array
        The condensed matrix, in the order of `pdist`.

    References
    ----------
    Aitchison, J. (1986). The Statistical Analysis of Compositional Data. Chapman and Hall.

    Gower, J. C. (1971). A general coefficient of similarity and some of its properties.
    Biometrics 27, 857–871.

    Legendre, P. and Gallagher, E. D. (2001). Ecologically meaningful transformations for
    ordination of species data. Oecologia 129, 271–280.

    Examples
    --------
    >>> import pandas as pd
    >>> soil = pd.DataFrame({"water": [10, 20, 30], "cover": ["moss", "moss", "litter"]})
    >>> distances(soil, "gower")
    array([0.25, 1.  , 0.75])
    """
    if check_metric(metric) == PRECOMPUTED:
        raise ValueError("'precomputed' computes nothing; name a metric, such as euclidean")
    views = align([table_for(table, "the table", metric)], ["0"], [metric], [None])
    found = make_sources(views)[0].matrix()
    return found if found.ndim == 1 else np.asarray(squareform(found, checks=False))
