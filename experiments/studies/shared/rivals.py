"""Fit a method and its rivals to the same data from the same start, and collect their scores."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator

from ...data import gaussian
from ...data.dataset import ViewData
from ...estimates import Estimate, heading, means, quotient
from ...files import read_result
from ...methods import (
    PAPERS_FJOFC,
    SCALINGS,
    AnyMethod,
    Indscal,
    Jofc,
    Own,
    fit_task,
    load_embedding,
    three_way,
)
from ...names import counted, display_name, listed
from ...settings import Amount, Count, Section, as_text
from ...summary import Summary
from ...tasks import Rule, Task, derive_seed
from .evaluation import score

DENSE, FJOFC, ACCELERATED = "dense JOFC", "fJOFC", "JOFC"
THREE_WAY, PROCRUSTES = "3-RSMDS", "Procrustes"
"""The methods' stored names."""
SOLVERS = (DENSE, FJOFC, ACCELERATED)
SETTINGS = {"matched": "matched", "anomaly": "with anomalies"}
_COLUMNS = (
    "seconds",
    "speedup",
    "n_iter",
    "stress1",
    "fidelity_error",
    "incommensurability",
    "ari",
    "ari_random_starts",
    "ratio",
    "anomaly_auc",
)
SCORES = (
    "Stress-1 is the misfit that a method minimizes, relative to the dissimilarities. The fidelity "
    "error is its part within the views. Incommensurability is the mean distance between an "
    "object's points, and the adjusted Rand index (ARI) says how well k-means of all points "
    "recovers the objects; both leave the anomalies out. The confusion ratio is the anomalies' "
    "incommensurability over the others'. The anomaly AUC is 1 if every anomaly is more "
    "incommensurable than every other object."
)


@dataclass(frozen=True)
class Rival:
    """A method that `study.peers` can name."""

    label: str
    """Its stored name."""
    like: Callable[[Jofc], AnyMethod]
    """Its config, given that of the JOFC which it is compared with."""
    definition: str = ""
    """A sentence for the page. `names.THREE_NAMES` defines the solvers."""
    align: bool = False
    """Whether each view's points are rotated onto the first view's after the fit."""


def _with_solver(solver: str, jofc: Jofc) -> Jofc:
    changes: dict[str, Any] = {"solver": solver}
    if "lbfgs" in (solver, jofc.solver):
        # The paper's solvers stop by the paper's rule, and the accelerated one by its own.
        changes |= {"stop": "relative" if solver == "lbfgs" else "paper", "tol": None}
    return jofc.model_copy(update=changes)


def from_class(target: str, jofc: Jofc) -> Own:
    """Any class with `n_components` and `fit_transform(views)`, named as "module.Class"."""
    return Own.model_validate({"_target_": target, "n_components": jofc.n_components})


RIVALS = {
    "dense_JOFC": Rival(DENSE, partial(_with_solver, "dense")),
    "fJOFC": Rival(FJOFC, partial(_with_solver, "guttman")),
    "accelerated_fJOFC": Rival(ACCELERATED, partial(_with_solver, "lbfgs")),
    "3-RSMDS": Rival(
        THREE_WAY,
        three_way,
        "Three-way raw stress MDS (3-RSMDS, also called INDSCAL) lets the views differ only by "
        "stretching the axes.",
    ),
    "Procrustes": Rival(
        PROCRUSTES,
        lambda jofc: jofc.model_copy(update={"w": 0.0}),
        "Procrustes fits each view alone, and rotates it onto the first.",
        align=True,
    ),
}
"""By their names in `study.peers`, in the order of the overview's rows.

To add a rival, put its class in a module of this folder, say `mine.py`, and add one entry here::

    "Mine": Rival(
        "Mine", partial(from_class, "jofc_experiments.studies.shared.mine.Mine"), "Mine does …"
    ),
"""
_ALIASES = {"JOFC": "dense_JOFC"}
"""The paper calls dense JOFC just JOFC."""


def _known_peer(name: str) -> str:
    if _ALIASES.get(name, name) not in RIVALS:
        raise ValueError(f"{name} is not a rival; choose from {', '.join(RIVALS)}")
    return name


class RivalSettings(Section):
    replicates: Count
    peers: list[Annotated[str, AfterValidator(_known_peer)]]
    matched_too: bool
    timed: bool
    rival_w: Amount | None = None
    dense_max_points: Count = 2500


@dataclass(frozen=True)
class Trial:
    """The folders of one method's fit to one replicate."""

    label: str
    setting: str
    data: Path
    fitted: Path
    scored: Path


