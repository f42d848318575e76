"""What the pages of `jofc embed` and `jofc match` share: one file that needs no network."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from ..plots.style import MORE_COLOURS, PALETTE
from ..views import Array
from .metadata import Metadata

REPORT_FILE = "report.html"

_MOST_OBJECTS, _MOST_COORDINATES = 50_000, 1_000_000
"""With more, a page would be too large to send and slow to open."""
_FEWEST_OBJECTS = 200
"""A page holds this many, however many views and dimensions they have."""
_FIRST_ROWS = 25
"""The first rows of the table are always in the page and in its plot."""
_DIGITS = 5


def write_page(folder: Path, template: str, **content: Any) -> None:
    page = _templates().get_template(template).render(plotly=get_plotlyjs(), **content)
    (folder / REPORT_FILE).write_text(page, encoding="utf-8", errors="replace")


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("jofc.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"brief": _brief, "grouped": "{:,}".format, "percent": "{:.0%}".format}
    return environment


def rows_that_fit(order: Array, n_notable: int, points: Array) -> Array:
    """The objects that a page holds: the first of `order`, and as many others as keep it light."""
    m, n, d = points.shape
    room = min(_MOST_OBJECTS, max(_FEWEST_OBJECTS, _MOST_COORDINATES // max(m * d, 1)))
    if n <= room:
        return order
    first = min(max(n_notable, _FIRST_ROWS), room // 2)
    others = np.random.default_rng(0).choice(np.arange(first, n), room - first, replace=False)
    return np.concatenate([order[:first], order[np.sort(others)]])


def explorer(
    names: Sequence[str],
    labels: Sequence[str],
    points: Array,
    columns: Iterable[tuple[str, list[Any]]],
    *,
    n_rows: int,
    colour_by: Sequence[str] = (),
    metadata: Metadata | None = None,
    flagged: Sequence[int] = (),
    arrows: Sequence[tuple[int, int, int]] = (),
) -> dict[str, Any]:
    """What explorer.js draws and lists.

    `points` is (m, n, d), with NaN where a view lacks an object. These n may be a sample of
    `n_rows`. The columns named in `colour_by` may colour the plot, as the metadata's may. An arrow
    is an object, the view in which it looks like another, and that other.
    """
    own = [
        {"name": name, "values": _cells(values), "colours": name in colour_by, "isMetadata": False}
        for name, values in columns
    ]
    from_metadata = [
        {"name": name, "values": _cells(values), "colours": True, "isMetadata": True}
        for name, values in (metadata or {}).items()
    ]
    return {
        "nRows": n_rows,
        "views": list(names),
        "labels": list(labels),
        "points": by_view_and_axis(points),
        "columns": own + from_metadata,
        "flagged": list(flagged),
        "arrows": list(arrows),
        "first": max(_FIRST_ROWS, len(flagged)),
        "palette": PALETTE + MORE_COLOURS,
    }


def by_view_and_axis(points: Array) -> list[list[list[float | None]]]:
    """(m, n, d) points as the page holds them, which is (m, d, n)."""
    return [[rounded(axis) for axis in view.T] for view in points]


def chart(x_title: str, y_title: str, *traces: dict[str, Any], **x_axis: Any) -> dict[str, Any]:
    """A small Plotly figure. Plotly reads tags, so the user's text may be only a trace's "text"."""
    layout = {
        "xaxis": {"title": {"text": x_title}, **x_axis},
        "yaxis": {"title": {"text": y_title}},
    }
    return {"data": traces, "layout": layout}


def trace(x: Array, y: Array, mode: str, colour: str = PALETTE[0], size: int = 7) -> dict[str, Any]:
    style = {"marker": {"color": colour, "size": size}, "line": {"color": colour, "width": 1.5}}
    return {"x": rounded(x), "y": rounded(y), "mode": mode, "hoverinfo": "x+y", **style}


def rounded(values: Array) -> list[float | None]:
    """To as many digits of their range as a zoomed plot can show, with None for NaN."""
    known = values[np.isfinite(values)]
    span = (np.ptp(known) or np.abs(known).max()) if len(known) else 0
    decimals = _DIGITS - int(np.floor(np.log10(span or 1)))
    return [None if math.isnan(value) else round(value, decimals) for value in values.tolist()]


def _brief(value: float) -> str:
    """Three digits, without an exponent for thousands and millions."""
    return f"{value:,.0f}" if 1e3 <= value < 1e7 else f"{value:.3g}"


def _cells(values: Sequence[Any]) -> list[Any]:
    """None for an empty cell. Only NaN differs from itself."""
    return [None if value != value or value == "" else value for value in values]
