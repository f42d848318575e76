"""Whether the points of a sound object lie together, and those of an anomaly apart."""

import numpy as np
from threadpoolctl import threadpool_limits

from jofc.analysis import incommensurability as mean_distance

from .alignment import held_out_points
from .trial import Array, Trial, Unsupported, score


@score(better=None)
def incommensurability(trial: Trial) -> float:
    """The mean distance between a fitted object's points. The anomalies are left out."""
    return float(_apart(trial)[trial.sound].mean())


@score(better="higher", heading="ARI", over="held_out")
def ari(trial: Trial) -> float:
    """The adjusted Rand index between the objects and the clusters that k-means finds among all
    points. It is 1 if each object's points form a cluster of their own, and 0 by chance. The
    anomalies are left out. Where real data have held-out objects, it is measured on those."""
    return cluster_recovery(_judged_points(trial), trial.seed)


@score(better="higher", heading="ARI from random starts", over="held_out")
def ari_random_starts(trial: Trial) -> float:
    """The ARI when k-means starts from random points, as it does in R, which the paper used."""
    return cluster_recovery(_judged_points(trial), trial.seed, init="random")


@score(better=None, heading="confusion ratio")
def ratio(trial: Trial) -> float:
    """The incommensurability of the anomalies over that of the other objects."""
    apart, (is_wrong, _) = _apart(trial), _suspects(trial)
    if not apart[~is_wrong].any():
        raise Unsupported("the points of every sound object coincide")
    return float(apart[is_wrong].mean() / apart[~is_wrong].mean())


@score(better="higher", heading="anomaly AUC")
def anomaly_auc(trial: Trial) -> float:
    """The chance that a known anomaly looks more suspect than another object. It is 1 if they all
    stand out, and 0.5 by chance. An object is as suspect as its points are far apart, unless the
    method has a score of its own."""
    from sklearn.metrics import roc_auc_score  # Slow to import, and planning needs none.

    return float(roc_auc_score(*_suspects(trial)))


@score(better="higher")
def ranked_first(trial: Trial) -> float:
    """The share of the k wrong objects that are among the k most suspect."""
    is_wrong, suspicion = _suspects(trial)
    cut = np.sort(suspicion)[-is_wrong.sum()]
    above, tied = suspicion > cut, suspicion == cut
    chance_of_a_tie = (is_wrong.sum() - above.sum()) / tied.sum()
    return float(np.mean(above[is_wrong] + chance_of_a_tie * tied[is_wrong]))


def cluster_recovery(embedding: Array, seed: int, init: str = "k-means++") -> float:
    """The ARI between the objects and k-means' clusters of all points, one cluster per object."""
    from sklearn.cluster import KMeans
    from sklearn.metrics import adjusted_rand_score

    m, n, d = embedding.shape
    # k-means meets exact ties, which rounding errors would break differently for equal fits.
    points = embedding.reshape(-1, d).astype(np.float32).astype(float)
    with threadpool_limits(1):  # Its sums depend on the thread count.
        clusters = KMeans(n, init=init, n_init=1, random_state=seed).fit_predict(points)
    return float(adjusted_rand_score(np.tile(np.arange(n), m), clusters))


def _judged_points(trial: Trial) -> Array:
    """A method can draw fitted points together whatever the views say, so real data need others."""
    if trial.is_simulated or trial.placed is None:
        return np.asarray(trial.embedding[:, trial.sound])
    return held_out_points(trial)


def _apart(trial: Trial) -> Array:
    return mean_distance(trial.embedding)


def _suspects(trial: Trial) -> tuple[Array, Array]:
    """Whether each object is wrong, and how suspect it looks."""
    if trial.anomalies is None or not trial.anomalies.any():
        raise Unsupported("no object is known to be an anomaly")
    return trial.anomalies, _apart(trial) if trial.suspicion is None else trial.suspicion
