"""Find the config that an earlier run logged."""

import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from ..files import CONFIG, FORMAT_VERSION, file_digest
from ..tracking.store import Store
from .composing import SECTIONS
from .config import shared_settings


def logged_config(run: str, overrides: list[str]) -> dict[str, Any]:
    """`run` is an MLflow run's id, or the path of a logged config."""
    if Path(run).is_file():
        return _read(Path(run))
    shared = shared_settings(
        [text for text in overrides if text.startswith(("tracking", "results"))]
    )
    stores = [Store(Path(shared["results_dir"]), shared["tracking"]["uri"]), Store(Path("results"))]
    for store in stores:
        if re.fullmatch(r"[0-9a-f]{32}", run) and (store.server or store.database.exists()):
            client = store.connect()
            from mlflow.exceptions import MlflowException

            try:
                owner = client.get_run(run).data.tags.get("mlflow.parentRunId", run)
                with tempfile.TemporaryDirectory() as folder:
                    return _read(Path(client.download_artifacts(owner, CONFIG, folder)))
            except MlflowException:
                continue
    raise ValueError(
        f"found no file {run}, and no such run in {stores[0].server or stores[0].database}; "
        "copy the run's id from the dashboard"
    )


def _read(path: Path) -> dict[str, Any]:
    try:
        content: Any = OmegaConf.to_container(OmegaConf.load(path))
        config = {key: content[key] for key in (*SECTIONS, "seed")}
    except Exception as error:
        raise ValueError(f"{path} is not a logged config; use a run's {CONFIG}") from error
    if content.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise ValueError(f"{path} was written by a newer jofc; upgrade jofc")
    for name, logged in content.get("inputs", {}).items():
        if Path(name).is_file() and file_digest(Path(name)) != logged:
            print(f"jofc run: warning: {name} has changed since that run", file=sys.stderr)
    study = config["study"]
    is_real = config["data"].get("module") != "gaussian"
    if study.get("module") == "comparison" and is_real and "rival_w" not in study:
        # The first release scaled real data, whatever its config said.
        config["method"]["normalize"] = True
    return config
