"""The `method` section of the config, and the task that fits one method to one data set."""

import inspect
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Discriminator, Tag, WrapValidator, model_validator
from scipy.linalg import orthogonal_procrustes
from scipy.spatial.distance import pdist, squareform

from jofc import INDSCAL, JOFC

from .data.dataset import Array, ViewData, load_dataset
from .files import read_result
from .measuring import noting_warnings, timed, watching_load
from .settings import Amount, Count, Section, Whole, as_text, or_else
from .tasks import Cost, Rule, Task

_SMALL_FIT, _LARGE_FIT = 60, 300
"""Objects in the fits of a warm-up. Larger views take other kernels for their start."""
_TAKEN_NAMES = ("JOFC", "fJOFC", "Procrustes", "CCA", "Omnibus")
"""A user's class of such a name is shown with its module, to tell it from our method."""
Weight = Annotated[
    Amount | list[list[Amount]] | Literal["auto"],
    WrapValidator(or_else("it should be a number of at least 0, an m x m matrix, or auto")),
]
Scaling = Annotated[
    bool | Literal["rank"] | None, WrapValidator(or_else("it should be true, false or rank"))
]
"""None leaves it to the study, and is false unless the study chooses."""
SCALINGS = {False: "used as they are", True: "brought to one scale", "rank": "replaced by ranks"}
"""What each value of `normalize` does to the views, for a sentence."""


class _Options(Section):
    n_components: Count
    init: Literal["procrustes", "omnibus", "random"]
    stop: Literal["relative", "paper"]
    tol: Amount | None
    max_iter: Whole
    normalize: Scaling
    n_init: Count
    dtype: Literal["float64", "float32"]
    ordinal: bool = False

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

    def _arguments(self, changes: dict[str, Any]) -> dict[str, Any]:
        given = self.model_dump(exclude={"estimator"})
        return given | {"normalize": self.normalize or False} | changes


class Jofc(_Options):
    """JOFC itself, for its w, its solvers or its placing of new objects."""

    estimator: Literal["JOFC"]
    w: Weight
    solver: Literal["lbfgs", "guttman", "dense"]
    n_landmarks: Count | None

    def require_numeric_w(self) -> None:
        if not isinstance(self.w, float):
            raise ValueError(f"method.w is {self.w}; this study needs a number")

    def is_papers_model(self, d: int) -> bool:
        """Whether it fits the paper's stress in `d` dimensions, so the paper's numbers apply."""
        is_plain = not self.normalize and not self.ordinal and self.n_landmarks is None
        return is_plain and self.n_components == d and isinstance(self.w, float)

    def build(self, **changes: Any) -> JOFC:
        return JOFC(**self._arguments(changes))

    @property
    def w_text(self) -> str:
        """Its w as a sentence shows it."""
        return f"{self.w:g}" if isinstance(self.w, float) else as_text(self.w)

    @property
    def label(self) -> str:
        """Its stored name. `names.display_name` gives the one that people read."""
        return {"lbfgs": "JOFC", "guttman": "fJOFC", "dense": "dense JOFC"}[self.solver]


PAPERS_FJOFC = Jofc(
    estimator="JOFC",
    n_components=2,
    w=100.0,
    solver="guttman",
    init="procrustes",
    stop="paper",
    tol=None,
    max_iter=10000,
    normalize=False,
    n_landmarks=None,
    n_init=1,
    dtype="float64",
)
"""fJOFC as in the paper's simulations. The paper does not state its w; this one fits Table 1."""


class Indscal(_Options):
    """INDSCAL, whose fit can be saved and examined."""

    estimator: Literal["INDSCAL"]
    constraint: Literal["indscal", "idioscal", "identity"]
    solver: Literal["lbfgs", "guttman"]

    def build(self, **changes: Any) -> INDSCAL:
        return INDSCAL(**self._arguments(changes))

    @property
    def label(self) -> str:
        return "3-RSMDS"


