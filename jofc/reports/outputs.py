"""The files that `jofc embed` and `jofc transform` write."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..io import write_table
from ..matching import Audit, audit
from ..notices import progress, warn
from ..resampling import as_resamples
from ..views import Array, Views
from .effect_of_w import effect_of_w
from .fidelity import sampled_pairs, warn_if_poor
from .findings import Findings
from .fit_summary import bootstrap_summary, fit_summary, seed_of, view_rows
from .folder import replacing
from .metadata import Metadata
from .object_sample import sample_objects
from .page import REPORT_FILE
from .provenance import SUMMARY_FILE, summary_of, write_summary
from .report import write_report

EMBEDDING_FILE, OBJECTS_FILE = "embedding.csv", "objects.csv"
MODEL_FILE = "model.npz"
MEAN_POINTS_FILE, VIEWS_FILE = "mean_points.csv", "views.csv"
RELABELLING_FILE, BOOTSTRAP_FILE = "relabelling.csv", "bootstrap.csv"
PLACED_FILES = (EMBEDDING_FILE, MEAN_POINTS_FILE, OBJECTS_FILE, SUMMARY_FILE)
_OCCASIONAL_FILES = (RELABELLING_FILE, BOOTSTRAP_FILE)
FIT_FILES = (*PLACED_FILES, VIEWS_FILE, MODEL_FILE, REPORT_FILE, *_OCCASIONAL_FILES)


def write_fit(
    model: JOFC | INDSCAL,
    views: Views,
    folder: str | os.PathLike[str],
    warnings: Iterable[str] = (),
    *,
    fdr: float | None = 0.05,
    metadata: Metadata | None = None,
    resamples: Array | None = None,
    command: str | None = None,
    inputs: Iterable[Path] = (),
) -> dict[str, Any]:
    """Audit the views, and write the files of `jofc embed` for a model that you fitted.

    The files replace an earlier result together. After an error, the folder is as it was.

    Parameters
    ----------
    model : JOFC or INDSCAL
        A model that was fitted to `views`.
    views : Views
        The result of `read_views`.
    folder : str or path-like
        Where to write. It is made if it does not exist.
    warnings : iterable of str, optional
        Warnings to keep with the result. It is read after the audit, so it may be a list to
        which you add the warnings of this call.
    fdr : float or None, default=0.05
        The false discovery rate of the audit. None skips the audit.
    metadata : dict of lists, optional
        Columns that can colour the report's plot, each with a value for every object.
    resamples : ndarray of shape (resamples, n, d), optional
        The result of `jofc.bootstrap`, for the standard errors and the report's ellipses.
    command : str, optional
        A command line to record with the result.
    inputs : iterable of Path, optional
        Files whose SHA-256 digests are recorded with the result.

    Returns
    -------
    dict
        The content of summary.json.

    Examples
    --------
    >>> import numpy as np
    >>> from jofc import JOFC, read_views
    >>> np.save("corners.npy", [[0, 0], [0, 3], [4, 0], [4, 3]])
    >>> views = read_views(["corners.npy"], metric="euclidean")
    >>> write_fit(JOFC().fit(views), views, "fit")["n_objects"]
    4
    """
    if resamples is not None:
        resamples = as_resamples(resamples, model.embedding_)
    findings = Findings.of(model, None if fdr is None else _audited(model, views, fdr))
    with progress("Writing the results"):
        samples = sampled_pairs(model, views)
        warn_if_poor(model, samples)
        objects = sample_objects(views, findings, model.landmarks_)
        effect = effect_of_w(model, objects)
        about_fit = fit_summary(model, findings, views, samples, objects)
        about_fit["effect_of_w"] = None if effect is None else effect.summary()
        about_fit["bootstrap"] = (
            None if resamples is None else bootstrap_summary(resamples, findings.mean_points)
        )
        summary = summary_of(_details(findings, about_fit), warnings, command, inputs)
        with replacing(Path(folder), outdated=_OCCASIONAL_FILES) as draft:
            _write_tables(findings, summary, draft, resamples)
            write_table(draft / VIEWS_FILE, view_rows(summary))
            if relabelling := summary["audit"]["relabelling"]:
                write_table(draft / RELABELLING_FILE, relabelling)
            model.save(draft / MODEL_FILE)
            write_report(draft, model, findings, samples, summary, metadata, effect, resamples)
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
    with progress("Writing the results"), replacing(folder) as draft:
        summary = summary_of(_details(findings, {"views": views}), warnings, command, inputs)
        _write_tables(findings, summary, draft)


def _audited(model: JOFC | INDSCAL, views: Views, fdr: float) -> Audit | None:
    try:
        return audit(views, fdr, random_state=seed_of(model) or 0, n_jobs=model.n_jobs)
    except MemoryError as error:  # The fit may have taken long, and is still good.
        warn(f"the audit ran out of memory and was skipped ({error})")
        return None


def _details(findings: Findings, more: dict[str, Any]) -> dict[str, Any]:
    m, n, d = findings.points.shape
    return {
        "n_objects": n,
        "n_views": m,
        "n_components": d,
        **more,
        "released": findings.release_summary(),
        "answer": findings.sentences(),
        "audit": findings.audit_summary() | {"relabelling": findings.relabelling()},
    }


def _write_tables(
    findings: Findings, summary: dict[str, Any], folder: Path, resamples: Array | None = None
) -> None:
    labels = findings.labels
    write_table(folder / EMBEDDING_FILE, _stacked(findings.points, labels, "view", findings.names))
    means = {"object": labels, **_by_axis("x", findings.mean_points)}
    if resamples is not None:
        means |= _by_axis("se", resamples.std(axis=0, ddof=1))
        numbers = range(1, len(resamples) + 1)
        write_table(folder / BOOTSTRAP_FILE, _stacked(resamples, labels, "resample", numbers))
    write_table(folder / MEAN_POINTS_FILE, means)
    write_table(folder / OBJECTS_FILE, (findings.records[j] for j in findings.order))
    write_summary(folder, summary)


def _stacked(maps: Array, labels: list[str], heading: str, names: Iterable[Any]) -> dict[str, Any]:
    """Columns with a row for each object in each of several maps, which `names` tells apart."""
    return {
        "object": labels * len(maps),
        heading: [name for name in names for _ in labels],
        **_by_axis("x", maps.reshape(-1, maps.shape[2])),
    }


def _by_axis(prefix: str, points: Array) -> dict[str, Any]:
    return {f"{prefix}{axis}": values for axis, values in enumerate(points.T, start=1)}
