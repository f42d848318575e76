"""The page of `jofc embed`. Its size does not grow with the pairs."""

from pathlib import Path
from typing import Any

import numpy as np

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..views import Array
from .fidelity import PairSample
from .findings import Findings
from .fit_summary import fit_sentences
from .metadata import Metadata, of_objects
from .page import chart, explorer, rounded, rows_that_fit, trace, write_page

_MOST_VERTICES = 300
"""A line in a small chart has about as many vertices as the chart has pixels across."""
_FEW_UPDATES, _FEW_PAIRS = 8, 200
"""So few updates each get a marker and a tick, and so few pairs get larger dots."""
_INK = "#1c2430"
_PALEST, _DARKEST, _WHITE_TEXT_BELOW = 97, 22, 42
"""The lightness of the heatmap's cells, in percent."""
_COLUMNS = {
    "flagged": "flagged",
    "q": "q",
    "view": "in view",
    "looks_like": "looks like",
    "rank": "rank",
    "incommensurability": "incommensurability",
    "departing_view": "view that departs most",
    "n_views": "views",
}


def write_report(
    folder: Path,
    model: JOFC | INDSCAL,
    findings: Findings,
    samples: list[PairSample],
    summary: dict[str, Any],
    metadata: Metadata | None,
) -> None:
    curve = model.w_curve_ if isinstance(model, JOFC) else None
    write_page(
        folder,
        "report.html",
        summary=summary,
        about_fit=fit_sentences(summary),
        is_labelled=model.schema_.labels is not None,
        n_rows=len(findings.labels),
        explorer=_explorer(findings, metadata),
        heatmap=_heatmap(np.array(summary["view_distances"])),
        shepards=[_shepard(sample) for sample in samples],
        convergence=_convergence(model.history_["stress"]),
        w_curve=None if curve is None else _w_curve(curve),
    )


def _explorer(findings: Findings, metadata: Metadata | None) -> dict[str, Any]:
    """The flagged objects come first, and then the others by rank."""
    flagged = np.array(findings.flagged, dtype=int)
    order = np.concatenate([flagged, findings.order[~np.isin(findings.order, flagged)]])
    shown = rows_that_fit(order, len(flagged), findings.points).tolist()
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
        colour_by=("flagged", "incommensurability"),
        metadata=of_objects(metadata, shown),
        flagged=[row for row, record in enumerate(records) if record["flagged"]],
        arrows=arrows,
    )


def _verdict_columns(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    """The columns that are not empty, under their titles."""
    columns = {}
    for key, title in _COLUMNS.items():
        values = [record[key] for record in records]
        if key == "flagged":
            values = [{True: "yes", False: "no", None: None}[value] for value in values]
        if any(value not in (None, "") for value in values):
            columns[title] = values
    return columns


def _heatmap(distances: Array) -> list[list[dict[str, Any]]]:
    lightness = np.interp(distances, [0, distances.max() or 1], [_PALEST, _DARKEST])
    return [
        [
            {
                "value": value,
                "colour": f"hsl(205 75% {percent:.0f}%)",
                "is_dark": percent < _WHITE_TEXT_BELOW,
            }
            for value, percent in zip(values, percents, strict=True)
        ]
        for values, percents in zip(distances, lightness, strict=True)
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
