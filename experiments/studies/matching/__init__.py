"""Which method finds an object's partner in another view, and can its confidence be trusted?"""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ...data.dataset import ViewData
from ...engine.cells import functions_of
from ...engine.parts import Contender, Measure, Named, Names, Parts, SomeNames, measures
from ...engine.splits import Splits
from ...engine.table import Table, log_method, note_own_dimensions
from ...methods import AnyMethod
from ...names import counted
from ...settings import Count, Whole
from ...summary import Summary
from ...tasks import Cost, Task, derive_seed
from . import pairs, ranks
from .trials import Design, pair_trials

_RANK_SCORES = ("top1", "top10", "auc", "strangers_rejected")
_OBJECTS_PER_SECOND, _MEGABYTES_PER_PAIR = 400, 2e-4
"""Rough costs of one matching, for a cluster's requests."""


class Settings(Splits):
    methods: SomeNames
    shares: list[Annotated[float, Field(gt=0, lt=1)]] = Field(default_factory=list)
    objects: Count | None = None
    pair: tuple[Whole, Whole] | None = None
    few_known: list[Count] = Field(default_factory=list)
    others: Count = 60
    absent: Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=1)] = Field([0])
    scores: Names = Field([])

    @property
    def design(self) -> Design:
        return Design.model_validate(self.model_dump(include=set(Design.model_fields)))


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    made, (n, m) = data.task(derive_seed(seed, 0)), data.shape
    contenders, basis = parts.methods(study.methods, data), parts.basis(data)
    scores, trials = measures([*_RANK_SCORES, *study.scores]), study.design.trials(n)

    def tasks(function: Any, one: Contender, objects: float, **arguments: Any) -> list[Task]:
        arguments |= {"data": made, "method": one.method, "normalize": basis.normalize}
        cost = Cost(objects / _OBJECTS_PER_SECOND, n * n * _MEGABYTES_PER_PAIR)
        return [Task("fit", function, cost=cost, seed=s, **arguments) for s in study.seeds(seed)]

    runs = []
    for one in contenders:
        ranked, assigned = [], []
        if one.method.can_embed:
            how = {"sizes": study.sizes(data), "functions": functions_of(scores)}
            ranked = tasks(ranks.rank, one, m * (m - 1) / 2 * study.fitted, **how)
        if trials:
            objects = sum(trial.known + trial.others for trial in trials)
            assigned = tasks(pair_trials, one, objects, design=study.design)
        if not ranked and not assigned:
            raise ValueError(f"{one.named.name} only pairs; give shares, or take it out of methods")
        runs.append((one.named, ranked, assigned))
    return Task(
        "summarise",
        summarise,
        runs=runs,
        measures=scores,
        study=study,
        options=basis.model_dump(include={"n_components", "w"}),
        data=data.description,
        data_name=parts.data_name,
    )


def summarise(
    out: Path,
    runs: list[tuple[Named, list[Path], list[Path]]],
    measures: list[Measure],
    study: Settings,
    options: dict[str, Any],
    data: str,
    data_name: str,
) -> dict[str, Any]:
    ranked = {method: folders for method, folders, _ in runs if folders}
    assigned = {method: folders for method, _, folders in runs if folders}
    text = [
        "Two objects are partners if they are the same thing in two views. Each method learns from "
        "some known pairs of partners, and then seeks the partners of the other objects. All "
        f"methods get the same {counted(study.replicates, 'random split')}. Maps have "
        f"{options['n_components']} dimensions, and JOFC has w = {options['w']}."
    ]
    if assigned:
        text.append(pairs.explanation(assigned))
    if ranked:
        text.append(ranks.explanation(study))
    summary = Summary(out, "Matching across views", " ".join(text), data)
    found: pairs.Found = {method: {} for method, _, _ in runs}
    answers, headline = [], []
    if assigned:
        answers += pairs.report(summary, found, assigned, study.design)
    if study.shares:
        headline.append("accuracy")
    if ranked:
        answers.append(ranks.report(summary, found, ranked, measures))
        headline += ["top1", "auc"]
    summary.content["tables"][0]["definitions"] += [one.defined(places=True) for one in found]
    table = Table()
    for method, *folders in runs:
        table.add(data_name, method.name, found[method])
        if "strangers_rejected" in found[method]:  # Earlier releases logged it under this name.
            found[method]["power"] = found[method]["strangers_rejected"]
        every = [*folders[1], *folders[0]]
        log_method(summary, method.label, method, every, found[method], replicates=study.replicates)
    table.write(out)
    note_own_dimensions(summary, found)
    summary.answer("Which method finds the most partners?", " ".join(answers))
    summary.headline(*headline)
    return summary.content
