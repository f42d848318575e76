"""Write one study's runs to MLflow, and mark those that no longer hold."""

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

from ..files import digest
from ..report.stored import Stored
from .entries import Entry
from .store import Store

_KEY, _POINT, _LOGGED = "jofc.key", "jofc.point", "jofc.logged"
_STUDY, _ORIGIN, _CONTENT = "jofc.study", "jofc.origin", "jofc.content"
_SUPERSEDED, _OLD_NAME = "jofc.superseded", "superseded: "
_NOTE, _OUR_NOTE, _PARENT = "mlflow.note.content", "jofc.note", "mlflow.parentRunId"
_FIRST_RELEASE = "An earlier jofc logged this run with its config's parameters, run or not."


class Experiment:
    def __init__(self, client: MlflowClient, store: Store, study: str) -> None:
        self._client, self._origin, self._is_local = client, store.origin(), not store.server
        found = self._find(study) or self._create(study, store.artifact_location(study))
        self.id, self._tags = str(found.experiment_id), found.tags
        self.active = found.lifecycle_stage == "active"
        if self.active and self._tags.get(_STUDY) != study:
            client.set_experiment_tag(self.id, _STUDY, study)
        self._runs: dict[str, dict[str, Run]] = defaultdict(dict)
        """By their point, then by their key."""
        for run in self._search() if self.active else ():
            if {_KEY, _POINT} <= run.data.tags.keys():
                self._runs[run.data.tags[_POINT]][run.data.tags[_KEY]] = run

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
        """Returns the run's id, unless someone deleted it. `marks` are tags that may come later.

        A result that is made again updates its run. If MLflow would then keep something old, such
        as a lost metric, it gets a new run. So do another folder, person and machine.
        """
        runs, stamp = self._runs[one.folder.name], digest(one.record["ended"])
        files = sorted(path.name for path in one.folder.glob("[!.]*"))
        content = digest(
            entry.fixed, {name: child.fixed for name, child in children.items()}, files
        )
        who = [self._origin, one.record.get("user"), one.record.get("hardware")]
        key = digest(one.folder.name, content, who)
        first_release = digest(one.folder.name, one.summary["curves"])
        for other, run in runs.items():
            tags = run.data.tags
            if tags.get(_LOGGED) == stamp and (
                tags.get(_CONTENT) == content or other == first_release
            ):
                key = other  # This very result, logged by a copy of the folder or an earlier jofc.
        known = runs.get(key)
        if known and known.info.lifecycle_stage != "active":
            self._supersede(one, known)
            return None
        ours = {_POINT: one.folder.name, _ORIGIN: self._origin}
        if known and (known.data.tags.get(_LOGGED) == stamp):
            parent, tags = known, dict(marks)
            if key == first_release:
                tags |= {_ORIGIN: self._origin}
                tags |= _note(known.data.tags, f"{entry.description}\n\n{_FIRST_RELEASE}")
            elif one.is_sweep:
                tags |= _note(known.data.tags, entry.description)
            self._tag(known, tags)
            if self._lost_its_files(known):
                self._copy_files(one, known, files)
        else:
            parent = self._open(one, key, entry, {**ours, **marks, _CONTENT: content})
            for name, child in children.items():
                family = {**ours, _PARENT: parent.info.run_id}
                run = self._open(one, digest(key, name), child, family)
                if run.info.lifecycle_stage == "active":
                    self._fill(one, run, child)
            self._copy_files(one, parent, files)
            self._fill(one, parent, entry)
        self._supersede(one, parent)
        self._tag(parent, {_LOGGED: stamp})
        return str(parent.info.run_id)

    def _open(self, one: Stored, key: str, entry: Entry, more: dict[str, str]) -> Run:
        runs, tags = self._runs[one.folder.name], {**entry.tags, **more, _KEY: key}
        if key in runs:
            self._tag(runs[key], tags | _note(runs[key].data.tags, entry.description))
        else:
            started, tags = round(1000 * one.record["started"]), tags | _note({}, entry.description)
            runs[key] = self._client.create_run(self.id, started, tags, entry.name)
        return runs[key]

    def _tag(self, run: Run, tags: Mapping[str, str]) -> None:
        new = [RunTag(name, text) for name, text in tags.items() if run.data.tags.get(name) != text]
        if new and run.info.lifecycle_stage == "active":
            self._client.log_batch(run.info.run_id, tags=new)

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

    def _copy_files(self, one: Stored, run: Run, files: list[str]) -> None:
        for name in files:
            if (path := one.folder / name).is_dir():
                self._client.log_artifacts(run.info.run_id, str(path), name)
            else:
                self._client.log_artifact(run.info.run_id, str(path))

    def _lost_its_files(self, run: Run) -> bool:
        folder = Path(url2pathname(urlparse(run.info.artifact_uri).path))
        return self._is_local and not folder.exists()

    def _supersede(self, one: Stored, current: Run) -> None:
        """Mark this folder's other runs of the point, and their children, by tag and by name."""
        runs = {run.info.run_id: run for run in self._runs[one.folder.name].values()}
        for run in runs.values():
            head = runs.get(run.data.tags.get(_PARENT), run)
            origin, user = (head.data.tags.get(name) for name in (_ORIGIN, "mlflow.user"))
            mine = origin == self._origin and user in (None, one.record.get("user"))
            is_old, was_old = head is not current, run.data.tags.get(_SUPERSEDED) == "true"
            if (self._is_local or mine) and is_old != was_old:
                name = _OLD_NAME * is_old + run.info.run_name.removeprefix(_OLD_NAME)
                self._tag(run, {_SUPERSEDED: str(is_old).lower(), "mlflow.runName": name[:250]})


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
