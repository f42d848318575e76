"""Serve MLflow's dashboard on this machine."""

import os
import socket
import sys
from typing import NoReturn

from ..report.stored import finished
from .runs import log_results
from .store import DASHBOARD_HOST, Store

_SERVER_SETTINGS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "PYTHONWARNINGS": "ignore",  # They are about MLflow's own code.
}


def serve(store: Store, port: int) -> NoReturn:
    """Brings the store up to date first, so that a moved or deleted one works again."""
    if store.is_a_server:  # It has a dashboard of its own, so this one shows the folder's results.
        store = Store(store.results)
    has_store = store.database is None or store.database.path.exists()
    if not finished(store.results) and not has_store:
        raise ValueError(f"{store.results} has no results yet; run `jofc run` first")
    try:
        socket.create_server((DASHBOARD_HOST, port)).close()
    except (OSError, OverflowError):
        raise ValueError(f"port {port} is not free; choose another with --port") from None
    if store.results.exists() and not store.is_up_to_date():
        print("Bringing the store up to date with the results ...", flush=True)
        log_results(store)
    address = f"http://{DASHBOARD_HOST}:{port}"
    print(f"The dashboard is starting at {address}, and Ctrl-C stops it. Open one of these tables:")
    for title, page in store.tables().items():
        print(f"  {title}\n    {address}/{page}")
    sys.stdout.flush()
    os.environ.update(_SERVER_SETTINGS)
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    options = ["--backend-store-uri", store.uri, "--host", DASHBOARD_HOST, "--port", str(port)]
    options += ["--workers", "1", "--uvicorn-opts", "--log-level warning"]
    os.execv(sys.executable, [sys.executable, "-Pm", "mlflow", "server", *options])
