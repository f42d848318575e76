"""Write one study's runs to MLflow. A result is logged once, and its numbers never change."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

from mlflow import MlflowClient
from mlflow.entities import Dataset, DatasetInput, Metric, Param, Run, RunTag, ViewType
from mlflow.entities import Experiment as Found
from mlflow.exceptions import MlflowException

from ..files import RECORD, digest
from ..report.stored import Stored
from .entries import FOLDER, PARENT, STATUS, Entry
from .store import Store

_KEY, _LOGGED, _CONFIG = "jofc.key", "jofc.logged", "jofc.config"
_STUDY, _ORIGIN = "jofc.study", "jofc.origin"
_NOTE, _OUR_NOTE, _NAME = "mlflow.note.content", "jofc.note", "mlflow.runName"
_STATUS_IN_A_NAME = re.compile(r"^(superseded|older code): ")
_FIRST_RELEASE = "An earlier jofc logged this run with its config's parameters, run or not."
_LONGEST_NAME = 250


class Experiment:
    def __init__(self, client: MlflowClient, store: Store, study: str) -> None:
        self._client, self._store, self._origin = client, store, store.origin()
        found = self._find(study) or self._create(study, store.artifact_location(study))
        self.id, self._tags = str(found.experiment_id), found.tags
        self.active = found.lifecycle_stage == "active"
        if self.active and self._tags.get(_STUDY) != study:
            client.set_experiment_tag(self.id, _STUDY, study)
        self._runs: dict[str, list[Run]] = defaultdict(list)
        """The runs that were there before, by the name of their folder."""
        self._children: dict[str, list[Run]] = defaultdict(list)
        for run in self._search() if self.active else ():
            if PARENT in run.data.tags:
                self._children[run.data.tags[PARENT]].append(run)
            elif FOLDER in run.data.tags:
                self._runs[run.data.tags[FOLDER]].append(run)
        self._have_a_folder: set[str] = set()

    def _find(self, study: str) -> Found | None:
        """By its tag, its name or its runs, since people rename experiments."""
        client = self._client
        every = client.search_experiments(ViewType.ALL, max_results=50_000)
        mine = [one for one in every if one.tags.get(_STUDY) == study]
        mine += [one for one in every if one.name == study]
        untagged = {one.experiment_id: one for one in every if _STUDY not in one.tags}
        if not mine and untagged and re.fullmatch(r"[\w.-]+", study):
            ours = f"params.`study.name` = '{study}' AND tags.`jofc.format_version` = '1'"
            runs = client.search_runs([*untagged], ours, ViewType.ALL, max_results=1)
            mine = [untagged[run.info.experiment_id] for run in runs]
        return mine[0] if mine else None

    def _create(self, study: str, location: str | None) -> Found:
        tags = {"mlflow.experimentKind": "custom_model_development", _STUDY: study}
        try:
            return self._client.get_experiment(
                self._client.create_experiment(study, location, tags)
            )
        except MlflowException:
            if found := self._find(study):  # Someone else made it meanwhile.
                return found
            raise

    def _search(self) -> Iterator[Run]:
        token = None
        while True:
            page = self._client.search_runs([self.id], run_view_type=ViewType.ALL, page_token=token)
            yield from page
            if not (token := page.token):
                return

    def describe(self, text: str, views: dict[str, str]) -> None:
        for name, value in (_note(self._tags, text) | views).items():
            if self._tags.get(name) != value:
                self._client.set_experiment_tag(self.id, name, value)

    def log(
        self, one: Stored, entry: Entry, children: Mapping[str, Entry], marks: Mapping[str, str]
    ) -> str | None:
        """Returns the run's id, unless someone deleted it. `marks` are tags that may change."""
        run = self._run_of(one)
        if run and run.info.lifecycle_stage != "active":
            return None
        marks = {**marks, _CONFIG: one.config_key}
        if run and _LOGGED in run.data.tags:
            self._refresh(one, run, entry, marks)
        else:
            run = self._log_anew(one, run, entry, children, marks)
        self._have_a_folder.add(run.info.run_id)
        return str(run.info.run_id)

    def mark_superseded(self, newest: Mapping[str, Stored]) -> None:
        """Mark the runs whose folder is gone or was made again, if their config has a newer one."""
        for name, runs in self._runs.items():
            for run in runs:
                tags = run.data.tags
                is_ours = not self._store.is_shared or tags.get(_ORIGIN) == self._origin
                if is_ours and run.info.run_id not in self._have_a_folder:
                    keys = {tags.get(_CONFIG), f"studies/{name}", f"sweeps/{name}"}
                    if keys & newest.keys():
                        self._mark(run, {STATUS: "superseded"})

    def _run_of(self, one: Stored) -> Run | None:
        # The first release's sweeps do not say when they were made.
        is_dated = (one.folder / RECORD).exists()
        for run in self._runs[one.folder.name]:
            if one.making in (run.data.tags.get(_KEY), run.data.tags.get(_LOGGED)) or not is_dated:
                return run
        return None

    def _refresh(self, one: Stored, run: Run, entry: Entry, marks: Mapping[str, str]) -> None:
        tags = dict(marks)
        if one.is_sweep:  # Its links follow its runs.
            tags |= _note(run.data.tags, entry.description)
        elif _OUR_NOTE not in run.data.tags:
            tags |= _note(run.data.tags, f"{entry.description}\n\n{_FIRST_RELEASE}")
        self._mark(run, tags)
        folder = Path(url2pathname(urlparse(run.info.artifact_uri).path))
        if self._store.database and not folder.exists():
            self._client.log_artifacts(run.info.run_id, str(one.folder))

    def _log_anew(
        self,
        one: Stored,
        begun: Run | None,
        entry: Entry,
        children: Mapping[str, Entry],
        marks: Mapping[str, str],
    ) -> Run:
        """`begun` is what an interrupted logging left. It is completed, since each step repeats."""
        ours = {FOLDER: one.folder.name, _ORIGIN: self._origin}
        parent = begun or self._create_run(one, entry, {**ours, **marks, _KEY: one.making}, marks)
        self._mark(parent, marks)
        earlier = {run.data.tags.get(_KEY): run for run in self._children[parent.info.run_id]}
        for variant, child in children.items():
            tags = {**ours, PARENT: parent.info.run_id, _KEY: digest(one.making, variant)}
            run = earlier.get(tags[_KEY]) or self._create_run(one, child, tags, marks)
            if run.info.lifecycle_stage == "active":
                self._fill(one, run, child)
        self._client.log_artifacts(parent.info.run_id, str(one.folder))
        self._fill(one, parent, entry)
        self._client.set_tag(parent.info.run_id, _LOGGED, one.making)
        return parent

    def _create_run(
        self, one: Stored, entry: Entry, tags: Mapping[str, str], marks: Mapping[str, str]
    ) -> Run:
        every = {**entry.tags, **tags, **_note({}, entry.description)}
        started, name = round(1000 * one.record["started"]), _marked(entry.name, marks[STATUS])
        return self._client.create_run(self.id, started, every, name)

    def _mark(self, run: Run, marks: Mapping[str, str]) -> None:
        """The status also goes into the names, which every chart and table shows."""
        for one in (run, *self._children[run.info.run_id]):
            tags = dict(marks) if one is run else {}
            tags[_NAME] = _marked(one.info.run_name, marks[STATUS])
            new = [
                RunTag(key, text) for key, text in tags.items() if one.data.tags.get(key) != text
            ]
            if new and one.info.lifecycle_stage == "active":
                self._client.log_batch(one.info.run_id, tags=new)

    def _fill(self, one: Stored, run: Run, entry: Entry) -> None:
        """MLflow ignores a metric that it already has with the same time, step and value."""
        ended = round(1000 * one.record["ended"])
        steps = [
            Metric(name, number, run.info.start_time if isinstance(value, list) else ended, step)
            for name, value in entry.metrics.items()
            for step, number in enumerate(value if isinstance(value, list) else [value])
            if math.isfinite(number)
        ]
        parameters = [Param(name, text) for name, text in entry.parameters.items()]
        self._client.log_batch(run.info.run_id, steps, parameters)
        if entry.datasets:
            self._client.log_inputs(run.info.run_id, list(map(_as_input, entry.datasets)))
        self._client.set_terminated(run.info.run_id, "FINISHED", ended)


def _marked(name: str, status: str) -> str:
    plain = _STATUS_IN_A_NAME.sub("", name)
    return plain if status == "current" else f"{status}: {plain}"[:_LONGEST_NAME]


def _note(tags: Mapping[str, str], text: str) -> dict[str, str]:
    """The tags that set a description, unless it is set already or a person wrote their own."""
    present = tags.get(_NOTE)
    if present == text or (present and digest(present) != tags.get(_OUR_NOTE)):
        return {}
    return {_NOTE: text, _OUR_NOTE: digest(text)}


def _as_input(dataset: Mapping[str, Any]) -> DatasetInput:
    first, *_ = places = dataset["source"]
    kind, key = ("http", "url") if "://" in first else ("local", "uri")
    source = {key: first, **({"all": places} if len(places) > 1 else {})}
    profile = json.dumps({"draws": dataset.get("draws", 1), **dataset["settings"]})
    name = dataset["name"][:500]
    return DatasetInput(Dataset(name, dataset["digest"], kind, json.dumps(source), None, profile))