class Rivals:
    """The methods that a config asks for, and the data that they all get."""

    def __init__(self, study: RivalSettings, data: ViewData, method: AnyMethod, seed: int) -> None:
        self.notes: list[str] = []
        self.unused: dict[str, str] = {}
        self.settings: dict[str, ViewData] = {"matched": data}
        if isinstance(data, gaussian.Data) and data.anomalies:
            self.settings = {"matched": data.model_copy(update={"anomalies": 0}), "anomaly": data}
            if not study.matched_too:
                del self.settings["matched"]
        self.seeds = [derive_seed(seed, replicate) for replicate in range(study.replicates)]
        if len({data.task(drawn).key for drawn in self.seeds}) < len(self.seeds):
            self.seeds = self.seeds[:1]
            self.unused["study.replicates"] = "Real data cannot be drawn again."
        if isinstance(method, Jofc):
            self.unused["study.rival_w"] = "The method's own w is method.w."

        given = method.model_dump().get("normalize")
        # The views of real data come in different units.
        is_real = not isinstance(data, gaussian.Data)
        self.normalize: bool | str = given if given in (True, False, "rank") else is_real
        if given is None and not isinstance(method, Own):
            scaling = self.normalize or isinstance(method, Indscal)
            method = method.model_copy(update={"normalize": scaling})
        self.jofc = method if isinstance(method, Jofc) else self._jofc_beside(method, study.rival_w)
        self.methods: dict[str, AnyMethod] = {method.label: method, self.jofc.label: self.jofc}
        for peer in study.peers:
            rival = RIVALS[_ALIASES.get(peer, peer)]
            label = rival.label
            if label in self.methods:
                continue
            if label == DENSE and (why := self._why_not_dense(study, data)):
                self.notes.append(f"Dense JOFC is left out, because {why}.")
            else:
                self.methods[label] = rival.like(self.jofc)

    def trials(self, rule: Rule, methods: Mapping[str, AnyMethod]) -> list[dict[str, Any]]:
        """The tasks, which a summary receives as `Trial`s. The methods take turns."""
        found = []
        aligned = {rival.label for rival in RIVALS.values() if rival.align}
        for setting, source in self.settings.items():
            for seed in self.seeds:
                made = source.task(seed)
                for label, method in methods.items():
                    rescale = bool(self.normalize) and "normalize" not in method.model_dump()
                    fitted = fit_task(
                        rule, source, made, method, seed, align=label in aligned, rescale=rescale
                    )
                    if label in aligned:
                        fitted.method_name = label
                    scored = Task("run", score, data=made, fitted=fitted, seed=seed)
                    tasks = {"data": made, "fitted": fitted, "scored": scored}
                    found.append({"label": label, "setting": setting, **tasks})
        return found

    def _jofc_beside(self, method: Indscal | Own, w: float | None) -> Jofc:
        changes = {"n_components": method.n_components, "normalize": self.normalize}
        changes["ordinal"] = isinstance(method, Indscal) and method.ordinal
        return PAPERS_FJOFC.model_copy(update=changes | ({} if w is None else {"w": w}))

    def _why_not_dense(self, study: RivalSettings, data: ViewData) -> str | None:
        if self.jofc.ordinal:
            return "it has no ordinal fit"
        n, m = data.shape
        if n * m <= study.dense_max_points:
            return None
        size = f"{n * m:,}" if data.is_sized else f"perhaps {n * m:,}"
        return (
            f"it would take too long on {size} points. To run it, raise study.dense_max_points, "
            f"which is {study.dense_max_points:,}"
        )


class Scores:
    """The trials by method and setting, with their mean scores."""

    def __init__(self, trials: Iterable[Trial], *, timed: bool) -> None:
        self.trials: dict[tuple[str, str], list[Trial]] = defaultdict(list)
        for trial in trials:
            self.trials[trial.label, trial.setting].append(trial)
        self.labels = list(dict.fromkeys(label for label, _ in self.trials))
        self.settings = list(dict.fromkeys(setting for _, setting in self.trials))
        self._means = {key: means(one.scored for one in own) for key, own in self.trials.items()}
        for (_, setting), found in self._means.items():
            if not timed:
                del found["seconds"]
            elif DENSE in self.labels:
                found["speedup"] = quotient(self[DENSE, setting]["seconds"], found["seconds"])

    def __getitem__(self, label_and_setting: tuple[str, str]) -> dict[str, Estimate]:
        return self._means[label_and_setting]

    @property
    def main(self) -> tuple[str, str]:
        """The user's method, on the data as the user gave them."""
        return self.labels[0], self.settings[-1]

    @property
    def replicates(self) -> int:
        return len(self.trials[self.main])

    def describe(self) -> str:
        """The sizes, and how each method ran."""
        m, n, _ = load_embedding(self.trials[self.main][0].fitted).shape
        ways: dict[str, list[str]] = defaultdict(list)
        warnings = []
        for label in self.labels:
            ways[_how_it_ran(self.trials[label, self.settings[-1]][0].fitted)].append(label)
            fits = [trial.fitted for s in self.settings for trial in self.trials[label, s]]
            notes = dict.fromkeys(note for fit in fits for note in read_result(fit)["warnings"])
            warnings += [f"{display_name(label)} warned: {note}." for note in notes]
        told = [f"For {listed([*map(display_name, own)])}, {way}." for way, own in ways.items()]
        sizes = (
            f"All methods get the same data: {n:,} objects in {counted(m, 'view')}, and "
            f"{counted(self.replicates, 'replicate')}."
        )
        return " ".join([sizes, *told, *warnings])

    def log(self, summary: Summary, caption: str) -> None:
        """A variant, and a row of the table `table1`, for each method in each setting."""
        rows = []
        for (label, setting), trials in self.trials.items():
            variant, found = f"{label} {setting}", self[label, setting]
            summary.ran(variant, [trial.scored for trial in trials], label)
            summary.metrics(variant, found)
            if stress := read_result(trials[0].fitted).get("stress"):
                summary.curve(variant, "stress", stress)
            cells = {heading(name): found[name] for name in _COLUMNS if name in found}
            rows.append({"method": display_name(label), "setting": setting, **cells})
        summary.table("table1", caption, rows)


def _how_it_ran(fitted: Path) -> str:
    (ran,), d = read_result(fitted)["ran"], load_embedding(fitted).shape[2]
    scaling = ran.get("normalize") or ran.get("views_rescaled", False)
    # A user's class may mean anything by its `normalize`.
    views = SCALINGS[scaling] if scaling in list(SCALINGS) else "scaled in its own way"
    w = f", w = {as_text(ran['w']).removesuffix('.0')}," if "w" in ran else ""
    order = ", with only their order fitted" if ran.get("ordinal") else ""
    return f"d = {d}{w} and the views are {views}{order}"
