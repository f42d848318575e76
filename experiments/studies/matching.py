"""Which method finds an object's partner in another view, and can its confidence be trusted?"""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ..data.dataset import ViewData
from ..methods import Jofc
from ..names import counted
from ..settings import Count, Whole
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from . import matching_pairs, matching_ranks
from .matching_trials import Design, pair_up
from .shared.matchers import MATCHERS, Names, definitions
from .shared.splits import Splits

_OBJECTS_PER_SECOND, _MEGABYTES_PER_PAIR = 400, 2e-4
"""Rough costs of one matching, for a cluster's requests."""


class Settings(Splits):
    methods: Names
    shares: list[Annotated[float, Field(gt=0, lt=1)]] = Field(default_factory=list)
    objects: Count | None = None
    pair: tuple[Whole, Whole] | None = None
    few_known: list[Count] = Field(default_factory=list)
    others: Count = 60
    absent: Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=1)] = Field([0])

    @model_validator(mode="after")
    def _every_method_runs(self) -> Self:
        for name in self.methods:
            if not (self.shares or self.few_known) and MATCHERS[name].place is None:
                raise ValueError(f"{name} only assigns; give shares, or take it out of methods")
        return self

    @property
    def design(self) -> Design:
        return Design.model_validate(self.model_dump(include=set(Design.model_fields)))


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    made, (n, m) = data.task(derive_seed(seed, 0)), data.shape

    def tasks(function: Any, name: str, seconds: float, **arguments: Any) -> list[Task]:
        matcher = MATCHERS[name]
        arguments |= {"data": made, "matcher": name, "method": matcher.configured(method)}
        cost = Cost(seconds * matcher.relative_cost, n * n * _MEGABYTES_PER_PAIR)
        return [
            matcher.named(Task("run", function, cost=cost, seed=one, **arguments), method)
            for one in study.seeds(seed)
        ]

    seconds = m * (m - 1) / 2 * study.fitted / _OBJECTS_PER_SECOND
    ranked = {
        name: tasks(matching_ranks.rank, name, seconds, sizes=study.sizes(data))
        for name in study.methods
        if MATCHERS[name].place is not None
    }
    assigned = {}
    if trials := study.design.trials(n):
        seconds = sum(trial.known + trial.others for trial in trials) / _OBJECTS_PER_SECOND
        for name in study.methods:
            assigned[name] = tasks(pair_up, name, seconds, design=study.design)
    return Task(
        "summarise",
        summarise,
        ranked=ranked,
        assigned=assigned,
        study=study,
        method=method,
        data=data.description,
    )


def summarise(
    out: Path,
    ranked: dict[str, list[Path]],
    assigned: dict[str, list[Path]],
    study: Settings,
    method: Jofc,
    data: str,
) -> dict[str, Any]:
    text = [
        "Two objects are partners if they are the same thing in two views. Each method learns from "
        "some known pairs of partners, and then seeks the partners of the other objects. All "
        f"methods get the same {counted(study.replicates, 'random split')}."
    ]
    if assigned:
        text.append(matching_pairs.explanation(assigned))
    if ranked:
        text.append(matching_ranks.explanation(study))
    text.append(definitions(study.methods, method))
    summary = Summary(out, "Matching across views", " ".join(text), data)
    for name in study.methods:
        label, folders = MATCHERS[name].label, [*assigned.get(name, []), *ranked.get(name, [])]
        summary.ran(label, folders, label, replicates=study.replicates)
    answers, headline = [], []
    if assigned:
        answers += matching_pairs.report(summary, assigned, study.design, method)
    if study.shares:
        headline.append("accuracy")
    if ranked:
        answers.append(matching_ranks.report(summary, ranked, method))
        headline += ["top1", "auc"]
    summary.answer("Which method finds the most partners?", " ".join(answers))
    summary.headline(*headline)
    return summary.content
