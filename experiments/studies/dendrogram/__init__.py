"""About which objects views agree, by Ward's clustering of all points: the paper's Wikipedia."""

from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from jofc.analysis import ari_by_height, incommensurability, merge_heights, ward_linkage

from ...claims import judged, not_checkable
from ...data import citeseer, digits, wikipedia, wikipedia_graphs
from ...data.dataset import Array, ViewData
from ...engine.parts import Named, Parts
from ...engine.table import way_of
from ...estimates import Estimate, heading, number
from ...figures import plain
from ...files import read_result
from ...methods import SCALINGS, AnyMethod, Jofc, fit_task, load_embedding
from ...names import listed, share_of
from ...settings import Amount
from ...summary import Summary
from ...tasks import Cost, Task, derive_seed
from ..shared.rivals import SOLVERS
from ..shared.solver_timing import DenseTiming, PapersTimes, report_timing
from . import figures

_CONVENTIONS = ("ward.D", "ward.D2")
_CUTS = 41
_EXAMPLES = 5
"""How many objects are listed for most agreement, and as many for least."""
_MEGABYTES_PER_SQUARED_POINT = 12e-6
"""Ward's method holds the distances between all mn points, and a copy or two."""

_PAPERS_SHARES = {100: 0.76, 10: 0.63}
"""The share of the articles whose merge height is below each limit."""
_PAPERS_CONVENTION = "ward.D"
"""The paper does not say. Only this one gives heights of its size."""
_PAPERS_W, _PAPERS_DIMENSIONS = 10, 10
_PAPERS_TIMES = PapersTimes(
    "wikipedia", "Wikipedia: the time of fJOFC against dense JOFC", "42.2 min against 10.37 h"
)


class Source(NamedTuple):
    """A data set that bears on the paper's finding. The nearer to its own, the higher its rank."""

    rank: int
    opening: str
    objects: str


_PAPERS_OWN = Source(3, "On the paper's own views", "articles")
_STAND_IN = Source(2, "With links as a stand-in for the text", "articles")
_DIGITS = Source(0, "With handwritten digits as a stand-in", "digits")
_SOURCES: dict[type[ViewData], Source] = {
    wikipedia.Data: _PAPERS_OWN,
    wikipedia_graphs.Data: _STAND_IN,
    citeseer.Data: Source(1, "On CiteSeer's real text and links", "papers"),
    digits.Data: _DIGITS,
}


class Settings(DenseTiming):
    convention: Literal["ward.D", "ward.D2"]
    zoom_height: Amount
    ari_height: Amount
    branch_height: Amount


def plan(study: Settings, data: ViewData, method: AnyMethod, seed: int, parts: Parts) -> Task:
    drawn, (n, m), lead = derive_seed(seed, 0), data.shape, parts.lead(data)
    made, method = data.task(drawn), lead.method
    fitted = fit_task("time", data, made, method, drawn, rescale=lead.needs_scaled_views)
    timed, is_papers = None, False
    if isinstance(method, Jofc):
        timed = study.timing_task(made, data.shape, method, drawn)
        is_papers = method.is_papers_model(_PAPERS_DIMENSIONS) and method.w == _PAPERS_W
    cost = Cost(5, _MEGABYTES_PER_SQUARED_POINT * (n * m) ** 2)
    trees = {
        convention: Task("run", cluster, cost=cost, fitted=fitted, convention=convention)
        for convention in _CONVENTIONS
    }
    return Task(
        "summarise",
        summarise,
        made=made,
        fitted=fitted,
        trees=trees,
        timed=timed,
        study=study,
        method=lead.named,
        is_papers_model=is_papers,
        data=data.description,
        source=_SOURCES.get(type(data)),
    )


def cluster(out: Path, fitted: Path, convention: str) -> None:
    embedding = load_embedding(fitted)
    linkage = ward_linkage(embedding, convention=convention)
    np.savez(out / "tree.npz", linkage=linkage, heights=merge_heights(linkage, len(embedding)))


