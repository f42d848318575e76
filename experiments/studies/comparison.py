"""fJOFC against 3-RSMDS and Procrustes, with and without anomalies: the paper's Table 1."""

from pathlib import Path
from typing import Any, Literal

from matplotlib.figure import Figure

from jofc.plots import plot_embedding

from ..claims import judged, not_checkable
from ..data import gaussian
from ..data.dataset import ViewData, load_dataset
from ..estimates import Estimate, mean, means
from ..figures import panels, plain
from ..files import read_result
from ..methods import Jofc, Method, fit_task, load_embedding, three_way
from ..settings import Count, Section
from ..summary import Summary
from ..tasks import Rule, Task, derive_seed
from .shared.evaluation import score

_COLUMNS = {
    "seconds": "seconds",
    "n_iter": "updates",
    "stress1": "Stress-1",
    "fidelity_error": "fidelity error",
    "incommensurability": "incommensurability",
    "ari": "ARI",
    "ratio": "ratio",
    "anomaly_auc": "anomaly AUC",
}
_TABLE_1 = {
    ("fJOFC", "matched"): {"seconds": 1.39, "stress1": 0.03, "ari": 0.66},
    ("fJOFC", "anomaly"): {"seconds": 11.56, "stress1": 0.16, "ari": 0.57, "ratio": 76.07},
    ("3-RSMDS", "matched"): {"seconds": 214.52, "stress1": 0.042, "ari": 0.69},
    ("3-RSMDS", "anomaly"): {"seconds": 312.39, "stress1": 0.18, "ari": 0.40, "ratio": 10.29},
}
_UNSTATED_W = "The paper does not state its w."
_CAUSES = {
    ("fJOFC", "ratio"): "By the paper's definition, the jitter and the shift hold it near 20.",
    ("3-RSMDS", "ratio"): "A view's weights cannot move ten objects alone, so the ratio stays low.",
}


class Settings(Section):
    replicates: Count
    peers: list[Literal["3-RSMDS", "Procrustes"]]
    matched_too: bool
    timed: bool


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    settings: dict[str, ViewData] = {"matched": data}
    replicates = study.replicates
    if not isinstance(data, gaussian.Data):
        # Real data come once, and in units that differ between views.
        replicates, method = 1, method.model_copy(update={"normalize": True})
    if isinstance(data, gaussian.Data) and data.anomalies:
        twin = {"matched": data.model_copy(update={"anomalies": 0})} if study.matched_too else {}
        settings = {**twin, "anomaly": data}
    peers: dict[str, Method] = {
        "3-RSMDS": three_way(method),
        "Procrustes": method.model_copy(update={"w": 0.0}),
    }
    methods: dict[str, Method] = {method.label: method, **{p: peers[p] for p in study.peers}}
    rule: Rule = "time" if study.timed else "run"
    runs = []
    for setting, source in settings.items():
        for label, chosen in methods.items():
            for replicate in range(replicates):
                drawn = derive_seed(seed, replicate)
                made = source.task(drawn)
                fitted = fit_task(rule, source, made, chosen, drawn, align=label == "Procrustes")
                scored = Task("run", score, data=made, fitted=fitted, seed=drawn)
                runs.append((label, setting, made, fitted, scored))
    as_in_paper = study.timed and data == gaussian.PAPER and method.n_components == 2
    scaling = "All methods get" if method.normalize else "3-RSMDS alone gets, as in R,"
    about = (
        f"n = {data.shape[0]}, m = {data.shape[1]}, w = {method.w}, {replicates} replicate(s). "
        f"{scaling} views of one scale"
    )
    return Task(
        "summarise",
        summarise,
        runs=runs,
        study=study,
        about=about,
        data=data.description,
        as_in_paper=as_in_paper,
    )


