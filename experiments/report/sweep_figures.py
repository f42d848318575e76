"""Draw a sweep so that it can be read: one key along x, the others as columns and as lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from jofc.plots import MARKERS

from ..estimates import Estimate, heading
from ..figures import method_style, panels, plain, series_style
from ..summary import Summary

_MOST_FACETS, _MOST_LINES, _MOST_ROWS, _MOST_TICKS, _MOST_LABELS = 5, 6, 3, 7, 14
_SPREAD = "Bars and bands are two standard errors over the replicates."
Styles = dict[str, dict[str, Any]]


class Cell(NamedTuple):
    at: dict[str, str]
    variant: str
    kind: str
    """Whether it is "main", a "rival" method on the same data, or an "other" variant."""
    found: dict[str, Estimate]


@dataclass(frozen=True)
class Sweep:
    keys: list[str]
    metrics: list[str]
    cells: list[Cell]

    def values(self, key: str) -> list[str]:
        values = list(dict.fromkeys(cell.at[key] for cell in self.cells))
        return sorted(values, key=float) if _numbers(values) else values


class _Panel(NamedTuple):
    metric: str
    at: dict[str, str]


def add_figures(summary: Summary, sweep: Sweep, tradeoff: Sequence[str] | None) -> None:
    if not sweep.cells:
        return
    along, *others = sorted(sweep.keys, key=lambda key: _merit(key, sweep), reverse=True)
    held = {key: sweep.values(key)[0] for key in others[2:]}
    cells = [cell for cell in sweep.cells if held.items() <= cell.at.items()]
    shown = [cell for cell in cells if len(others) < 2 or cell.kind == "main"]
    metrics, notes = _distinct(sweep.metrics, shown)
    notes += [f"At {_told(held)}; sweep.csv has the rest."] * bool(held)
    variants = _variant_styles(cells)

    def some(key: str, most: int) -> list[str]:
        values = sweep.values(key)
        chosen = _spaced(values, most)
        note = f"{len(chosen)} of the {len(values)} values of {key} are drawn."
        notes.extend([note] * (chosen != values and note not in notes))
        return chosen

    def add(name: str, caption: str, grid: list[list[_Panel]], by: str | None = None) -> None:
        """The lines are the variants, or the main variant at each value of the key `by`."""
        styles = _value_styles(by, some(by, _MOST_LINES)) if by else variants
        drawn = [cell for cell in cells if not by or cell.kind == "main"]
        line = (lambda cell: cell.at[by]) if by else (lambda cell: cell.variant)
        figure = _draw(grid, drawn, (along, sweep.values(along)), line, styles)
        summary.figure(name, " ".join([caption, _SPREAD, *notes]), figure)

    mains = " and ".join(dict.fromkeys(cell.variant for cell in cells if cell.kind == "main"))
    if not others or (len(others) == 1 and len(variants) == 1):
        width = 2 if len(metrics) == 4 else 3
        flat = [_Panel(metric, {}) for metric in metrics]
        grid = [flat[at : at + width] for at in range(0, len(flat), width)]
        whose = f" of {mains}" if others else ""
        add("sweep", f"Each metric{whose} along the sweep.", grid, *others)
    else:
        key = others[:2][-1]
        columns = some(key, _MOST_FACETS)
        grid = [[_Panel(name, {key: at}) for at in columns] for name in metrics[:_MOST_ROWS]]
        if len(others) == 1:
            add("sweep", f"A column for each {key}.", grid)
        else:
            caption = f"{mains}: a line for each {others[0]}, and a column for each {key}."
            add("sweep", caption, grid, others[0])
            if len(variants) > 1:
                rows = some(others[0], _MOST_ROWS)
                grid = [[_Panel(metrics[0], {others[0]: r, key: c}) for c in columns] for r in rows]
                add("variants", f"All variants, by {heading(metrics[0])}.", grid)
    if tradeoff and not others and set(tradeoff) <= set(sweep.metrics):
        figure = _draw_tradeoff(cells, along, sweep.values(along), variants, *tradeoff)
        summary.figure("tradeoff", f"The trade between the two, labelled by {along}.", figure)


def _numbers(values: Sequence[str]) -> list[float] | None:
    try:
        numbers = [float(value) for value in values]
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() else None


def _merit(key: str, sweep: Sweep) -> tuple[bool, bool, int]:
    """The x axis goes to a numeric key: a method's before others, then the one with most values."""
    values = sweep.values(key)
    return _numbers(values) is not None, key.startswith("method.") and len(values) > 2, len(values)


def _spaced(values: list[str], most: int) -> list[str]:
    places = np.linspace(0, len(values) - 1, min(most, len(values))).round()
    return [values[int(place)] for place in places]


def _told(at: dict[str, str], between: str = ", ") -> str:
    return between.join(f"{key}={value}" for key, value in at.items())


def _distinct(metrics: list[str], cells: list[Cell]) -> tuple[list[str], list[str]]:
    """The metrics that are worth a panel, and a note on each of the others."""
    kept: dict[tuple[str, ...], str] = {}
    notes = []
    for name in metrics:
        shown = tuple(
            f"{cell.found[name].value:.6g}" if name in cell.found else "" for cell in cells
        )
        if len(values := set(shown) - {""}) == 1:
            notes.append(f"Not drawn: {heading(name)} is {values.pop()} throughout.")
        elif values and kept.setdefault(shown, name) != name:
            notes.append(f"Not drawn: {heading(name)} equals {heading(kept[shown])}.")
    return ([*kept.values()], notes) if kept else (metrics[:1], [])


