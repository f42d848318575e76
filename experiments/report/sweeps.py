"""Compare the runs of a sweep: a tidy table, an answer in words, and figures."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from jofc.io import write_table

from ..estimates import (
    HIGHER_IS_BETTER,
    LEVEL,
    LOWER_IS_BETTER,
    Estimate,
    heading,
    is_clear,
    leader,
    number,
    too_few,
)
from ..names import display_name
from ..summary import Summary
from .stored import Stored
from .sweep_figures import add_figures
from .sweep_table import Row, Setting, SweepTable, as_numbers, describe, gather

# What fits in one figure, and in an answer that can be read at a glance.
_MOST_METRICS, _MOST_METRICS_IN_WORDS, _MOST_DATA_SETS = 6, 3, 3
_NUMBER = re.compile(r"(\d+(?:[.,]\d+)*)")


def summarise_sweep(
    out: Path, results: Path, points: list[dict[str, Any]], command: str, missing: list[str]
) -> dict[str, Any]:
    """`points` gives each run's `folder` and `swept` values. `missing` names those that failed."""
    keys = list(dict.fromkeys(key for point in points for key in point["swept"]))
    runs = [Stored.read(results / point["folder"]) for point in points]
    settings = [{key: point["swept"].get(key, "") for key in keys} for point in points]
    every_metric = _write_every_metric(out / "sweep.csv", settings, runs)
    first = runs[0]
    metrics = [
        name for name in first.summary.get("headline") or every_metric if name in every_metric
    ]
    table = gather(settings, runs, metrics[:_MOST_METRICS])

    text = f"This sweep has {len(runs)} runs. The file sweep.csv lists every metric of each."
    if table.keys != keys:
        text += " Runs that differ only in their seed are pooled as replicates."
    if missing:
        text += f" It leaves out {len(missing)} more that failed."
    summary = Summary(out, f"A sweep of {first.study} over {', '.join(keys)}", text, _data_of(runs))
    summary.content |= {"study": first.study, "command": command}
    for note in _merged(note for run in runs for note in run.summary.get("notes", ())):
        summary.note(note)
    idle = [key for key in keys if _had_no_effect(key, runs)]
    for key in idle:
        summary.unused(key, "It does not apply here, so its values ran alike.")
    tradeoff = first.summary.get("tradeoff")
    _answer(summary, table, idle, is_tradeoff=bool(tradeoff))
    rows = [
        {
            **{key: value or "–" for key, value in row.setting.items()},
            "variant": display_name(row.variant),
            **{heading(k): v for k, v in row.scores.items()},
        }
        for row in table.rows
    ]
    summary.table("headline", "Each number is a mean ± one standard error.", rows)
    add_figures(summary, table, tradeoff)
    summary.content["order"] = [figure["name"] for figure in summary.content["figures"]]
    return summary.content


def _write_every_metric(path: Path, settings: list[Setting], runs: list[Stored]) -> list[str]:
    """Write a row for each metric of each variant of each run. Returns the metrics' names."""
    rows = [
        {
            **setting,
            "variant": variant,
            "metric": name,
            "value": value,
            "se": se,
            "folder": run.place,
            "name": display_name(variant),
        }
        for setting, run in zip(settings, runs, strict=True)
        for variant in run.summary["metrics"]
        for name, (value, se) in run.estimates(variant).items()
    ]
    write_table(path, rows)
    return list(dict.fromkeys(str(row["metric"]) for row in rows))


def _data_of(runs: list[Stored]) -> str:
    descriptions = _merged(run.summary["data"] for run in runs)
    text = " ".join(descriptions[:_MOST_DATA_SETS])
    if len(descriptions) > _MOST_DATA_SETS:
        text += f" The runs' pages describe {len(descriptions) - _MOST_DATA_SETS} more data sets."
    return text


def _merged(texts: Iterable[str]) -> list[str]:
    """Texts that differ only in their numbers become one, as in "Real data: 60 to 90 digits"."""
    alike: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)
    for text in texts:
        pieces = _NUMBER.split(text)
        alike[tuple(pieces[::2])].append(pieces)
    return ["".join(map(_span, zip(*group, strict=True))) for group in alike.values()]


def _span(pieces: tuple[str, ...]) -> str:
    if len(set(pieces)) == 1:
        return pieces[0]
    # With the same format, a longer whole part means a larger number.
    low, *others = sorted(set(pieces), key=lambda text: (len(text.partition(".")[0]), text))
    return f"{low} {'to' if len(others) > 1 else 'or'} {others[-1]}"


def _had_no_effect(key: str, runs: list[Stored]) -> bool:
    values_that_ran = {run.ran.parameters.get(key) for run in runs}
    return (
        len(runs) > 1 and len(values_that_ran) == 1 and any(key in run.ran.unused for run in runs)
    )


