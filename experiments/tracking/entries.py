"""What the MLflow runs of a run or a sweep hold, in forms that MLflow accepts."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..estimates import heading
from ..files import FORMAT_VERSION, digest
from ..names import display_name
from ..report.stored import Stored, differing
from ..settings import flatten

_LONGEST_NAME, _LONGEST_VALUE, _MOST_LINKS = 250, 5000, 30
_ALL_RUNS, _MOST_COLUMNS, _MAIN_METRICS = "jofc.runs", 12, 5
FOLDER, PARENT = "jofc.point", "mlflow.parentRunId"
STATUS = "jofc.status"
"""Current; "superseded", if its config has a newer result; or "older code", if it has none."""
ROW = "jofc.row"
"""A run's place in its tables. MLflow sorts parameters as text, and so puts 1000 before 20."""


@dataclass(frozen=True)
class Entry:
    """One run. A metric is a number, or a list of them by step."""

    name: str
    description: str
    parameters: dict[str, str]
    tags: dict[str, str]
    metrics: dict[str, Any] = field(default_factory=dict)
    datasets: list[dict[str, Any]] = field(default_factory=list)


def of_point(one: Stored) -> tuple[Entry, dict[str, Entry]]:
    """The parent run, and a child run for each variant."""
    summary, shared = one.summary, _tags(one)
    children = {}
    everything: dict[tuple[str, ...], Any] = {}
    for variant, values in summary["metrics"].items():
        finite = {name: value for name, value in values.items() if math.isfinite(value)}
        curves = summary["curves"].get(variant, {})
        everything |= {(variant, name): value for name, value in finite.items()}
        if variant == one.main:
            everything |= {(name,): value for name, value in finite.items()}
        found = one.estimates(variant)
        names = [name for name in summary.get("headline") or () if name in found] or [*found]
        told = ", ".join(f"{heading(name)} {found[name]}" for name in names[:3])
        children[variant] = Entry(
            display_name(variant)[:_LONGEST_NAME],
            _description(
                one, f"{display_name(variant)} has {told}." if told else "", f"Part of {one.name}."
            ),
            _parameters({**one.parameters(variant), "variant": variant}),
            shared,
            _named({(name,): value for name, value in (finite | curves).items()}),
            one.datasets(variant),
        )
    about = f"A metric without a variant's name is that of {display_name(one.main)}."
    versions = {f"version.{name}": version for name, version in one.record["versions"].items()}
    parent = Entry(
        one.name[:_LONGEST_NAME],
        _description(one, one.answer, *one.ran.notes, summary["data"], about),
        _parameters(one.ran.parameters),
        {**shared, **versions, **_answer_tags(one), "main_variant": one.main[:_LONGEST_VALUE]},
        _named(everything),
        one.datasets(),
    )
    return parent, children


def of_sweep(one: Stored, experiment: str, links: Mapping[str, str]) -> Entry:
    """`links` gives the page of each logged run, by its folder."""
    points = one.record["points"]
    values: dict[str, dict[str, None]] = {}
    for point in points:
        for key, value in point["swept"].items():
            values.setdefault(f"sweep.{key}", {})[value] = None
    listed = []
    for point in [point for point in points if point["folder"] in links][:_MOST_LINKS]:
        at = " ".join(f"{key}={value}" for key, value in point["swept"].items())
        listed.append(f"[{_escaped(at[:80])}]({links[point['folder']]})")
    table = table_page(experiment, one)
    text = f"{_description(one, one.answer)}\n\n[Its {len(points)} runs in a table]({table})"
    for link in listed:
        if len(longer := f"{text} · {link}") <= _LONGEST_VALUE:
            text = longer
    parameters = {key: ",".join(found) for key, found in values.items()}
    return Entry(
        one.name[:_LONGEST_NAME], text, _parameters(parameters), _tags(one) | _answer_tags(one)
    )


def of_study(held: list[Stored], experiment: str) -> str:
    """An experiment's description: the newest answer on each data set, and the newest sweep's."""
    newest: dict[str | None, Stored] = {}
    for one in sorted(held, key=lambda one: one.last_asked, reverse=True):
        newest.setdefault(None if one.is_sweep else one.record["config"]["data"]["name"], one)
    points = [one for one in held if not one.is_sweep]
    question = (points or held)[0].question
    answers = [f"**{_escaped(one.name)}:** {_escaped(one.answer)}" for one in newest.values()]
    link = f"[The runs by what differs between them]({table_page(experiment)})"
    # The dashboard shows the first line alone until it is unfolded.
    text = f"**{_escaped(question)}** {link}\n\n" + "\n".join(f"- {line}" for line in answers)
    return text[:_LONGEST_VALUE]


