"""The `method` section of the config: one of the library's estimators, or any class."""

import inspect
import re
from abc import abstractmethod
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, WrapValidator, model_validator

from jofc import INDSCAL, JOFC

from ..settings import Amount, Count, Section, Whole, as_text, or_else

_RELATIVE = re.compile(
    r"^(?P<rounded>round\()?(?P<factor>\d+\.?\d*(e-?\d+)?) ?\* ?n(?P<per_view> ?/ ?m)?"
    r"(?(rounded)\))$"
)
"""A value that depends on the size of the data: 0.3*n, 0.3*n/m or round(0.3*n)."""
Weight = Annotated[
    Amount | list[list[Amount]] | Literal["auto"] | Annotated[str, Field(pattern=_RELATIVE)],
    WrapValidator(
        or_else("it should be a number of at least 0, an m x m matrix, auto, or like 0.3*n/m")
    ),
]
Scaling = Annotated[
    bool | Literal["rank"] | None, WrapValidator(or_else("it should be true, false or rank"))
]
"""None leaves it to the study, and is false unless the study chooses."""
SCALINGS = {False: "used as they are", True: "brought to one scale", "rank": "replaced by ranks"}
"""What each value of `normalize` does to the views, for a sentence."""
_SOLVERS = {
    "dense": ("dense JOFC", "The paper's Algorithm 1, which works on one matrix of all mn points."),
    "guttman": (
        "fJOFC",
        "The paper's Algorithm 2, which makes the updates of dense JOFC one view at a time.",
    ),
    "lbfgs": (
        "JOFC",
        "It minimizes the same stress as fJOFC, and adds L-BFGS to need fewer updates.",
    ),
}
"""Each solver's stored name and its definition."""
_ROBUST = (
    "JOFC in which a point may leave the other points of its object, at a fixed price. It is this "
    "library's own method, and is not in the paper."
)
_THREE_WAY = (
    "Three-way raw stress multidimensional scaling, also called INDSCAL. All views share one map, "
    "and each view may only stretch it."
)
_REGRESSION = (
    "It places a new object by a regression from each view to its fitted points, which is this "
    "library's own addition to the paper."
)


class _Method(Section):
    def takes(self, argument: str) -> bool:
        """Whether its estimator or class has an argument of that name."""
        return argument in inspect.signature(self._class()).parameters

    def can(self, *calls: str) -> bool:
        """Whether its estimator or class has all of these methods."""
        return all(hasattr(self._class(), name) for name in calls)

    @property
    def can_embed(self) -> bool:
        return self.can("fit_transform") or self.can("fit", "transform")

    def changed(self, values: Mapping[str, Any]) -> Self:
        """A copy with other values, which are checked."""
        return self.model_validate({**self.model_dump(), **values}) if values else self

    def sized(self, n: int, m: int) -> Self:
        """A copy in which values such as 0.3*n/m are worked out, for n objects in m views."""
        numbers = {}
        for key, value in self.model_dump().items():
            if isinstance(value, str) and (found := _RELATIVE.match(value)):
                number = float(found["factor"]) * n / (m if found["per_view"] else 1)
                numbers[key] = round(number) if found["rounded"] else number
        return self.changed(numbers)

    @abstractmethod
    def _class(self) -> Callable[..., Any]:
        """What `build` makes."""


class _Options(_Method):
    n_components: Count
    init: Literal["procrustes", "omnibus", "random"]
    stop: Literal["relative", "paper"]
    tol: Amount | None
    max_iter: Whole
    normalize: Scaling
    n_init: Count
    dtype: Literal["float64", "float32"]
    ordinal: bool = False
    placing: Literal["stress", "regression"] = "stress"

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
        given = self.model_dump(exclude={"estimator"}, exclude_defaults=True)
        return given | {"normalize": self.normalize or False} | changes


class Jofc(_Options):
    """JOFC itself, for its w, its solvers or its placing of new objects."""

    estimator: Literal["JOFC"]
    w: Weight
    solver: Literal["lbfgs", "guttman", "dense"]
    n_landmarks: Count | None
    robust: bool = False

    def require_numeric_w(self) -> None:
        if not isinstance(self.w, float):
            raise ValueError(f"method.w is {self.w}; this study needs a number")

    def is_papers_model(self, d: int) -> bool:
        """Whether it fits the paper's stress in `d` dimensions, so the paper's numbers apply."""
        is_plain = not self.normalize and not self.ordinal and self.n_landmarks is None
        is_plain = is_plain and not self.robust and self.placing == "stress"
        return is_plain and self.n_components == d and isinstance(self.w, float)

    def build(self, **changes: Any) -> JOFC:
        arguments = self._arguments(changes)
        if isinstance(arguments["w"], str) and arguments["w"] != "auto":
            self.require_numeric_w()
        return JOFC(**arguments)

    def _class(self) -> Callable[..., Any]:
        return JOFC

    @property
    def w_text(self) -> str:
        """Its w as a sentence shows it."""
        return f"{self.w:g}" if isinstance(self.w, float) else as_text(self.w)

    @property
    def label(self) -> str:
        """Its stored name. `names.display_name` gives the one that people read."""
        name = "robust JOFC" if self.robust else _SOLVERS[self.solver][0]
        return name if self.placing == "stress" else f"{name} with regression"

    @property
    def definition(self) -> str:
        sentences = _ROBUST if self.robust else _SOLVERS[self.solver][1]
        return sentences if self.placing == "stress" else f"{sentences} {_REGRESSION}"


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

    def _class(self) -> Callable[..., Any]:
        return INDSCAL

    @property
    def label(self) -> str:
        return "3-RSMDS" if self.placing == "stress" else "3-RSMDS with regression"

    @property
    def definition(self) -> str:
        return _THREE_WAY if self.placing == "stress" else f"{_THREE_WAY} {_REGRESSION}"


class Own(_Method):
    """A class named by `_target_`, whose `fit_transform(views)` returns an (m, n, d) array."""

    # The other keys are the class's arguments.
    model_config = ConfigDict(extra="allow")

    @model_validator(mode="before")
    @classmethod
    def _without_the_files_name(cls, values: Any) -> Any:
        return {key: value for key, value in dict(values).items() if key != "name"}

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if not (self.can_embed or self.can("pair")):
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
        # A class of the same name as one of the library's solvers is shown with its module.
        return self.target if name in ("JOFC", "fJOFC") else name

    @property
    def definition(self) -> str:
        """The first paragraph of its class's docstring."""
        paragraph = (self._class().__doc__ or "").strip().split("\n\n")[0]
        return " ".join(paragraph.split()) or f"The class {self.target}."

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
        given.pop("_files_", None)
        return instantiate(given, _convert_="all")

    def _seed(self, seed: int) -> dict[str, int]:
        """The argument that seeds the class, if it takes one and the config leaves it open."""
        if self.takes("random_state") and self.model_dump().get("random_state") is None:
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


def three_way(like: Jofc) -> Indscal:
    """3-RSMDS with `like`'s other options, on views of one scale as in R's smacof."""
    shared = like.model_dump(include=set(_Options.model_fields))
    shared |= {"normalize": like.normalize or True, "placing": "stress"}
    solver = "lbfgs" if like.solver == "lbfgs" else "guttman"
    return Indscal.model_validate(
        {**shared, "estimator": "INDSCAL", "constraint": "indscal", "solver": solver}
    )
