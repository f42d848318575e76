"""What `jofc embed` and `jofc transform` do."""

import re
import sys
import warnings
from argparse import Namespace
from typing import Any

from ..estimator import JOFC
from ..indscal import INDSCAL
from ..io import read_views, source_files
from ..io.new_objects import read_new_objects
from ..io.tables.options import Request
from ..saved_models import load
from ..views.arguments import per_view
from ..views.labels import few
from ..views.newcomers import match_new
from .findings import Findings
from .folder import check_folder
from .outputs import FIT_FILES, MODEL_FILE, PLACED_FILES, write_fit, write_placed

_FLAGS = {
    "n_components": "--dim",
    "n_landmarks": "--landmarks",
    "max_iter": "--max-iter",
    "normalize": "--normalize",
    "dtype": "--dtype",
    "tol": "--tol",
}
_PARAMETER = re.compile(rf"(?<!\S)({'|'.join(_FLAGS)})(?![^ ,=])")


def run(options: Namespace) -> int:
    """Print the outcome and its warnings, or else the error alone, as one line."""
    notes: list[str] = []

    def note(message: Warning | str, *_: Any, **__: Any) -> None:
        if (text := _one_line(message)) not in notes:
            notes.append(text)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = note
        try:
            outcome = (_embed if options.command == "embed" else _transform)(options, notes)
        except (ValueError, OSError, MemoryError) as error:
            print(f"jofc: error: {_one_line(error)}", file=sys.stderr)
            return 1
    for text in notes:
        print(f"jofc: warning: {text}", file=sys.stderr)
    if not options.quiet:
        # A console in a legacy code page cannot show every label.
        encoding = sys.stdout.encoding or "utf-8"
        print("\n".join(map(_printable, outcome)).encode(encoding, "replace").decode(encoding))
    return 0


def _embed(options: Namespace, notes: list[str]) -> list[str]:
    model = _estimator(options)
    check_folder(options.out, FIT_FILES, source_files(options.files))
    views = read_views(
        options.files,
        metric=options.metric,
        convert=options.convert,
        symmetrize=options.symmetrize,
        path_cutoff=options.path_cutoff,
        path_fill=options.path_fill,
        labels=options.labels,
        decimal=options.decimal,
        encoding=options.encoding,
    )
    model.fit(views)
    write_fit(model, views, options.out, notes)
    m, n, d = model.embedding_.shape
    ending = "converged" if model.converged_ else "not converged"
    return [
        f"Embedded {n:,} objects from {m} view(s) in {d} dimension(s): "
        f"stress-1 {model.stress1_:.3g}, {ending} after {model.n_iter_:,} updates.",
        *Findings.of(model).sentences(),
        f"Report: {options.out / 'report.html'}",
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


def _transform(options: Namespace, notes: list[str]) -> list[str]:
    if (options.out / MODEL_FILE).exists():
        raise ValueError(f"{options.out} holds a fit, which would be overwritten; change --out")
    check_folder(options.out, PLACED_FILES, source_files(options.files))
    model = load(options.model)
    if not isinstance(model, JOFC):
        raise ValueError(f"{options.model}: only JOFC places new objects; fit with --method jofc")
    schema = model.schema_
    places = per_view(options.labels, len(schema.names), "labels")
    requests = [Request("any", place, options.decimal, options.encoding) for place in places]
    tables = read_new_objects(options.files, schema, requests)
    arrays, labels = match_new(tables, schema, model.embedding_.shape[1])
    points = model.set_params(n_jobs=options.threads).transform(tables)
    findings = Findings.of_placed(points, arrays, labels, schema.names)
    for name, seen in zip(schema.names, findings.present, strict=True):
        if absent := [findings.labels[j] for j in (~seen).nonzero()[0]]:
            notes.append(f"view {name} did not observe {few(absent)}; the other views placed them")
    sources = [None if table is None else table.origin for table in tables]
    write_placed(findings, sources, options.out, notes)
    return [
        *(f"View {n}: {s or 'not observed'}" for n, s in zip(schema.names, sources, strict=True)),
        f"Placed {points.shape[1]:,} object(s): {options.out / 'embedding.csv'}",
    ]


def _one_line(problem: BaseException | str) -> str:
    """A message of the library's, with flags in place of the parameters' names."""
    if isinstance(problem, OSError) and problem.strerror:
        return _printable(f"{problem.filename or 'the output'}: {problem.strerror}")
    text = str(problem) or "out of memory; use --landmarks, or fewer objects"
    return _printable(_PARAMETER.sub(lambda name: _FLAGS[name[0]], text))


def _printable(text: str) -> str:
    """A label must not move a terminal's cursor."""
    return "".join(character if character.isprintable() else " " for character in text)