def _answer(summary: Summary, table: SweepTable, idle: list[str], *, is_tradeoff: bool) -> None:
    """Name the best setting, unless the metrics pull against each other or have no better end."""
    conditions = [key for key in table.keys if key.startswith("data") or key in ("seed", "study")]
    choices = [key for key in table.keys if key not in conditions and key not in idle]
    sentences = [f"{key} does not apply here, so its values ran alike." for key in idle]
    winners = [] if is_tradeoff else _winners(table, conditions, choices)
    if winners:
        summary.table("best", LEVEL, winners)
        sentences += _name_the_winners(winners)
    else:
        sentences += _changes(table)
    if is_tradeoff and choices:
        sentences.append("This study measures a trade-off, so it names no best setting.")
    over = ", ".join(choices or table.keys)
    question = f"Which {over} is best?" if choices and winners else f"What changes with {over}?"
    summary.answer(question, " ".join(sentences))


def _winners(table: SweepTable, conditions: list[str], choices: list[str]) -> list[dict[str, str]]:
    """The best by each metric that has a better end. Settings compete only on the same data."""
    directed = [name for name in table.metrics if name in (*HIGHER_IS_BETTER, *LOWER_IS_BETTER)]
    by_data: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        if row.role != "other":
            by_data[describe({key: row.setting[key] for key in conditions})].append(row)
    return [
        {**({"on": data} if data else {}), "metric": heading(name), "best": leader(name, found)}
        for data, rows in by_data.items()
        for name in directed[:_MOST_METRICS_IN_WORDS]
        if (found := _contenders(rows, name, choices))
    ]


def _name_the_winners(winners: list[dict[str, str]]) -> list[str]:
    data, *other_data = dict.fromkeys(winner.get("on") for winner in winners)
    clauses = "; ".join(winner["best"] for winner in winners if winner.get("on") == data)
    sentences = [f"On {data or 'these data'}, {clauses}."]
    if other_data:
        sentences.append("The table gives the best for the other settings of the data.")
    return sentences


def _contenders(rows: list[Row], metric: str, choices: list[str]) -> dict[str, Estimate]:
    """Each method at each setting. A method that the choices leave alone counts once."""
    by_variant: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if metric in row.scores:
            by_variant[row.variant].append(row)
    contenders, keys = {}, [key for key in choices if key != "method"]
    for variant, own in by_variant.items():
        unaffected = len(own) > 1 and len({row.scores[metric].value for row in own}) == 1
        for row in own:
            setting = describe({key.removeprefix("method."): row.setting[key] for key in keys})
            name = variant if unaffected or not setting else f"{variant} at {setting}"
            contenders[name] = row.scores[metric]
    return contenders


def _changes(table: SweepTable) -> list[str]:
    """Say how the main variant's first metrics change over the sweep."""
    main = [row for row in table.rows if row.role == "main"]
    scored = {name: [row for row in main if name in row.scores] for name in table.metrics}
    scored = dict([(name, rows) for name, rows in scored.items() if rows][:_MOST_METRICS_IN_WORDS])
    if not scored:
        return ["The runs have no metric in common. The file sweep.csv lists those of each."]
    key, values = table.keys[0], table.values(table.keys[0])
    variants = list(dict.fromkeys(row.variant for row in main))
    if len(table.keys) > 1 or len(variants) > 1 or len(values) < 2 or not as_numbers(values):
        return [_range(name, rows) for name, rows in scored.items()]
    sentences = [
        f"We followed {display_name(variants[0])} from {key}={values[0]} to {key}={values[-1]}."
    ]
    for name, rows in scored.items():
        ordered = sorted(rows, key=lambda row: float(row.setting[key]))
        sentences.append(f"Its {heading(name)} {_trend(name, ordered)}.")
    return sentences


def _range(metric: str, rows: list[Row]) -> str:
    ordered = sorted(rows, key=lambda row: row.scores[metric].value)
    low, high = (
        f"{row.scores[metric]} ({display_name(row.variant)} at {describe(row.setting)})"
        for row in (ordered[0], ordered[-1])
    )
    return f"The {heading(metric)} ranges from {low} to {high}."


def _trend(metric: str, rows: list[Row]) -> str:
    """A phrase such as "rises from 0.3 to 0.9", for rows in the order of the swept key."""
    first, last = rows[0].scores[metric], rows[-1].scores[metric]
    lowest = min(rows, key=lambda row: row.scores[metric].value)
    highest = max(rows, key=lambda row: row.scores[metric].value)
    low, high = lowest.scores[metric], highest.scores[metric]
    if number(low.value) == number(high.value):
        return f"stays at {number(low.value)}"
    if _is_above(high, first) and _is_above(high, last):
        return (
            f"rises from {first} to {high} at {describe(highest.setting)}, and then falls to {last}"
        )
    if _is_above(first, low) and _is_above(last, low):
        return (
            f"falls from {first} to {low} at {describe(lowest.setting)}, and then rises to {last}"
        )
    if _is_above(last, first):
        return f"rises from {first} to {last}"
    if _is_above(first, last):
        return f"falls from {first} to {last}"
    if few := too_few(first):
        return f"goes from {first} to {last}, but {few} to tell that from noise"
    return f"goes from {first} to {last}, which is too small a change to tell from noise"


def _is_above(one: Estimate, other: Estimate) -> bool:
    return one.value > other.value and is_clear(one, other)
