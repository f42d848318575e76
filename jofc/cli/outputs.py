"""The files that `jofc embed` and `jofc transform` write."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..analysis import view_distances
from ..estimator import JOFC
from ..indscal import INDSCAL
from ..io import write_table
from ..views import Views
from .findings import Findings
from .folder import replacing
from .report import render_report

FORMAT_VERSION = 1
MODEL_FILE = "model.npz"
PLACED_FILES = ("embedding.csv", "objects.csv", "summary.json")
FIT_FILES = (*PLACED_FILES, MODEL_FILE, "report.html")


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
        {"object": label, "view": name, **dict(zip(axes, point, strict=True))}
        for name, view in zip(findings.names, findings.points, strict=True)
        for label, point in zip(findings.labels, view.tolist(), strict=True)
    )
    write_table(folder / "embedding.csv", points)
    write_table(folder / "objects.csv", findings.ranking())
    (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
