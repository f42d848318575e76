"""Time the paper's two solvers from one start, with the set-up apart."""

from pathlib import Path
from typing import Any

import numpy as np

from ...claims import not_checkable
from ...data.dataset import load_dataset
from ...estimates import number
from ...files import read_result
from ...methods import Jofc, as_run, warm_up
from ...settings import Count, Section, Whole
from ...summary import Summary
from ...tasks import Cost, Task


class DenseTiming(Section):
    """The part of a study's settings that times JOFC against fJOFC on its data."""

    dense_iterations: Whole
    dense_objects: Count | None

    def timing_task(
        self, made: Task, shape: tuple[int, int], method: Jofc, seed: int
    ) -> Task | None:
        if not self.dense_iterations:
            return None
        n, m = min(shape[0], self.dense_objects or shape[0]), shape[1]
        return Task(
            "time",
            time_solvers,
            cost=Cost.of_fit(n, m, dense=True),
            data=made,
            method=method,
            seed=seed,
            iterations=self.dense_iterations,
            objects=self.dense_objects,
            threads=None,
        )


def time_solvers(
    out: Path,
    data: Path,
    method: Jofc,
    seed: int,
    iterations: int,
    objects: int | None,
    threads: int | None,
) -> dict[str, Any]:
    """Both solvers make the same iterates, so fJOFC's count of updates holds for JOFC too."""
    views = [
        np.ascontiguousarray(view[:objects, :objects]) for view in load_dataset(data).matrices()
    ]
    warm_up(method, views)
    begun = method.build(max_iter=0, n_jobs=threads, random_state=seed).fit(views)
    same = {"init": begun.embedding_, "w": begun.w_, "n_init": 1, "n_jobs": threads}
    whole = method.build(solver="guttman", **same).fit(views)
    result: dict[str, Any] = {
        "objects": len(views[0]),
        "n_iter": whole.n_iter_,
        "ran": [as_run(whole, begun)],
    }
    ends = []
    for name, solver in (("fjofc", "guttman"), ("jofc", "dense")):
        model = method.build(solver=solver, tol=0, max_iter=iterations, **same).fit(views)
        seconds = model.history_["seconds"]
        result[f"{name}_setup_seconds"] = seconds[0]
        result[f"{name}_iteration_seconds"] = (seconds[-1] - seconds[0]) / iterations
        result["ran"].append(as_run(model, begun))
        ends.append(model.embedding_)
    return result | {
        "fjofc_total_seconds": whole.history_["seconds"][-1],
        "speedup": result["jofc_iteration_seconds"] / result["fjofc_iteration_seconds"],
        "disagreement": np.abs(ends[0] - ends[1]).max(),
    }


def report_timing(summary: Summary, folder: Path | None, claim: tuple[str, str] | None) -> None:
    """Add the table of one `time_solvers` task, and the paper's claim and figure if it has one."""
    if folder is None:
        summary.unused("study.dense_objects", "study.dense_iterations is 0.")
        return
    timed = read_result(folder)
    total = timed["jofc_setup_seconds"] + timed["n_iter"] * timed["jofc_iteration_seconds"]
    del timed["ran"]
    summary.ran("timing", [folder], dense_objects=timed["objects"])
    summary.metrics("timing", {**timed, "jofc_total_seconds_extrapolated": total})
    rows = [
        {
            "solver": label,
            "set-up (s)": timed[f"{name}_setup_seconds"],
            "iteration (s)": timed[f"{name}_iteration_seconds"],
            "total (s)": whole,
            "total is": how,
        }
        for label, name, whole, how in (
            ("fJOFC", "fjofc", timed["fjofc_total_seconds"], "measured"),
            ("dense JOFC", "jofc", total, "extrapolated"),
        )
    ]
    caption = (
        f"fJOFC against dense JOFC on {timed['objects']:,} objects: {timed['n_iter']} updates "
        "from one start, with the same threads. The dense total is extrapolated from a few."
    )
    summary.table("timing", caption, rows)
    if claim:
        ours = f"{number(timed['fjofc_total_seconds'])} s against {number(total)} s (extrapolated)"
        why = "It depends on the paper's code, computer and data."
        summary.claim(not_checkable(*claim, ours, why))
