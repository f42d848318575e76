"""What `jofc embed` and `jofc transform` do."""

from argparse import Namespace
from typing import Any

import numpy as np
from scipy import sparse

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..io import read_views, source_files
from ..io.new_objects import NOT_OBSERVED, read_new_objects
from ..loading import load
from ..notices import progress, warn
from ..reports.findings import Findings, or_numbers
from ..reports.fit_summary import counted, fit_sentences, map_sentences
from ..reports.folder import check_folder, refuse_other_result
from ..reports.metadata import read_metadata
from ..reports.outputs import (
    EMBEDDING_FILE,
    FIT_FILES,
    PLACED_FILES,
    RELABELLING_FILE,
    VIEWS_FILE,
    write_fit,
    write_placed,
)
from ..reports.page import REPORT_FILE
from ..reports.view_comparison import view_sentences
from ..resampling import bootstrap, require_enough_views
from ..views import PRECOMPUTED, Array
from ..views.features import Features
from ..views.labels import few
from ..views.newcomers import match_new
from ..views.sources import make_sources
from .parser import reading_options

_HOW_TO_TEST = "To test the new objects, embed them together with the old ones."


def embed(options: Namespace, notes: list[str]) -> list[str]:
    """Fit, audit and write. Returns the lines to print. `notes` collects the warnings."""
    model = _estimator(options)
    inputs = source_files([*options.files, options.metadata] if options.metadata else options.files)
    check_folder(options.out, FIT_FILES, inputs)
    with progress("Reading"):
        views = read_views(options.files, **reading_options(options))
        metadata = None
        if options.metadata:
            labels = or_numbers(views.labels, make_sources(views)[0].n)
            metadata = read_metadata(options.metadata, [labels], options.encoding)
    if options.bootstrap:
        require_enough_views(len(views))
    with progress("Embedding"):
        model.fit(views)
    resamples = None
    if options.bootstrap:
        resamples = bootstrap(
            model, views, n_resamples=options.bootstrap, random_state=options.seed
        )
    summary = write_fit(
        model,
        views,
        options.out,
        notes,
        fdr=options.fdr,
        metadata=metadata,
        resamples=resamples,
        command=options.line,
        inputs=inputs,
    )
    lines = [*views.readings, *fit_sentences(summary), *map_sentences(summary), *summary["answer"]]
    lines += view_sentences(summary["views"])
    if options.method in ("indscal", "idioscal"):
        lines.append(f"Each view's weights: {options.out / VIEWS_FILE}")
    if summary["audit"]["relabelling"]:
        table = options.out / RELABELLING_FILE
        lines.append(f"Proposed new labels, for you to check: {table}. Your files are unchanged.")
    return [*lines, f"Report: {options.out / REPORT_FILE}"]


def _estimator(options: Namespace) -> JOFC | INDSCAL:
    shared = {
        "ordinal": options.ordinal,
        "placing": options.placing,
        "normalize": options.normalize,
        "n_init": options.starts,
        "max_iter": options.max_iter,
        "tol": options.tol,
        "dtype": options.dtype,
        "n_jobs": options.threads,
        "random_state": options.seed,
    }
    if options.method == "jofc":
        weight = {} if options.w is None else {"w": options.w}
        own = {"robust": options.robust, "n_landmarks": options.landmarks}
        return JOFC(options.dim, **own, **weight, **shared)
    if options.w is not None or options.landmarks is not None or options.robust:
        raise ValueError(
            f"--method {options.method} takes no --w, --robust or --landmarks; leave them out"
        )
    return INDSCAL(options.dim, constraint=options.method, **shared)


def transform(options: Namespace, notes: list[str]) -> list[str]:
    """Place new objects and write them. Returns the lines to print."""
    refuse_other_result(options.out, "transform")
    inputs = [options.model, *source_files(name for name in options.files if name != NOT_OBSERVED)]
    check_folder(options.out, PLACED_FILES, inputs)
    with progress("Reading"):
        model = load(options.model)
        schema = model.schema_
        tables = read_new_objects(options.files, schema, **reading_options(options))
        arrays, labels = match_new(tables, schema, model.embedding_.shape[1])
    with progress("Placing"):
        model.set_params(n_jobs=options.threads)
        points, released = model.transform(tables, return_released=True)

    k = points.shape[1]
    present = [
        _observed(rows, k, name, metric)
        for rows, name, metric in zip(arrays, schema.names, schema.metrics, strict=True)
    ]
    findings = Findings(
        points,
        np.array(present),
        schema.names,
        or_numbers(labels, k),
        released=None if model.price_ is None else released,
    )
    for name, seen in zip(schema.names, present, strict=True):
        if absent := [findings.labels[j] for j in np.flatnonzero(~seen)]:
            warn(f"view {name} did not observe {few(absent)}; the other views placed them")
    sources = [None if table is None else table.origin for table in tables]
    write_placed(findings, sources, options.out, notes, options.line, inputs)

    lines = [
        f"View {name}: {source or 'not observed'}"
        for name, source in zip(schema.names, sources, strict=True)
    ]
    how = " by regression" if model.placing == "regression" else ""
    lines.append(f"Placed {counted(k, 'new object')}{how}: {options.out / EMBEDDING_FILE}")
    if len(schema.names) > 1:
        lines += [*findings.sentences(), _HOW_TO_TEST]
    return lines


def _observed(rows: Any, k: int, name: str, metric: str) -> Array:
    """Which of k new objects a view has any entry for. `rows` is dense, sparse or None."""
    if rows is None:
        return np.zeros(k, dtype=bool)
    if metric != PRECOMPUTED:
        return Features(rows, name, None, metric).present
    if sparse.issparse(rows):
        stored = rows.tocoo()
        return np.bincount(stored.row[~np.isnan(stored.data)], minlength=k) > 0
    return np.asarray(~np.isnan(rows).all(axis=1))
