"""The one evaluator: it scores any method's embedding from the points and the data alone."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, roc_auc_score
from threadpoolctl import threadpool_limits

from jofc.analysis import incommensurability, matching_auc

from ...data.dataset import Array, load_dataset
from ...files import read_result
from ...methods import load_embedding, views_as_fitted

_LEVEL = 0.05
"""The conventional share of matched pairs that the test behind `power` may reject."""


def score(out: Path, data: Path, fitted: Path, seed: int) -> dict[str, Any]:
    """The task that scores a fit."""
    dataset, embedding, result = load_dataset(data), load_embedding(fitted), read_result(fitted)
    anomalous = np.isin(np.arange(embedding.shape[1]), dataset.truth.get("anomalies", []))
    apart = incommensurability(embedding)
    scores: dict[str, Any] = {
        name: result[name]
        for name in ("seconds", "stress1", "n_iter", "converged")
        if name in result
    }
    views = views_as_fitted(data, fitted)
    if views is not None:
        scores["fidelity_error"] = stress1(embedding, views, w=0)
    # Both are relative, and an exact fit should not win or lose by its rounding error.
    for name in scores.keys() & {"stress1", "fidelity_error"}:
        scores[name] = round(scores[name], 12)
    scores["incommensurability"] = apart[~anomalous].mean()
    scores["ari"] = cluster_recovery(embedding[:, ~anomalous], seed)
    # The paper used R, whose k-means starts from random points.
    scores["ari_random_starts"] = cluster_recovery(embedding[:, ~anomalous], seed, init="random")
    if anomalous.any():
        scores["ratio"] = apart[anomalous].mean() / apart[~anomalous].mean()
        scores["anomaly_auc"] = roc_auc_score(anomalous, apart)
    return scores


def raw_stress(embedding: Array, views: list[Array], w: float) -> float:
    """The paper's σ over all observed pairs, straight from its definition."""
    pairs = zip(embedding, map(_condensed, views), strict=True)
    fidelity = sum(np.nansum((pdist(points) - delta) ** 2) for points, delta in pairs)
    spread = len(embedding) * ((embedding - embedding.mean(axis=0)) ** 2).sum()
    return float(fidelity + w * spread)


def stress1(embedding: Array, views: list[Array], w: float) -> float:
    squares = sum(np.nansum(_condensed(view) ** 2) for view in views)
    return float(np.sqrt(raw_stress(embedding, views, w) / squares))


def cluster_recovery(embedding: Array, seed: int, init: str = "k-means++") -> float:
    """The ARI between the objects and k-means' clusters of all points, one cluster per object."""
    m, n, d = embedding.shape
    # k-means meets exact ties, which rounding errors would break differently for equal fits.
    points = embedding.reshape(-1, d).astype(np.float32).astype(float)
    with threadpool_limits(1):  # Its sums depend on the thread count.
        means = KMeans(n, init=init, n_init=1, random_state=seed)
        clusters = means.fit_predict(points)
    return float(adjusted_rand_score(np.tile(np.arange(n), m), clusters))


def matching_scores(distances: Array) -> dict[str, float]:
    """Entry (j, l) is from held-out object j in one view to held-out object l in another.

    Retrieval goes both ways, and a tie counts as its chance. Power is the share of unmatched
    pairs beyond the distance that 5% of the matched ones exceed.
    """
    matched, both_ways = distances.diagonal(), np.stack([distances, distances.T])
    closer, tied = (both_ways < matched[:, None]).sum(2), (both_ways == matched[:, None]).sum(2)
    unmatched = distances[~np.eye(len(distances), dtype=bool)]
    return {
        **{f"top{k}": float(((k - closer) / tied).clip(0, 1).mean()) for k in (1, 10)},
        "auc": matching_auc(distances),
        "power": float((unmatched > np.quantile(matched, 1 - _LEVEL)).mean()),
    }


def _condensed(view: Array) -> Array:
    return np.asarray(view if view.ndim == 1 else squareform(view, checks=False))