def summarise(
    out: Path,
    made: Path,
    fitted: Path,
    trees: dict[str, Path],
    timed: Path | None,
    study: Settings,
    method: Named,
    is_papers_model: bool,
    data: str,
    source: Source | None,
) -> dict[str, Any]:
    embedding, dataset = load_embedding(fitted), read_result(made)
    m, n, _ = embedding.shape
    text = (
        f"We used {method.shown} to embed {n:,} objects from {m} views. In this fit, "
        f"{way_of(fitted)}. Ward's method then merges all points into ever "
        "larger clusters, which form a tree called a dendrogram. An object's merge height is the "
        "height at which all of its points first share a cluster. Heights are in the units of the "
        "map, so they depend on the scaling. R has two conventions for Ward's method, and the "
        f"answer and the figures use {study.convention}."
    )
    summary = Summary(out, "Agreement between views", text, data)
    if source == _DIGITS and n < digits.COUNT:
        summary.small_run(f"{n:,} of the {digits.COUNT:,} digits")
    loaded = {name: dict(np.load(folder / "tree.npz")) for name, folder in trees.items()}
    linkage, heights = loaded[study.convention]["linkage"], loaded[study.convention]["heights"]
    _report_fit(summary, fitted, method)
    for convention, folder in trees.items():
        summary.ran(convention, [folder], convention=convention)
    _tabulate_heights(summary, {name: tree["heights"] for name, tree in loaded.items()})
    examples = _tabulate_examples(summary, heights, incommensurability(embedding), dataset["truth"])
    _tabulate_classes(summary, heights, dataset["truth"], study.zoom_height)

    cuts = np.linspace(0, study.ari_height, _CUTS)
    ari = ari_by_height(linkage, m, cuts)
    summary.metrics(study.convention, {"best_ari": ari.max()})
    summary.headline("stress1", "best_ari", "median_height", "seconds")
    answer = (
        f"The merge height is below {study.zoom_height:g} for "
        f"{_share_below(heights, study.zoom_height, 'objects')}. We also cut the dendrogram into "
        f"clusters, at heights from 0 to {study.ari_height:g}. The cut at {cuts[ari.argmax()]:.2g} "
        "comes closest to one cluster per object, with an adjusted Rand index of "
        f"{number(ari.max(), 2)}, where 1 is a perfect match."
    )
    at_root = int((heights == linkage[-1, 2]).sum())
    if at_root > n / 2:
        answer += (
            f" The points of {share_of(at_root, n, 'objects')} join only at the top of the "
            "dendrogram, which makes one spike in the histogram. That happens when whole views lie "
            "apart, as views in different units do."
        )
    summary.answer("About which objects do the views agree?", " ".join([answer, *examples]))

    if summary.draws_figures:
        names = [plain(name) for name in dataset["names"]]
        figures.add_histograms(summary, heights, study.zoom_height)
        figures.add_ari(summary, cuts, ari, embedding, names)
        if m > 1:
            figures.add_branch(summary, linkage, embedding, study.branch_height, names)
    # The paper states no scaling, so its numbers are held against the views as they are.
    is_papers = is_papers_model and source in (_PAPERS_OWN, _STAND_IN)
    report_timing(summary, timed, _PAPERS_TIMES if is_papers else None)
    if source and method.label in SOLVERS and study.convention == _PAPERS_CONVENTION:
        if is_papers:
            _check_shares(summary, heights, source)
        _conclude(summary, heights, source, fitted, examples)
    return summary.content


def _share_below(heights: Array, limit: float, plural: str = "") -> str:
    return share_of(int((heights < limit).sum()), len(heights), plural)


def _report_fit(summary: Summary, fitted: Path, method: Named) -> None:
    fit, name = read_result(fitted), method.shown
    metrics = {key: fit[key] for key in ["seconds", "stress1", "n_iter", "converged"] if key in fit}
    summary.ran(method.label, [fitted], method.label)
    summary.metrics(method.label, metrics)
    if "stress" in fit:
        summary.curve(method.label, "stress", fit["stress"])
    summary.note_if_busy([fitted])
    for warning in fit["warnings"]:
        summary.content["text"] += f" {name} warned: {warning}."
    row = {heading(key): fit[key] for key in ("seconds", "n_iter", "stress1") if key in fit}
    caption = "The whole fit."
    if "stress1" in fit:
        caption += " Stress-1 is its misfit, relative to the dissimilarities."
    summary.table("fit", caption, [{"solver": name, **row}], [method.defined()])


def _tabulate_heights(summary: Summary, by_convention: dict[str, Array]) -> None:
    rows = []
    for convention, heights in by_convention.items():
        shares = {f"share_below_{limit}": (heights < limit).mean() for limit in _PAPERS_SHARES}
        median, highest = np.median(heights), heights.max()
        summary.metrics(convention, {**shares, "median_height": median, "highest": highest})
        below = {f"below {limit}": _share_below(heights, limit) for limit in _PAPERS_SHARES}
        rows.append({"convention": convention, **below, "median": median, "highest": highest})
    caption = (
        "The objects' merge heights under both conventions. ward.D2 is SciPy's, and ward.D is R's "
        "older one, which the paper seems to have used."
    )
    summary.table("merge_heights", caption, rows)


