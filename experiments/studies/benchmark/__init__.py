"""Speed and memory, each measured side by side with its baseline or peer."""

from collections.abc import Callable, Container
from typing import Annotated, Any

from pydantic import Field

from ...data import gaussian
from ...data.dataset import ViewData
from ...methods import Jofc
from ...settings import Count, Counts, Section
from ...tasks import Cost, Task
from . import commands, fits, isolation, ordinal, page, passes, peers, questions, rivals
from .count_tables import METRIC_NAMES, USUAL_METRIC, Table, view_task
from .findings import Measurement

_Digits = Annotated[int, Field(ge=20, le=1797)]
_Objects = Annotated[int, Field(ge=20)]
_Large = Annotated[int, Field(ge=200)]
"""It is also measured at a tenth of its size."""
_MEGABYTES, _MEGABYTES_PER_PAIR = 4000, 24e-6


class Settings(Section):
    replicates: Count
    patience: Annotated[float, Field(gt=0, allow_inf_nan=False)] = 1
    pass_objects: Count
    thread_objects: Count
    digits_objects: _Digits
    small_objects: _Digits = 100
    sparse_objects: _Large = 50_000
    fitted: Count
    placed: Count
    memory_objects: Count
    csv_objects: Count
    sweep_objects: Counts
    sweep_views: Counts
    sweep_dimensions: Counts
    count_tables: list[Table] = Field(["digits"], min_length=1)
    vegan_objects: _Objects = 2000
    non_metric_objects: _Objects = 1000
    ordinal_objects: _Large = 10_000
    landmark_objects: _Large = 100_000
    audit_objects: list[_Objects] = Field([2000, 20_000, 200_000])
    match_objects: list[_Objects] = Field([2000, 20_000])


class _Schedule:
    """The measurements, each of which becomes a task with a time limit."""

    def __init__(self, study: Settings) -> None:
        self.measured: list[tuple[str, str, Task]] = []
        self._patience = study.patience
        pairs = max(study.memory_objects, study.ordinal_objects, *study.sweep_objects) ** 2 / 2
        self._megabytes = max(_MEGABYTES, _MEGABYTES_PER_PAIR * pairs)

    def add(
        self,
        variant: str,
        title: str,
        seconds: float,
        function: Callable[..., Measurement],
        **arguments: Any,
    ) -> None:
        """`seconds` is two to three times what the default sizes take on two cores."""
        name, limit = f"{function.__module__}:{function.__name__}", seconds * self._patience
        cost = Cost(limit, self._megabytes, threads=2)
        task = Task(
            "time", isolation.measure, cost=cost, function=name, arguments=arguments, limit=limit
        )
        task.code.add(name)
        task.method_name = variant
        self.measured.append((variant, title, task))


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    schedule, absent = _Schedule(study), rivals.absent()
    _add_metric_fits(schedule, study, data.task(seed), method, seed)
    _add_peers(schedule, study, absent)
    _add_ordinal_fits(schedule, study, absent)
    _add_commands(schedule, study)
    return Task(
        "summarise",
        page.summarise,
        measured=schedule.measured,
        data=data.description,
        absent=list(absent.values()),
    )


def _add_metric_fits(
    schedule: _Schedule, study: Settings, data: Task, method: Jofc, seed: int
) -> None:
    add, n, repeats = schedule.add, study.pass_objects, study.replicates
    title = "the fit of several views"
    add("workload", title, 80, fits.workload, data=data, method=method, repeats=repeats)
    add("passes", "one update", 30, passes.against_smacof, n=n, repeats=2 * repeats)
    add("threads", "two threads", 30, passes.two_threads, n=study.thread_objects, repeats=repeats)
    sizes = {"n": study.fitted, "k": study.placed}
    add("transform", "placing new objects", 30, fits.placing, **sizes, repeats=repeats)
    add("INDSCAL", "INDSCAL", 20, fits.three_way, data=gaussian.PAPER.task(seed), repeats=repeats)
    add("memory", "the memory of a fit", 30, fits.memory, n=study.memory_objects)
    axes = {"views": study.sweep_views, "dimensions": study.sweep_dimensions}
    add("sizes", "n, m and d", 50, passes.sweep_sizes, n=n, objects=study.sweep_objects, **axes)
    for graph in ("random", "nearest"):
        title = f"sparse views of {graph} pairs"
        add(f"sparse, {graph}", title, 35, peers.sparse_fit, n=study.sparse_objects, graph=graph)


def _add_peers(schedule: _Schedule, study: Settings, absent: Container[str]) -> None:
    same = {
        "small": study.small_objects,
        "large": study.digits_objects,
        "repeats": study.replicates,
    }
    present = [name for name in ("scikit-learn", "s_gd2") if name not in absent]
    schedule.add("digits", "the digits", 30, peers.digits, peers=present, **same)
    title = "the digits' stress against time"
    schedule.add("curves", title, 35, peers.digit_curves, n=study.digits_objects)
    if "PyMDE" not in absent:
        sparse_objects = study.sparse_objects // 5
        schedule.add(
            "PyMDE", "PyMDE", 75, peers.against_pymde, sparse_objects=sparse_objects, **same
        )


def _add_ordinal_fits(schedule: _Schedule, study: Settings, absent: Container[str]) -> None:
    add, tables, repeats = schedule.add, study.count_tables, study.replicates
    if "vegan" not in absent:
        # monoMDS takes most of a minute on a large view with ties, so each table has one such view.
        n = study.vegan_objects
        views = [view_task(table, metric, n // 4) for table in tables for metric in METRIC_NAMES]
        views += [view_task(table, USUAL_METRIC[table], n) for table in tables]
        add("vegan", "vegan's monoMDS", 130, ordinal.against_vegan, views=views, repeats=repeats)
    view = view_task(tables[0], USUAL_METRIC[tables[0]], study.non_metric_objects)
    title = "scikit-learn's non-metric MDS"
    add("non-metric MDS", title, 70, ordinal.against_scikit_learn, view=view, repeats=repeats)
    title, large = "large ordinal fits", ordinal.large_fits
    add("ordinal", title, 45, large, n=study.ordinal_objects, landmarks=False)
    title += " with landmarks"
    add("ordinal, landmarks", title, 45, large, n=study.landmark_objects, landmarks=True)


def _add_commands(schedule: _Schedule, study: Settings) -> None:
    add, repeats = schedule.add, study.replicates
    add("start-up", "the first and later commands", 45, commands.start_up, repeats=repeats)
    title = "commands on large files"
    add("commands", title, 50, commands.on_large_files, n=study.csv_objects, repeats=repeats)
    add("audit", "audit", 150, questions.auditing, sizes=study.audit_objects)
    add("match", "match", 130, questions.matching, sizes=study.match_objects)
