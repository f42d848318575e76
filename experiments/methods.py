"""The `method` section of the config, and the task that fits one method to one data set."""

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, WrapValidator
from scipy.linalg import orthogonal_procrustes

from jofc import INDSCAL, JOFC

from .data.dataset import Array, ViewData, load_dataset
from .measuring import noting_warnings, timed
from .settings import Amount, Count, Section, Whole, or_else
from .tasks import Cost, Rule, Task

_WARM_UP_OBJECTS = 60
Weight = Annotated[
    Amount | list[list[Amount]] | Literal["auto"],
    WrapValidator(or_else("it should be a number of at least 0, an m x m matrix, or auto")),
]


class _Options(Section):
    n_components: Count
    init: Literal["procrustes", "omnibus", "random"]
    stop: Literal["relative", "paper"]
    tol: Amount | None
    max_iter: Whole
    normalize: bool
    n_init: Count
    dtype: Literal["float64", "float32"]

    def check_against(self, n: int, m: int) -> None:
        """Refuse, before any job starts, what a fit of this shape would refuse."""
        if self.n_components >= n:
            raise ValueError(
                f"method.n_components is {self.n_components} and the data have {n} objects; "
                "use fewer dimensions than objects"
            )
        w = getattr(self, "w", None)
        if isinstance(w, list) and [len(row) for row in w] != [m] * m:
            raise ValueError(f"method.w should have {m} rows of {m}, since there are {m} views")


class Jofc(_Options):
    estimator: Literal["JOFC"]
    w: Weight
    solver: Literal["lbfgs", "guttman", "dense"]
    n_landmarks: Count | None

    def require_numeric_w(self) -> None:
        if not isinstance(self.w, float):
            raise ValueError(f"method.w is {self.w}; this study needs a number")

    def build(self, **changes: Any) -> JOFC:
        return JOFC(**self.model_dump(exclude={"estimator"}) | changes)

    @property
    def label(self) -> str:
        return {"lbfgs": "JOFC", "guttman": "fJOFC", "dense": "dense JOFC"}[self.solver]


class Indscal(_Options):
    estimator: Literal["INDSCAL"]
    constraint: Literal["indscal", "idioscal", "identity"]
    solver: Literal["lbfgs", "guttman"]

    def build(self, **changes: Any) -> INDSCAL:
        return INDSCAL(**self.model_dump(exclude={"estimator"}) | changes)

    @property
    def label(self) -> str:
        return "3-RSMDS"


AnyMethod = Annotated[Jofc | Indscal, Field(discriminator="estimator")]
Method = Jofc | Indscal


def three_way(like: Jofc) -> Indscal:
    """3-RSMDS with `like`'s other options, on views of one scale as in R's smacof."""
    shared = like.model_dump(include=set(_Options.model_fields)) | {"normalize": True}
    solver = "lbfgs" if like.solver == "lbfgs" else "guttman"
    return Indscal.model_validate(
        {**shared, "estimator": "INDSCAL", "constraint": "indscal", "solver": solver}
    )


def fit_task(
    rule: Rule, data: ViewData, made: Task, method: Method, seed: int, *, align: bool = False
) -> Task:
    """Fit `method` to the data that `made` stores. `align` rotates each view onto the first."""
    cost = Cost.of_fit(*data.shape, dense=method.solver == "dense")
    return Task(rule, fit, cost=cost, data=made, method=method, seed=seed, align=align)


def fit(out: Path, data: Path, method: AnyMethod, seed: int, align: bool) -> dict[str, Any]:
    views = load_dataset(data).matrices()
    warm_up(method, views)
    model = method.build(random_state=seed)
    with noting_warnings() as notes:
        seconds, embedding = timed(model.fit_transform, views)
    if align:
        embedding = np.array([x @ orthogonal_procrustes(x, embedding[0])[0] for x in embedding])
    np.save(out / "embedding.npy", embedding)
    return {
        "seconds": seconds,
        "stress1": model.stress1_,
        "n_iter": model.n_iter_,
        "converged": model.converged_,
        "stress": model.history_["stress"],
        "scales": model.scales_,
        "warnings": notes,
    }


def load_embedding(folder: Path) -> Array:
    return np.asarray(np.load(folder / "embedding.npy"))


def warm_up(method: Method, views: list[Array]) -> None:
    """Load the kernels, so that a timed fit does not."""
    points = np.random.default_rng(0).normal(size=(_WARM_UP_OBJECTS + method.n_components, 3))
    small = [np.linalg.norm(points[:, None] - points, axis=2).astype(views[0].dtype)]
    JOFC(method.n_components, dtype=method.dtype, max_iter=2, tol=0).fit(small).transform(small)