def summarise(
    out: Path,
    runs: list[tuple[str, str, Path, Path, Path]],
    study: Settings,
    about: str,
    data: str,
    as_in_paper: bool,
) -> dict[str, Any]:
    text = (
        f"{about}. The fidelity error is Stress-1 without the term in w. Incommensurability and "
        "ARI (k-means, one cluster per object) are over the objects that are not anomalies. The "
        "ratio is the anomalies' incommensurability over the others'."
    )
    summary = Summary(out, " against ".join(dict.fromkeys(run[0] for run in runs)), text, data)
    scores: dict[tuple[str, str], list[Path]] = {}
    first: dict[tuple[str, str], tuple[Path, Path]] = {}
    for label, setting, made, fitted, scored in runs:
        scores.setdefault((label, setting), []).append(scored)
        first.setdefault((label, setting), (made, fitted))
    rows = []
    for (label, setting), folders in scores.items():
        found = {
            name: value
            for name, value in means(folders).items()
            if study.timed or name != "seconds"
        }
        summary.metrics(f"{label} {setting}", found)
        summary.curve(
            f"{label} {setting}", "stress", read_result(first[label, setting][1])["stress"]
        )
        shown = {title: found[name] for name, title in _COLUMNS.items() if name in found}
        rows.append({"method": label, "setting": setting, **shown})
    summary.table("table1", "Means ± one standard error (the paper's Table 1).", rows)
    drawn = ("stress1", "fidelity_error", "incommensurability", "ari", "ratio", "anomaly_auc")
    summary.headline(*drawn, tradeoff=("incommensurability", "fidelity_error"))
    caption = "The first replicate. Each object's points are joined; the anomalies' in orange."
    summary.figure("embeddings", caption, _draw(first))
    if as_in_paper and set(_TABLE_1) <= set(scores):
        _check_claims(summary, scores)
    return summary.content


def _draw(first: dict[tuple[str, str], tuple[Path, Path]]) -> Figure:
    rows = len({setting for _, setting in first})
    figure, axes = panels(rows, len(first) // rows, (4, 3.4))
    for ax, ((label, setting), (made, fitted)) in zip(axes, first.items(), strict=True):
        dataset = load_dataset(made)
        names, anomalies = list(map(plain, dataset.names)), dataset.truth.get("anomalies", [])
        plot_embedding(load_embedding(fitted), names=names, highlight=anomalies, ax=ax)
        ax.set(title=f"{label}, {setting}", adjustable="datalim")
    axes[0].legend(loc="upper right", handletextpad=0.1)
    return figure


def _check_claims(summary: Summary, scores: dict[tuple[str, str], list[Path]]) -> None:
    for (label, setting), figures in _TABLE_1.items():
        ours = means(scores[label, setting])
        for name, paper in figures.items():
            claim = f"Table 1: {label}, {setting}, {_COLUMNS[name]}"
            if name == "seconds":
                why = "It depends on the paper's code and computer."
                summary.claim(not_checkable(claim, str(paper), ours[name], why))
            else:
                usual = (
                    _UNSTATED_W
                    if label == "fJOFC"
                    else "The paper ran R's smacof; ours is new code."
                )
                summary.claim(
                    judged(claim, paper, ours[name], why=_CAUSES.get((label, name), usual))
                )

    def paired(name: str, setting: str, top: str, bottom: str) -> Estimate:
        pairs = zip(scores[top, setting], scores[bottom, setting], strict=True)
        return mean([read_result(a)[name] / read_result(b)[name] for a, b in pairs])

    why = "R inverts an n x n matrix at each step, which unit weights make needless; ours does not."
    claim = "3-RSMDS takes this many times as long as fJOFC, matched"
    summary.claim(judged(claim, 154, paired("seconds", "matched", "3-RSMDS", "fJOFC"), why=why))
    for name in ("ari", "ratio"):
        claim = f"With anomalies, fJOFC's {_COLUMNS[name]} over that of 3-RSMDS"
        summary.claim(judged(claim, 1, paired(name, "anomaly", "fJOFC", "3-RSMDS"), ">"))
