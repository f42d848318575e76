"""The page of `jofc embed`. Its size does not grow with the pairs."""

from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..resampling import confidence_shapes
from ..views import Array
from .effect_of_w import EffectOfW
from .fidelity import PairSample
from .findings import Findings
from .fit_summary import fit_sentences, map_sentences, view_rows
from .metadata import Metadata, of_objects
from .page import by_view_and_axis, chart, explorer, rounded, rows_that_fit, trace, write_page
from .view_comparison import view_sentences

_MOST_VERTICES = 300
"""A line in a small chart has about as many vertices as the chart has pixels across."""
_FEW_UPDATES, _FEW_PAIRS = 8, 200
"""So few updates each get a marker and a tick, and so few pairs get larger dots."""
_MOST_WEIGHT_AXES = 3
"""The weights are charted for each two of the first dimensions. The table has them all."""
_INK = "#1c2430"
_PALEST, _DARKEST, _WHITE_TEXT_BELOW = 97, 22, 42
"""The lightness of the heatmap's cells, in percent."""
_COLUMNS = {
    "flagged": "flagged",
    "q": "q",
    "view": "in view",
    "looks_like": "looks like",
    "released": "released in",
    "rank": "rank",
    "incommensurability": "incommensurability",
    "departing_view": "furthest view",
    "n_views": "views",
}


def write_report(
    folder: Path,
    model: JOFC | INDSCAL,
    findings: Findings,
    samples: list[PairSample],
    summary: dict[str, Any],
    metadata: Metadata | None,
    effect: EffectOfW | None,
    resamples: Array | None,
) -> None:
    curve = model.w_curve_ if isinstance(model, JOFC) else None
    shown = _shown(findings, effect)
    explored = _explorer(findings, shown, metadata)
    if effect is not None and len(effect.steps) > 1:
        explored |= _steps(effect, shown)
    if findings.released is not None:
        explored["released"] = np.argwhere(findings.released[:, shown].T).tolist()
    if resamples is not None:
        explored["ellipses"] = _ellipses(findings, resamples, shown)
    rows, correlations = view_rows(summary), np.array(summary["view_correlations"], dtype=float)
    write_page(
        folder,
        "report.html",
        summary=summary,
        about_fit=fit_sentences(summary),
        about_map=map_sentences(summary),
        about_views=view_sentences(summary["views"]),
        is_labelled=model.schema_.labels is not None,
        explorer=explored,
        view_rows=rows,
        weight_keys=[key for key in rows[0] if key.startswith("weight")],
        weights=_weights(summary),
        heatmap=_heatmap(correlations),
        lowest_correlation=np.fmin.reduce(correlations, axis=None, initial=1),
        shepards=[_shepard(sample) for sample in samples],
        convergence=_convergence(model.history_["stress"]),
        w_curve=None if curve is None else _w_curve(curve),
    )


def _shown(findings: Findings, effect: EffectOfW | None) -> list[int]:
    """The objects that the page holds, in the order of its table."""
    order = findings.notable_first
    held = rows_that_fit(order, len(findings.notable), findings.points)
    if effect is not None:
        held = np.union1d(held, effect.objects)
    return list(order[np.isin(order, held)].tolist())


def _explorer(findings: Findings, shown: list[int], metadata: Metadata | None) -> dict[str, Any]:
    records = [findings.records[j] for j in shown]
    row_of = {record["object"]: row for row, record in enumerate(records)}
    columns: dict[str, list[Any]] = {"object": list(row_of)}
    if len(findings.names) > 1:
        columns |= _verdict_columns(records)
    else:
        for axis, values in enumerate(findings.points[0, shown, :2].T, start=1):
            columns[f"dimension {axis}"] = rounded(values)
    arrows = [
        (row, view, row_of[record["looks_like"]])
        for row, record in enumerate(records)
        if record["looks_like"] in row_of and (view := findings.odd_view(shown[row])) is not None
    ]
    return explorer(
        findings.names,
        list(row_of),
        np.where(findings.present[:, shown, None], findings.points[:, shown], np.nan),
        columns.items(),
        n_rows=len(findings.labels),
        colour_by=("flagged", "incommensurability"),
        metadata=of_objects(metadata, shown),
        flagged=[row for row, record in enumerate(records) if record["flagged"]],
        arrows=arrows,
    )


