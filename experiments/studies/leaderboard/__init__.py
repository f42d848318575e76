"""Any methods, on any data, by any scores: which is best, and at what?"""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...data.dataset import ViewData
from ...engine.cells import Cell, Replicate, plan_cell
from ...engine.parts import Measure, Parts, SomeNames, measures
from ...engine.splits import Sampling, sample
from ...engine.table import Table, log_method, note_what_ran
from ...engine.tuning import tuning_task
from ...estimates import FEWEST_FOR_A_TIE
from ...methods import AnyMethod, cost_of
from ...names import counted, listed
from ...settings import Count, Section
from ...summary import Summary
from ...tasks import Rule, Task, derive_seed
from . import figure, overall, per_data
from .board import Board

_VALIDATION_REPLICATES = 2


class Settings(Section):
    methods: SomeNames
    data: SomeNames
    scores: SomeNames
    replicates: Count
    objects: Count | None
    tune_for: str | None
    timed: bool


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    chosen = [parts.data_name] if parts.is_stated("data") else []
    data_sets = parts.data_sets([*study.data, *chosen])
    asked, drawn = measures(study.scores), measures(figure.SCORES)
    goal = measures([study.tune_for])[0] if study.tune_for else None
    if goal and not goal.better:
        raise ValueError(f"study.tune_for is {goal.name}, which has no better end; choose another")
    batches = [[measure] for measure in {one.name: one for one in asked + drawn}.values()]
    rule: Rule = "time" if study.timed else "fit"
    cells, tuned_keys = [], set[str]()
    for name, source in data_sets.items():
        if not isinstance(source, ViewData):
            raise ValueError(f"study.data has {name}, which is not a set of views; take it out")
        is_reserving = goal is not None and not source.is_simulated
        sampling = Sampling(
            objects=study.objects,
            normalize=parts.basis(source).normalize,
            reserve_seed=derive_seed(seed, "reserve") if is_reserving else None,
        )
        replicates = [
            _replicate(name, source, sampling, seed, at) for at in range(study.replicates)
        ]
        validation = [
            _replicate(name, source, sampling, derive_seed(seed, "validation"), at, validates=True)
            for at in range(_VALIDATION_REPLICATES)
        ]
        n, m = source.shape
        for one in map(parts.still_to_tune, parts.methods(study.methods, source)):
            cost = cost_of(one.method, min(n, study.objects or n), m)
            tuned = goal and tuning_task(one, validation, goal, source.is_simulated, cost)
            tuned_keys.update(one.tune if tuned else ())
            options: dict[str, Any] = {"rule": rule, "cost": cost, "tuned": tuned, "may_fail": True}
            contender = replace(one, needs_scaled_views=False)  # The sample has scaled them.
            cells.append(plan_cell(name, source, replicates, contender, batches, **options))
    return Task(
        "summarise",
        summarise,
        cells=cells,
        asked=asked,
        drawn=drawn,
        goal=goal,
        descriptions={name: source.description for name, source in data_sets.items()},
        study=study,
        unused=_unused(parts, data_sets, tuned_keys),
    )


def _unused(parts: Parts, data_sets: dict[str, ViewData], tuned: set[str]) -> dict[str, str]:
    """The keys of the run's own `method` and `data` that say nothing about what ran."""
    unused = {f"method.{key}": "It is tuned." for key in sorted(tuned)}
    if parts.data_name not in data_sets:
        own = parts.data.model_dump().items()
        idle = [
            key
            for key, value in own
            if not any(one.model_dump().get(key) == value for one in data_sets.values())
        ]
        keys = ["name"] if len(idle) == len(own) else idle  # The name stands for the whole section.
        unused |= {f"data.{key}": "The data sets are those of study.data." for key in keys}
    return unused


