"""Log every finished point: an experiment per study, a run per point, a child run per variant.

Logging may be cut off or repeated at any moment. A run is found again by its key, and counts as
logged only once its last tag is set. Tags and notes that people added are never touched.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock

from ..files import FORMAT_VERSION, RECORD, digest, read_json, read_result
from ..workflow.overrides import as_text, flatten
from .store import Store

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

_KEY, _POINT, _LOGGED = "jofc.key", "jofc.point", "jofc.logged"
_SUPERSEDED = "jofc.superseded"
_LONGEST_PARAMETER, _LONGEST_NAME = 6000, 250


def log_results(store: Store) -> None:
    with FileLock(store.results / ".mlflow.lock"):
        by_study = defaultdict(list)
        for folder in store.finished_points():
            record = read_json(folder / RECORD)
            by_study[record["config"]["study"]["name"]].append((folder, record))
        client = store.connect()
        from mlflow.exceptions import MlflowException

        try:
            for study, points in by_study.items():
                experiment = _Experiment(client, study, store.artifact_location(study))
                for folder, record in points if experiment.active else ():
                    experiment.log_point(folder, record)
        except MlflowException as error:
            raise ConnectionError(
                f"could not log to {store.server or store.database} ({error.message[:200]}); "
                "the results are kept, and the next run logs them"
            ) from error
        store.mark_up_to_date()


class _Experiment:
    def __init__(self, client: "MlflowClient", name: str, location: str | None) -> None:
        found = client.get_experiment_by_name(name)
        self._client, self._is_local = client, location is not None
        self.active = found is None or found.lifecycle_stage == "active"
        kind = {"mlflow.experimentKind": "custom_model_development"}
        self._id = found.experiment_id if found else client.create_experiment(name, location, kind)
        self._runs = {run.data.tags[_KEY]: run for run in self._search() if _KEY in run.data.tags}

    def _search(self) -> Iterator["Run"]:
        from mlflow.entities import ViewType

        token = None
        while True:
            page = self._client.search_runs(
                [self._id], run_view_type=ViewType.ALL, page_token=token
            )
            yield from page
            if not (token := page.token):
                return

    def log_point(self, folder: Path, record: dict[str, Any]) -> None:
        summary = read_result(folder)
        metrics, curves = summary["metrics"], summary["curves"]
        # MLflow cannot replace a curve, so results whose curves changed get a run of their own.
        key, stamp = digest(folder.name, curves), digest(record["ended"])
        known = self._runs.get(key)
        if known and (known.info.lifecycle_stage != "active" or self._is_whole(known, stamp)):
            return
        parameters = {name: as_text(value) for name, value in flatten(record["config"])}
        tags = {
            _POINT: folder.name,
            "jofc.format_version": str(FORMAT_VERSION),
            "mlflow.source.name": "jofc run",
            "mlflow.source.git.commit": record["commit"],
            "hardware": record["hardware"],
            "data": summary["data"],
            **{f"version.{name}": version for name, version in record["versions"].items()},
        }
        parent = self._open(key, record["name"], record, tags)
        everything: dict[str, Any] = {}
        for variant, values in metrics.items():
            own = {**values, **curves.get(variant, {})}
            everything |= {f"{variant}/{name}": value for name, value in own.items()}
            child_tags = {**tags, "mlflow.parentRunId": parent.info.run_id}
            child = self._open(digest(key, variant), variant, record, child_tags)
            if child.info.lifecycle_stage == "active":
                self._fill(child, record, {**parameters, "variant": variant}, own, child_tags)
        self._client.log_artifacts(parent.info.run_id, str(folder))
        self._fill(parent, record, parameters, everything, tags)
        for run in self._runs.values():
            same_point = run.data.tags[_POINT] == folder.name
            if same_point and _LOGGED in run.data.tags and run.info.lifecycle_stage == "active":
                self._client.set_tag(run.info.run_id, _SUPERSEDED, str(run is not parent).lower())
        self._client.set_tag(parent.info.run_id, _LOGGED, stamp)

    def _is_whole(self, run: "Run", stamp: str) -> bool:
        if run.data.tags.get(_LOGGED) != stamp:
            return False
        return not self._is_local or bool(self._client.list_artifacts(run.info.run_id))

    def _open(self, key: str, name: str, record: dict[str, Any], tags: dict[str, str]) -> "Run":
        if key not in self._runs:
            started, tags = round(1000 * record["started"]), {**tags, _KEY: key}
            self._runs[key] = self._client.create_run(self._id, started, tags, name[:_LONGEST_NAME])
        return self._runs[key]

    def _fill(
        self,
        run: "Run",
        record: dict[str, Any],
        parameters: dict[str, str],
        metrics: dict[str, Any],
        tags: dict[str, str],
    ) -> None:
        """MLflow ignores a metric that it already has with the same time, step and value."""
        from mlflow.entities import Metric, Param, RunTag

        ended = round(1000 * record["ended"])
        steps = [
            Metric(name, number, run.info.start_time if isinstance(value, list) else ended, step)
            for name, value in metrics.items()
            for step, number in enumerate(value if isinstance(value, list) else [value])
            if math.isfinite(number)
        ]
        self._client.log_batch(
            run.info.run_id,
            steps,
            [Param(name, text[:_LONGEST_PARAMETER]) for name, text in parameters.items()],
            [RunTag(name, text) for name, text in tags.items()],
        )
        self._client.set_terminated(run.info.run_id, "FINISHED", ended)