def _variant_styles(cells: list[Cell]) -> Styles:
    names = dict.fromkeys(cell.variant for cell in cells)
    if any(cell.kind == "rival" for cell in cells):
        return {name: method_style(name) for name in names}
    return {name: series_style(index, name) for index, name in enumerate(names)}


def _value_styles(key: str, values: list[str]) -> Styles:
    """From dark to light, and in no method's colours."""
    colours = colormaps["plasma"](np.linspace(0, 0.8, len(values)))
    return {
        value: {
            "color": colour,
            "marker": marker,
            "markersize": 4,
            "label": plain(f"{key}={value}"),
        }
        for value, colour, marker in zip(values, colours, MARKERS, strict=False)
    }


def _draw(
    grid: list[list[_Panel]],
    cells: list[Cell],
    axis: tuple[str, list[str]],
    line_of: Callable[[Cell], str],
    styles: Styles,
) -> Figure:
    (along, values), width, faceted = axis, len(grid[0]), bool(grid[0][0].at)
    numbers = _numbers(values)
    place = dict(zip(values, numbers or range(len(values)), strict=True))
    size = (max(2.5 if faceted else 3.1, 5.6 / width), 2.3 if faceted else 2.6)
    figure, axes = panels(len(grid), width, size, sharex=faceted, sharey=faceted and "row")
    flat = [panel for row in grid for panel in row]
    for index, (ax, (metric, at)) in enumerate(zip(axes, flat, strict=False)):
        here = [cell for cell in cells if metric in cell.found and at.items() <= cell.at.items()]
        for order, (name, style) in enumerate(styles.items()):
            line = [(place[c.at[along]], *c.found[metric]) for c in here if line_of(c) == name]
            shift = None if numbers else 0.5 * ((order + 0.5) / len(styles) - 0.5)
            _draw_line(ax, sorted(line), style, shift, len(values))
        if numbers and min(numbers) > 0 and max(numbers) >= 50 * min(numbers):
            ax.set_xscale("log")
            ax.xaxis.set_minor_locator(NullLocator())
        ticks = _spaced(values, _MOST_TICKS if numbers else 3 * _MOST_TICKS)
        if not numbers:
            ax.set_xticks([place[t] for t in ticks], map(plain, ticks), rotation=30, ha="right")
            ax.set_xlim(-0.5, len(values) - 0.5)
        elif ticks == values and _are_apart(numbers, ax.get_xscale()):
            ax.set_xticks(numbers, values)
        ax.set(xlabel=plain(along), ylabel=plain(heading(metric)))
        if len(at) > 1 or (at and index < width):
            ax.set_title(plain(_told(at, "\n")), fontsize=9)
        if faceted:
            ax.label_outer()
    for ax in axes[len(flat) :]:
        ax.remove()
    _legend(figure, axes[: len(flat)], styles)
    return figure


def _are_apart(numbers: list[float], scale: str) -> bool:
    gaps = np.diff(np.log(numbers) if scale == "log" else numbers)
    return bool((gaps > 0.09 * gaps.sum()).all())


def _draw_line(
    ax: Axes, line: list[tuple[Any, ...]], style: dict[str, Any], shift: float | None, count: int
) -> None:
    """What the key leaves alone is a level line. Names along x get points that are not joined."""
    if not line:
        return
    x, y, se = np.transpose(line)
    if shift is not None:
        style = style | {"linestyle": "none"}
        ax.errorbar(x + shift, y, 2 * se, capsize=2, **style)
    elif 1 < len(y) == count and np.ptp(y) == 0 and not np.nanmax([0, *abs(se - se[0])]):
        ax.plot(x[[0, -1]], y[:2], **style)[0].set_linestyle("--")
        spread = y[0] - 2 * se[0], y[0] + 2 * se[0]
        ax.fill_between(x[[0, -1]], *spread, color=style["color"], alpha=0.15, linewidth=0)
    elif len(y) > 3 * _MOST_TICKS:
        ax.plot(x, y, markevery=len(y) // _MOST_TICKS, **style)
        ax.fill_between(x, y - 2 * se, y + 2 * se, color=style["color"], alpha=0.15, linewidth=0)
    else:
        ax.errorbar(x, y, 2 * se, capsize=2, zorder=3, **style)


def _draw_tradeoff(
    cells: list[Cell], along: str, values: list[str], styles: Styles, across: str, up: str
) -> Figure:
    figure, (ax,) = panels(size=(5.6, 3.8))
    ordered = sorted(cells, key=lambda cell: values.index(cell.at[along]))
    for name, style in styles.items():
        spots = {
            (cell.found[across].value, cell.found[up].value): cell.at[along]
            for cell in ordered
            if cell.variant == name and {across, up} <= cell.found.keys()
        }
        ax.plot(*zip(*spots, strict=True), **style)
        for spot, at in spots.items() if 1 < len(spots) <= _MOST_LABELS else ():
            ax.annotate(plain(at), spot, (3, 4), textcoords="offset points", fontsize=7)
    ax.set(xlabel=heading(across), ylabel=heading(up))
    _legend(figure, [ax], styles)
    return figure


def _legend(figure: Figure, axes: list[Axes], styles: Styles) -> None:
    drawn = {label for ax in axes for label in ax.get_legend_handles_labels()[1]}
    handles = [Line2D([], [], **style) for style in styles.values() if style["label"] in drawn]
    widest = max(map(len, drawn), default=0)
    columns = max(1, round(14 * figure.get_figwidth()) // (widest + 8))
    figure.legend(handles=handles, loc="outside upper center", ncols=columns)
