"""One tidy table and one comparison figure for the points of a sweep."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jofc.io import write_table

from ..estimates import Estimate
from ..figures import panels, plain, series_style
from ..summary import Summary

_MOST_PANELS, _MOST_LABELS = 9, 14
Finished = list[tuple[dict[str, Any], dict[str, Any]]]
"""Points of the plan, each with its summary."""
Line = list[tuple[str, dict[str, Estimate]]]
"""A variant's metrics at each value of the key along the x axis."""


def summarise_sweep(out: Path, points: Finished) -> dict[str, Any]:
    keys = list(dict.fromkeys(key for point, _ in points for key in point["swept"]))
    along = max(keys, key=lambda key: _merit([point["swept"].get(key, "") for point, _ in points]))
    tidy: list[dict[str, Any]] = []
    wide: list[dict[str, Any]] = []
    lines: dict[str, Line] = defaultdict(list)
    first = points[0][1]
    every = [
        name for _, summary in points for m in summary["metrics"].values() for name in _estimates(m)
    ]
    names = [name for name in first.get("headline") or dict.fromkeys(every) if name in every]
    names = names[:_MOST_PANELS]
    for point, summary in points:
        swept = {key: point["swept"].get(key, "") for key in keys}
        others = [f"{key}={value}" for key, value in swept.items() if key != along]
        for variant, metrics in summary["metrics"].items():
            found, where = _estimates(metrics), {**swept, "variant": variant}
            tidy += [
                {**where, "metric": name, "value": value, "se": se, "folder": point["folder"]}
                for name, (value, se) in found.items()
            ]
            wide.append({**where, **{name: found[name] for name in names if name in found}})
            lines[", ".join([variant, *others])].append((swept[along], found))
    write_table(out / "sweep.csv", tidy)
    data = " ".join(dict.fromkeys(summary["data"] for _, summary in points))
    text = f"{len(points)} points. sweep.csv has every metric, one to a row."
    result = Summary(out, f"{first['title']}: a sweep over {', '.join(keys)}", text, data)
    result.table("headline", "Means ± one standard error.", wide)
    if names:
        result.figure("sweep", "Each metric along the sweep, ± 2 s.e.", _draw(lines, names, along))
    if tradeoff := first.get("tradeoff"):
        caption = f"The trade between the two, labelled by {along}."
        result.figure("tradeoff", caption, _draw_tradeoff(lines, *tradeoff))
    return result.content


def _estimates(metrics: dict[str, float]) -> dict[str, Estimate]:
    return {
        name: Estimate(value, metrics.get(f"{name}_se", math.nan))
        for name, value in metrics.items()
        if not name.endswith("_se")
    }


def _numbers(values: list[str]) -> list[float] | None:
    try:
        return [float(value) for value in values]
    except ValueError:
        return None


def _merit(values: list[str]) -> tuple[bool, int]:
    """The x axis goes to a numeric key, and among those to the one with most values."""
    return _numbers(values) is not None, len(set(values))


def _draw(lines: dict[str, Line], names: list[str], along: str) -> Figure:
    values = list(dict.fromkeys(value for line in lines.values() for value, _ in line))
    numbers = _numbers(values)
    place = dict(zip(values, numbers or range(len(values)), strict=True))
    columns = 2 if len(names) == 4 else min(3, len(names))
    figure, axes = panels(-(-len(names) // columns), columns, (3.1, 2.6))
    for ax, name in zip(axes, names, strict=False):
        for index, (label, line) in enumerate(lines.items()):
            if drawn := sorted((place[at], *found[name]) for at, found in line if name in found):
                x, y, se = zip(*drawn, strict=True)
                ax.errorbar(
                    x, y, [2 * error for error in se], capsize=2, **series_style(index, label)
                )
        ax.set(xlabel=along, ylabel=name.replace("_", " "))
        if numbers is None:
            ax.set_xticks(range(len(values)), map(plain, values), rotation=30, ha="right")
        elif min(numbers) > 0 and max(numbers) >= 50 * min(numbers):
            ax.set_xscale("log")
    for ax in axes[len(names) :]:
        ax.remove()
    _legend(figure, axes[: len(names)])
    return figure


def _draw_tradeoff(lines: dict[str, Line], across: str, up: str) -> Figure:
    figure, (ax,) = panels(size=(5.6, 3.8))
    for index, (label, line) in enumerate(lines.items()):
        spots = {(found[across].value, found[up].value): at for at, found in line if up in found}
        ax.plot(*zip(*spots, strict=True), **series_style(index, label))
        for spot, at in spots.items() if 1 < len(spots) <= _MOST_LABELS else ():
            ax.annotate(plain(at), spot, (3, 4), textcoords="offset points", fontsize=7)
    ax.set(xlabel=across.replace("_", " "), ylabel=up.replace("_", " "))
    _legend(figure, [ax])
    return figure


def _legend(figure: Figure, axes: list[Axes]) -> None:
    entries: dict[str, Any] = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if len(entries) <= _MOST_LABELS:
        columns = max(1, round(14 * figure.get_figwidth()) // (max(map(len, entries)) + 8))
        figure.legend(entries.values(), entries, loc="outside upper center", ncols=columns)
