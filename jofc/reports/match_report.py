"""The page of `jofc match`."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..estimator import JOFC
from ..io.reading import View
from ..matching import Matches
from ..views import Array
from ..views.arguments import as_views
from ..views.sources import Source, make_sources
from .findings import cells
from .metadata import Metadata
from .page import chart, explorer, rows_that_fit, trace, write_page

_DIMENSIONS = 3
"""The most that the page can plot at once."""
_MOST_FITTED = 500
"""So many known pairs give the picture its shape, in a fraction of a second."""
_MOST_STEPS = 500
"""A small chart has no room for more points."""


def write_match_report(
    folder: Path,
    views: list[View],
    labels: list[list[str]],
    found: Matches,
    pairs: list[dict[str, Any]],
    summary: dict[str, Any],
    metadata: Metadata | None,
    n_jobs: int | None,
) -> None:
    known = list(zip(cells(found.known["a"], str), cells(found.known["b"], str), strict=True))
    rows = _rows(pairs, known, labels[1])
    # Each row's object in either view; -1 where it has none.
    indices = [{label: j for j, label in enumerate(its)} for its in labels]
    objects = np.array(
        [[indices[i].get(row[key], -1) for row in rows] for i, key in enumerate("ab")]
    )
    is_known = np.array([row["status"] == "known" for row in rows])
    points, stress1 = _picture(views, objects, is_known, n_jobs)
    shown = rows_that_fit(np.arange(len(rows)), 0, points)
    rows, (first, second) = [rows[row] for row in shown], objects[:, shown].tolist()
    titles = {"a": views[0].name, "b": f"partner in {views[1].name}", "runner_up": "runner-up"}
    keys = ("a", "b", "confidence", "runner_up", "status")
    columns = [(titles.get(key, key), [row.get(key) for row in rows]) for key in keys]
    offset = len(labels[0])
    about = {
        name: [
            _either(values[a] if a >= 0 else None, values[offset + b] if b >= 0 else None)
            for a, b in zip(first, second, strict=True)
        ]
        for name, values in (metadata or {}).items()
    }
    write_page(
        folder,
        "matches.html",
        summary=summary,
        is_labelled=all(view.table.rows for view in views),
        stress1=stress1,
        trust=_trust([pair["confidence"] for pair in pairs if pair["b"] is not None]),
        explorer=explorer(
            [view.name for view in views],
            [" ↔ ".join(dict.fromkeys(filter(None, (row["a"], row["b"])))) for row in rows],
            points[:, shown],
            columns,
            n_rows=objects.shape[1],
            colour_by=("status", "confidence"),
            metadata=about,
        ),
    )


def _either(first: Any, second: Any) -> Any:
    return second if first is None else first


def _rows(
    pairs: list[dict[str, Any]], known: list[tuple[str, str]], second: list[str]
) -> list[dict[str, Any]]:
    """The pairs found, the surest first; what either view has left over; and the known pairs."""
    named = sorted((p for p in pairs if p["b"] is not None), key=lambda p: -p["confidence"])
    taken = {pair["b"] for pair in named} | {b for _, b in known}
    return [
        *({**pair, "status": "matched"} for pair in named),
        *({**p, "confidence": None, "status": "unmatched"} for p in pairs if p["b"] is None),
        *({"a": None, "b": label, "status": "unmatched"} for label in second if label not in taken),
        *({"a": a, "b": b, "status": "known"} for a, b in known),
    ]


def _picture(
    views: list[View], objects: Array, is_known: Array, n_jobs: int | None
) -> tuple[Array, float | None]:
    """Embed the known pairs, and place the rest from one view, so no found pair shapes the plot."""
    fitted = np.sort(np.random.default_rng(0).permutation(np.flatnonzero(is_known))[:_MOST_FITTED])
    sources = [_source(view) for view in views]
    points = np.full((2, objects.shape[1], _DIMENSIONS), np.nan)
    model = JOFC(_DIMENSIONS, normalize=True, n_jobs=n_jobs)
    try:
        # They would speak of a fit that the user did not ask for. The page gives its stress.
        with warnings.catch_warnings(action="ignore"):
            model.fit([one.subset(objects[i, fitted]).matrix() for i, one in enumerate(sources)])
            points[:, fitted] = model.embedding_
            for i, source in enumerate(sources):
                rest = np.setdiff1d(np.flatnonzero(objects[i] >= 0), fitted)
                block = source.block(objects[i, rest], objects[i, fitted])
                can = np.isfinite(block).sum(axis=1) > _DIMENSIONS
                if can.any():
                    new = [block[can] if view == i else None for view in range(2)]
                    points[i, rest[can]] = model.transform(new)[i]
    except ValueError:  # Too few known pairs, or too few dissimilarities among them.
        return points[..., :0], None
    return points, model.stress1_


def _source(view: View) -> Source:
    """Read as `match` read it, which has given any warning already."""
    with warnings.catch_warnings(action="ignore"):
        return make_sources(as_views({view.name: view.table}, view.metric))[0]


def _trust(confidences: list[float]) -> list[tuple[str, dict[str, Any]]]:
    if len(confidences) < 2:
        return []
    falling = np.sort(confidences)[::-1]
    kept = np.unique(np.linspace(1, len(falling), _MOST_STEPS).round().astype(int))
    wrong = np.cumsum(1 - falling)[kept - 1]
    x_title = "pairs kept, the surest first"
    return [
        (caption, chart(x_title, y_title, trace(kept, values, "lines")))
        for caption, y_title, values in (
            (
                "The lowest confidence among the pairs that you keep.",
                "confidence",
                falling[kept - 1],
            ),
            ("How many of those pairs should be wrong.", "wrong pairs expected", wrong),
        )
    ]
