"""Find the configs that an earlier run or sweep logged, so that it can be repeated."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omegaconf import OmegaConf

from ..files import CONFIG, FORMAT_VERSION, SOURCE
from ..names import listed
from ..report.stored import Stored
from ..settings import SECTIONS
from .entries import FOLDER, PARENT
from .store import Store

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run

_LONGEST_REASON = 200


@dataclass(frozen=True)
class LoggedRun:
    """What a run's config.yaml holds. `swept` are its values in the sweep that is repeated."""

    config: dict[str, Any]
    code: dict[str, str]
    inputs: dict[str, str]
    swept: dict[str, str] = field(default_factory=dict)

    def differences(self, code: Mapping[str, str], inputs: Mapping[str, str]) -> list[str]:
        """Why its numbers may not come out the same with today's code and input files."""
        notes = [
            f"{name} has changed since that run"
            for name, content in self.inputs.items()
            if inputs.get(name, content) != content
        ]
        edited = [name for name, found in self.code.items() if code.get(name, found) != found]
        # A study's plan uses nearly everything, so its name would tell the least.
        edited = [name for name in edited if not name.endswith(":plan")] or edited
        if not self.code:
            notes.append("that run did not record its code, so the numbers may differ")
        elif edited:
            names = listed([name.rpartition(":")[2] for name in edited])
            notes.append(
                f"the code differs from that run's, in {names}. This makes a new run with today's "
                "code, and leaves that one as it is. If it used modules of your own, it has copies "
                f"of them in its folder {SOURCE}"
            )
        return notes


def logged_runs(name: str, stores: Sequence[Store]) -> list[LoggedRun]:
    """`name` is the id of an MLflow run, or the path of a logged config."""
    if Path(name).is_file():
        return [_read(Path(name), {})]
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
            f"could not ask {store.shown} for the run ({error.message[:_LONGEST_REASON]}); try "
            f"again when it answers, or give the path of the run's {CONFIG}"
        ) from None
    try:
        run = client.get_run(run.data.tags.get(PARENT, run_id))
        if any(key.startswith("sweep.") for key in run.data.params):
            return _runs_of_sweep(client, run)
        return [_download(client, run, {})]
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
        logged.append(_download(client, parents[0], member["swept"]))
    return logged


def _download(client: "MlflowClient", run: "Run", swept: dict[str, str]) -> LoggedRun:
    with tempfile.TemporaryDirectory() as folder:
        return _read(Path(client.download_artifacts(run.info.run_id, CONFIG, folder)), swept)


def _read(path: Path, swept: dict[str, str]) -> LoggedRun:
    try:
        content: Any = OmegaConf.to_container(OmegaConf.load(path))
        config = {key: content[key] for key in (*SECTIONS, "seed")}
    except Exception as error:
        raise ValueError(f"{path} is not a logged config; use a run's {CONFIG}") from error
    if content.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise ValueError(f"{path} was written by a newer jofc; upgrade jofc")
    study = config["study"]
    is_real = config["data"].get("module") != "gaussian"
    if study.get("module") == "comparison" and is_real and "rival_w" not in study:
        # The first release scaled real data, whatever its config said.
        config["method"]["normalize"] = True
    return LoggedRun(config, content.get("code", {}), content.get("inputs", {}), swept)
