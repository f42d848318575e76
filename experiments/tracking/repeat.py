"""Find the configs that an earlier run or sweep logged, so that it can be repeated."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..files import CONFIG, RECORD, SOURCE
from ..report.stored import Stored
from .entries import FOLDER, PARENT
from .logged_config import LoggedRun
from .store import Store, brief

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run


def logged_runs(name: str, stores: Sequence[Store]) -> list[LoggedRun]:
    """`name` is the id of an MLflow run, or the path of a logged config."""
    if Path(name).is_file():
        source = Path(name).with_name(SOURCE)
        where = str(source) if source.is_dir() else f"the folder {SOURCE} among its files"
        return [LoggedRun.read(Path(name), where)]
    for store in stores:
        exists = store.database is None or store.database.path.exists()
        if re.fullmatch(r"[0-9a-f]{32}", name) and exists and (found := _look_up(name, store)):
            return found
    raise ValueError(
        f"found no file {name}, and no such run in {stores[0].shown}; copy the run's id from the "
        "dashboard"
    )


def _look_up(run_id: str, store: Store) -> list[LoggedRun]:
    from mlflow.exceptions import MlflowException

    try:
        client = store.connect()
        run = client.get_run(run_id)
    except MlflowException as error:
        if error.error_code == "RESOURCE_DOES_NOT_EXIST":
            return []
        raise ConnectionError(
            f"could not ask {store.shown} for the run ({brief(error.message)}); try "
            f"again when it answers, or give the path of the run's {CONFIG}"
        ) from None
    try:
        run = client.get_run(run.data.tags.get(PARENT, run_id))
        if any(key.startswith("sweep.") for key in run.data.params):
            return _runs_of_sweep(client, run)
        return [_download(client, run)]
    except (MlflowException, OSError):
        raise ValueError(
            f"the files of run {run_id} are not in {store.shown}; give the path of its {CONFIG}"
        ) from None


def _runs_of_sweep(client: "MlflowClient", sweep: "Run") -> list[LoggedRun]:
    from mlflow.entities import ViewType

    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "sweeps", "logged")).mkdir(parents=True)
        client.download_artifacts(sweep.info.run_id, "", str(folder))
        members = Stored.read(folder).record["points"]
    experiments = [found.experiment_id for found in client.search_experiments(ViewType.ALL)]
    logged = []
    for member in members:
        search = f"tags.`{FOLDER}` = '{Path(member['folder']).name}'"
        runs = client.search_runs(experiments, search, ViewType.ALL)
        if not (parents := [run for run in runs if PARENT not in run.data.tags]):
            raise FileNotFoundError(member["folder"])
        logged.append(replace(_download(client, parents[0]), swept=member["swept"]))
    return logged


def _download(client: "MlflowClient", run: "Run") -> LoggedRun:
    run_id = run.info.run_id
    with tempfile.TemporaryDirectory() as folder:
        config = Path(client.download_artifacts(run_id, CONFIG, folder))
        client.download_artifacts(run_id, RECORD, folder)
        return LoggedRun.read(config, f"the folder {SOURCE} among the artifacts of run {run_id}")
