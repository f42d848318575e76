"""Ways to give each object of one view a partner in another, from k pairs that are known."""

from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field
from scipy.optimize import linear_sum_assignment, quadratic_assignment
from scipy.spatial.distance import cdist

from jofc import match

from ...data.dataset import Array
from ...methods import Jofc
from .matchers import MATCHERS, normalized

Name = Literal[
    "jofc.match",
    "row_correlation",
    "FAQ",
    "ridge_CCA",
    "JOFC",
    "JOFC_auto",
    "Procrustes",
    "CCA",
    "Omnibus",
]
Names = Annotated[list[Name], Field(min_length=1)]
_LABELS = {"row_correlation": "row correlation", "FAQ": "seeded FAQ", "ridge_CCA": "ridge CCA"}


class Assigned(NamedTuple):
    """An entry per unknown object of the first view. The second's are counted from 0."""

    partner: Array
    """One to one, with -1 for none."""
    nearest: Array
    """The best candidate, whether or not another object has it."""
    confidence: Array | None = None


def label(name: str) -> str:
    return _LABELS.get(name, name)


def configured(name: str, method: Jofc) -> Jofc:
    """The rivals have no w, so a sweep over it computes them once."""
    return method.model_copy(update={"w": {"JOFC": method.w, "JOFC_auto": "auto"}.get(name, 0.0)})


def fewest_known(name: str, method: Jofc) -> int:
    """An embedding needs more objects than dimensions, and a search for w holds some out."""
    if name in ("jofc.match", *_LABELS):
        return 4
    return max(20, 2 * method.n_components) if name == "JOFC_auto" else method.n_components + 1


def as_ran(name: str, method: Jofc) -> list[dict[str, Any]]:
    """What a task returns as `ran`: the keys of `method` that this one uses."""
    if name in ("jofc.match", *_LABELS):
        return [{"estimator": label(name)}]
    used = method.model_dump(include={"n_components", "normalize"} if name == "Omnibus" else None)
    return [used if name.startswith("JOFC") else used | {"estimator": name}]


def assign(name: str, views: list[Array], k: int, method: Jofc, seed: int) -> Assigned:
    """The first k objects of both square views are the known pairs."""
    known = np.column_stack([np.arange(k)] * 2)
    if name == "jofc.match":
        pairs = match(views, known, random_state=seed).pairs
        partner, nearest = (
            (column - k).fillna(-1).to_numpy(int)
            for column in (pairs["b"], pairs["b"].fillna(pairs["runner_up"]))
        )
        return Assigned(partner, nearest, pairs["confidence"].to_numpy())
    if name == "FAQ":
        options = {"maximize": True, "partial_match": known, "rng": np.random.default_rng(seed)}
        partner = quadratic_assignment(*views, options=options).col_ind[k:] - k
        return Assigned(partner, partner)
    views = normalized([view[:, :k] for view in views], k, method.normalize)
    points = MATCHERS[name]([v[:k] for v in views], [v[k:] for v in views], method, seed)
    costs = cdist(*points, "sqeuclidean")
    return Assigned(linear_sum_assignment(costs)[1], costs.argmin(axis=1))
