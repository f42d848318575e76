"""Time dense JOFC against fJOFC on a study's own data, from one start, with the set-up apart."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...claims import not_counted
from ...data.dataset import load_dataset
from ...estimates import number
from ...files import read_result
from ...measuring import noting_warnings, watching_load
from ...methods import Jofc, as_run, warm_up
from ...names import counted
from ...settings import Count, Section, Whole
from ...summary import Summary
from ...tasks import Cost, Task

_SOLVERS = {"fjofc": "guttman", "jofc": "dense"}
"""The prefix of each solver's stored metrics, with its value of `solver`."""


class PapersTimes(NamedTuple):
    """What the paper reports for fJOFC against dense JOFC, under a key of `claims.TOPICS`."""

    topic: str
    claim: str
    times: str


class DenseTiming(Section):
    """The part of a study's settings that times dense JOFC against fJOFC on its data."""

    dense_iterations: Whole
    dense_objects: Count | None

    def timing_task(
        self, made: Task, shape: tuple[int, int], method: Jofc, seed: int
    ) -> Task | None:
        if not self.dense_iterations or method.robust:
            return None
        if method.ordinal:
            raise ValueError("dense JOFC has no ordinal fit to time; add study.dense_iterations=0")
        n, m = shape
        return Task(
            "time",
            time_solvers,
            cost=Cost.of_fit(min(n, self.dense_objects or n), m, dense=True),
            data=made,
            method=method,
            seed=seed,
            iterations=self.dense_iterations,
            objects=self.dense_objects,
        )


def time_solvers(
    out: Path, data: Path, method: Jofc, seed: int, iterations: int, objects: int | None
) -> dict[str, Any]:
    """Both solvers make the same iterates, so fJOFC's count of updates holds for both."""
    views = [
        np.ascontiguousarray(view[:objects, :objects]) for view in load_dataset(data).matrices()
    ]
    warm_up(method, views)
    # The study's own fit of these data reports any warnings.
    with noting_warnings(), watching_load() as load:
        start = method.build(max_iter=0, random_state=seed).fit(views)
        same = {"init": start.embedding_, "w": start.w_, "n_init": 1}
        whole = method.build(solver="guttman", **same).fit(views)
        short = {
            name: method.build(solver=solver, tol=0, max_iter=iterations, **same).fit(views)
            for name, solver in _SOLVERS.items()
        }
    result: dict[str, Any] = {"objects": len(views[0]), "n_iter": whole.n_iter_}
    for name, model in short.items():
        seconds = model.history_["seconds"]
        result[f"{name}_setup_seconds"] = seconds[0]
        result[f"{name}_iteration_seconds"] = (seconds[-1] - seconds[0]) / iterations
    return result | {
        "fjofc_total_seconds": whole.history_["seconds"][-1],
        "speedup": result["jofc_iteration_seconds"] / result["fjofc_iteration_seconds"],
        "disagreement": np.abs(short["fjofc"].embedding_ - short["jofc"].embedding_).max(),
        "load": load,
        "ran": [as_run(model, start) for model in (whole, *short.values())],
    }


def report_timing(summary: Summary, folder: Path | None, papers: PapersTimes | None) -> None:
    """Add the table of one `time_solvers` task, and show the paper's times beside ours."""
    if folder is None:
        why = "Dense JOFC is timed only beside plain JOFC, if study.dense_iterations is above 0."
        summary.unused("study.dense_objects", why)
        return
    timed = {key: one for key, one in read_result(folder).items() if key not in ("ran", "load")}
    fast = timed["fjofc_total_seconds"]
    dense = timed["jofc_setup_seconds"] + timed["n_iter"] * timed["jofc_iteration_seconds"]
    summary.ran("timing", [folder], dense_objects=timed["objects"])
    summary.metrics("timing", {**timed, "jofc_total_seconds_extrapolated": dense})
    summary.note_if_busy([folder])

    def row(solver: str, prefix: str, total: float, how: str) -> dict[str, Any]:
        return {
            "solver": solver,
            "seconds to set up": timed[f"{prefix}_setup_seconds"],
            "seconds for one update": timed[f"{prefix}_iteration_seconds"],
            "seconds in all": total,
            "that total is": how,
        }

    rows = [
        row("fJOFC", "fjofc", fast, "measured"),
        row("dense JOFC", "jofc", dense, "extrapolated"),
    ]
    caption = (
        f"fJOFC against dense JOFC on {timed['objects']:,} objects, from one start and with the "
        f"same threads. A whole fit takes {counted(timed['n_iter'], 'update')}. Dense JOFC made "
        "only the first few, so its total is extrapolated."
    )
    summary.table("timing", caption, rows)
    if papers:
        ours = (
            f"{number(fast, 2)} s against {number(dense, 2)} s (extrapolated), on "
            f"{timed['objects']:,} objects"
        )
        why = "It depends on the paper's code, computer and data."
        summary.claim(not_counted(papers.claim, papers.times, ours, why), papers.topic)
