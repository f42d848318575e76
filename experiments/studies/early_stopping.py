"""How far the iterates are from the final embedding: the paper's figure of the error tolerance."""

from pathlib import Path
from typing import Any

import numpy as np

from ..claims import judged
from ..data import gaussian
from ..data.dataset import load_dataset
from ..estimates import Estimate, mean, means, number, sample_of
from ..figures import panels, plot_estimates
from ..files import read_result
from ..methods import Jofc, as_run
from ..names import counted, display_name, listed
from ..settings import Count, Counts, Section
from ..summary import Summary
from ..tasks import Cost, Task
from .shared.rivals import SETTINGS
from .shared.size_grid import Size, draws

_PAPERS_REPLICATES = 25
_PAPERS_UPDATES, _PAPERS_STOP, _PAPERS_ERROR = 100, 25, 0.05
"""With anomalies, its fits take over 100 updates, and their error after 25 is about 5%."""
_TABULATED = (1, 10, 25, 50)
_NORMS = {"error": None, "spectral_error": 2}
"""The metrics, with the `ord` of their matrix norms. None is the Frobenius norm."""

ByViews = dict[int, dict[str, Estimate]]
"""The mean of each metric, at each number of views."""


class Settings(Section):
    replicates: Count
    views: Counts
    checkpoints: Counts


def plan(study: Settings, data: gaussian.Data, method: Jofc, seed: int) -> Task:
    def replicates(m: int, anomalies: int) -> list[Task]:
        sized = data.model_copy(update={"m": m, "anomalies": anomalies})
        return [
            Task(
                "run",
                measure,
                cost=Cost.of_fit(data.n, m),
                data=made,
                method=method,
                iterations=sorted(study.checkpoints),
                seed=drawn,
            )
            for drawn, made in draws(sized, Size(*sized.shape), seed, study.replicates)
        ]

    runs = {"matched": {str(m): replicates(m, 0) for m in study.views}}
    if data.anomalies:
        runs["anomaly"] = {str(m): replicates(m, data.anomalies) for m in study.views}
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
    is_usual = np.ones(start.shape[:2], dtype=bool)
    is_usual[-1, dataset.truth["anomalies"]] = False
    result = {
        "n_iter": final.n_iter_,
        "stress": final.history_["stress"],
        "ran": [as_run(final, starter)],
    }
    end = final.embedding_[is_usual]
    for count in iterations:
        early = end
        if count < final.n_iter_:
            stopped = method.build(init=start, n_init=1, tol=0, max_iter=count)
            early = stopped.fit_transform(views)[is_usual]
        for name, norm in _NORMS.items():
            result[f"{name}_at_{count}"] = np.linalg.norm(end - early, norm) / np.linalg.norm(
                end, norm
            )
    return result


def summarise(
    out: Path,
    runs: dict[str, dict[int, list[Path]]],
    study: Settings,
    data: gaussian.Data,
    method: Jofc,
) -> dict[str, Any]:
    text = (
        "A fit is stopped after k updates, and its points X(k) are compared with the final ones. "
        "The relative error is ‖X(final) − X(k)‖ / ‖X(final)‖ in the spectral norm, as in the "
        "paper, and it leaves out the anomalous points. It is 0 once a fit has ended. The method "
        f"is {display_name(method.label)} with w = {method.w_text}, on {data.n:,} objects, in "
        f"{counted(study.replicates, 'replicate')}."
    )
    summary = Summary(out, "Early stopping", text, data.description)
    summary.unused("data.m", "study.views gives the numbers of views.")
    found: dict[str, ByViews] = {setting: {} for setting in runs}
    for setting, by_views in runs.items():
        for m, folders in by_views.items():
            variant, found[setting][m] = f"{setting} m {m}", means(folders)
            summary.ran(variant, folders)
            summary.metrics(variant, found[setting][m])
            summary.curve(variant, "stress", read_result(folders[0])["stress"])
    checkpoints = sorted(study.checkpoints)
    _tabulate(summary, found, checkpoints)
    _draw(summary, found, checkpoints)

    setting = list(runs)[-1]
    k = min(checkpoints, key=lambda count: abs(count - _PAPERS_STOP))
    error = f"spectral_error_at_{k}"
    summary.headline(error, "n_iter", variant=f"{setting} m {study.views[0]}")
    errors = [f"{one[error].value:.1%} at m = {m}" for m, one in found[setting].items()]
    answer = (
        f"{'With anomalies' if data.anomalies else 'On matched data'}, the relative error after "
        f"{counted(k, 'update')} is {listed(errors)}. {_on_updates(found[setting])}"
    )
    summary.answer("How soon are the iterates near their end?", answer)
    is_papers = data.is_like_paper(method.n_components) and method.is_papers_model(d=2)
    if is_papers and method.label == "fJOFC" and k == _PAPERS_STOP:
        _conclude(summary, found, answer, study.replicates)
    return summary.content


