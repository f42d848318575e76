"""What `jofc embed` and `jofc transform` do."""

from argparse import Namespace
from typing import Any

import numpy as np
from scipy import sparse

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..io import read_views, source_files
from ..io.new_objects import NOT_OBSERVED, read_new_objects
from ..saved_models import load
from ..views import Array
from ..views.labels import few
from ..views.newcomers import match_new
from ..views.sources import make_sources
from .findings import Findings, or_numbers
from .folder import check_folder
from .metadata import read_metadata
from .outputs import FIT_FILES, MODEL_FILE, PLACED_FILES, write_fit, write_placed
from .page import REPORT_FILE
from .parser import reading_options

_HOW_TO_TEST = "To test them, embed the old and the new objects together."


def embed(options: Namespace, notes: list[str]) -> list[str]:
    model = _estimator(options)
    inputs = source_files([*options.files, *filter(None, [options.metadata])])
    check_folder(options.out, FIT_FILES, inputs)
    views = read_views(options.files, **reading_options(options))
    metadata = None
    if options.metadata:
        labels = or_numbers(views.labels, make_sources(views)[0].n)
        metadata = read_metadata(options.metadata, [labels], options.encoding)
    model.fit(views)
    made_by = {"command": options.line, "inputs": inputs}
    summary = write_fit(
        model, views, options.out, notes, fdr=options.fdr, metadata=metadata, **made_by
    )
    m, n, d = model.embedding_.shape
    ending = "converged" if model.converged_ else "not converged"
    return [
        *views.readings,
        f"Embedded {n:,} objects from {m} view(s) in {d} dimension(s): "
        f"stress-1 {model.stress1_:.3g}, {ending} after {model.n_iter_:,} updates.",
        *summary["answer"],
        f"Report: {options.out / REPORT_FILE}",
    ]


def _estimator(options: Namespace) -> JOFC | INDSCAL:
    shared = {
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
        return JOFC(options.dim, n_landmarks=options.landmarks, **weight, **shared)
    if options.w is not None or options.landmarks is not None:
        raise ValueError(f"--method {options.method} takes no --w or --landmarks; leave them out")
    return INDSCAL(options.dim, constraint=options.method, **shared)


def transform(options: Namespace, notes: list[str]) -> list[str]:
    if (options.out / MODEL_FILE).exists():
        raise ValueError(f"{options.out} holds a fit, which would be overwritten; change --out")
    inputs = [options.model, *source_files(name for name in options.files if name != NOT_OBSERVED)]
    check_folder(options.out, PLACED_FILES, inputs)
    model = load(options.model)
    if not isinstance(model, JOFC):
        raise ValueError(f"{options.model}: only JOFC places new objects; fit with --method jofc")
    schema = model.schema_
    tables = read_new_objects(options.files, schema, **reading_options(options))
    arrays, labels = match_new(tables, schema, model.embedding_.shape[1])
    points = model.set_params(n_jobs=options.threads).transform(tables)
    k = points.shape[1]
    present = np.array([_observed(rows, k) for rows in arrays])
    findings = Findings(points, present, schema.names, or_numbers(labels, k))
    for name, seen in zip(schema.names, findings.present, strict=True):
        if absent := [findings.labels[j] for j in (~seen).nonzero()[0]]:
            notes.append(f"view {name} did not observe {few(absent)}; the other views placed them")
    sources = [None if table is None else table.origin for table in tables]
    write_placed(findings, sources, options.out, notes, options.line, inputs)
    return [
        *(f"View {n}: {s or 'not observed'}" for n, s in zip(schema.names, sources, strict=True)),
        f"Placed {k:,} object(s): {options.out / 'embedding.csv'}",
        *([f"{findings.sentences()[0]} {_HOW_TO_TEST}"] if len(schema.names) > 1 else []),
    ]


def _observed(rows: Any, k: int) -> Array:
    """Which of k new objects a view has any entry for."""
    if rows is None:
        return np.zeros(k, dtype=bool)
    if sparse.issparse(rows):
        stored = rows.tocoo()
        return np.bincount(stored.row[~np.isnan(stored.data)], minlength=k) > 0
    return np.asarray(~np.isnan(rows).all(axis=1))
