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

from ..files import RECORD, digest
from ..report.catalogue import CURRENT, OLDER_CODE, OLDER_CONFIG, SUPERSEDED
from ..report.stored import Stored
from .entries import FOLDER, LONGEST_NAME, PARENT, Entry
from .finding import experiment_of
from .store import Store
from .views import STATUS, SWEEP, run_page

_KEY, _LOGGED, _CONFIG, _ORIGIN = "jofc.key", "jofc.logged", "jofc.config", "jofc.origin"
_FILES, _SUCCESSOR = "jofc.files", "superseded_by"
_NOTE, _OUR_NOTE = "mlflow.note.content", "jofc.note"
_NAME, _OUR_NAME = "mlflow.runName", "jofc.name"
_STATUS_IN_A_NAME = re.compile(rf"^({SUPERSEDED}|{OLDER_CODE}|{OLDER_CONFIG}): ")
_LINK_TO_SUCCESSOR = re.compile(r"^\*\*Superseded by .*\n\n")
_FIRST_RELEASE = "An earlier jofc logged this run with its config's parameters, run or not."


class Experiment:
    """For each folder, call `log` and `upload`. Once all are logged, `annotate` each."""

    def __init__(self, client: MlflowClient, store: Store, study: str) -> None:
        self._client, self._store, self._origin = client, store, store.origin()
        found = experiment_of(study, client, store)
        self.id, self.name, self._tags = str(found.experiment_id), found.name, found.tags
        self.active = found.lifecycle_stage == "active"
        self._runs: dict[str, list[Run]] = defaultdict(list)
        """The runs that were there before, by the name of their folder."""
        self._children: dict[str, list[Run]] = defaultdict(list)
        for run in self._search():
            if PARENT in run.data.tags:
                self._children[run.data.tags[PARENT]].append(run)
            elif FOLDER in run.data.tags:
                self._runs[run.data.tags[FOLDER]].append(run)
        self._logged: dict[str, Run] = {}
        """The run of each folder that `log` was given, by the folder's name."""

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

    def run_of(self, one: Stored) -> Run | None:
        """The run that an earlier command logged for a folder, even if it has been deleted."""
        # The first release's sweeps do not say when they were made.
        is_dated = (one.folder / RECORD).exists()
        for run in self._runs[one.folder.name]:
            if one.making in (run.data.tags.get(_KEY), run.data.tags.get(_LOGGED)) or not is_dated:
                return run
        return None

    def log(
        self, one: Stored, entry: Entry, children: Mapping[str, Entry], marks: Mapping[str, str]
    ) -> str | None:
        """Log the numbers, and return the run's id, unless someone deleted the run.

        `marks` are tags that may change. Each step can be repeated, so a run that an interrupted
        logging left is completed.
        """
        run = self.run_of(one)
        if run and run.info.lifecycle_stage != "active":
            return None
        marks = {**marks, _CONFIG: one.config_key}
        ours = {FOLDER: one.folder.name, _ORIGIN: self._origin}
        if run is None:
            tags = {**ours, **marks, _KEY: one.making, _OUR_NAME: entry.name}
            run = self._create_run(one, entry, tags, marks[STATUS])
        run_id, self._logged[one.folder.name] = str(run.info.run_id), run
        is_whole = _LOGGED in run.data.tags
        earlier = {child.data.tags.get(_KEY): child for child in self._children[run_id]}
        for variant, own in children.items():
            key = digest(one.making, variant)
            if child := earlier.get(key):
                self._set(child, own.changing_tags | _note(child.data.tags, own.description))
            elif not is_whole:
                tags = {**ours, PARENT: run_id, _KEY: key}
                child = self._create_run(one, own, tags, marks[STATUS])
            if child and not is_whole and child.info.lifecycle_stage == "active":
                self._fill(one, child, own)
        if not is_whole:
            self._fill(one, run, entry)
            self._set(run, {_LOGGED: one.making, _FILES: "pending"})
        self._set(run, {**marks, **entry.changing_tags, **_new_name(run, one, entry)})
        self._show_status(run)
        return run_id

    def upload(self, one: Stored) -> None:
        run = self._logged[one.folder.name]
        address = urlparse(run.info.artifact_uri)
        is_local = self._store.database and address.scheme in ("", "file")
        are_lost = is_local and not Path(url2pathname(address.path)).exists()
        if are_lost or run.data.tags.get(_FILES) == "pending":
            self._client.log_artifacts(run.info.run_id, str(one.folder))
            self._set(run, {_FILES: "uploaded"})

    def annotate(self, one: Stored, description: str, successor: str | None) -> None:
        """`successor` is the id of the run that has taken its place."""
        run = self._logged[one.folder.name]
        tags = run.data.tags
        if not one.is_sweep and (_OUR_NOTE not in tags or _FIRST_RELEASE in tags.get(_NOTE, "")):
            description += f"\n\n{_FIRST_RELEASE}"
        self._link(run, description, successor)

    def mark_superseded(self, newest: Mapping[str, str | None]) -> None:
        """Mark the runs whose folder is gone or was made again, if their config has a newer one.

        `newest` gives the id of the newest run of each config, if it could be logged.
        """
        for name, runs in self._runs.items():
            for run in runs:
                tags = run.data.tags
                is_ours = not self._store.is_shared or tags.get(_ORIGIN) == self._origin
                keys = {tags.get(_CONFIG, ""), f"studies/{name}", f"sweeps/{name}"} & newest.keys()
                if not is_ours or not keys or run is self._logged.get(name):
                    continue
                marks = {STATUS: SUPERSEDED}
                if name in self._logged:  # The folder's new run has its place in the sweeps.
                    marks |= {tag: "false" for tag in tags if tag.startswith(SWEEP)}
                self._set(run, marks)
                self._show_status(run)
                description = _LINK_TO_SUCCESSOR.sub("", tags.get(_NOTE, ""))
                self._link(run, description, newest[keys.pop()])

    def _link(self, run: Run, description: str, successor: str | None) -> None:
        """The tag is there for a run whose description a person has written."""
        tags = {}
        if successor:
            link = f"[a newer run]({run_page(self.id, successor)})"
            description = f"**Superseded by {link}.**\n\n{description}"
            tags[_SUCCESSOR] = successor
        elif _SUCCESSOR in run.data.tags and run.info.lifecycle_stage == "active":
            self._client.delete_tag(run.info.run_id, _SUCCESSOR)
        self._set(run, tags | _note(run.data.tags, description))

    def _create_run(self, one: Stored, entry: Entry, tags: Mapping[str, str], status: str) -> Run:
        every = {**entry.tags, **entry.changing_tags, **tags, **_note({}, entry.description)}
        started = round(1000 * one.record["started"])
        return self._client.create_run(self.id, started, every, _marked(entry.name, status))

    def _show_status(self, run: Run) -> None:
        """It goes into the names, which every chart and table shows."""
        for one in (run, *self._children[run.info.run_id]):
            self._set(one, {_NAME: _marked(_name(one), run.data.tags[STATUS])})

    def _set(self, run: Run, tags: Mapping[str, str]) -> None:
        """Write the tags that differ, to the store and to our copy of the run."""
        new = {key: text for key, text in tags.items() if run.data.tags.get(key) != text}
        if new and run.info.lifecycle_stage == "active":
            self._client.log_batch(run.info.run_id, tags=[RunTag(*tag) for tag in new.items()])
        run.data.tags.update(new)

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


def _name(run: Run) -> str:
    """Without its status."""
    return _STATUS_IN_A_NAME.sub("", run.data.tags.get(_NAME, run.info.run_name))


def _marked(name: str, status: str) -> str:
    return name if status == CURRENT else f"{status}: {name}"[:LONGEST_NAME]


def _new_name(run: Run, one: Stored, entry: Entry) -> dict[str, str]:
    """A name grows when another run gets the same one, unless a person has renamed the run."""
    given = run.data.tags.get(_OUR_NAME, one.own_name)
    if _name(run) != given or given == entry.name:
        return {}
    return {_NAME: entry.name, _OUR_NAME: entry.name}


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
