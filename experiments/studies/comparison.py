"""A method against 3-RSMDS and Procrustes, with and without anomalies: the paper's Table 1."""

from pathlib import Path
from typing import Any, Literal

from matplotlib.figure import Figure

from jofc.plots import plot_embedding

from ..claims import UNKNOWN, judged, not_checkable
from ..data import gaussian
from ..data.dataset import ViewData, load_dataset
from ..estimates import Estimate, heading, leader, mean, means
from ..figures import panels, plain
from ..files import read_result
from ..methods import AnyMethod, Indscal, Jofc, Own, fit_task, load_embedding, three_way
from ..settings import Amount, Count, Section
from ..summary import Summary
from ..tasks import Rule, Task, derive_seed
from .shared.evaluation import score

_HEADLINE = ("ari", "fidelity_error", "anomaly_auc", "incommensurability", "ratio", "stress1")
_COLUMNS = (
    "seconds",
    "n_iter",
    "stress1",
    "fidelity_error",
    "incommensurability",
    "ari",
    "ratio",
    "anomaly_auc",
)
_PAPERS_FJOFC = Jofc(
    estimator="JOFC",
    n_components=2,
    w=100.0,
    solver="guttman",
    init="procrustes",
    stop="paper",
    tol=None,
    max_iter=10000,
    normalize=False,
    n_landmarks=None,
    n_init=1,
    dtype="float64",
)
_TABLE_1 = {
    ("fJOFC", "matched"): {"seconds": 1.39, "stress1": 0.03, "ari": 0.66},
    ("fJOFC", "anomaly"): {"seconds": 11.56, "stress1": 0.16, "ari": 0.57, "ratio": 76.07},
    ("3-RSMDS", "matched"): {"seconds": 214.52, "stress1": 0.042, "ari": 0.69},
    ("3-RSMDS", "anomaly"): {"seconds": 312.39, "stress1": 0.18, "ari": 0.40, "ratio": 10.29},
}
_CAUSES = {
    ("fJOFC", "ratio"): (
        "By the paper's definition, the jitter and the shift hold it near 20. How the paper came "
        "to its figure is not known."
    ),
    ("3-RSMDS", "ratio"): (
        "A view's weights cannot move ten objects alone, so the ratio stays low. How the paper "
        "came to its figure is not known."
    ),
}


class Settings(Section):
    replicates: Count
    peers: list[Literal["3-RSMDS", "Procrustes"]]
    matched_too: bool
    timed: bool
    rival_w: Amount | None = None


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int) -> Task:
    settings: dict[str, ViewData] = {"matched": data}
    if isinstance(data, gaussian.Data) and data.anomalies:
        twin = {"matched": data.model_copy(update={"anomalies": 0})} if study.matched_too else {}
        settings = {**twin, "anomaly": data}
    # Real data come once, and in units that differ between views.
    draws = [derive_seed(seed, replicate) for replicate in range(study.replicates)]
    if len({data.task(drawn).folder for drawn in draws}) == 1:
        draws = draws[:1]
    methods, normalize = _methods(study, method, is_real=not isinstance(data, gaussian.Data))
    rule: Rule = "time" if study.timed else "run"
    rescale = bool(normalize) and "normalize" not in method.model_dump()
    runs = []
    for setting, source in settings.items():
        for drawn in draws:
            made = source.task(drawn)
            for label, chosen in methods.items():
                align = label == "Procrustes"
                fitted = fit_task(rule, source, made, chosen, drawn, align=align, rescale=rescale)
                scored = Task("run", score, data=made, fitted=fitted, seed=drawn)
                runs.append((label, setting, made, fitted, scored))
    unused = {}
    if len(draws) < study.replicates:
        unused["study.replicates"] = "These data come once."
    if isinstance(method, Jofc):
        unused["study.rival_w"] = "The method's own w is method.w."
    as_in_paper = data == gaussian.PAPER and method.n_components == 2 and not normalize
    return Task(
        "summarise",
        summarise,
        runs=runs,
        timed=study.timed,
        unused=unused,
        data=data.description,
        as_in_paper=study.timed and as_in_paper,
    )


def _methods(
    study: Settings, method: AnyMethod, *, is_real: bool
) -> tuple[dict[str, AnyMethod], bool | str]:
    """The method and its rivals by name, and how the views are scaled for JOFC."""
    given = method.model_dump().get("normalize")
    normalize = given if given in (True, False, "rank") else is_real
    if not isinstance(method, Own):
        default = normalize or isinstance(method, Indscal)
        method = method.model_copy(update={"normalize": default if given is None else given})
    if isinstance(method, Jofc):
        joint = method
    else:
        w = _PAPERS_FJOFC.w if study.rival_w is None else study.rival_w
        changes = {"w": w, "n_components": method.n_components, "normalize": normalize}
        joint = _PAPERS_FJOFC.model_copy(update=changes)
    rivals: dict[str, AnyMethod] = {
        "3-RSMDS": three_way(joint),
        "Procrustes": joint.model_copy(update={"w": 0.0}),
    }
    methods = {method.label: method, joint.label: joint}
    return methods | {p: rivals[p] for p in study.peers if p not in methods}, normalize


