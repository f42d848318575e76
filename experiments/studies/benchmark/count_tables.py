"""Real tables of counts, as the Bray-Curtis and Jaccard views that ordinal fits are used on."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy import sparse

from jofc.metrics import distances

from ...data import citeseer, mfeat
from ...data.dataset import Array, save_dataset
from ...data.downloads import downloaded
from ...tasks import Cost, Task

Table = Literal["digits", "mfeat", "citeseer"]
Metric = Literal["braycurtis", "jaccard"]
TABLE_NAMES = {"digits": "8 x 8 digits", "mfeat": "mfeat's pixels", "citeseer": "CiteSeer's words"}
METRIC_NAMES: dict[Metric, str] = {"braycurtis": "Bray-Curtis", "jaccard": "Jaccard"}
USUAL_METRIC: dict[Table, Metric] = {
    "digits": "braycurtis",
    "mfeat": "braycurtis",
    "citeseer": "jaccard",  # It says only which words occur.
}


def view_task(table: Table, metric: Metric, n: int) -> Task:
    """One view of n random rows of a table, or of all its rows if it has fewer."""
    remote = {"mfeat": mfeat.remote("pix"), "citeseer": citeseer.FILE}.get(table)
    source = None if remote is None else remote.task()
    settings: dict[str, Any] = {"table": table, "metric": metric, "n": n}
    return Task("generate", generate, cost=Cost(5, 500), source=source, **settings)


def generate(
    out: Path, source: Path | None, table: Table, metric: Metric, n: int
) -> dict[str, Any]:
    counts = _read(table, source)
    counts = counts[np.random.default_rng(0).permutation(len(counts))[:n]]
    # Bray-Curtis compares relative abundances, and Jaccard presence and absence.
    rows = counts > 0 if metric == "jaccard" else counts / counts.sum(axis=1, keepdims=True)
    # Rounding keeps the order of a sum's terms from breaking ties.
    view = distances(rows, metric).round(12)
    title = f"{METRIC_NAMES[metric]} of {TABLE_NAMES[table]}"
    return save_dataset(out, {title: view}, key=f"{table}_{metric}")


def _read(table: Table, source: Path | None) -> Array:
    from scipy.io import loadmat
    from sklearn.datasets import load_digits

    if source is None:
        return np.asarray(load_digits().data)
    if table == "mfeat":
        # The last column is the digit's class.
        return np.loadtxt(downloaded(source), delimiter=",", skiprows=1)[:, :-1]
    return np.asarray(sparse.csr_array(loadmat(downloaded(source))["X"]).toarray(), dtype=float)