def _class_of(truth: dict[str, Any]) -> list[str] | None:
    """The name of each object's class, if the data have classes."""
    if "classes" not in truth:
        return None
    names = truth.get("class_names")
    return [names[code] if names else str(code) for code in truth["classes"]]


def _tabulate_examples(
    summary: Summary, heights: Array, spread: Array, truth: dict[str, Any]
) -> list[str]:
    """List the objects at both ends. Returns a sentence that names some, if they have names."""
    labels, classes = truth.get("labels"), _class_of(truth)
    order = np.argsort(spread, kind="stable")
    count = min(_EXAMPLES, len(order) // 2)
    ends = {"most": order[:count], "least": order[::-1][:count]}
    rows = []
    for end, objects in ends.items():
        for index in objects:
            row = {"the views agree": end, "object": labels[index] if labels else str(index)}
            if classes:
                row["class"] = classes[index]
            rows.append(row | {"merge height": heights[index], "incommensurability": spread[index]})
    caption = (
        "The objects with the lowest and the highest incommensurability, which is the mean "
        "distance between an object's points. It orders single objects better than the merge "
        "height, which is also high when the border of a cluster runs between close points."
    )
    if not labels:
        caption += " The objects are numbered from 0."
    summary.table("examples", caption, rows)
    if not labels:
        return []
    most, least = (
        listed([f"{labels[i]} (class {classes[i]})" if classes else labels[i] for i in end[:2]])
        for end in ends.values()
    )
    return [f"The views agree most about {most}, and least about {least}."]


def _tabulate_classes(
    summary: Summary, heights: Array, truth: dict[str, Any], limit: float
) -> None:
    classes = _class_of(truth)
    if classes is None:
        return
    rows = []
    for name in sorted(set(classes)):
        own = heights[np.array(classes) == name]
        rows.append(
            {"class": name, f"below {limit:g}": _share_below(own, limit), "median": np.median(own)}
        )
    summary.table("classes", "The merge heights in each class of objects.", rows)


def _check_shares(summary: Summary, heights: Array, source: Source) -> None:
    for limit, paper in _PAPERS_SHARES.items():
        claim = f"Wikipedia: the share of merge heights below {limit}"
        if source == _PAPERS_OWN:
            why = "The paper does not say how it scaled its views."
            verdict = judged(claim, paper, Estimate((heights < limit).mean()), why=why)
        else:
            why = "It needs the paper's text views, and ours are a stand-in."
            verdict = not_checkable(claim, str(paper), _share_below(heights, limit), why)
        summary.claim(verdict, "wikipedia")


def _conclude(
    summary: Summary, heights: Array, source: Source, fitted: Path, examples: list[str]
) -> None:
    (high, papers_high), (low, papers_low) = _PAPERS_SHARES.items()
    normalize = read_result(fitted)["ran"][0]["normalize"]
    scaling = SCALINGS[normalize]
    evidence = [
        "An object's merge height is the height in a clustering tree at which its points from all "
        f"views join, so it is low if the views agree. {source.opening}, the merge height is below "
        f"{high} for {_share_below(heights, high, source.objects)}, and below {low} for "
        f"{_share_below(heights, low)}. For its articles, the paper has {papers_high:.0%} and "
        f"{papers_low:.0%}.",
        *examples,
        f"Here the views are {scaling}. The shares depend strongly on that choice, and the paper "
        "does not state its scaling.",
    ]
    if source != _PAPERS_OWN:
        evidence.append("Only the paper's own views (data=wikipedia) can check its numbers.")
    # The paper's views are judged as they are. Elsewhere, one view's units would swamp the rest.
    is_preferred = bool(normalize) != (source == _PAPERS_OWN)
    summary.finding(
        "wikipedia",
        f"{source.opening}, {_share_below(heights, high, source.objects)} have all their points in "
        f"one cluster below height {high}, when the views are {scaling}. The paper has "
        f"{papers_high:.0%} on its own data.",
        " ".join(evidence),
        figure="merge_heights",
        table="merge_heights",
        priority=2 * source.rank + is_preferred,
    )
