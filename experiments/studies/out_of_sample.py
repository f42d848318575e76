"""Place the last object out of sample: the time, and the residual of the paper's Table 2."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import orthogonal_procrustes

from ..claims import judged
from ..data import gaussian
from ..data.dataset import Array, load_dataset
from ..estimates import Estimate, growth, means
from ..figures import log_axes, panels, plot_estimates
from ..measuring import timed
from ..methods import Jofc, warm_up
from ..settings import Count, Counts, Section
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed

_TABLE_2 = {
    "m": {(200, 5 * i): r for i, r in enumerate([0.067, 0.121, 0.184, 0.366, 0.364], start=2)},
    "n": {(100 * i, 10): r for i, r in enumerate([0.057, 0.059, 0.101, 0.078, 0.091], start=2)},
}
_COLUMNS = {
    "residual_rotation": "residual, rotation",
    "residual_rigid": "residual, rigid",
    "residual_rigid_random_start": "rigid, random start",
    "in_sample_seconds": "in sample (s)",
    "out_of_sample_seconds": "one call (s)",
    "batched_seconds": "per object, batched (s)",
}
_TIMES = {"in_sample": "fit", "out_of_sample": "placing one", "batched": "per object of a batch"}
_REPEATS, _BATCH = 5, 200


class Settings(Section):
    replicates: Count
    views: Counts
    objects: Counts
    threads: Count


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    def replicates(n: int, m: int) -> list[Task]:
        sized, cost = data.model_copy(update={"n": n, "m": m}), Cost.of_fit(n, m, passes=50)
        seeds = (derive_seed(seed, replicate) for replicate in range(study.replicates))
        same: dict[str, Any] = {"cost": cost, "method": method, "threads": study.threads}
        return [Task("time", hold_out, data=sized.task(s), seed=s, **same) for s in seeds]

    runs = {
        "m": [(data.n, m, replicates(data.n, m)) for m in study.views],
        "n": [(n, data.m, replicates(n, data.m)) for n in study.objects],
    }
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
        "in_sample_seconds": fitting,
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
    out: Path,
    runs: dict[str, list[tuple[int, int, list[Path]]]],
    study: Settings,
    data: gaussian.Data,
    method: Jofc,
) -> dict[str, Any]:
    text = (
        "All objects but the last are fitted, and the last is placed. Its residual is the summed "
        "distance from its points in a fit of all objects, after a rotation about the origin, or "
        f"a rigid motion. w = {method.w}, {study.replicates} replicates, {study.threads} thread(s)."
    )
    summary = Summary(out, "Out-of-sample embedding", text, data.description)
    figure, axes = panels(1, 2, (4.2, 3.8))
    rows, as_in_paper = {}, data.is_like_paper(method.n_components, n=data.n, dim=3, anomalies=0)
    for ax, (axis, shapes) in zip(axes, runs.items(), strict=True):
        found = {(n, m): means(folders) for n, m, folders in shapes}
        sizes = [n if axis == "n" else m for n, m in found]
        for (n, m), values in found.items():
            summary.metrics(f"n {n} m {m}", values)
            rows[n, m] = {"n": n, "m": m, **{text: values[key] for key, text in _COLUMNS.items()}}
            if as_in_paper and (paper := _TABLE_2[axis].get((n, m))):
                why = "The paper states neither its w nor how it aligned the fits."
                claim = f"Table 2: residual after a rotation, n = {n}, m = {m} (row of {axis})"
                summary.claim(judged(claim, paper, values["residual_rotation"], why=why))
        series, slopes = {}, {}
        for kind, label in _TIMES.items():
            times = [values[f"{kind}_seconds"] for values in found.values()]
            slopes[f"{kind}_slope"] = slope = growth(sizes, [each.value for each in times])
            series[f"{label}, slope {slope.value:.2f}"] = times
        summary.metrics(f"against {axis}", slopes)
        _check_growth(summary, axis, slopes["in_sample_slope"], slopes["batched_slope"])
        plot_estimates(ax, sizes, series)
        log_axes(ax, sizes)
        held = f"n = {data.n}" if axis == "m" else f"m = {data.m}"
        ax.set(title=held, xlabel="views m" if axis == "m" else "objects n", ylabel="seconds")
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1.08))
    summary.table("table2", "Means ± one standard error (the paper's Table 2).", [*rows.values()])
    summary.figure("time", "Time of the fit and of placing one object, ± 2 s.e.", figure)
    return summary.content


def _check_growth(summary: Summary, axis: str, in_sample: Estimate, placing: Estimate) -> None:
    why = {
        "m": "The sum over views is formed once, so an update is linear in m.",
        "n": "At these sizes the start and the fixed costs, which grow more slowly, weigh as much "
        "as the passes over pairs.",
    }
    summary.claim(
        judged(f"A fit's time is quadratic in {axis} (slope)", 2, in_sample, why=why[axis])
    )
    claim = f"Placing an object is linear in {axis} (slope, in a batch of {_BATCH})"
    summary.claim(judged(claim, 1, placing, why="Some of an object's cost is fixed."))
