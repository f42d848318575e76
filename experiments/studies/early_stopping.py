"""How far the iterates are from the final embedding: the paper's error tolerance figure."""

from pathlib import Path
from typing import Any

import numpy as np

from ..claims import UNKNOWN, judged
from ..data import gaussian
from ..data.dataset import load_dataset
from ..estimates import mean, means
from ..figures import panels, plot_estimates
from ..files import read_result
from ..methods import Jofc, as_run
from ..settings import Count, Counts, Section
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed


class Settings(Section):
    replicates: Count
    views: Counts
    checkpoints: Counts


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    runs = {
        setting: {
            str(m): [
                Task(
                    "run",
                    measure,
                    cost=Cost.of_fit(data.n, m),
                    data=data.model_copy(update={"m": m, "anomalies": anomalies}).task(drawn),
                    method=method,
                    iterations=sorted(study.checkpoints),
                    seed=drawn,
                )
                for drawn in (derive_seed(seed, replicate) for replicate in range(study.replicates))
            ]
            for m in study.views
        }
        for setting, anomalies in (("matched", 0), ("anomaly", data.anomalies))
        if setting == "matched" or anomalies
    }
    return Task("summarise", summarise, runs=runs, study=study, data=data, method=method)


def measure(
    out: Path, data: Path, method: Jofc, iterations: list[int], seed: int
) -> dict[str, Any]:
    dataset = load_dataset(data)
    views = dataset.matrices()
    starter = method.build(max_iter=0, random_state=seed)
    start = starter.fit_transform(views)
    # A start given as an array keeps its orientation, so the iterates can be compared as they are.
    final = method.build(init=start, n_init=1).fit(views)
    usual = np.ones(start.shape[:2], dtype=bool)
    usual[-1, dataset.truth["anomalies"]] = False
    result = {
        "n_iter": final.n_iter_,
        "stress": final.history_["stress"],
        "ran": [as_run(final, starter)],
    }
    for count in iterations:
        early = method.build(init=start, n_init=1, tol=0, max_iter=min(count, final.n_iter_))
        gap = final.embedding_ - early.fit_transform(views)
        for name, norm in (("error", None), ("spectral_error", 2)):
            sizes = [np.linalg.norm(points[usual], norm) for points in (gap, final.embedding_)]
            result[f"{name}_at_{count}"] = sizes[0] / sizes[1]
    return result


def summarise(
    out: Path,
    runs: dict[str, dict[int, list[Path]]],
    study: Settings,
    data: gaussian.Data,
    method: Jofc,
) -> dict[str, Any]:
    text = (
        "‖X(final) − X(k)‖₂ / ‖X(final)‖₂ over the points that are not anomalies, in the spectral "
        f"norm as in the paper; the metric error_at_k has the Frobenius norm. n = {data.n}, "
        f"w = {method.w}, {study.replicates} replicates. After a fit has stopped its error is 0."
    )
    summary = Summary(out, "Early stopping", text, data.description)
    figure, axes = panels(1, len(runs))
    counts, rows = sorted(study.checkpoints), []
    for ax, (setting, by_views) in zip(axes, runs.items(), strict=True):
        series = {}
        for m, folders in by_views.items():
            found = means(folders)
            summary.ran(f"{setting} m {m}", folders)
            summary.metrics(f"{setting} m {m}", found)
            summary.curve(f"{setting} m {m}", "stress", read_result(folders[0])["stress"])
            series[f"m = {m}"] = [found[f"spectral_error_at_{count}"] for count in counts]
            errors = {
                f"error at {k}": found[f"spectral_error_at_{k}"]
                for k in counts
                if k in (1, 10, 25, 50)
            }
            rows.append({"setting": setting, "m": m, "updates": found["n_iter"], **errors})
        plot_estimates(ax, counts, series)
        ax.set(title=setting, xlabel="iteration k", ylabel="relative error")
        ax.legend()
    k = min(counts, key=lambda count: abs(count - 25))
    summary.unused("data.m", "study.views gives the numbers of views.")
    summary.headline(f"spectral_error_at_{k}", "n_iter", variant=f"{setting} m {study.views[0]}")
    told = ", ".join(f"{line[counts.index(k)]} at {m}" for m, line in series.items())
    answer = f"After {k} updates in the {setting} setting, the relative error is {told}."
    summary.answer("How soon are the iterates near their end?", answer)
    summary.table("errors", "Means ± one standard error.", rows)
    summary.figure("relative_error", "Relative error against iteration, ± 2 s.e.", figure)
    if data.is_like_paper(method.n_components) and method.label == "fJOFC":
        # The values of m share their clouds, so they are averaged within a replicate first.
        per_replicate = [means(folders) for folders in zip(*runs["anomaly"].values(), strict=True)]
        pooled = {
            name: mean([one[name].value for one in per_replicate]) for name in per_replicate[0]
        }
        why = f"{UNKNOWN} The paper does not state its w, and ours falls as m grows."
        summary.claim(judged("Updates to converge, anomaly", 100, pooled["n_iter"], ">", why=why))
        if 25 in counts:
            claim = "Relative error after 25 updates, anomaly, mean over m"
            summary.claim(judged(claim, 0.05, pooled["spectral_error_at_25"], why=why))
    return summary.content
