"""Which objects' views agree, by Ward's clustering of all points: the paper's Wikipedia study."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy.cluster import hierarchy

from jofc.analysis import (
    ari_by_height,
    incommensurability,
    merge_heights,
    view_distances,
    ward_linkage,
)
from jofc.plots import PALETTE, plot_ari, plot_branch, plot_merge_heights, plot_view_distances

from ..claims import judged, not_checkable
from ..data import wikipedia, wikipedia_graphs
from ..data.dataset import Array, ViewData
from ..estimates import Estimate, number
from ..figures import panels, plain
from ..files import read_result
from ..methods import Jofc, fit_task, load_embedding
from ..settings import Amount
from ..summary import Summary
from ..tasks import Cost, Task, derive_seed
from .shared.solver_timing import DenseTiming, report_timing

_CONVENTIONS = ("ward.D", "ward.D2")
_CUTS, _BRANCH_LEAVES = 41, 60
_PAPER_SHARES = {100: 0.76, 10: 0.63}


class Settings(DenseTiming):
    convention: Literal["ward.D", "ward.D2"]
    zoom_height: Amount
    ari_height: Amount
    branch_height: Amount


def plan(study: Settings, data: ViewData, method: Jofc, seed: int) -> Task:
    drawn, (n, m) = derive_seed(seed, 0), data.shape
    made = data.task(drawn)
    fitted = fit_task("time", data, made, method, drawn)
    cost = Cost(5, 12e-6 * (n * m) ** 2)
    sources = {wikipedia.Data: "paper", wikipedia_graphs.Data: "stand-in"}
    as_in_paper = (method.w, method.n_components, method.normalize) == (10, 10, False)
    return Task(
        "summarise",
        summarise,
        made=made,
        fitted=fitted,
        trees={
            c: Task("run", cluster, cost=cost, fitted=fitted, convention=c) for c in _CONVENTIONS
        },
        timed=study.timing_task(made, data.shape, method, drawn),
        study=study,
        method=method,
        data=data.description,
        articles=sources.get(type(data)) if as_in_paper else None,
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
    method: Jofc,
    data: str,
    articles: str | None,
) -> dict[str, Any]:
    embedding, fit = load_embedding(fitted), read_result(fitted)
    (m, n, d), names = embedding.shape, [plain(name) for name in read_result(made)["names"]]
    text = (
        f"n = {n:,}, m = {m}, d = {d}, w = {method.w}. An object's merge height is the height in "
        f"Ward's dendrogram at which all its points share a cluster. Drawn: {study.convention}."
    )
    text += " The views are normalized." if method.normalize else ""
    text += "".join(f" Warning: {note}." for note in fit["warnings"])
    summary = Summary(out, "Agreement between views", text, data)
    summary.metrics(
        method.label, {k: fit[k] for k in ("seconds", "stress1", "n_iter", "converged")}
    )
    summary.ran(method.label, [fitted], method.label)
    for convention, folder in trees.items():
        summary.ran(convention, [folder], convention=convention)
    summary.curve(method.label, "stress", fit["stress"])
    row = {"seconds": fit["seconds"], "updates": fit["n_iter"], "Stress-1": fit["stress1"]}
    summary.table("fit", "The whole fit.", [{"solver": method.label, **row}])
    loaded = {name: dict(np.load(folder / "tree.npz")) for name, folder in trees.items()}
    _tabulate_heights(summary, {name: tree["heights"] for name, tree in loaded.items()}, articles)
    linkage, heights = (loaded[study.convention][key] for key in ("linkage", "heights"))

    near = (heights < study.zoom_height).sum()
    figure, axes = panels(1, 2 if 0 < near < n else 1)
    plot_merge_heights(heights, ax=axes[0]).set_title(f"all {n:,} objects")
    for ax in axes[1:]:
        plot_merge_heights(heights, below=study.zoom_height, ax=ax)
        ax.set_title(f"the {near:,} below {study.zoom_height:g}")
    summary.figure("merge_heights", "Histograms of the merge heights.", figure)

    figure, axes = panels(1, 2)
    cuts = np.linspace(0, study.ari_height, _CUTS)
    ari = ari_by_height(linkage, m, cuts)
    summary.metrics(study.convention, {"best_ari": ari.max()})
    summary.headline("stress1", "best_ari", "median_height", "seconds")
    summary.answer(
        "For how many objects do the views agree?",
        f"{near:,} of {n:,} objects have all their points in one cluster below height "
        f"{study.zoom_height:g}, and the best cut up to {study.ari_height:g} recovers the objects "
        f"with an ARI of {number(ari.max())}.",
    )
    plot_ari(cuts, ari, ax=axes[0])
    plot_view_distances(view_distances(embedding), names=names, ax=axes[1])
    caption = "How well the clusters at each height match the objects, and how far apart views are."
    summary.figure("ari", caption, figure)

    if m > 1:
        node, close, apart = choose_branch(linkage, embedding, study.branch_height)
        figure, (ax,) = panels(size=(8.4, 3.8))
        plot_branch(linkage, node, names, highlight={close: PALETTE[0], apart: PALETTE[1]}, ax=ax)
        caption = (
            f"A branch of the dendrogram. Object {close} (blue) is its most commensurate, and "
            f"object {apart} (orange) has a point far away."
        )
        summary.figure("branch", caption, figure)
    claim = ("Wikipedia: fJOFC against dense JOFC", "42.2 min against 10.37 h")
    report_timing(summary, timed, claim if articles else None)
    return summary.content


def choose_branch(linkage: Array, embedding: Array, height: float) -> tuple[int, int, int]:
    """A legible node, with its most commensurate object and its least.

    The best node is below `height`, holds one object whole, and holds all but one point of an
    object that is as incommensurate as can be.
    """
    m, n, _ = embedding.shape
    apart, candidates = incommensurability(embedding), []
    for node in hierarchy.to_tree(linkage, rd=True)[1]:
        if 1 < node.count <= max(_BRANCH_LEAVES, 3 * m):
            objects, counts = np.unique(np.array(node.pre_order()) % n, return_counts=True)
            whole, nearly = objects[counts == m], objects[counts == m - 1]
            close = min(whole if len(whole) else objects, key=apart.__getitem__)
            far = max(nearly if len(nearly) else objects, key=apart.__getitem__)
            merit = (len(whole) > 0, len(nearly) > 0, node.dist <= height, apart[far], node.count)
            candidates.append((merit, node.id, int(close), int(far)))
    return max(candidates)[1:]


def _tabulate_heights(summary: Summary, heights: dict[str, Array], articles: str | None) -> None:
    rows = []
    for convention, values in heights.items():
        found = {f"share_below_{limit}": (values < limit).mean() for limit in _PAPER_SHARES}
        found |= {"median_height": np.median(values), "highest": values.max()}
        summary.metrics(convention, found)
        rows.append(
            {"convention": convention, **{k.replace("_", " "): v for k, v in found.items()}}
        )
    summary.table("merge_heights", "Merge heights under R's two conventions for Ward.", rows)
    for limit, paper in _PAPER_SHARES.items() if articles else ():
        claim = f"Wikipedia: share of merge heights below {limit} (ward.D)"
        share = float((heights["ward.D"] < limit).mean())
        if articles == "paper":
            summary.claim(judged(claim, paper, Estimate(share)))
        else:
            why = "It needs the paper's text views; ours are a stand-in."
            summary.claim(not_checkable(claim, str(paper), number(share), why))