def _on_updates(by_views: ByViews) -> str:
    updates = [f"{one['n_iter'].value:.0f} at m = {m}" for m, one in by_views.items()]
    return f"The mean number of updates in a whole fit is {listed(updates)}."


def _tabulate(summary: Summary, found: dict[str, ByViews], checkpoints: list[int]) -> None:
    shown = [k for k in checkpoints if k in _TABULATED] or checkpoints
    rows = [
        {
            "setting": setting,
            "m": m,
            "updates in all": one["n_iter"],
            **{f"error after {k}": one[f"spectral_error_at_{k}"] for k in shown},
        }
        for setting, by_views in found.items()
        for m, one in by_views.items()
    ]
    caption = "The relative error after some numbers of updates, as means ± one standard error."
    summary.table("errors", caption, rows)


def _draw(summary: Summary, found: dict[str, ByViews], checkpoints: list[int]) -> None:
    if not summary.draws_figures:
        return
    figure, axes = panels(1, len(found))
    for ax, (setting, by_views) in zip(axes, found.items(), strict=True):
        series = {
            f"m = {m}": [one[f"spectral_error_at_{k}"] for k in checkpoints]
            for m, one in by_views.items()
        }
        plot_estimates(ax, checkpoints, series)
        ax.set(title=SETTINGS[setting], xlabel="updates k", ylabel="relative error")
        ax.legend()
    caption = (
        "The relative error after k updates, with bars of two standard errors. Each panel has its "
        "own vertical scale."
    )
    summary.figure("relative_error", caption, figure)


def _conclude(summary: Summary, found: dict[str, ByViews], answer: str, replicates: int) -> None:
    def over_m(setting: str, metric: str) -> Estimate:
        # The values of m share their clouds, so they are averaged within a replicate first.
        return mean(np.mean([sample_of(one[metric]) for one in found[setting].values()], axis=0))

    summary.note_if_fewer_replicates(replicates, _PAPERS_REPLICATES)
    updates = over_m("anomaly", "n_iter")
    error = over_m("anomaly", f"spectral_error_at_{_PAPERS_STOP}")
    why = "It depends on w, which the paper does not state, and on m."
    claim = "With anomalies: the updates in a whole fit, averaged over m"
    verdict = judged(claim, _PAPERS_UPDATES, updates, ">", why=why, lower_is_better=True)
    summary.claim(verdict, "early_stopping")
    claim = f"With anomalies: the relative error after {_PAPERS_STOP} updates, averaged over m"
    verdict = judged(claim, _PAPERS_ERROR, error, why=why, lower_is_better=True)
    summary.claim(verdict, "early_stopping")
    summary.finding(
        "early_stopping",
        f"With anomalies, {_PAPERS_STOP} of about {updates.value:.0f} updates leave an error of "
        f"{error.value:.1%} (paper: {_PAPERS_ERROR:.0%}).",
        f"{answer} The paper has an error of about {_PAPERS_ERROR:.0%}, and over {_PAPERS_UPDATES} "
        "updates. On matched data, our whole fits take "
        f"{number(over_m('matched', 'n_iter').value, 2)} updates on average.",
        figure="relative_error",
        table="errors",
        priority=int(replicates >= _PAPERS_REPLICATES),
    )
