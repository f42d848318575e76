"""The methods, data sets and scores that a study's config names."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, product
from pkgutil import resolve_name
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter

from ..data.dataset import ViewData
from ..figures import SPARE_LOOKS, method_style
from ..methods import PAPERS_FJOFC, PLACED_FOR_IT, AnyMethod, Indscal, Jofc, Own
from ..names import display_name
from ..scores import Score, our_scores
from ..scores.trial import Better, Over
from ..settings import Section, explained

NOTES_OF_A_FILE = ("_about_", "_fixed_", "_tune_")
"""The keys of a method's file that are no arguments, and so are not in its fits' digests."""
Names = Annotated[
    list[Annotated[str, Field(coerce_numbers_to_str=True)]],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
]
SomeNames = Annotated[Names, Field(min_length=1)]
_SHARED_WITH_OURS = (
    *("n_components", "normalize", "w", "ordinal", "n_landmarks"),
    *("init", "n_init", "solver", "stop", "tol", "max_iter", "dtype"),
)
_FORMER_NAMES = {
    "dense_JOFC": "dense_jofc",
    "fJOFC": "fjofc",
    "accelerated_fJOFC": "jofc",
    "JOFC_auto": "jofc_auto",
    "3-RSMDS": "indscal",
    "Procrustes": "procrustes",
    "CCA": "cca",
    "Omnibus": "omnibus",
    "ridge_CCA": "ridge_cca_full",
    "FAQ": "seeded_faq",
    "jofc.match": "match",
}
"""Names that earlier releases took in `study.peers` and `study.methods`, with their configs."""
_METHOD: TypeAdapter[AnyMethod] = TypeAdapter(AnyMethod)


class About(Section):
    """The key `_about_` of a method's file. It changes no number."""

    label: str | None = None
    definition: str | None = None
    colour: str | None = None
    marker: str | None = None
    control: bool = False


class Named(Section):
    """What a page says about a method."""

    name: str
    """Of its config."""
    label: str
    """Its name among the stored metrics."""
    definition: str
    colour: str | None = None
    marker: str | None = None
    is_control: bool = False
    is_ours: bool = True
    is_placed_for: bool = False
    """Whether the engine must place new objects for it."""
    has_own_dimension: bool = False
    """Whether it is a user's class that cannot be given `n_components`."""

    @property
    def shown(self) -> str:
        return display_name(self.label)

    @property
    def style(self) -> dict[str, Any]:
        return method_style(self.label, self.colour, self.marker)

    def defined(self, *, places: bool = False) -> tuple[str, str]:
        """An entry for a list of definitions. `places` says that the study holds objects out."""
        is_helped = places and self.is_placed_for
        return self.shown, f"{self.definition} {PLACED_FOR_IT}" if is_helped else self.definition


@dataclass(frozen=True)
class Contender:
    """A method as a study runs it."""

    method: AnyMethod
    named: Named
    tune: dict[str, list[Any]] = field(default_factory=dict)
    needs_scaled_views: bool = False
    """Whether the views are to get one scale, and its class has no argument for that."""

    @property
    def candidates(self) -> list[dict[str, Any]]:
        """Each combination of the values in `tune`."""
        if not self.tune:
            return []
        return [dict(zip(self.tune, one, strict=True)) for one in product(*self.tune.values())]

    def renamed(self, **names: str) -> "Contender":
        return replace(self, named=self.named.model_copy(update=names))


class Measure(Section):
    """What a page says about a score."""

    name: str
    """As the config has it."""
    heading: str
    definition: str
    better: Better
    over: Over
    function: str

    @property
    def defined(self) -> tuple[str, str]:
        end = f" {self.better.capitalize()} is better." if self.better else ""
        return self.heading, f"{self.definition}{end}".strip()


