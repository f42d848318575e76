"""The dashboard's tables and charts of runs, and the addresses of its pages."""

import json
from typing import Any

from ..estimates import heading
from ..report.catalogue import SUPERSEDED, Catalogue
from ..report.stored import Stored, by_settings, differing
from ..report.sweep_table import as_numbers

STATUS = "jofc.status"
"""One of the statuses of `report.catalogue`."""
ROW = "jofc.row"
"""A run's place in its tables. MLflow sorts parameters as text, and so puts 1000 before 20."""
SWEEP = "jofc.sweep."
"""Starts the tag that a sweep's runs have."""
CAVEATS = "caveats"
TWO_CLICKS = (
    'On a table, click "Override saved view": else MLflow forgets its columns when you reload or '
    'go back. If the left side shows GenAI, click "Model training" there. Your browser keeps both.'
)
"""MLflow has no setting for either, since it keeps them in the browser."""
_ALL_RUNS, _MOST_COLUMNS, _MAIN_METRICS = "jofc.runs", 12, 5


def views(shown: list[Stored], held: list[Stored], catalogue: Catalogue) -> dict[str, str]:
    """The experiment's tags that hold its tables and charts, as the dashboard's Share sets them.

    By itself, the table of runs shows no parameter and no metric. `shown` are the newest results.
    """
    runs = [one for one in shown if not one.is_sweep]
    found = {_ALL_RUNS: _view(runs, f"tags.`{STATUS}` != '{SUPERSEDED}'", [])}
    for sweep in (one for one in held if one.is_sweep):
        search = f"tags.`{sweep_tag(sweep)}` = 'true'"
        found[sweep_tag(sweep)] = _view(catalogue.runs_of(sweep), search, sweep.swept_keys)
    return {f"mlflow.sharedViewState.{key}": json.dumps(state) for key, state in found.items()}


def _view(runs: list[Stored], search: str, swept: list[str]) -> dict[str, Any]:
    metrics = list(dict.fromkeys(name for one in runs for name in one.headline(_MAIN_METRICS)))
    columns = [f"params.`{key}`" for key in differing(runs)[:_MOST_COLUMNS]]
    columns += [f"metrics.`{name}`" for name in metrics[:_MOST_COLUMNS]]
    if any(one.caveats for one in runs):
        columns.append(f"tags.`{CAVEATS}`")
    table = {"selectedColumns": columns, "searchFilter": search}
    order = {"orderByKey": f"tags.`{ROW}`", "orderByAsc": True}
    return table | order | _charts(metrics[:_MAIN_METRICS], _best_axis(runs, swept))


def _best_axis(runs: list[Stored], swept: list[str]) -> str | None:
    """The swept parameter with the most values, a numeric one if there is any."""

    def merit(key: str) -> tuple[bool, int]:
        values = list({one.ran.parameters.get(key, "") for one in runs})
        return as_numbers(values) is not None, len(values)

    keys = [key for key in differing(runs) if key.removesuffix(".name") in swept]
    return max(keys, key=merit, default=None)


def _charts(metrics: list[str], along: str | None) -> dict[str, Any]:
    """A first section of charts. MLflow adds its own after it, one for each variant."""
    charts = []
    for name in metrics:
        chart: dict[str, Any] = {"uuid": f"jofc-{name}", "metricSectionId": "jofc"}
        if along:
            chart |= {"type": "SCATTER", "xaxis": {"key": along, "type": "PARAM"}}
            chart["yaxis"] = {"key": name, "type": "METRIC"}
        else:
            chart |= {"type": "BAR", "displayName": heading(name), "metricKey": name}
        charts.append(chart)
    section = {"uuid": "jofc", "name": "Main metrics", "display": True, "isReordered": True}
    return {
        "compareRunCharts": charts,
        "compareRunSections": [section],
        "isAccordionReordered": True,  # Else MLflow sorts the sections by their names.
        "runsHiddenMode": "SHOW_ALL" if along else "FIRST_10_RUNS",
    }


def rows(held: list[Stored]) -> dict[str, str]:
    """The tag `ROW` for each folder of a study: its runs in the order of their settings."""
    runs = by_settings([one for one in held if not one.is_sweep])
    sweeps = [one for one in held if one.is_sweep]
    return {one.place: f"{row:06}" for row, one in enumerate([*runs, *sweeps])}


def table_page(experiment: str, sweep: Stored | None = None) -> str:
    """The table of a study's runs, or of a sweep's."""
    key = sweep_tag(sweep) if sweep else _ALL_RUNS
    return f"#/experiments/{experiment}/runs?workflowType=machine_learning&viewStateShareKey={key}"


def charts_page(experiment: str, sweep: Stored) -> str:
    return f"{table_page(experiment, sweep)}&compareRunsMode=CHART"


def run_page(experiment: str, run: str) -> str:
    return f"#/experiments/{experiment}/runs/{run}?workflowType=machine_learning"


def sweep_tag(sweep: Stored) -> str:
    return SWEEP + sweep.folder.name.rpartition("-")[2]
