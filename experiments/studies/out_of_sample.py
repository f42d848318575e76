"""Place the last object out of sample: the time, and the residual of the paper's Table 2."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import orthogonal_procrustes

from ..claims import UNKNOWN, judged
from ..data import gaussian
from ..data.dataset import Array, load_dataset
from ..figures import panels
from ..measuring import timed
from ..methods import Jofc, as_run, warm_up
from ..summary import Summary
from ..tasks import Cost, Task
from .shared.size_grid import GridRuns, Line, SizeGrid, read_lines, tabulate

_TABLE_2 = {
    "m": {(200, 5 * i): r for i, r in enumerate([0.067, 0.121, 0.184, 0.366, 0.364], start=2)},
    "n": {(100 * i, 10): r for i, r in enumerate([0.057, 0.059, 0.101, 0.078, 0.091], start=2)},
}
_COLUMNS = {
    "residual_rotation": "residual, rotation",
    "residual_rigid": "residual, rigid",
    "residual_rigid_random_start": "rigid, random start",
    "seconds": "in sample (s)",
    "out_of_sample_seconds": "one call (s)",
    "batched_seconds": "per object, batched (s)",
}
_TIMES = {
    "seconds": "fit",
    "out_of_sample_seconds": "placing one",
    "batched_seconds": "per object of a batch",
}
_REPEATS, _BATCH = 5, 200


class Settings(SizeGrid):
    pass


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    def make(sized: gaussian.Data, drawn: int) -> Task:
        made, cost = sized.task(drawn), Cost.of_fit(*sized.shape, passes=50)
        return Task(
            "time", hold_out, cost=cost, data=made, method=method, seed=drawn, threads=study.threads
        )

    runs = study.tasks(data, seed, make)
    return Task("summarise", summarise, runs=runs, study=study, data=data, method=method)


def hold_out(out: Path, data: Path, method: Jofc, seed: int, threads: int) -> dict[str, Any]:
    views = load_dataset(data).matrices()
    warm_up(method, views)
    full = method.build(random_state=seed, n_jobs=threads).fit_transform(views)
    known, new = [view[:-1, :-1].copy() for view in views], [view[-1:, :-1] for view in views]
    fitting, model = timed(method.build(random_state=seed, n_jobs=threads).fit, known)
    placed, from_random = model.transform(new), model.transform(new, init="random")
    batch = [np.repeat(rows, _BATCH, axis=0) for rows in new]
    return {
        "ran": [as_run(model)],
        "seconds": fitting,
        "out_of_sample_seconds": np.median(
            [timed(model.transform, new)[0] for _ in range(_REPEATS)]
        ),
        "batched_seconds": timed(model.transform, batch)[0] / _BATCH,
        "residual_rotation": residual(full, model.embedding_, placed, shift=False),
        "residual_rigid": residual(full, model.embedding_, placed, shift=True),
        "residual_rigid_random_start": residual(full, model.embedding_, from_random, shift=True),
    }


def residual(full: Array, reduced: Array, placed: Array, *, shift: bool) -> float:
    """Σ_i ‖x_i − y_i‖ for the last object, once the fits are aligned on the objects they share."""
    target, source = (points.reshape(-1, full.shape[2]) for points in (full[:, :-1], reduced))
    there, here = (points.mean(axis=0) * shift for points in (target, source))
    rotation = orthogonal_procrustes(source - here, target - there)[0]
    moved = (placed[:, 0] - here) @ rotation + there
    return float(np.linalg.norm(moved - full[:, -1], axis=1).sum())


def summarise(
    out: Path, runs: GridRuns, study: Settings, data: gaussian.Data, method: Jofc
) -> dict[str, Any]:
    text = (
        "All objects but the last are fitted, and the last is placed. Its residual is the summed "
        "distance from its points in a fit of all objects, after a rotation about the origin, or "
        f"a rigid motion. w = {method.w}, {study.replicates} replicates, {study.threads} thread(s)."
    )
    summary = Summary(out, "Out-of-sample embedding", text, data.description)
    lines, caption = [*read_lines(runs)], "Means ± one standard error (the paper's Table 2)."
    tabulate(summary, "table2", caption, lines, _COLUMNS)
    figure, axes = panels(1, 2, (4.2, 3.8))
    for ax, line in zip(axes, lines, strict=True):
        slopes = {kind: line.slope(kind) for kind in _TIMES}
        summary.metrics(f"against {line.axis}", {f"{kind}_slope": s for kind, s in slopes.items()})
        labels = {f"{_TIMES[k]}, slope {s.value:.2f}": k for k, s in slopes.items()}
        line.draw(ax, labels, "seconds")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1.08))
        if data.is_like_paper(method.n_components, n=data.n, dim=3, anomalies=0):
            _check_claims(summary, line)
    (n, m), found = next(iter(lines[0].found.items()))
    summary.headline("residual_rigid", "out_of_sample_seconds", "seconds")
    summary.answer(
        "How fast and how well is a new object placed?",
        f"At n = {n:,} and m = {m}, placing takes {found['out_of_sample_seconds']} s against "
        f"{found['seconds']} s for a fit, and its points land {found['residual_rigid']} in all "
        "from where a full fit puts them.",
    )
    summary.figure("time", "Time of the fit and of placing one object, ± 2 s.e.", figure)
    return summary.content


def _check_claims(summary: Summary, line: Line) -> None:
    axis, why = line.axis, f"{UNKNOWN} The paper states neither its w nor how it aligned the fits."
    for (n, m), values in line.found.items():
        if paper := _TABLE_2[axis].get((n, m)):
            claim = f"Table 2: residual after a rotation, n = {n}, m = {m} (against {axis})"
            summary.claim(judged(claim, paper, values["residual_rotation"], why=why))
    causes = {
        "m": "The sum over views is formed once, so an update is linear in m.",
        "n": "The likely cause: at these sizes, fixed costs weigh as much as the passes.",
    }
    claim = f"A fit's time is quadratic in {axis} (slope)"
    summary.claim(judged(claim, 2, line.slope("seconds"), why=causes[axis]))
    claim = f"Placing an object is linear in {axis} (slope, in a batch of {_BATCH})"
    why = "The likely cause: some of an object's cost is fixed, and its count of updates varies."
    summary.claim(judged(claim, 1, line.slope("batched_seconds"), why=why))
