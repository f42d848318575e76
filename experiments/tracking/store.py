"""Where runs are logged: a SQLite file among the results, a shared database, or a server."""

import os
import shlex
import uuid
from collections.abc import Mapping
from importlib.metadata import entry_points, version
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import unquote, urlparse

from ..files import CONFIG, FORMAT_VERSION, TRACKING, digest, new_file, without_password, write_json
from ..report.commands import override, repeat_command
from ..report.holdings import holdings
from ..report.stored import read_index
from ..settings import SharedSettings
from .database import Database

if TYPE_CHECKING:
    from mlflow import MlflowClient

DASHBOARD_HOST, DASHBOARD_PORT = "127.0.0.1", 5000
_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # By default MLflow retries a server that is down for minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}
_LONGEST_REASON = 200
_SQLITE = "sqlite:///"
_SCHEMES = ("http", "https", "sqlite", "postgresql", "mysql", "mssql", "databricks")


def brief(reason: str) -> str:
    """Another program's error, in one line."""
    return without_password(" ".join(reason.split()))[:_LONGEST_REASON]


def check_uri(uri: str | None) -> None:
    """Refuse an address that MLflow would refuse, without the seconds that importing it takes."""
    if not uri or uri == "databricks":
        return
    address, shown = (
        urlparse(uri),
        f"tracking.uri (or MLFLOW_TRACKING_URI) is {without_password(uri)}",
    )
    scheme = address.scheme.partition("+")[0]
    cure = (
        "use sqlite:///FILE.db, a server's http://HOST:PORT, or tracking.uri=null for the store in "
        "the results folder"
    )
    if scheme in ("", "file"):
        if os.environ.get("MLFLOW_ALLOW_FILE_STORE", "").lower() not in ("true", "1"):
            raise ValueError(
                f"{shown}, and MLflow no longer keeps runs in a folder; {cure}. "
                "`mlflow migrate-filestore` converts the runs that are there"
            )
    elif scheme not in (*_SCHEMES, *entry_points(group="mlflow.tracking_store").names) or (
        scheme.startswith("http") and not address.hostname
    ):
        raise ValueError(f"{shown}, which is not an address that MLflow takes; {cure}")


class Store:
    """The MLflow store of one results folder. Without `uri`, it is the folder's own."""

    def __init__(self, results: Path, uri: str | None = None, prefix: str = "") -> None:
        self.results, self._given = results.resolve(), uri or ""
        self.prefix = prefix
        """It comes before a study's name in that of its experiment."""
        self.database = Database(self.results / "mlflow.db") if not uri else _database_at(uri)
        """None unless the store is a SQLite file."""

    @classmethod
    def of(cls, settings: SharedSettings) -> Self:
        return cls(settings.results, settings.tracking.uri, settings.tracking.experiment_prefix)

    @property
    def uri(self) -> str:
        return self.database.uri if self.database else self._given

    @property
    def is_shared(self) -> bool:
        return bool(self._given)

    @property
    def is_a_server(self) -> bool:
        return self._given.startswith(("http", "databricks"))

    @property
    def shown(self) -> str:
        """Its address without any password, or its file."""
        return without_password(self._given) or str(self.results / "mlflow.db")

    def url(self, page: str) -> str:
        """The whole address of a page of the dashboard."""
        if self._given.startswith("http"):
            return f"{self.shown.rstrip('/')}/{page}"
        return f"http://{DASHBOARD_HOST}:{DASHBOARD_PORT}/{page}"

    def repeat_command(self, folder: Path, run_id: str) -> str:
        """Those who share a store cannot read each other's folders."""
        if not self.is_shared:
            return repeat_command(folder / CONFIG)
        places = [override("tracking.uri", self.shown)]
        if self.prefix:
            places.append(override("tracking.experiment_prefix", self.prefix))
        return repeat_command(run_id, *places)

    def restore_command(self, experiment: str) -> str:
        address = shlex.quote(without_password(self.uri))
        return f"MLFLOW_TRACKING_URI={address} mlflow experiments restore -x {experiment}"

    def origin(self) -> str:
        """Tells this results folder from others that log to the same store. It moves with it."""
        path = self.results / ".origin"
        if not path.exists():
            with new_file(path) as draft:
                draft.write_text(uuid.uuid4().hex)
        return path.read_text()

    def artifact_location(self, experiment: str) -> str | None:
        """A server chooses for itself."""
        return (self.database.artifacts / digest(experiment)).as_uri() if self.database else None

    def connect(self) -> "MlflowClient":
        for name, value in _ENVIRONMENT.items():
            os.environ.setdefault(name, value)
        if self.database:
            return self.database.open(may_upgrade=not self.is_shared)
        from mlflow import MlflowClient

        check_uri(self._given)
        return MlflowClient(self._given)

    def is_up_to_date(self) -> bool:
        """Whether neither the results nor the store have changed since the last logging.

        This needs no MLflow, whose import takes seconds. Any store but a file has to be asked.
        """
        state = self._state(holdings(self.results))
        return state is not None and read_index(self.results / TRACKING).get("state") == state

    def write_receipt(
        self, held: str | None, runs: Mapping[str, Any], tables: Mapping[str, str]
    ) -> None:
        """`held` is the digest of the results that were logged, or None if some could not be."""
        store = {"store": self.shown, "is_shared": self.is_shared, "prefix": self.prefix}
        logged = {"state": held and self._state(held), "runs": runs, "tables": tables}
        write_json(self.results / TRACKING, {**store, **logged})

    def for_the_dashboard(self) -> "Store":
        """A server has a dashboard of its own, so ours shows the folder's own store instead.

        The last logging's prefix holds, since the runs would else be logged a second time.
        """
        prefix = self.prefix or read_index(self.results / TRACKING).get("prefix", "")
        return Store(self.results, None if self.is_a_server else self._given, prefix)

    def tables(self) -> dict[str, str]:
        """The dashboard's page for each study and sweep, by its title."""
        return dict(read_index(self.results / TRACKING).get("tables", {}))

    def _state(self, held: str) -> str | None:
        if not (self.database and self.database.path.exists()):
            return None
        status, has_artifacts = self.database.path.stat(), self.database.artifacts.exists()
        file = [str(self.database.path), status.st_size, status.st_mtime_ns]
        return digest(held, file, has_artifacts, version("mlflow"), self.prefix, FORMAT_VERSION)


def _database_at(uri: str) -> Database | None:
    """An address with options is left to MLflow."""
    if not uri.startswith(_SQLITE) or "?" in uri:
        return None
    return Database(Path(unquote(uri.removeprefix(_SQLITE))).resolve())
