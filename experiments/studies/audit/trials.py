"""One data set of the audit study: plant errors, and see which objects each method blames."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from jofc import Audit, audit

from ...data.dataset import Array, load_dataset
from ...engine.splits import complete_views, normalized
from ...methods import AnyMethod, Fitted, Scaling
from ...scores import Trial
from ...scores.agreement import anomaly_auc, ranked_first
from ...settings import Count, Section

UNCHANGED, KNOWN = "0", "own"
"""The names of two outcomes. The others are named by the size of a swap, or by an `Error`."""

Error = Literal["cycle", "slide", "duplicate"]
Partners = dict[int, int]
"""For each wrong object, the object that its sample belongs to, or -1 if there is none."""


class Planting(Section):
    """What a trial does to its data, and asks of the audit."""

    fdr: Annotated[float, Field(gt=0, lt=1)]
    objects: Count | None
    swaps: Count
    sizes: Annotated[list[Annotated[float, Field(gt=0, le=1)]], Field(min_length=1)]
    errors: list[Error] = Field(default_factory=list)
    slide: Annotated[float, Field(gt=0, lt=1)] = 0.25
    known_anomalies: bool = True


def trial(
    out: Path,
    data: Path,
    rival: AnyMethod | None,
    normalize: Scaling,
    planting: Planting,
    seed: int,
) -> dict[str, Any]:
    """One method's outcome for each change to the data, or for the data's known anomalies.

    The method is the audit itself, unless a `rival` is given.
    """
    views, dataset = complete_views(data), load_dataset(data)
    if len(views) < 2:
        raise ValueError("an audit needs at least two views; add one to the data")
    wrong, ran = dataset.truth.get("anomalies", []), [{"estimator": "jofc.audit"}]

    def suspicion(given: list[Array]) -> Array:
        assert rival is not None
        fitted = Fitted(rival, normalized(given, len(given[0]), normalize), seed)
        ran[0] = fitted.ran
        return fitted.suspicion

    if wrong and planting.known_anomalies:
        partners = dict(zip(wrong, dataset.truth.get("partners", [-1] * len(wrong)), strict=True))
        if rival is None:
            # The data as they were stored, and the default seed, as a user would run it.
            found = audit(dataset.arrays, planting.fdr, metric=dataset.metrics)
            outcomes = {KNOWN: _audited(found, partners)}
        else:
            outcomes = {KNOWN: _ranked(suspicion(views), partners)}
    else:
        random = np.random.default_rng(seed)
        sound = np.setdiff1d(np.arange(len(views[0])), wrong)
        drawn = random.permutation(sound)[: planting.objects]
        views = [view[np.ix_(drawn, drawn)] for view in views]
        outcomes = _planted(views, None if rival is None else suspicion, planting, random, seed)
    return {"outcomes": outcomes, "ran": ran}


def _planted(
    views: list[Array],
    rival: Callable[[list[Array]], Array] | None,
    planting: Planting,
    random: np.random.Generator,
    seed: int,
) -> dict[str, dict[str, Any]]:
    n, odd = len(views[0]), int(random.integers(len(views)))
    if 4 * planting.swaps > n:
        raise ValueError(f"study.swaps is {planting.swaps}; use at most a quarter of {n}")
    one, other = random.permutation(n)[: 2 * planting.swaps].reshape(2, -1).tolist()
    swaps = dict(zip(one + other, other + one, strict=True))
    changes = {f"{size:g}": (exchanged(views[odd], swaps, size), swaps) for size in planting.sizes}
    run = list(range(max(2, round(planting.slide * n))))
    errors = {
        "cycle": _moved_on(one + other),
        "slide": _moved_on(run),
        "duplicate": dict(zip(one, other, strict=True)),
    }
    changes |= {
        kind: (relabelled(views[odd], errors[kind]), errors[kind]) for kind in planting.errors
    }
    outcomes = {}
    if rival is None:
        unchanged = audit(views, planting.fdr, random_state=seed)
        outcomes[UNCHANGED] = _audited(unchanged, {})
    for change, (view, partners) in changes.items():
        changed = [*views[:odd], view, *views[odd + 1 :]]
        if rival is None:
            found = audit(changed, planting.fdr, random_state=seed)
            outcomes[change] = _audited(found, partners, odd, unchanged)
        else:
            outcomes[change] = _ranked(rival(changed), partners)
    return outcomes


def _moved_on(objects: list[int]) -> Partners:
    """Each label gets the sample before it, and the first gets the last."""
    return dict(zip(objects, objects[-1:] + objects[:-1], strict=True))


def relabelled(view: Array, partners: Partners) -> Array:
    """The view with each wrong object's sample replaced by its partner's."""
    source = np.arange(len(view))
    source[[*partners]] = [*partners.values()]
    return np.asarray(view[np.ix_(source, source)])


def exchanged(view: Array, partners: Partners, size: float) -> Array:
    """Each object moved this share of the way to its partner, as if the view were Euclidean."""
    if size == 1:
        return relabelled(view, partners)  # Exactly, so that tied values stay tied.
    mixing = np.eye(len(view))
    mixing[[*partners], [*partners]], mixing[[*partners], [*partners.values()]] = 1 - size, size
    squares = mixing @ view**2 @ mixing.T
    squares = (squares + squares.T - squares.diagonal() - squares.diagonal()[:, None]) / 2
    np.fill_diagonal(squares, 0)
    return np.asarray(np.sqrt(np.maximum(squares, squares.T).clip(0)))


def _audited(
    found: Audit, partners: Partners, odd: int | None = None, unchanged: Audit | None = None
) -> dict[str, Any]:
    """What the audit flagged and named, if `partners` are the errors in the view `odd`."""
    flagged, p = found.objects["flagged"].to_numpy(), found.objects["p"]
    is_wrong = np.isin(np.arange(len(flagged)), [*partners])
    is_false = flagged & ~is_wrong
    outcome = {"objects": len(flagged), "flags": flagged.sum(), "power": found.power}
    if not partners:
        return outcome | {"p": p.dropna().to_numpy()}
    is_new = is_false if unchanged is None else is_false & ~unchanged.objects["flagged"].to_numpy()
    moves = found.relabelling
    if unchanged is not None:
        # Whether the data's own exchanges are right is not known, so they do not count.
        moves = moves[~moves["label"].isin(set(unchanged.relabelling["label"]) - set(partners))]
    outcome |= {
        "wrong": len(partners),
        "found": (flagged & is_wrong).sum(),
        "new_false": is_new.sum(),
        "named": len(moves),
        "recall": flagged[is_wrong].mean(),
        "false_share": is_false.sum() / max(1, flagged.sum()),
    }
    if min(partners.values()) >= 0:
        n_right = 0
        for row in moves.itertuples():
            label, owner = row.label, row.belongs_to
            if odd is not None and row.view != str(odd) and not row.view_is_known:
                label, owner = owner, label  # The same move, as the other view sees it.
            n_right += partners.get(label) == owner
        outcome |= {"named_right": n_right, "right_partner": n_right / len(partners)}
    return outcome | _ranked(-p.fillna(1).to_numpy(), partners)


def _ranked(scores: Array, partners: Partners) -> dict[str, Any]:
    judged = Trial(anomalies=np.isin(np.arange(len(scores)), [*partners]), suspicion=scores)
    return {"ranked_first": ranked_first(judged), "anomaly_auc": anomaly_auc(judged)}