def summarise(
    out: Path,
    runs: list[tuple[str, str, Path, Path, Path]],
    timed: bool,
    unused: dict[str, str],
    data: str,
    as_in_paper: bool,
) -> dict[str, Any]:
    scores: dict[tuple[str, str], list[Path]] = {}
    first: dict[tuple[str, str], tuple[Path, Path]] = {}
    for label, setting, made, fitted, scored in runs:
        scores.setdefault((label, setting), []).append(scored)
        first.setdefault((label, setting), (made, fitted))
    labels, last = list(dict.fromkeys(run[0] for run in runs)), runs[-1][1]
    shown = {label: first[label, last] for label in labels}
    text = _describe(shown, len(scores[labels[0], last]))
    summary = Summary(
        out, f"{labels[0]} against {' and '.join(labels[1:]) or 'no rival'}", text, data
    )
    for key, why in unused.items():
        summary.unused(key, why)
    rows, found = [], {}
    for (label, setting), folders in scores.items():
        variant, fit = f"{label} {setting}", read_result(first[label, setting][1])
        found[label] = {k: v for k, v in means(folders).items() if timed or k != "seconds"}
        summary.ran(variant, folders, label)
        summary.metrics(variant, found[label])
        if "stress" in fit:
            summary.curve(variant, "stress", fit["stress"])
        cells = {heading(name): found[label][name] for name in _COLUMNS if name in found[label]}
        rows.append({"method": label, "setting": setting, **cells})
    summary.table("table1", "Means ± one standard error (the paper's Table 1).", rows)
    tradeoff = ("incommensurability", "fidelity_error")
    summary.headline(*_HEADLINE, tradeoff=tradeoff, variant=f"{labels[0]} {last}")
    clauses = [
        leader(name, rivals)
        for name in _HEADLINE[:3]
        if (rivals := {label: one[name] for label, one in found.items() if name in one})
    ]
    question = (
        "Which method keeps an object's points together, fits the views, and finds anomalies?"
    )
    summary.answer(question, "; ".join(clauses) + ".")
    caption = (
        "The first replicate, and mean scores. Lines join an object's points; orange: anomaly."
    )
    summary.figure("embeddings", caption, _draw(shown, found))
    if as_in_paper and set(_TABLE_1) <= set(scores):
        _check_claims(summary, scores)
    return summary.content


def _describe(shown: dict[str, tuple[Path, Path]], replicates: int) -> str:
    told = []
    for label, (_, fitted) in shown.items():
        fit, (m, n, d) = read_result(fitted), load_embedding(fitted).shape
        (ran,) = fit["ran"]
        scaling = ran.get("normalize") or ran.get("views_rescaled")
        views = "ranked" if scaling == "rank" else "of one scale" if scaling else "as they are"
        w = f"w = {ran['w']}, " if ran.get("w") else ""
        warned = "".join(f" (warning: {note})" for note in dict.fromkeys(fit["warnings"]))
        told.append(f"{label}: d = {d}, {w}views {views}{warned}.")
    return (
        f"n = {n}, m = {m}, {replicates} replicate(s). {' '.join(told)} The fidelity error is "
        "Stress-1 without the term in w. Incommensurability and ARI (k-means, one cluster per "
        "object) are over the objects that are not anomalies. The ratio is the anomalies' "
        "incommensurability over the others'."
    )


def _draw(shown: dict[str, tuple[Path, Path]], found: dict[str, dict[str, Estimate]]) -> Figure:
    figure, axes = panels(1, len(shown), (3.3, 3.5))
    dataset = load_dataset(next(iter(shown.values()))[0])
    names, anomalies = list(map(plain, dataset.names)), dataset.truth.get("anomalies", [])
    for ax, (label, (_, fitted)) in zip(axes, shown.items(), strict=True):
        plot_embedding(load_embedding(fitted), names=names, highlight=anomalies, ax=ax)
        scores = [
            f"{heading(k)} {found[label][k].value:.2f}" for k in _HEADLINE[:3] if k in found[label]
        ]
        ax.set_title(f"{plain(label)}\n{', '.join(scores)}", fontsize=8.5)
        ax.set_adjustable("datalim")
        ax.locator_params(nbins=4)
    entries = axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=2 * len(shown), handletextpad=0.1)
    return figure


def _check_claims(summary: Summary, scores: dict[tuple[str, str], list[Path]]) -> None:
    for (label, setting), figures in _TABLE_1.items():
        ours = means(scores[label, setting])
        for name, paper in figures.items():
            claim = f"Table 1: {label}, {setting}, {heading(name)}"
            if name == "seconds":
                why = "It depends on the paper's code and computer."
                summary.claim(not_checkable(claim, str(paper), ours[name], why))
            else:
                gap = (
                    "does not state its w" if label == "fJOFC" else "ran R's smacof, and we do not"
                )
                usual = f"{UNKNOWN} The paper {gap}."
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
        claim = f"With anomalies, fJOFC's {heading(name)} over that of 3-RSMDS"
        summary.claim(judged(claim, 1, paired(name, "anomaly", "fJOFC", "3-RSMDS"), ">"))
