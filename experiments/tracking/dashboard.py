"""Serve MLflow's dashboard on this machine."""

import os
import socket
import sys
import textwrap
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from ..files import locked
from ..report.holdings import holdings
from ..report.stored import finished
from .runs import log_results
from .store import DASHBOARD_HOST, Store
from .views import TWO_CLICKS

_SERVER_SETTINGS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
    "PYTHONWARNINGS": "ignore",  # They are about MLflow's own code.
}


def serve(store: Store, port: int) -> NoReturn:
    """Brings the store up to date first, so that a moved or deleted one works again."""
    store = store.for_the_dashboard()
    has_store = store.database is None or store.database.path.exists()
    if not finished(store.results) and not has_store:
        raise ValueError(f"{store.results} has no results yet; run `jofc run` first")
    try:
        socket.create_server((DASHBOARD_HOST, port)).close()
    except (OSError, OverflowError):
        raise ValueError(f"port {port} is not free; choose another with --port") from None
    if store.results.exists() and not store.is_up_to_date():
        print("Bringing the store up to date with the results ...", flush=True)
        _bring_up_to_date(store)
    address = f"http://{DASHBOARD_HOST}:{port}"
    print(f"The dashboard is starting at {address}, and Ctrl-C stops it. Open one of these tables:")
    for title, page in store.tables().items():
        print(f"  {title}\n    {address}/{page}")
    print(textwrap.fill(TWO_CLICKS, 100), flush=True)
    os.environ.update(_SERVER_SETTINGS)
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    options = ["--backend-store-uri", store.uri, "--host", DASHBOARD_HOST, "--port", str(port)]
    options += ["--workers", "1", "--uvicorn-opts", "--log-level warning"]
    os.execv(sys.executable, [sys.executable, "-Pm", "mlflow", "server", *options])


def _bring_up_to_date(store: Store) -> None:
    """A rebuilt store gives the runs new addresses, so the report's links have to follow."""
    from ..report.build import build_again

    results = store.results
    if results.is_relative_to(Path.cwd()):  # The report's commands show it.
        results = results.relative_to(Path.cwd())
    before = holdings(results, with_links=True)
    try:
        log_results(store)
    except ConnectionError as error:
        print(f"jofc ui: {error}", file=sys.stderr)
    if (results / "report.html").exists() and holdings(results, with_links=True) != before:
        with suppress(ValueError), locked(results):  # A run that holds the lock writes the report.
            build_again(results)
