"""The figures of the merge-height analysis: the histograms, the ARI of each cut, and a branch."""

from typing import NamedTuple

import numpy as np
from scipy.cluster import hierarchy

from jofc.analysis import incommensurability, view_distances
from jofc.plots import PALETTE, plot_ari, plot_branch, plot_merge_heights, plot_view_distances

from ...data.dataset import Array
from ...estimates import number
from ...figures import panels
from ...summary import Summary

_LEGIBLE_LEAVES = 60


class Branch(NamedTuple):
    """A node of the dendrogram, with an object whose points are close and one whose are not."""

    node: int
    close: int
    apart: int


def add_histograms(summary: Summary, heights: Array, zoom_height: float) -> None:
    low = int((heights < zoom_height).sum())
    has_zoom = 0 < low < len(heights)
    figure, axes = panels(1, 2 if has_zoom else 1)
    plot_merge_heights(heights, ax=axes[0]).set_title(f"all {len(heights):,} objects")
    if has_zoom:
        plot_merge_heights(heights, below=zoom_height, ax=axes[1])
        axes[1].set_title(f"the {low:,} below {zoom_height:g}")
    caption = (
        "How many objects have each merge height. An object's merge height is low if the views "
        "agree about it."
    )
    summary.figure("merge_heights", caption, figure)


def add_ari(summary: Summary, cuts: Array, ari: Array, embedding: Array, names: list[str]) -> None:
    figure, (left, right) = panels(1, 2)
    plot_ari(cuts, ari, ax=left)
    plot_view_distances(view_distances(embedding), names=names, ax=right)
    caption = (
        "Left: cutting the dendrogram at a height gives clusters, and the adjusted Rand index "
        "(ARI) is 1 if these are exactly the objects. Right: the mean distance between an object's "
        "points in each pair of views."
    )
    summary.figure("ari", caption, figure)


def add_branch(
    summary: Summary, linkage: Array, embedding: Array, height: float, names: list[str]
) -> None:
    branch, spread = choose_branch(linkage, embedding, height), incommensurability(embedding)
    figure, (ax,) = panels(size=(8.4, 3.8))
    colours = {branch.close: PALETTE[0], branch.apart: PALETTE[1]}
    plot_branch(linkage, branch.node, names, highlight=colours, ax=ax)
    caption = "A branch of the dendrogram, in which each leaf is one object in one view."
    if branch.close != branch.apart:
        caption += (
            " A coloured object with fewer leaves than views has the rest outside this branch. "
            "The mean distance between an object's points is "
            f"{number(spread[branch.close], 2)} for object {branch.close} (blue), and "
            f"{number(spread[branch.apart], 2)} for object {branch.apart} (orange)."
        )
    summary.figure("branch", caption, figure)


def choose_branch(linkage: Array, embedding: Array, height: float) -> Branch:
    """A node that is small enough to read, and shows both agreement and disagreement.

    The best node is below `height`, holds all points of one object, and holds all but one point
    of an object that is as incommensurate as can be.
    """
    m, n, _ = embedding.shape
    spread = incommensurability(embedding)
    merits: dict[Branch, tuple[float, ...]] = {}
    for node in hierarchy.to_tree(linkage, rd=True)[1]:
        if 1 < node.count <= max(_LEGIBLE_LEAVES, 3 * m):
            objects, counts = np.unique(np.array(node.pre_order()) % n, return_counts=True)
            whole, nearly_whole = objects[counts == m], objects[counts == m - 1]
            close = min(whole if len(whole) else objects, key=spread.__getitem__)
            apart = max(nearly_whole if len(nearly_whole) else objects, key=spread.__getitem__)
            merits[Branch(node.id, int(close), int(apart))] = (
                len(whole) > 0,
                len(nearly_whole) > 0,
                node.dist <= height,
                spread[apart],
                node.count,
            )
    return max(merits, key=merits.__getitem__)
