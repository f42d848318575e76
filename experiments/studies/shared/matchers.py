"""The methods that find an object's partner in another view, from some pairs that are known.

To add one, write its function here and give it an entry in `MATCHERS`. Nothing else lists them.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field
from scipy.linalg import orthogonal_procrustes
from scipy.optimize import linear_sum_assignment, quadratic_assignment
from scipy.sparse.linalg import eigsh
from scipy.spatial.distance import cdist

from jofc import JOFC, match

from ...data.dataset import Array
from ...methods import Jofc
from ...names import THREE_NAMES, display_name
from ...tasks import Task
from .splits import normalized

_RIDGES, _FITTED_SHARE = (0.001, 0.03, 0.3, 1.0, 3.0, 10.0), 0.75
"""Ridge CCA tries each ridge on this share of the known pairs, and scores it on the rest."""
_COORDINATES = 200
"""Of classical scaling, for ridge CCA. The ridge leaves further ones next to no weight."""
_ROUNDING = 1e-9
"""An eigenvalue below this share of the largest one is rounding error."""
_FEWEST_KNOWN, _FEWEST_TO_CHOOSE_W = 4, 20
"""Known pairs that leave some to hold out, for the choice of a ridge and for that of w."""


class Assigned(NamedTuple):
    """An entry per unknown object of the first view. The second's are counted from 0."""

    partner: Array
    """One to one, with -1 for none."""
    nearest: Array
    """The best candidate, whether or not another object has it."""
    confidence: Array | None = None


Placer = Callable[[list[Array], list[Array], Jofc, int], list[Array]]
"""From the known pairs' two square views, the other objects' rows against them, the `method`
section and a seed, to each view's other objects as points in one space."""
Assigner = Callable[[list[Array], int, int], Assigned]
"""From two square views, the number of their first objects that are known pairs, and a seed."""


@dataclass(frozen=True)
class Matcher:
    """A method, which has a function either to `place` objects or to `assign` partners."""

    label: str
    """Its name among the stored metrics."""
    definition: str
    """Completes a sentence that starts with its name, for the reader of a study's page."""
    place: Placer | None = None
    assign: Assigner | None = None
    embeds: bool = False
    """Whether it uses the `method` section, for an embedding in so many dimensions."""
    uses_w: bool = False
    chooses_w: bool = False
    relative_cost: float = 1

    def title(self, method: Jofc) -> str:
        """Its name on a page."""
        if self.uses_w:
            return display_name(method.label)
        if self.chooses_w:
            return f"{display_name(method.label)} (automatic w)"
        return self.label

    def configured(self, method: Jofc) -> Jofc:
        """A method without a w gets a fixed one, so that a sweep over w computes it once."""
        if self.uses_w:
            return method
        return method.model_copy(update={"w": "auto" if self.chooses_w else 0.0})

    def named(self, task: Task, method: Jofc) -> Task:
        """The task, whose folder is now named after this method."""
        task.method_name = self.title(method)
        return task

    def fewest_known(self, method: Jofc) -> int:
        if self.chooses_w:
            return max(_FEWEST_TO_CHOOSE_W, 2 * method.n_components)
        return method.n_components + 1 if self.embeds else _FEWEST_KNOWN

    def as_ran(self, method: Jofc) -> list[dict[str, Any]]:
        """What a task returns as `ran`: the keys of `method` that this one used."""
        if self.uses_w or self.chooses_w:
            return [method.model_dump()]
        used = method.model_dump(exclude={"w"}) if self.embeds else {}
        if self.place is omnibus:  # It is classical scaling, which has no solver.
            used = method.model_dump(include={"n_components", "normalize"})
        return [used | {"estimator": self.label}]

    def partners(self, views: list[Array], k: int, method: Jofc, seed: int) -> Assigned:
        """The first k objects of both square views are the known pairs."""
        if self.place is None:
            assert self.assign is not None, f"{self.label} needs a function"
            return self.assign(views, k, seed)
        views = normalized([view[:, :k] for view in views], k, method.normalize)
        points = self.place([v[:k] for v in views], [v[k:] for v in views], method, seed)
        costs = cdist(*points, "sqeuclidean")
        return Assigned(linear_sum_assignment(costs)[1], costs.argmin(axis=1))