def views(shown: list[Stored], held: list[Stored]) -> dict[str, str]:
    """The experiment's tags that hold its tables' columns, as the dashboard's Share would set them.

    By itself, the table of runs shows no parameter and no metric. `shown` are the newest results.
    """

    def view(runs: list[Stored], keys: list[str], search: str) -> str:
        columns = [f"params.`{key}`" for key in keys[:_MOST_COLUMNS]]
        metrics = dict.fromkeys(name for one in runs for name in one.headline(_MAIN_METRICS))
        columns += [f"metrics.`{name}`" for name in list(metrics)[:_MOST_COLUMNS]]
        order = {"orderByKey": f"tags.`{ROW}`", "orderByAsc": True}
        return json.dumps({"selectedColumns": columns, "searchFilter": search, **order})

    runs = [one for one in shown if not one.is_sweep]
    found = {_ALL_RUNS: view(runs, differing(runs), f"tags.`{STATUS}` != 'superseded'")}
    by_place = {one.place: one for one in held}
    for sweep in (one for one in held if one.is_sweep):
        places = [run["folder"] for run in sweep.record["points"]]
        own = [by_place[place] for place in places if place in by_place]
        found[sweep_tag(sweep)] = view(own, differing(own), f"tags.`{sweep_tag(sweep)}` = 'true'")
    return {f"mlflow.sharedViewState.{key}": state for key, state in found.items()}


def rows(held: list[Stored]) -> dict[str, str]:
    """The tag `ROW` for each folder of a study: its runs in the order of their settings."""

    def settings(one: Stored) -> list[tuple[str, float, str]]:
        values = dict(flatten(one.record["config"]))
        return [
            (key, value, "") if isinstance(value, int | float) else (key, math.inf, str(value))
            for key, value in sorted(values.items())
        ]

    runs = sorted((one for one in held if not one.is_sweep), key=settings)
    sweeps = [one for one in held if one.is_sweep]
    return {one.place: f"{row:06}" for row, one in enumerate([*runs, *sweeps])}


def table_page(experiment: str, sweep: Stored | None = None) -> str:
    """The table of a study's runs, or of a sweep's."""
    key = sweep_tag(sweep) if sweep else _ALL_RUNS
    return f"#/experiments/{experiment}/runs?workflowType=machine_learning&viewStateShareKey={key}"


def run_page(experiment: str, run: str) -> str:
    return f"#/experiments/{experiment}/runs/{run}?workflowType=machine_learning"


def sweep_tag(sweep: Stored) -> str:
    """The tag that a sweep's runs have."""
    return f"jofc.sweep.{sweep.folder.name.rpartition('-')[2]}"


def _description(one: Stored, answer: str, *more: str) -> str:
    text = f"**{_escaped(one.question)}** {_escaped(answer)}\n\n{_escaped(' '.join(more))}"
    return text.strip()[: _LONGEST_VALUE - 500]


def _escaped(text: str) -> str:
    """Descriptions are Markdown."""
    return re.sub(r"([\\`*_\[\]])", r"\\\1", " ".join(text.split())).replace("<", "&lt;")


def _answer_tags(one: Stored) -> dict[str, str]:
    """Tags can be columns of the table of runs, and they stay when a user edits the description."""
    found = {"answer": one.answer, "command": one.record.get("command")}
    return {name: text[:_LONGEST_VALUE] for name, text in found.items() if text}


def _tags(one: Stored) -> dict[str, str]:
    found = {
        "jofc.format_version": str(FORMAT_VERSION),
        "mlflow.source.name": "jofc run",
        "mlflow.source.git.commit": one.record.get("commit"),
        "mlflow.user": one.record.get("user"),
        "code": one.code,
        "hardware": one.record.get("hardware"),
        "data": one.summary["data"],
    }
    return {name: text[:_LONGEST_VALUE] for name, text in found.items() if text}


def _parameters(values: Mapping[str, str]) -> dict[str, str]:
    return _named({(key,): text[:_LONGEST_VALUE] for key, text in values.items()})


def _named(values: Mapping[Any, Any]) -> dict[str, Any]:
    """Join each key's parts into a name that MLflow takes, and keep different keys apart."""
    named: dict[str, Any] = {}
    for parts, value in values.items():
        name = "/".join(re.sub(r"[^\w\-. ]+|\.\.+|^\.?$", "_", part) for part in parts)
        if name in named or len(name) > _LONGEST_NAME:
            name = f"{name[: _LONGEST_NAME - 13]}_{digest(parts)}"
        named[name] = value
    return named