def _verdict_columns(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    """The columns that are not empty, under their titles."""
    columns = {}
    for key, title in _COLUMNS.items():
        values = [record.get(key) for record in records]
        if key == "flagged":
            values = [_verdict(record) for record in records]
        if any(value not in (None, "") for value in values):
            columns[title] = values
    return columns


def _verdict(record: dict[str, Any]) -> str | None:
    if record["borderline"]:
        return "borderline"
    return {True: "yes", False: "no", None: None}[record["flagged"]]


def _steps(effect: EffectOfW, shown: list[int]) -> dict[str, Any]:
    """The maps that the page steps through, and the rows of the objects that they hold."""
    row_of = {j: row for row, j in enumerate(shown)}
    steps = [
        {
            "w": step.w,
            "pull": step.pull,
            "spread": step.spread,
            "points": None if step.points is None else by_view_and_axis(step.points),
        }
        for step in effect.steps
    ]
    return {"steps": steps, "stepRows": [row_of[j] for j in effect.objects.tolist()]}


def _ellipses(findings: Findings, resamples: Array, shown: list[int]) -> dict[str, Any]:
    """The mean points, as (d, n), and their matrices from `confidence_shapes`, as (d, d, n)."""
    shapes = confidence_shapes(resamples[:, shown], len(findings.names))
    return {
        "centres": [rounded(axis) for axis in findings.mean_points[shown].T],
        "shapes": by_view_and_axis(shapes.transpose(1, 0, 2)),
    }


def _weights(summary: dict[str, Any]) -> list[dict[str, Any]]:
    """INDSCAL's weights, with a named dot for each view."""
    if summary["method"] != "indscal":
        return []
    weights = np.diagonal(summary["weights"], axis1=1, axis2=2)
    names = [view["name"] for view in summary["views"]]
    charts = []
    for k, h in combinations(range(min(weights.shape[1], _MOST_WEIGHT_AXES)), 2):
        dots = trace(weights[:, k], weights[:, h], "markers") | {"text": names}
        charts.append(chart(f"weight of dimension {k + 1}", f"weight of dimension {h + 1}", dots))
    return charts


def _heatmap(correlations: Array) -> list[list[dict[str, Any]]]:
    """The lower a correlation, the darker its cell."""
    values = np.where(np.eye(len(correlations), dtype=bool), np.nan, correlations)
    known = np.nan_to_num(values, nan=1)
    lightness = np.interp(known, [min(known.min(), 0), 1], [_DARKEST, _PALEST])
    return [
        [
            {
                "text": "" if np.isnan(value) else f"{value:.2f}",
                "colour": "white" if np.isnan(value) else f"hsl(205 75% {percent:.0f}%)",
                "is_dark": percent < _WHITE_TEXT_BELOW,
            }
            for value, percent in zip(row, percents, strict=True)
        ]
        for row, percents in zip(values, lightness, strict=True)
    ]


def _shepard(sample: PairSample) -> dict[str, Any]:
    """Distance against dissimilarity, and the line that the fit aimed at, upright at ties."""
    vertices = _evenly_spread(len(sample))
    vertices = vertices[np.unique(sample.dissimilarity[vertices], return_index=True)[1]]
    targets = np.column_stack([sample.least_target, sample.greatest_target])[vertices]
    dot_size = 2 if len(sample) > _FEW_PAIRS else 4
    return chart(
        "dissimilarity in the view",
        "distance in the embedding",
        trace(sample.dissimilarity, sample.distance, "markers", size=dot_size),
        trace(sample.dissimilarity[vertices].repeat(2), targets.ravel(), "lines", _INK),
    )


def _convergence(stress: Array) -> dict[str, Any]:
    updates = _evenly_spread(len(stress))
    if len(updates) < _FEW_UPDATES:
        return chart("update", "stress", trace(updates, stress[updates], "lines+markers"), dtick=1)
    return chart("update", "stress", trace(updates, stress[updates], "lines"))


def _evenly_spread(count: int) -> Array:
    """Enough of `count` positions to draw a line, from the first to the last."""
    return np.linspace(0, count - 1, min(count, _MOST_VERTICES)).round().astype(int)


def _w_curve(curve: dict[str, Array]) -> dict[str, Any]:
    line = trace(curve["w"], curve["auc"], "lines+markers") | {"x": curve["w"].tolist()}
    return chart("w", "held-out AUC", line, type="log", dtick=1)
