"""One data set of the audit study: plant exchanges, and see which objects each method blames."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import orthogonal_procrustes
from sklearn.metrics import roc_auc_score

from jofc import audit
from jofc.analysis import incommensurability

from ..data.dataset import Array
from ..files import read_result
from ..methods import Jofc
from .shared.matchers import complete_views, normalized

AUDIT = "jofc.audit"
METHODS = (AUDIT, "incommensurability", "Procrustes", "row correlation")


def trial(
    out: Path,
    data: Path,
    name: str,
    method: Jofc,
    fdr: float,
    objects: int | None,
    swaps: int,
    sizes: list[float],
    seed: int,
) -> dict[str, Any]:
    """One method's outcome at each size, where 0 is clean; or at "own", the data's anomalies."""
    views, truth = complete_views(data), read_result(data)["truth"]
    random, outcomes = np.random.default_rng(seed), {}
    if len(views) < 2:
        raise ValueError("an audit needs at least two views; add one to the data")
    if wrong := truth.get("anomalies"):
        partners = dict(zip(wrong, truth.get("partners", [-1] * len(wrong)), strict=True))
        outcomes["own"] = _outcome(name, views, partners, method, fdr, seed)
    else:
        order = random.permutation(len(views[0]))[:objects]
        if 4 * swaps > len(order):
            raise ValueError(f"study.swaps is {swaps}; use at most a quarter of {len(order)}")
        views, odd = [view[np.ix_(order, order)] for view in views], random.integers(len(views))
        one, other = random.permutation(len(order))[: 2 * swaps].reshape(2, -1).tolist()
        partners = dict(zip(one + other, other + one, strict=True))
        for size in [0.0] * (name == AUDIT) + sizes:
            changed = [exchanged(v, partners, size) if i == odd else v for i, v in enumerate(views)]
            planted = partners if size else {}
            outcomes[f"{size:g}"] = _outcome(name, changed, planted, method, fdr, seed)
    ran = {"incommensurability": method, "Procrustes": method.model_copy(update={"w": 0.0})}
    used = ran[name].model_dump() if name in ran else {"estimator": name}
    return {"outcomes": outcomes, "ran": [used]}


def exchanged(view: Array, partners: dict[int, int], size: float) -> Array:
    """Each object moved this share of the way to its partner, as if the view were Euclidean."""
    if size == 0:
        return view
    mixing = np.eye(len(view))
    mixing[[*partners], [*partners]], mixing[[*partners], [*partners.values()]] = 1 - size, size
    squares = mixing @ view**2 @ mixing.T
    squares = (squares + squares.T - squares.diagonal() - squares.diagonal()[:, None]) / 2
    np.fill_diagonal(squares, 0)
    return np.asarray(np.sqrt(np.maximum(squares, squares.T).clip(0)))


def _outcome(
    name: str, views: list[Array], partners: dict[int, int], method: Jofc, fdr: float, seed: int
) -> dict[str, Any]:
    """`partners` has each wrong object, and whom it should look like, or -1."""
    is_wrong, outcome = np.isin(np.arange(len(views[0])), [*partners]), {}
    if name == AUDIT:
        found = audit(views, fdr, random_state=seed).objects
        flagged, like = found["flagged"].to_numpy(), found["looks_like"].fillna(-1).to_numpy(int)
        scores = -found["p"].fillna(1).to_numpy()
        outcome = {"flags": flagged.sum(), "named": (like >= 0).sum()}
        outcome["false_share"] = (flagged & ~is_wrong).sum() / max(1, flagged.sum())
        if not partners:
            return outcome | {"p": found["p"].dropna().to_numpy()}
        outcome["recall"] = flagged[is_wrong].mean()
        if min(partners.values()) >= 0:
            outcome["right_partner"] = np.mean(like[[*partners]] == [*partners.values()])
    else:
        scores = _rival(name, views, method, seed)
    # A tie at the cut counts as its chance.
    cut = np.sort(scores)[-len(partners)]
    places = (len(partners) - (scores > cut).sum()) / (scores == cut).sum()
    first = np.mean((scores > cut)[is_wrong] + places * (scores == cut)[is_wrong])
    return outcome | {"ranked_first": first, "anomaly_auc": roc_auc_score(is_wrong, scores)}


def _rival(name: str, views: list[Array], method: Jofc, seed: int) -> Array:
    if name == "row correlation":
        rows = [view - view.mean(axis=1, keepdims=True) for view in views]
        rows = [x / np.linalg.norm(x, axis=1, keepdims=True).clip(1e-300) for x in rows]
        return -np.asarray(sum((x * y).sum(axis=1) for x, y in combinations(rows, 2)))
    views = normalized(views, len(views[0]), method.normalize)
    changes = {"w": 0.0} if name == "Procrustes" else {}
    points = method.build(random_state=seed, **changes).fit_transform(views)
    if name == "Procrustes":
        points = np.array([x @ orthogonal_procrustes(x, points[0])[0] for x in points])
    return incommensurability(points)