@dataclass(frozen=True)
class Parts:
    """A study's `plan` gets this if it has an argument `parts`."""

    method_name: str
    method: AnyMethod
    data_name: str
    data: Any
    is_stated: Callable[[str], bool]
    """Whether the user set a key, such as "method.w", or chose the "method" or the "data"."""
    own_notes: Callable[[], dict[str, Any]]
    """The keys of the run's own method that are no arguments."""
    method_files: Callable[[Sequence[str]], dict[str, dict[str, Any]]]
    """From names to the values of those configs. Each has `_ours_`, which says whose it is."""
    data_sets: Callable[[Sequence[str]], dict[str, Any]]
    """From names to the `data` sections of those configs."""

    def lead(self, data: ViewData) -> Contender:
        """The run's own `method`, for these data."""
        file, method = self.own_notes(), self.method
        if method.model_dump().get("normalize", False) is None and (
            file["_ours_"] or not isinstance(method, Own)
        ):
            scaling = self.basis(data).normalize or isinstance(method, Indscal)
            method = method.changed({"normalize": scaling})
        return _contender(self.method_name, method, file, self.basis(data))

    def basis(self, data: ViewData, w: float | None = None) -> Jofc:
        """The options that listed methods share: the run's own, or else those of the paper.

        `w` is used if the run's own method is not JOFC.
        """
        given = self.method.model_dump().get("normalize")
        normalize = given if given in (True, False, "rank") else not data.has_common_units
        if isinstance(self.method, Jofc):
            return self.method.changed({"normalize": normalize})
        changes = {"n_components": self.method.n_components, "normalize": normalize}
        changes["ordinal"] = isinstance(self.method, Indscal) and self.method.ordinal
        return PAPERS_FJOFC.changed(changes | ({} if w is None else {"w": w}))

    def peers(
        self, names: Iterable[str], data: ViewData, w: float | None = None
    ) -> list[Contender]:
        """The run's own method, and then those of `names` that differ from it."""
        lead = self.lead(data)
        # The paper calls dense JOFC just JOFC.
        wanted = ["dense_jofc" if name == "JOFC" else _config_name(name) for name in names]
        others = self._listed(wanted, self.basis(data, w))
        return _told_apart([lead, *(one for one in others if not _is_same(one, lead))])

    def methods(self, names: Iterable[str], data: ViewData) -> list[Contender]:
        """The methods of `names`, among which the run's own stands under its name."""
        wanted = [self.method_name if name == "JOFC" else _config_name(name) for name in names]
        if self.is_stated("method"):
            wanted.append(self.method_name)
        listed = self._listed(
            [name for name in wanted if name != self.method_name], self.basis(data)
        )
        found = {one.named.name: one for one in [self.lead(data), *listed]}
        return _told_apart([found[name] for name in dict.fromkeys(wanted)])

    def still_to_tune(self, one: Contender) -> Contender:
        """A value that the user gave is not tuned away, in the methods that it has reached."""
        own, theirs = self.method.model_dump(), one.method.model_dump()
        reached = [key for key in one.tune if key in own and own[key] == theirs.get(key)]
        given = [key for key in reached if self.is_stated(f"method.{key}")]
        return replace(one, tune={key: one.tune[key] for key in one.tune if key not in given})

    def _listed(self, names: Sequence[str], basis: Jofc) -> list[Contender]:
        files = self.method_files(names)
        found = []
        for name, file in files.items():
            values = {key: one for key, one in file.items() if key not in NOTES_OF_A_FILE}
            del values["_ours_"]
            with explained(f"method/{name}.yaml: method"):
                method = _METHOD.validate_python(values)
                method = method.changed(_shared(method, file, basis))
            found.append(_contender(name, method, file, basis))
        return found


def _config_name(name: str) -> str:
    return _FORMER_NAMES.get(name, name)


def _shared(method: AnyMethod, file: Mapping[str, Any], basis: Jofc) -> dict[str, Any]:
    """The one rule by which a listed method takes options from the run's own.

    Every method takes `n_components`, and the library's estimators take `normalize`. Ours take
    each other option that they have too. None takes a key that its file lists as `_fixed_`.
    """
    keys = [key for key in _SHARED_WITH_OURS if key in file] if file["_ours_"] else []
    keys += ["n_components"] if method.takes("n_components") else []
    keys += [] if isinstance(method, Own) else ["normalize"]
    fixed = set(file.get("_fixed_") or ())
    if "solver" in fixed and (file.get("solver") == "lbfgs") != (basis.solver == "lbfgs"):
        fixed |= {"stop", "tol"}  # The paper's solvers stop by its rule, and L-BFGS by its own.
    shared = {key: getattr(basis, key) for key in keys if key not in fixed}
    if shared.get("solver") == "dense":
        shared["solver"] = "guttman"  # It makes the same updates, and all methods have it.
    if isinstance(method, Indscal) and shared.get("normalize") is False:
        shared["normalize"] = True  # As in R's smacof, which the paper ran.
    return shared


