"""report.html: one page that needs no network, and whose size does not grow with the pairs."""

from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib import colormaps
from matplotlib.colors import to_hex
from scipy.spatial.distance import cdist

from ..estimator import JOFC
from ..fitting.choice_of_w import best_w
from ..indscal import INDSCAL
from ..plots import PALETTE
from ..views import PRECOMPUTED, Array, Views
from ..views.sources import make_sources
from .charts import Frame
from .findings import Findings

_RANKED = 25
_STRESSED = 3
_MOST_POINTS = 15_000
_MOST_PAIRS = 12_000
_PAIRS_PER_VIEW = 1500
_SHEPARD_OBJECTS = 300
_MOST_UPDATES = 500


def render_report(
    model: JOFC | INDSCAL, views: Views, findings: Findings, summary: dict[str, Any]
) -> str:
    environment = Environment(
        loader=PackageLoader("jofc.cli"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["brief"] = lambda value: (
        f"{value:,.0f}" if 1e3 <= value < 1e7 else f"{value:.3g}"
    )
    environment.filters["grouped"] = lambda value: f"{value:,}"
    random = np.random.default_rng(0)
    curve = model.w_curve_ if isinstance(model, JOFC) else None
    return environment.get_template("report.html").render(
        summary=summary,
        sentences=findings.sentences(),
        is_labelled=model.schema_.labels is not None,
        ranking=findings.ranking(_RANKED),
        colours=_view_colours(len(views)),
        embedding=_embedding(findings, random),
        heatmap=_heatmap(np.array(summary["view_distances"])),
        shepards=_shepards(model, views, random),
        convergence=_convergence(model.history_["stress"]),
        w_curve=None if curve is None else _w_curve(curve),
    )


def _view_colours(m: int) -> list[str]:
    if m < len(PALETTE):  # Its last colour is black, which the joins have.
        return list(PALETTE[:m])
    return [to_hex(colormaps["turbo"](share)) for share in np.linspace(0.05, 0.95, m)]


def _embedding(findings: Findings, random: np.random.Generator) -> dict[str, Any]:
    """The first two dimensions of the highest ranked objects, and of as many others as fit."""
    m, n, d = findings.points.shape
    points = np.pad(findings.points[..., :2], [(0, 0), (0, 0), (0, max(0, 2 - d))])
    ranks = np.arange(n)
    if n > (room := max(2 * _RANKED, _MOST_POINTS // max(m, 3))):
        others = random.choice(ranks[_RANKED:], room - _RANKED, replace=False)
        ranks = np.concatenate([ranks[:_RANKED], np.sort(others)])
    shown = findings.order[ranks]
    frame = Frame.around(points[:, shown], 840, 520, equal=True)
    own = [points[findings.present[:, j], j] for j in shown]
    labels = [findings.labels[j] for j in shown]
    objects = [
        {"label": label, "rank": rank + 1, "path": frame.star(its), "is_top": rank < _STRESSED}
        for label, rank, its in zip(labels, ranks.tolist(), own, strict=True)
    ]
    # In a crowd, only the highest ranked are named, at the point that strays.
    strays = [points[findings.departures[:, j].argmax(), j] for j in shown[:_STRESSED]]
    anchors = [its.mean(axis=0) for its in own] if n <= _RANKED else strays
    return {
        "frame": frame,
        "objects": objects[::-1],  # The highest ranked are drawn last, on top.
        "names": frame.captions(labels[: len(anchors)], anchors),
        "dots": [frame.dots(points[i, shown[findings.present[i, shown]]]) for i in range(m)],
        "dot_size": float(np.clip(150 / np.sqrt(m * len(shown)), 2.5, 8).round(1)),
    }


def _heatmap(distances: Array) -> list[list[dict[str, Any]]]:
    shares = distances / (distances.max() or 1.0)
    return [
        [
            {"value": value, "colour": to_hex(colormaps["Blues"](share)), "is_dark": share > 0.6}
            for value, share in zip(values, its_shares, strict=True)
        ]
        for values, its_shares in zip(distances, shares, strict=True)
    ]


def _shepards(
    model: JOFC | INDSCAL, views: Views, random: np.random.Generator
) -> list[dict[str, Any]]:
    """Per view, observed dissimilarities against embedded distances, for a sample of pairs."""
    most = min(_PAIRS_PER_VIEW, _MOST_PAIRS // len(views) + 1)
    panels = []
    for i, source in enumerate(make_sources(views)):
        chosen = np.sort(random.permutation(np.flatnonzero(model.present_[i]))[:_SHEPARD_OBJECTS])
        # Columns come from the fitted objects, since a metric may take its scales from them.
        fitted = getattr(model, "landmarks_", None)
        columns = np.arange(source.n) if fitted is None else fitted
        if views.schema.metrics[i] == PRECOMPUTED:
            columns = np.sort(random.permutation(columns)[:_SHEPARD_OBJECTS])
        given = source.block(chosen, columns) * model.scales_[i]
        embedded = cdist(model.embedding_[i, chosen], model.embedding_[i, columns])
        # A pair of two chosen objects is there twice.
        once = (
            (chosen[:, None] > columns)
            | ~np.isin(columns, chosen)
            | ~np.isin(chosen, columns)[:, None]
        )
        seen = np.flatnonzero(once & ~np.isnan(given))
        sample = random.choice(seen, min(most, len(seen)), replace=False)
        pairs = np.column_stack([given.flat[sample], embedded.flat[sample]])
        diagonal = np.array([[0.0, 0.0], [1.0, 1.0]]) * pairs.max(initial=0)
        frame = Frame.around(diagonal, 210, 210)
        panels.append(
            {
                "frame": frame,
                "dots": frame.dots(pairs),
                "diagonal": frame.line(diagonal),
                "n_pairs": len(pairs),
                "stress1": np.linalg.norm(np.diff(pairs)) / (np.linalg.norm(pairs[:, 0]) or 1.0),
            }
        )
    return panels


def _convergence(stress: Array) -> dict[str, Any]:
    updates = np.unique(np.linspace(0, len(stress) - 1, _MOST_UPDATES).round().astype(int))
    points = np.column_stack([updates, stress[updates]])
    frame = Frame.around(points, 370, 210)
    return {"frame": frame, "line": frame.line(points), "end": frame.dots(points[-1:])}


def _w_curve(curve: dict[str, Array]) -> dict[str, Any]:
    """The grid is geometric, so its values stand at equal steps."""
    points = np.column_stack([np.arange(len(curve["w"])), curve["auc"]])
    frame = Frame.around(points, 370, 210)
    ticks = [(x, f"{w:.3g}") for x, w in zip(frame.pixels(points)[:, 0], curve["w"], strict=True)]
    return {
        "frame": frame,
        "line": frame.line(points),
        "end": frame.dots(points[curve["w"] == best_w(curve)]),
        "ticks": ticks[:: len(ticks) // 6 + 1],
    }
