"""The page of `jofc embed`. Its size does not grow with the pairs."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..views import Array
from .findings import Findings
from .metadata import Metadata, of_objects
from .page import chart, explorer, rows_that_fit, trace, write_page

_MOST_UPDATES = 500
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
    pairs: list[Array],
    summary: dict[str, Any],
    metadata: Metadata | None,
) -> None:
    curve = model.w_curve_ if isinstance(model, JOFC) else None
    write_page(
        folder,
        "report.html",
        summary=summary,
        is_labelled=model.schema_.labels is not None,
        n_rows=len(findings.labels),
        explorer=_explorer(findings, metadata),
        heatmap=_heatmap(np.array(summary["view_distances"])),
        shepards=[_shepard(sample, bool(model.normalize)) for sample in pairs],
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
    for key, title in _COLUMNS.items() if len(findings.names) > 1 else ():
        values = [record[key] for record in records]
        if any(value not in (None, "") for value in values):
            words = {True: "yes", False: "no", None: None}
            columns[title] = [words[value] for value in values] if key == "flagged" else values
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


def _heatmap(distances: Array) -> list[list[dict[str, Any]]]:
    shares = distances / (distances.max() or 1.0)
    return [
        [
            {"value": value, "colour": to_hex(colormaps["Blues"](share)), "is_dark": share > 0.6}
            for value, share in zip(values, its_shares, strict=True)
        ]
        for values, its_shares in zip(distances, shares, strict=True)
    ]


def _shepard(pairs: Array, is_normalized: bool) -> dict[str, Any]:
    diagonal = np.array([0, pairs.max(initial=0)])
    return chart(
        "normalized dissimilarity" if is_normalized else "dissimilarity",
        "embedded distance",
        trace(pairs[:, 0], pairs[:, 1], "markers", size=2 if len(pairs) > 200 else 4),
        trace(diagonal, diagonal, "lines", "#1c2430"),
    )


def _convergence(stress: Array) -> dict[str, Any]:
    updates = np.unique(np.linspace(0, len(stress) - 1, _MOST_UPDATES).round().astype(int))
    is_short = len(updates) < 8
    line = trace(updates, stress[updates], "lines+markers" if is_short else "lines")
    return chart("update", "stress", line, **({"dtick": 1} if is_short else {}))


def _w_curve(curve: dict[str, Array]) -> dict[str, Any]:
    line = trace(curve["w"], curve["auc"], "lines+markers") | {"x": curve["w"].tolist()}
    return chart("w", "held-out AUC", line, type="log", dtick=1)
