"""The files that `jofc embed` and `jofc transform` write."""

import csv
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..analysis import view_distances
from ..estimator import JOFC
from ..indscal import INDSCAL
from ..views import Views
from .findings import Findings
from .folder import replacing
from .report import render_report

FORMAT_VERSION = 1
MODEL_FILE = "model.npz"
PLACED_FILES = ("embedding.csv", "objects.csv", "summary.json")
FIT_FILES = (*PLACED_FILES, MODEL_FILE, "report.html")

_FORMULA = re.compile(r"(?![-+][\d.]+$)\s*[-+=@]")


def write_fit(
    model: JOFC | INDSCAL,
    views: Views,
    folder: str | os.PathLike[str],
    warnings: Iterable[str] = (),
) -> None:
    """Write embedding.csv, objects.csv, summary.json, model.npz and report.html, all or none."""
    findings = Findings.of(model)
    summary = _summary(findings, _fit_summary(model, findings), warnings)
    with replacing(Path(folder)) as draft:
        _write_tables(findings, summary, draft)
        model.save(draft / MODEL_FILE)
        page = render_report(model, views, findings, summary)
        (draft / "report.html").write_text(page, encoding="utf-8", errors="replace")


def write_placed(
    findings: Findings, sources: list[str | None], folder: Path, warnings: Iterable[str]
) -> None:
    views = [
        {"name": name, "source": source, "n_objects": int(seen.sum())}
        for name, source, seen in zip(findings.names, sources, findings.present, strict=True)
    ]
    with replacing(folder) as draft:
        _write_tables(findings, _summary(findings, {"views": views}, warnings), draft)


def _summary(
    findings: Findings, details: dict[str, Any], warnings: Iterable[str]
) -> dict[str, Any]:
    m, n, d = findings.points.shape
    return {
        "format_version": FORMAT_VERSION,
        "jofc_version": __version__,
        "n_objects": n,
        "n_views": m,
        "n_components": d,
        **details,
        "warnings": [str(warning) for warning in warnings],
    }


def _fit_summary(model: JOFC | INDSCAL, findings: Findings) -> dict[str, Any]:
    schema = model.schema_
    views = [
        {
            "name": name,
            "metric": schema.metrics[i],
            "conversion": json.loads(schema.conversions[i] or "null"),
            "n_objects": int(findings.present[i].sum()),
            "n_missing_pairs": int(model.n_missing_[i]),
            "scale": float(model.scales_[i]),
            "mean_departure": float(findings.view_departures[i]),
        }
        for i, name in enumerate(schema.names)
    ]
    if isinstance(model, JOFC):
        landmarks = None if model.landmarks_ is None else len(model.landmarks_)
        method = {"method": "jofc", "w": np.asarray(model.w_).tolist(), "n_landmarks": landmarks}
    else:
        method = {"method": model.constraint, "weights": model.weights_.tolist()}
    seed = model.random_state
    return {
        "stress": model.stress_,
        "stress1": model.stress1_,
        "n_iter": model.n_iter_,
        "converged": model.converged_,
        **method,
        "normalize": bool(model.normalize),
        "seed": int(seed) if isinstance(seed, int | np.integer) else None,
        "views": views,
        "view_distances": view_distances(findings.points).tolist(),
    }


def _write_tables(findings: Findings, summary: dict[str, Any], folder: Path) -> None:
    axes = [f"x{axis + 1}" for axis in range(findings.points.shape[2])]
    points = (
        [label, name, *point]
        for name, view in zip(findings.names, findings.points, strict=True)
        for label, point in zip(findings.labels, view.tolist(), strict=True)
    )
    _write_csv(folder / "embedding.csv", ["object", "view", *axes], points)
    ranking = findings.ranking()
    _write_csv(folder / "objects.csv", ranking[0], (record.values() for record in ranking))
    (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")


def _write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(header)
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows(map(_inert, row) for row in rows)


def _inert(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
