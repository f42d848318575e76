"""What the MLflow runs of a run or a sweep hold, in forms that MLflow accepts."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..estimates import heading
from ..files import FORMAT_VERSION, digest
from ..names import display_name
from ..report.stored import Stored
from .views import CAVEATS, TWO_CLICKS, charts_page, table_page

LONGEST_NAME = 250
_LONGEST_VALUE, _MOST_LINKS = 5000, 30
_LONGEST_DESCRIPTION = 4000
"""It leaves room for the command that repeats the run, and for a link to its successor."""
FOLDER, PARENT = "jofc.point", "mlflow.parentRunId"


@dataclass(frozen=True)
class Entry:
    """One run. A metric is a number, or a list of them by step."""

    name: str
    description: str
    parameters: dict[str, str]
    tags: dict[str, str]
    changing_tags: dict[str, str]
    """These are also given to a run that an earlier release logged."""
    metrics: dict[str, Any] = field(default_factory=dict)
    datasets: list[dict[str, Any]] = field(default_factory=list)


def of_point(one: Stored) -> tuple[Entry, dict[str, Entry]]:
    """The parent run, and a child run for each variant."""
    summary, shared, caveats = one.summary, _tags(one), _caveats_tag(one)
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
        answer = f"{display_name(variant)} has {told}." if told else ""
        children[variant] = Entry(
            display_name(variant)[:LONGEST_NAME],
            _description(one, answer, f"Part of {one.own_name}."),
            _parameters({**one.parameters(variant), "variant": variant}),
            shared,
            caveats,
            _named({(name,): value for name, value in (finite | curves).items()}),
            one.datasets(variant),
        )
    about = f"A metric without a variant's name is that of {display_name(one.main)}."
    if renamed := [name for name in summary["metrics"] if display_name(name) != name]:
        about += f' In the names of metrics, "{renamed[0]}" means {display_name(renamed[0])}.'
    versions = {f"version.{name}": version for name, version in one.record["versions"].items()}
    parent = Entry(
        one.name[:LONGEST_NAME],
        _description(one, one.answer, *one.ran.notes, summary["data"], about),
        _parameters(one.ran.parameters),
        {**shared, **versions, "main_variant": one.main[:_LONGEST_VALUE]},
        _answer_tags(one) | {"main_variant_name": display_name(one.main)[:_LONGEST_VALUE]},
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
    table, charts = table_page(experiment, one), charts_page(experiment, one)
    text = (
        f"{_description(one, one.answer)}\n\n[Its metrics against what it sweeps]({charts}) · "
        f"[Its {len(points)} runs in a table]({table})"
    )
    for point in [point for point in points if point["folder"] in links][:_MOST_LINKS]:
        at = " ".join(f"{key}={value}" for key, value in point["swept"].items())
        longer = f"{text} · [{_escaped(at[:80])}]({links[point['folder']]})"
        if len(longer) <= _LONGEST_DESCRIPTION:
            text = longer
    parameters = _parameters({key: ",".join(found) for key, found in values.items()})
    return Entry(one.name[:LONGEST_NAME], text, parameters, _tags(one), _answer_tags(one))


def with_command(description: str, command: str) -> str:
    longer = f"{description}\n\nTo repeat this run in a new folder:\n\n    {command}"
    return longer if len(longer) < _LONGEST_VALUE - LONGEST_NAME else description


def of_study(held: list[Stored], experiment: str) -> str:
    """An experiment's description: the newest answer on each data set, and the newest sweep's."""
    newest: dict[str | None, Stored] = {}
    for one in sorted(held, key=lambda one: one.last_asked, reverse=True):
        newest.setdefault(None if one.is_sweep else one.record["config"]["data"]["name"], one)
    points = [one for one in held if not one.is_sweep]
    question = (points or held)[0].question
    link = f"[The runs by what differs between them]({table_page(experiment)})"
    # The dashboard shows the first line alone until it is unfolded.
    text = f"**{_escaped(question)}** {link}\n\n{TWO_CLICKS}\n"
    for one in newest.values():
        text += f"\n- **{_escaped(one.name)}:** {_with_caveats(one, one.answer)}"
    return text[:_LONGEST_VALUE]


def _with_caveats(one: Stored, answer: str) -> str:
    """They come first, since the dashboard folds the end of a long description away."""
    caveats = f"*{_escaped(one.caveats)}* " if one.caveats else ""
    return caveats + _escaped(answer)


def _description(one: Stored, answer: str, *more: str) -> str:
    told = _with_caveats(one, answer)
    text = f"**{_escaped(one.question)}** {told}\n\n{_escaped(' '.join(more))}"
    return text.strip()[:_LONGEST_DESCRIPTION]


def _escaped(text: str) -> str:
    """Descriptions are Markdown."""
    return re.sub(r"([\\`*_\[\]])", r"\\\1", " ".join(text.split())).replace("<", "&lt;")


def _answer_tags(one: Stored) -> dict[str, str]:
    """Tags can be columns of the table of runs, and they stay when a user edits the description."""
    found = {"answer": f"{one.answer} {one.caveats}".strip(), "command": one.record.get("command")}
    tags = {name: text[:_LONGEST_VALUE] for name, text in found.items() if text}
    return tags | _caveats_tag(one)


def _caveats_tag(one: Stored) -> dict[str, str]:
    return {CAVEATS: one.caveats[:_LONGEST_VALUE]} if one.caveats else {}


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
        if name in named or len(name) > LONGEST_NAME:
            name = f"{name[: LONGEST_NAME - 13]}_{digest(parts)}"
        named[name] = value
    return named
