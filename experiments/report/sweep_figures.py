"""Draw a sweep so that it can be read: one key along x, the others as columns and as lines."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from jofc.plots import MARKERS

from ..estimates import heading
from ..figures import method_style, panels, plain, series_style
from ..names import display_name
from ..summary import Summary
from .sweep_table import Row, Setting, SweepTable, as_numbers, describe

# What a reader can still tell apart in one figure.
_MOST_COLUMNS, _MOST_LINES, _MOST_ROWS, _MOST_TICKS, _MOST_LABELS = 5, 6, 3, 7, 14
_LOG_SCALE_SPAN = 50  # Values that span this factor would crowd one end of a linear axis.
_LEAST_TICK_GAP = 0.09  # As a share of the axis. The labels of closer ticks overlap.
_SPREAD = "Bars and bands show two standard errors over the replicates."
Styles = dict[str, dict[str, Any]]


class _Panel(NamedTuple):
    metric: str
    setting: Setting


def add_figures(summary: Summary, table: SweepTable, tradeoff: Sequence[str] | None) -> None:
    """One key lies along x, a second gives columns, and a third lines. Others are held fixed."""
    if not table.rows:
        return
    along, *others = sorted(table.keys, key=lambda key: _merit(key, table), reverse=True)
    held = {key: table.values(key)[0] for key in others[2:]}
    rows = [row for row in table.rows if held.items() <= row.setting.items()]
    main_rows = [row for row in rows if row.role == "main"]
    metrics, notes = _distinct(table.metrics, rows if len(others) < 2 else main_rows)
    if describe(held):
        notes.append(f"Only the runs with {describe(held, ', ')} are drawn.")
    variant_styles = _variant_styles(rows, table)

    def some_values(key: str, most: int) -> list[str]:
        values = table.values(key)
        chosen = _spaced(values, most)
        if chosen != values:
            notes.append(f"{len(chosen)} of the {len(values)} values of {key} are drawn.")
        return chosen

    def add(name: str, caption: str, grid: list[list[_Panel]], line_key: str | None = None) -> None:
        """The lines are the variants, or the main variant at each value of `line_key`."""
        if line_key:
            styles = _value_styles(line_key, some_values(line_key, _MOST_LINES))
            lines = {v: [row for row in main_rows if row.setting[line_key] == v] for v in styles}
        else:
            styles = variant_styles
            lines = {name: [row for row in rows if row.variant == name] for name in styles}
        figure = _draw(grid, lines, styles, along, table.values(along))
        summary.figure(name, " ".join([caption, _SPREAD, *dict.fromkeys(notes)]), figure)

    main = " and ".join(dict.fromkeys(display_name(row.variant) for row in main_rows))
    if not others or (len(others) == 1 and len(variant_styles) == 1):
        width = 2 if len(metrics) == 4 else 3
        flat = [_Panel(metric, {}) for metric in metrics]
        grid = [flat[start : start + width] for start in range(0, len(flat), width)]
        whose = f" of {main}" if others else ""
        add("sweep", f"Each panel shows one metric{whose} against {along}.", grid, *others)
    else:
        column_key = others[:2][-1]
        columns = [{column_key: value} for value in some_values(column_key, _MOST_COLUMNS)]
        grid = [[_Panel(name, column) for column in columns] for name in metrics[:_MOST_ROWS]]
        if len(others) == 1:
            add(
                "sweep",
                f"There is a row for each metric, and a column for each {column_key}.",
                grid,
            )
        else:
            key = others[0]
            caption = f"{main} has a line for each {key}, and a column for each {column_key}."
            add("sweep", caption, grid, key)
            if len(variant_styles) > 1:
                grid = [
                    [_Panel(metrics[0], {key: value, **column}) for column in columns]
                    for value in some_values(key, _MOST_ROWS)
                ]
                add("variants", f"The panels compare all variants by {heading(metrics[0])}.", grid)
    if tradeoff and not others and set(tradeoff) <= set(table.metrics):
        across, up = tradeoff
        figure = _draw_tradeoff(rows, along, table.values(along), variant_styles, across, up)
        caption = (
            f"The trade-off between {heading(across)} and {heading(up)}. "
            f"The small numbers are the values of {along}."
        )
        summary.figure("tradeoff", caption, figure)


def _merit(key: str, table: SweepTable) -> tuple[bool, bool, int]:
    """The x axis goes to a numeric key: a method's before others, then the one with most values."""
    values = table.values(key)
    return (
        as_numbers(values) is not None,
        key.startswith("method.") and len(values) > 2,
        len(values),
    )


def _spaced(values: list[str], most: int) -> list[str]:
    places = np.linspace(0, len(values) - 1, min(most, len(values))).round()
    return [values[int(place)] for place in places]