class Own(Section):
    """A class named by `_target_`, whose `fit_transform(views)` returns an (m, n, d) array."""

    # The other keys are the class's arguments.
    model_config = ConfigDict(extra="allow")

    @model_validator(mode="before")
    @classmethod
    def _without_the_files_name(cls, values: Any) -> Any:
        return {key: value for key, value in dict(values).items() if key != "name"}

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if not hasattr(self._class(), "fit_transform"):
            raise ValueError(f"{self.target} has no fit_transform(views); add one")
        keys = [key for key in self.model_dump() if not key.startswith("_")]
        try:
            inspect.signature(self._class()).bind(**dict.fromkeys([*keys, *self._seed(0)]))
        except TypeError as error:
            raise ValueError(f"{self.target} cannot take these keys: {error}") from None
        return self

    @property
    def target(self) -> str:
        return str(self.model_dump()["_target_"])

    @property
    def label(self) -> str:
        name = self.target.rpartition(".")[2]
        return self.target if name in _TAKEN_NAMES else name

    @property
    def n_components(self) -> int:
        """Its argument of that name, or else 2."""
        declared = inspect.signature(self._class()).parameters.get("n_components")
        value = self.model_dump().get("n_components", declared and declared.default)
        return value if isinstance(value, int) else 2

    def check_against(self, n: int, m: int) -> None:
        """Only the class knows what it refuses."""

    def build(self, *, random_state: int, **changes: Any) -> Any:
        from hydra.utils import instantiate

        given = self.model_dump() | self._seed(random_state) | changes
        return instantiate(given, _convert_="all")

    def _seed(self, seed: int) -> dict[str, int]:
        """The argument that seeds the class, if it takes one and the config leaves it open."""
        takes_seed = "random_state" in inspect.signature(self._class()).parameters
        if takes_seed and self.model_dump().get("random_state") is None:
            return {"random_state": seed}
        return {}

    def _class(self) -> Callable[..., Any]:
        module, _, name = self.target.rpartition(".")
        try:
            found: Callable[..., Any] = getattr(import_module(module), name)
        except Exception as error:
            raise ValueError(
                f"cannot import _target_ {self.target} ({type(error).__name__}: {error}); write "
                "module.Class, with the module in the working folder or installed"
            ) from None
        return found


def _kind(values: Any) -> Any:
    given = dict(values)
    return "Own" if "_target_" in given else given.get("estimator")


Method = Jofc | Indscal
AnyMethod = Annotated[
    Annotated[Jofc, Tag("JOFC")] | Annotated[Indscal, Tag("INDSCAL")] | Annotated[Own, Tag("Own")],
    Discriminator(
        _kind,
        custom_error_type="method",
        custom_error_message="it needs a _target_, or the estimator JOFC or INDSCAL",
    ),
]


def as_run(model: JOFC | INDSCAL, start: JOFC | None = None) -> dict[str, Any]:
    """A fitted estimator's parameters, under the config's keys. A task returns a list as `ran`.

    `start` is the estimator that made its `init`, if that is an array.
    """
    section = Jofc if isinstance(model, JOFC) else Indscal
    found = {key: value for key, value in model.get_params().items() if key in section.model_fields}
    found["init"] = model.init if isinstance(model.init, str) else "given"
    if start is not None:
        found |= {"init": start.init, "n_init": start.n_init}
    if isinstance(model, JOFC) and model.landmarks_ is None:
        found["n_landmarks"] = None
    plain = {key: np.asarray(value).tolist() for key, value in found.items()}
    return {"estimator": type(model).__name__, **plain}


def three_way(like: Jofc) -> Indscal:
    """3-RSMDS with `like`'s other options, on views of one scale as in R's smacof."""
    shared = like.model_dump(include=set(_Options.model_fields))
    shared["normalize"] = like.normalize or True
    solver = "lbfgs" if like.solver == "lbfgs" else "guttman"
    return Indscal.model_validate(
        {**shared, "estimator": "INDSCAL", "constraint": "indscal", "solver": solver}
    )


def fit_task(
    rule: Rule,
    data: ViewData,
    made: Task,
    method: AnyMethod,
    seed: int,
    *,
    align: bool = False,
    rescale: bool = False,
) -> Task:
    """Fit `method` to the data that `made` stores.

    `align` rotates each view onto the first. `rescale` hands a user's class views of one scale.
    """
    cost = Cost.of_fit(*data.shape, dense=isinstance(method, Jofc) and method.solver == "dense")
    arguments: dict[str, Any] = {"data": made, "method": method, "seed": seed, "align": align}
    if isinstance(method, Own):
        return Task(rule, fit_own, cost=cost, rescale=rescale, **arguments)
    return Task(rule, fit, cost=cost, **arguments)


