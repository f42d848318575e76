"""Serve MLflow's dashboard on the local store."""

import os
import socket
import sys
from pathlib import Path
from typing import NoReturn

from ..tracking.runs import log_results
from ..tracking.store import Store
from .config import shared_settings

_HOST = "127.0.0.1"


def serve(overrides: list[str], port: int) -> NoReturn:
    """Brings the store up to date first, so that a moved or deleted one works again."""
    store = Store(Path(shared_settings(overrides)["results_dir"]).expanduser())
    if not store.finished_points() and not store.database.exists():
        raise ValueError(f"{store.results} has no results yet; run `jofc run` first")
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError):
        raise ValueError(f"port {port} is not free; choose another with --port") from None
    if not store.is_up_to_date():
        print("Bringing the store up to date with the results ...", flush=True)
        log_results(store)
    address = f"http://{_HOST}:{port}"
    print(f'Dashboard: {address}  (choose "Model training" at the top left; Ctrl-C stops it)')
    for name, number in sorted(store.experiment_ids().items()):
        print(f"  {name:<16}{address}/#/experiments/{number}/runs?workflowType=machine_learning")
    sys.stdout.flush()
    os.environ.update(MLFLOW_DISABLE_TELEMETRY="true", MLFLOW_SERVER_ENABLE_JOB_EXECUTION="false")
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    options = ["--backend-store-uri", store.uri, "--host", _HOST, "--port", str(port)]
    options += ["--workers", "1", "--uvicorn-opts", "--log-level warning"]
    os.execv(sys.executable, [sys.executable, "-Pm", "mlflow", "server", *options])
