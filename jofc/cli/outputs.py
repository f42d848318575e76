"""The files that `jofc embed` and `jofc transform` write."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from warnings import warn

import numpy as np

from ..analysis import view_distances
from ..estimator import JOFC
from ..indscal import INDSCAL
from ..io import write_table
from ..matching import Audit, audit
from ..views import Array, Views
from .fidelity import sampled_pairs, stress1, warn_if_poor
from .findings import Findings
from .folder import replacing
from .metadata import Metadata
from .page import REPORT_FILE
from .provenance import SUMMARY_FILE, summary_of, write_summary
from .report import write_report

MODEL_FILE = "model.npz"
PLACED_FILES = ("embedding.csv", "objects.csv", SUMMARY_FILE)
FIT_FILES = (*PLACED_FILES, MODEL_FILE, REPORT_FILE)


def write_fit(
    model: JOFC | INDSCAL,
    views: Views,
    folder: str | os.PathLike[str],
    warnings: Iterable[str] = (),
    *,
    fdr: float | None = 0.05,
    metadata: Metadata | None = None,
    command: str | None = None,
    inputs: Iterable[Path] = (),
) -> dict[str, Any]:
    """Audit the views, write the files of `jofc embed`, all or none, and return the summary.

    `fdr=None` skips the audit. `warnings` is read last, so it may be a list that gains this call's
    own. `metadata` has, per column, a value for each object. `command` and the digests of `inputs`
    record what made the result.
    """
    findings = Findings.of(model, None if fdr is None else _audited(model, views, fdr))
    pairs = sampled_pairs(model, views)
    warn_if_poor(model, [stress1(sample) for sample in pairs])
    details = _details(findings, _fit_summary(model, findings, views, pairs))
    summary = summary_of(details, warnings, command, inputs)
    with replacing(Path(folder)) as draft:
        _write_tables(findings, summary, draft)
        model.save(draft / MODEL_FILE)
        write_report(draft, model, findings, pairs, summary, metadata)
    return summary


def write_placed(
    findings: Findings,
    sources: list[str | None],
    folder: Path,
    warnings: Iterable[str],
    command: str,
    inputs: Iterable[Path],
) -> None:
    views = [
        {"name": name, "source": source, "n_objects": int(seen.sum())}
        for name, source, seen in zip(findings.names, sources, findings.present, strict=True)
    ]
    summary = summary_of(_details(findings, {"views": views}), warnings, command, inputs)
    with replacing(folder) as draft:
        _write_tables(findings, summary, draft)


def _audited(model: JOFC | INDSCAL, views: Views, fdr: float) -> Audit | None:
    try:
        return audit(views, fdr, random_state=_seed(model) or 0, n_jobs=model.n_jobs)
    except MemoryError as error:  # The fit may have taken long, and is still good.
        warn(f"the audit ran out of memory and was skipped ({error})", stacklevel=3)
        return None


def _seed(model: JOFC | INDSCAL) -> int | None:
    seed = model.random_state
    return int(seed) if isinstance(seed, int | np.integer) else None


def _details(findings: Findings, more: dict[str, Any]) -> dict[str, Any]:
    m, n, d = findings.points.shape
    said = {"answer": findings.sentences(), "audit": findings.audit_summary()}
    return {"n_objects": n, "n_views": m, "n_components": d, **more, **said}


def _fit_summary(
    model: JOFC | INDSCAL, findings: Findings, views: Views, pairs: list[Array]
) -> dict[str, Any]:
    schema = model.schema_
    about_views = [
        {
            "name": name,
            "metric": schema.metrics[i],
            "conversion": json.loads(schema.conversions[i] or "null"),
            "n_objects": int(findings.present[i].sum()),
            "n_missing_pairs": int(model.n_missing_[i]),
            "scale": float(model.scales_[i]),
            "mean_departure": float(findings.view_departures[i]),
            "stress1": stress1(pairs[i]),
            "n_sampled_pairs": len(pairs[i]),
            "reading": views.readings[i] if views.readings else None,
        }
        for i, name in enumerate(schema.names)
    ]
    if isinstance(model, JOFC):
        landmarks = None if model.landmarks_ is None else len(model.landmarks_)
        method = {"method": "jofc", "w": np.asarray(model.w_).tolist(), "n_landmarks": landmarks}
    else:
        method = {"method": model.constraint, "weights": model.weights_.tolist()}
    return {
        "stress": model.stress_,
        "stress1": model.stress1_,
        "n_iter": model.n_iter_,
        "converged": model.converged_,
        **method,
        "normalize": model.normalize if isinstance(model.normalize, str) else bool(model.normalize),
        "seed": _seed(model),
        "views": about_views,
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
    write_table(folder / "objects.csv", (findings.records[j] for j in findings.order))
    write_summary(folder, summary)