def fit(out: Path, data: Path, method: Method, seed: int, align: bool) -> dict[str, Any]:
    views = load_dataset(data).matrices()
    warm_up(method, views)
    model = method.build(random_state=seed)
    with noting_warnings() as notes, watching_load() as load:
        seconds, embedding = timed(model.fit_transform, views)
    np.save(out / "embedding.npy", _aligned(embedding) if align else embedding)
    is_linear = method.normalize != "rank" and not method.ordinal
    if not is_linear:
        condensed = [squareform(view, checks=False) for view in views]
        np.save(out / "views.npy", [model.rescaled(i, view) for i, view in enumerate(condensed)])
    return {
        "seconds": seconds,
        "stress1": model.stress1_,
        "n_iter": model.n_iter_,
        "converged": model.converged_,
        "stress": model.history_["stress"],
        "scales": model.scales_ if is_linear else None,
        "warnings": notes,
        "load": load,
        "ran": [as_run(model) | ({"aligned": True} if align else {})],
    }


def fit_own(
    out: Path, data: Path, method: Own, seed: int, align: bool, rescale: bool
) -> dict[str, Any]:
    views = load_dataset(data).matrices()
    squares = np.array([np.nanmean(view**2) for view in views])
    scales = np.sqrt(squares.mean() / squares) if rescale else np.ones(len(views))
    views = [view * scale for view, scale in zip(views, scales, strict=True)]
    shape, model = (len(views), len(views[0])), method.build(random_state=seed)
    with noting_warnings() as notes, watching_load() as load:
        seconds, returned = timed(model.fit_transform, views)
    embedding = np.asarray(returned, dtype=float)
    if embedding.ndim != 3 or embedding.shape[:2] != shape or not np.isfinite(embedding).all():
        raise ValueError(
            f"{method.target}.fit_transform returned shape {embedding.shape}; it should return "
            f"finite numbers of shape (m, n, d) = ({shape[0]}, {shape[1]}, d)"
        )
    np.save(out / "embedding.npy", _aligned(embedding) if align else embedding)
    changes = {"aligned": align, "views_rescaled": rescale}
    return {
        "seconds": seconds,
        # What a class that normalizes has fitted is not known.
        "scales": None if method.model_dump().get("normalize") else scales,
        "warnings": notes,
        "load": load,
        "ran": [method.model_dump() | {name: True for name, made in changes.items() if made}],
    }


def _aligned(embedding: Array) -> Array:
    """Each view's points, rotated onto the first view's."""
    return np.array([x @ orthogonal_procrustes(x, embedding[0])[0] for x in embedding])


def load_embedding(folder: Path) -> Array:
    return np.asarray(np.load(folder / "embedding.npy"))


def views_as_fitted(data: Path, fitted: Path) -> list[Array] | None:
    """The condensed views after the fit's scaling, or None if a user's class scaled them itself."""
    if (fitted / "views.npy").exists():
        return list(np.load(fitted / "views.npy"))
    scales = read_result(fitted)["scales"]
    if scales is None:
        return None
    views = zip(load_dataset(data).matrices(), scales, strict=True)
    return [squareform(view, checks=False) * scale for view, scale in views]


def warm_up(method: Method, views: list[Array]) -> None:
    """Load the kernels, so that a timed fit does not."""
    d = method.n_components
    is_large = len(views[0]) > _SMALL_FIT + d
    for n in (_SMALL_FIT, _LARGE_FIT) if is_large else (_SMALL_FIT,):
        _fit_random_view(n + d, d, method.dtype, method.ordinal, views[0].dtype)


@cache
def _fit_random_view(n: int, d: int, dtype: str, ordinal: bool, given: np.dtype[Any]) -> None:
    view = squareform(pdist(np.random.default_rng(0).normal(size=(n, 3)))).astype(given)
    for tol in (0, 1):  # A loose tolerance lets the updates run in float32, on other kernels.
        JOFC(d, dtype=dtype, ordinal=ordinal, max_iter=2, tol=tol).fit([view]).transform([view])