def library_match(views: list[Array], k: int, seed: int) -> Assigned:
    pairs = match(views, [(j, j) for j in range(k)], random_state=seed).pairs
    partner, nearest = (
        (column - k).fillna(-1).to_numpy(int)
        for column in (pairs["b"], pairs["b"].fillna(pairs["runner_up"]))
    )
    return Assigned(partner, nearest, pairs["confidence"].to_numpy())


def seeded_faq(views: list[Array], k: int, seed: int) -> Assigned:
    known = np.column_stack([np.arange(k), np.arange(k)])
    options = {"maximize": True, "partial_match": known, "rng": np.random.default_rng(seed)}
    partner = quadratic_assignment(*views, options=options).col_ind[k:] - k
    return Assigned(partner, partner)


def one_view_at_a_time(model: JOFC, new: list[Array]) -> list[Array]:
    return [
        model.transform([rows if h == i else None for h, rows in enumerate(new)])[i]
        for i in range(len(new))
    ]


def joint(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    return one_view_at_a_time(method.build(random_state=seed).fit(known), new)


def procrustes(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """Separate MDS, then the rotation of the second view onto the first."""
    (x, placed_x), (y, placed_y) = _separately(known, new, method, seed)
    return [placed_x, placed_y @ orthogonal_procrustes(y, x)[0]]


def cca(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """Separate MDS, then all canonical variates, each of unit variance."""
    whitened = []
    for points, placed in _separately(known, new, method, seed):
        basis, triangle = np.linalg.qr(points)
        whitened.append((basis, placed @ np.linalg.pinv(triangle)))
    (x, placed_x), (y, placed_y) = whitened
    left, _, right = np.linalg.svd(x.T @ y)
    return [placed_x @ left, placed_y @ right.T]


def omnibus(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """Classical MDS of the omnibus matrix with (Δ₁ + Δ₂)/2 between views, and Gower's formula.

    A held-out object has one view only, so that row stands in for both halves.
    """
    squared = np.block([[(one + other) / 2 for other in known] for one in known]) ** 2
    means = squared.mean(axis=0)
    gram = (means + means[:, None] - squared - means.mean()) / 2
    start = np.random.default_rng(seed).normal(size=len(gram))
    values, vectors = eigsh(gram, method.n_components, which="LA", v0=start)
    axes = vectors / np.sqrt(np.where(values > _ROUNDING * values.max(), values, np.inf))
    return [(means - np.tile(rows**2, len(known))) @ axes / 2 for rows in new]


def row_correlation(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """Points that are the closer, the more their dissimilarities to the known objects correlate."""
    return [_unit(rows - rows.mean(axis=1, keepdims=True)) for rows in new]


def ridge_cca(known: list[Array], new: list[Array], method: Jofc, seed: int) -> list[Array]:
    """CCA of classical-scaling coordinates, by cosine. Held-out pairs choose the ridge."""
    k, cut = len(known[0]), int(_FITTED_SHARE * len(known[0]))
    points = [
        _classical(view, np.vstack([view, rows])) for view, rows in zip(known, new, strict=True)
    ]

    def variates(ridge: float, fitted: int, wanted: slice) -> list[Array]:
        whitened = []
        for x in (x - x[:fitted].mean(axis=0) for x in points):
            values, axes = np.linalg.eigh(x[:fitted].T @ x[:fitted])
            whitened.append(x @ axes / np.sqrt(np.abs(values) + ridge * values.mean()))
        x, y = whitened
        left, weights, right = np.linalg.svd(x[:fitted].T @ y[:fitted], full_matrices=False)
        return [_unit(x[wanted] @ left * weights), _unit(y[wanted] @ right.T * weights)]

    def mean_reciprocal_rank(ridge: float) -> float:
        x, y = variates(ridge, cut, slice(cut, k))
        return float(np.mean(1 / (x @ y.T >= (x @ y.T).diagonal()[:, None]).sum(axis=1)))

    return variates(max(_RIDGES, key=mean_reciprocal_rank), k, slice(k, None))


def _classical(known: Array, rows: Array) -> Array:
    """Classical scaling of the known objects, and Gower's formula for any rows against them."""
    means = (known**2).mean(axis=0)
    values, vectors = np.linalg.eigh((means + means[:, None] - known**2 - means.mean()) / 2)
    kept = np.flatnonzero(values > _ROUNDING * values[-1])[-_COORDINATES:]
    return np.asarray((means - rows**2) @ vectors[:, kept] / np.sqrt(values[kept]) / 2)


def _unit(rows: Array) -> Array:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(np.finfo(float).tiny))


def _separately(
    known: list[Array], new: list[Array], method: Jofc, seed: int
) -> list[tuple[Array, Array]]:
    """Stress MDS of each view alone, with JOFC's own solver and out-of-sample step."""
    models = [method.build(random_state=seed).fit([view]) for view in known]
    return [
        (model.embedding_[0], model.transform([rows])[0])
        for model, rows in zip(models, new, strict=True)
    ]


MATCHERS = {
    "jofc.match": Matcher(
        "jofc.match",
        "is this library's matching function, which weighs several comparisons on the known pairs.",
        assign=library_match,
        relative_cost=8,
    ),
    "row_correlation": Matcher(
        "row correlation",
        "takes two objects for partners if their dissimilarities to the known pairs correlate.",
        place=row_correlation,
    ),
    "FAQ": Matcher(
        "seeded FAQ",
        "(fast approximate quadratic assignment, from SciPy) keeps the known pairs, and reorders "
        "the other objects so that the two matrices agree best.",
        assign=seeded_faq,
    ),
    "ridge_CCA": Matcher(
        "ridge CCA",
        f"gives each view up to {_COORDINATES} coordinates by classical scaling, and compares "
        "objects along the directions that correlate between the views (canonical correlation "
        "analysis), with a penalty against overfitting.",
        place=ridge_cca,
    ),
    "JOFC": Matcher(
        "JOFC",
        "embeds the known pairs of both views jointly, and places each other object from its own "
        "view.",
        place=joint,
        embeds=True,
        uses_w=True,
    ),
    "JOFC_auto": Matcher(
        "JOFC_auto",
        "embeds both views jointly, with a w that cross-validation chooses.",
        place=joint,
        embeds=True,
        chooses_w=True,
        relative_cost=8,
    ),
    "Procrustes": Matcher(
        "Procrustes",
        "embeds each view by itself, and rotates one embedding onto the other.",
        place=procrustes,
        embeds=True,
    ),
    "CCA": Matcher(
        "CCA",
        "embeds each view by itself, and aligns the two by canonical correlation analysis.",
        place=cca,
        embeds=True,
    ),
    "Omnibus": Matcher(
        "Omnibus",
        "is classical scaling of one matrix that holds both views, with their mean between them.",
        place=omnibus,
        embeds=True,
    ),
}
"""By the name that `study.methods` uses."""


def _listed_matcher(name: str) -> str:
    if name not in MATCHERS:
        raise ValueError(f"there is no method {name!r}; choose from {', '.join(MATCHERS)}")
    return name


Names = Annotated[list[Annotated[str, AfterValidator(_listed_matcher)]], Field(min_length=1)]


def definitions(names: Iterable[str], method: Jofc) -> str:
    """What these methods are, for a study's page."""
    matchers = [MATCHERS[name] for name in names]
    sentences = [f'"{one.title(method)}" {one.definition}' for one in matchers]
    if any(one.embeds for one in matchers):
        sentences.append(f"Embeddings have {method.n_components} dimensions.")
    if any(one.uses_w for one in matchers):
        sentences.append(f"The joint one has w = {method.w}.")
    if any(one.uses_w or one.chooses_w for one in matchers):
        sentences.append(THREE_NAMES)
    return " ".join(sentences)