def _distinct(metrics: list[str], rows: list[Row]) -> tuple[list[str], list[str]]:
    """The metrics that are worth a panel, and a note on each of the others."""
    kept: dict[tuple[str, ...], str] = {}
    notes = []
    for name in metrics:
        shown = tuple(f"{row.scores[name].value:.6g}" if name in row.scores else "" for row in rows)
        if len(values := set(shown) - {""}) == 1:
            notes.append(f"The {heading(name)} is {values.pop()} throughout, so it is not drawn.")
        elif values and kept.setdefault(shown, name) != name:
            notes.append(f"The {heading(name)} equals {heading(kept[shown])}, so it is not drawn.")
    return ([*kept.values()], notes) if kept else (metrics[:1], [])


def _variant_styles(rows: list[Row], table: SweepTable) -> Styles:
    names = dict.fromkeys(row.variant for row in rows)
    if any(row.role == "rival" for row in rows):
        return {name: method_style(name, *table.looks.get(name, ())) for name in names}
    return {name: series_style(index, display_name(name)) for index, name in enumerate(names)}


def _value_styles(key: str, values: list[str]) -> Styles:
    """From dark to light, and in no method's colours."""
    colours = colormaps["plasma"](np.linspace(0, 0.8, len(values)))
    return {
        value: {
            "color": colour,
            "marker": marker,
            "markersize": 4,
            "label": plain(describe({key: value}) or f"without {key}"),
        }
        for value, colour, marker in zip(values, colours, MARKERS, strict=False)
    }


def _draw(
    grid: list[list[_Panel]],
    lines: dict[str, list[Row]],
    styles: Styles,
    along: str,
    values: list[str],
) -> Figure:
    width, has_titles = len(grid[0]), bool(grid[0][0].setting)
    numbers = as_numbers(values)
    place = dict(zip(values, numbers or range(len(values)), strict=True))
    size = (max(2.5 if has_titles else 3.1, 5.6 / width), 2.3 if has_titles else 2.6)
    figure, axes = panels(len(grid), width, size, sharex=has_titles, sharey=has_titles and "row")
    flat = [panel for row in grid for panel in row]
    for index, (ax, (metric, setting)) in enumerate(zip(axes, flat, strict=False)):
        for order, (name, rows) in enumerate(lines.items()):
            line = [
                (place[row.setting[along]], *row.scores[metric])
                for row in rows
                if metric in row.scores and setting.items() <= row.setting.items()
            ]
            # Along an axis of names, the lines stand side by side in half of each name's space.
            shift = None if numbers else ((order + 0.5) / len(lines) - 0.5) / 2
            _draw_line(ax, sorted(line), styles[name], shift, len(values))
        _mark_x_axis(ax, values)
        if metric in ("seconds", "ratio"):  # Methods differ in these by factors.
            ax.set_yscale("log")
        ax.set(xlabel=plain(along), ylabel=plain(heading(metric)))
        if len(setting) > 1 or (setting and index < width):
            title = describe(setting, "\n") or f"without {', '.join(setting)}"
            ax.set_title(plain(title), fontsize=9)
        if has_titles:
            ax.label_outer()
    for ax in axes[len(flat) :]:
        ax.remove()
    _legend(figure, axes[: len(flat)], styles)
    return figure


def _mark_x_axis(ax: Axes, values: list[str]) -> None:
    numbers = as_numbers(values)
    if not numbers:
        ticks = _spaced(values, 3 * _MOST_TICKS)
        labels = [plain(tick or "does not apply") for tick in ticks]
        ax.set_xticks([values.index(tick) for tick in ticks], labels, rotation=30, ha="right")
        ax.set_xlim(-0.5, len(values) - 0.5)
        return
    gaps = np.diff(numbers)
    if min(numbers) > 0 and max(numbers) >= _LOG_SCALE_SPAN * min(numbers):
        ax.set_xscale("log")
        ax.xaxis.set_minor_locator(NullLocator())
        gaps = np.diff(np.log(numbers))
    if len(values) <= _MOST_TICKS and (gaps > _LEAST_TICK_GAP * gaps.sum()).all():
        ax.set_xticks(numbers, values)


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
    rows: list[Row], along: str, values: list[str], styles: Styles, across: str, up: str
) -> Figure:
    figure, (ax,) = panels(size=(5.6, 3.8))
    ordered = sorted(rows, key=lambda row: values.index(row.setting[along]))
    for name, style in styles.items():
        spots = {
            (row.scores[across].value, row.scores[up].value): row.setting[along]
            for row in ordered
            if row.variant == name and {across, up} <= row.scores.keys()
        }
        ax.plot(*zip(*spots, strict=True), **style)
        if 1 < len(spots) <= _MOST_LABELS:
            for spot, value in spots.items():
                ax.annotate(plain(value), spot, (3, 4), textcoords="offset points", fontsize=7)
    ax.set(xlabel=heading(across), ylabel=heading(up))
    _legend(figure, [ax], styles)
    return figure


def _legend(figure: Figure, axes: list[Axes], styles: Styles) -> None:
    drawn = {label for ax in axes for label in ax.get_legend_handles_labels()[1]}
    handles = [Line2D([], [], **style) for style in styles.values() if style["label"] in drawn]
    widest = max(map(len, drawn), default=0)
    columns = max(1, round(14 * figure.get_figwidth()) // (widest + 8))
    figure.legend(handles=handles, loc="outside upper center", ncols=columns)