def _contender(name: str, method: AnyMethod, file: Mapping[str, Any], basis: Jofc) -> Contender:
    with explained(f"method/{name}.yaml: _about_"):
        about = About.model_validate(file.get("_about_") or {})
    definition = about.definition or method.definition
    if not file["_ours_"] and not isinstance(method, Own):
        definition += f" Here it has the values of your config {name}."
    named = Named(
        name=name,
        label=about.label or method.label,
        definition=definition,
        colour=about.colour,
        marker=about.marker,
        is_control=about.control,
        is_ours=file["_ours_"],
        is_placed_for=method.can_embed and not method.can("transform"),
        has_own_dimension=method.can_embed and not (file["_ours_"] or method.takes("n_components")),
    )
    tune = file.get("_tune_") or {}
    if not isinstance(tune, dict) or not all(isinstance(v, list) and v for v in tune.values()):
        raise ValueError(f"method/{name}.yaml: _tune_ should be like {{w: [1, 10, 100]}}")
    needs_scaling = bool(basis.normalize) and "normalize" not in method.model_dump()
    contender = Contender(method, named, tune, needs_scaling)
    with explained(f"method/{name}.yaml: _tune_"):
        for values in contender.candidates:
            method.changed(values)
    return contender


def _is_same(peer: Contender, lead: Contender) -> bool:
    same_file = (peer.named.name, peer.named.label) == (lead.named.name, lead.named.label)
    return same_file or peer.method == lead.method


def _told_apart(contenders: list[Contender]) -> list[Contender]:
    """No two keep one name, label or look. Ours keep theirs before a user's does."""
    names: set[str] = set()
    labels: set[str] = set()
    found, spare_looks = dict(enumerate(contenders)), cycle(SPARE_LOOKS)
    for at, one in sorted(found.items(), key=lambda item: not item[1].named.is_ours):
        if one.named.name in names:
            one = one.renamed(name=f"{one.named.name} (as in its file)")
        if is_taken := one.named.label in labels:
            one = one.renamed(label=f"{one.named.label} ({one.named.name})")
        if not one.named.is_ours and (one.named.colour is None or is_taken):
            colour, marker = next(spare_looks)
            one = one.renamed(colour=colour, marker=marker)
        names.add(one.named.name)
        labels.add(one.named.label)
        found[at] = one
    return list(found.values())


def measures(names: Iterable[str]) -> list[Measure]:
    """Ours by name, and a user's as "module.function"."""
    found: list[Measure] = []
    for name in dict.fromkeys(names):
        score = _find_score(name)
        is_taken = any(score.heading == other.heading for other in found)
        function = f"{score.function.__module__}.{score.name}" if name in our_scores() else name
        found.append(
            Measure(
                name=name,
                heading=name if is_taken else score.heading,
                definition=score.definition,
                better=score.better,
                over=score.over,
                function=function,
            )
        )
    return found


def _find_score(name: str) -> Score:
    if "." not in name:
        if name not in our_scores():
            raise ValueError(
                f"there is no score {name!r}; choose from {', '.join(our_scores())}, or name your "
                "own as module.function"
            )
        return our_scores()[name]
    try:
        found = resolve_name(":".join(name.rsplit(".", 1)))
    except Exception as error:
        raise ValueError(
            f"cannot import the score {name} ({type(error).__name__}: {error}); write "
            "module.function, with the module in the working folder or installed"
        ) from None
    if not isinstance(found, Score):
        raise ValueError(
            f'{name} is not a score; put @score(better="lower") or @score(better="higher") above '
            "it, after `from jofc_experiments.scores import score`"
        )
    return found
