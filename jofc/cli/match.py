"""What `jofc match` does."""

from argparse import Namespace
from typing import Any

from ..io import read_cells, source_files, write_table
from ..io.reading import View, read_separately
from ..matching import Matches, match
from ..reports.findings import cells, or_numbers
from ..reports.folder import MATCH_FILES, PAIRS_FILE, check_folder, refuse_other_result, replacing
from ..reports.match_report import write_match_report
from ..reports.metadata import read_metadata
from ..reports.page import REPORT_FILE
from ..reports.provenance import or_none, summary_of, write_summary
from ..views.labels import few, positions
from ..views.matrices import condensed_objects
from .parser import reading_options

_CONFIDENT = 0.9
"""The pairs from this confidence up are counted apart, since at most one in ten should be wrong."""


def match_files(options: Namespace, notes: list[str]) -> list[str]:
    refuse_other_result(options.out, "match")
    inputs = source_files([*options.files, *filter(None, [options.known, options.metadata])])
    check_folder(options.out, MATCH_FILES, inputs)
    views = read_separately(options.files, **reading_options(options))
    if len(views) != 2:
        raise ValueError(
            f"matching takes two views, and the files hold {len(views)} "
            f"({few([view.name for view in views])}); give two files, or choose with FILE:NAME"
        )
    labels = [or_numbers(view.table.rows, _size(view)) for view in views]
    if options.known:
        known = _read_known(options.known, views, labels, options.encoding)
    elif set(views[0].table.rows or ()) & set(views[1].table.rows or ()):
        known = None
    else:
        raise ValueError("the two views share no label; give some pairs with --known FILE")
    metadata = None
    if options.metadata:
        metadata = read_metadata(options.metadata, labels, options.encoding)
    found = match(
        {view.name: view.table for view in views},
        known,
        metric=[view.metric for view in views],
        random_state=options.seed,
        n_jobs=options.threads,
    )
    pairs = _records(found)
    details = _details(found, pairs, views, labels, options.seed)
    summary = summary_of(details, notes, options.line, inputs)
    with replacing(options.out) as draft:
        columns = {name: [pair[name] for pair in pairs] for name in found.pairs.columns}
        write_table(draft / PAIRS_FILE, columns)
        write_summary(draft, summary)
        write_match_report(draft, views, labels, found, pairs, summary, metadata, options.threads)
    readings, answer = [view.reading for view in views], summary["answer"]
    return [
        *([*readings, *answer] if found.status == "ok" else [*answer, *readings]),
        f"Pairs: {options.out / PAIRS_FILE}",
        f"Report: {options.out / REPORT_FILE}",
    ]


def _size(view: View) -> int:
    shape = view.table.values.shape
    return int(shape[0] if len(shape) == 2 else condensed_objects(shape[0]))


def _read_known(
    path: str, views: list[View], labels: list[list[str]], encoding: str | None
) -> list[tuple[Any, Any]]:
    """Each pair's labels or, in a view without any, its position. Later columns are notes."""
    rows = read_cells(path, encoding=encoding)
    if rows and len(rows[0]) > 2 and not rows[0][0]:  # The row numbers of R and pandas.
        rows = [row[1:] for row in rows]
    rows = [row[:2] for row in rows]
    if not rows or len(rows[0]) < 2:
        raise ValueError(
            f"{path} should have two columns: an object of view {views[0].name!r}, and its "
            f"partner in view {views[1].name!r}"
        )
    names = [view.name for view in views]
    if all(cell not in side for cell, side in zip(rows[0], labels, strict=True)):
        header, *rows = rows
        if header == names[::-1]:
            rows = [row[::-1] for row in rows]
    rows = [row for row in rows if all(row)]
    sides = []
    for side, view in enumerate(views):
        given = [row[side] for row in rows]
        at = positions(given, labels[side])
        if absent := [label for label, j in zip(given, at, strict=True) if j < 0]:
            cure = "it has no labels, so number its objects from 0"
            if view.table.rows:
                cure = f"its labels are like {few(labels[side][:3])}"
            raise ValueError(
                f"{path}: view {view.name!r} has no object {few(absent)}; {cure}, "
                f"and it belongs in the {('first', 'second')[side]} column"
            )
        sides.append([labels[side][j] for j in at] if view.table.rows else at)
    return list(zip(*sides, strict=True))


def _records(found: Matches) -> list[dict[str, Any]]:
    kinds = {"a": str, "b": str, "confidence": float, "runner_up": str}
    columns = [cells(found.pairs[name], kind) for name, kind in kinds.items()]
    return [dict(zip(kinds, row, strict=True)) for row in zip(*columns, strict=True)]


def _details(
    found: Matches,
    pairs: list[dict[str, Any]],
    views: list[View],
    labels: list[list[str]],
    seed: int,
) -> dict[str, Any]:
    named = [pair["confidence"] for pair in pairs if pair["b"] is not None]
    n_confident = sum(confidence >= _CONFIDENT for confidence in named)
    answer = [found.message]
    if named:
        answer.append(
            f"{n_confident:,} of these {len(named):,} pairs ({n_confident / len(named):.0%}) have "
            f"a confidence of {_CONFIDENT} or more. The confidence is the estimated probability "
            "that a pair is right."
        )
    return {
        "status": found.status,
        "answer": answer,
        "n_known": found.n_known,
        "n_matched": len(named),
        "n_unmatched": len(pairs) - len(named),
        "n_confident": n_confident,
        "expected_accuracy": or_none(found.expected_accuracy),
        "p": or_none(found.p),
        "seed": seed,
        "views": [
            {
                "name": view.name,
                "metric": view.metric,
                "n_objects": len(its),
                "reading": view.reading,
            }
            for view, its in zip(views, labels, strict=True)
        ],
    }