def _replicate(
    name: str,
    source: ViewData,
    sampling: Sampling,
    seed: int,
    number: int,
    *,
    validates: bool = False,
) -> Replicate:
    # With the name in its seed, a random method's luck on one data set is not that on the next.
    made, drawn = source.task(derive_seed(seed, number)), derive_seed(seed, name, number)
    how: dict[str, Any] = {"sampling": sampling, "seed": drawn, "validates": validates}
    return Task("split", sample, may_fail=True, data=made, **how), drawn


def summarise(
    out: Path,
    cells: list[Cell],
    asked: list[Measure],
    drawn: list[Measure],
    goal: Measure | None,
    descriptions: dict[str, str],
    study: Settings,
    unused: dict[str, str],
) -> dict[str, Any]:
    board = Board(cells, asked, Table.of_cells(cells, asked), descriptions)
    summary = Summary(out, "Leaderboard", _explanation(board, study), _on_the_data(board))
    board.table.write(out)
    _add_notes(summary, board, study)
    for key, why in unused.items():
        summary.unused(key, why)
    for cell in cells:
        variant, fits = f"{cell.method.label} {cell.data}", [fit.fitted for fit in cell.fits]
        log_method(summary, variant, cell.method, fits, board.table[cell.data, cell.method.name])
    summary.headline(
        *sorted(
            (one.name for one in asked), key=lambda name: name not in (*figure.SCORES, "seconds")
        ),
        variant=f"{board.subject.label} {board.data_sets[0]}",
    )
    summary.answer("Which method is best, and at what?", overall.answer(board))
    figure.add_trade(summary, board, Table.of_cells(cells, drawn))
    overall.tabulate_means(summary, board)
    overall.tabulate_ranks(summary, board)
    per_data.tabulate_scores(summary, board)
    per_data.tabulate_choices(summary, board, goal)
    per_data.tabulate_differences(summary, board)
    first, *others = (table["name"] for table in summary.content["tables"])
    summary.content["order"] = [
        first,
        *(one["name"] for one in summary.content["figures"]),
        *others,
    ]
    return summary.content


def _add_notes(summary: Summary, board: Board, study: Settings) -> None:
    if study.replicates < FEWEST_FOR_A_TIE:
        summary.small_run(f"only {counted(study.replicates, 'replicate')}")
    note_what_ran(summary, board.cells)
    for why, (methods, data_sets) in board.failures().items():
        summary.note(f"For {listed(methods)} on {listed(data_sets)}, {why}.")
    if study.timed:
        summary.note_if_busy(fit.fitted for cell in board.cells for fit in cell.fits)
    elif any(measure.name == "seconds" for measure in board.measures):
        summary.note(
            "The times are rough, since other fits ran beside them. With study.timed=true, each "
            "fit has the machine to itself."
        )


def _on_the_data(board: Board) -> str:
    kinds: dict[str, list[str]] = {"Real data": [], "Simulated data": []}
    for name in board.data_sets:
        kinds["Simulated data" if board.is_simulated(name) else "Real data"].append(name)
    told = [f"{kind}: {listed(names)}." for kind, names in kinds.items() if names]
    if stand_ins := [name for name, text in board.descriptions.items() if "stand-in" in text]:
        told.append(f"Some views of {listed(stand_ins)} are stand-ins.")
    return " ".join(told)


def _explanation(board: Board, study: Settings) -> str:
    size = f"at most {study.objects:,} objects" if study.objects else "all objects"
    text = (
        f"All methods get the same {counted(study.replicates, 'replicate')} of each data set, each "
        f"with {size}. A quarter of them are held out: a method never sees them in its fit, and "
        "each is then placed from each view alone. Views that come in different units are first "
        "brought to one scale, unless method.normalize says otherwise. A replicate of simulated "
        "data is a new draw."
    )
    if not all(map(board.is_simulated, board.data_sets)):
        text += (
            " A replicate of real data is a random sample of the objects, so two replicates share "
            "some. The standard errors allow for that, as in Nadeau and Bengio's corrected t-test. "
            "If a score averages over a share p of the objects that could be drawn, the variance "
            "of its mean is s² (1/J + p/(1 − p)), where s² is its variance over the J replicates."
        )
    return text
