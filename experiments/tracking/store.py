"""Where runs are logged: a SQLite file among the results, or a tracking server."""

import os
import shutil
import sqlite3
import subprocess
import sys
import uuid
from contextlib import closing, suppress
from importlib.metadata import entry_points, version
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlparse

from ..files import RECORD, digest, new_file, read_json, without_password, write_json

if TYPE_CHECKING:
    from mlflow import MlflowClient

_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    # By default MLflow retries a server that is down for minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}
_LOCATIONS = {"experiments": "artifact_location", "runs": "artifact_uri"}
_ARTIFACTS = "mlflow-artifacts"
_SCHEMES = ("http", "https", "sqlite", "postgresql", "mysql", "mssql", "databricks")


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
    def __init__(self, results: Path, uri: str | None = None) -> None:
        self.results, self._given = results.resolve(), uri or None
        self.database = self.results / "mlflow.db"
        self._backup = self.results / "mlflow.db.backup"
        self._opened = self.results / ".mlflow-schema"
        self._receipt = self.results / "logs" / "track" / "receipt.json"

    @property
    def uri(self) -> str:
        return self._given or _sqlite_uri(self.database)

    @property
    def server(self) -> str | None:
        """The address of a store other than the local one, without any password."""
        return self._given and without_password(self._given)

    def finished_points(self) -> list[Path]:
        return sorted(record.parent for record in self.results.glob(f"studies/*/{RECORD}"))

    def origin(self) -> str:
        """Tells this results folder from others that log to the same store. It moves with it."""
        path = self.results / ".origin"
        if not path.exists():
            with new_file(path) as draft:
                draft.write_text(uuid.uuid4().hex)
        return path.read_text()

    def artifact_location(self, study: str) -> str | None:
        return None if self._given else (self.results / _ARTIFACTS / digest(study)).as_uri()

    def connect(self) -> "MlflowClient":
        for name, value in _ENVIRONMENT.items():
            os.environ.setdefault(name, value)
        from mlflow import MlflowClient
        from mlflow.exceptions import MlflowException

        if self._given:
            check_uri(self._given)
            return MlflowClient(self._given)
        if not self.database.exists():
            # An interrupted creation would leave a schema that MLflow refuses.
            draft = self.database.with_name(f".mlflow-{uuid.uuid4().hex}.db")
            MlflowClient(_sqlite_uri(draft)).search_experiments()
            draft.replace(self.database)
            self._opened.write_text(self._schema())
        try:
            # MLflow upgrades a store unasked if it lacks a table, so the copy has to come first.
            if is_new := not self._opened.exists() or self._opened.read_text() != self._schema():
                self._back_up()
            self._follow_move()
        except sqlite3.DatabaseError as error:
            raise ValueError(
                f"cannot open {self.database} ({error}); if it is damaged, move it away and it "
                "is rebuilt from the results"
            ) from error
        try:
            client = MlflowClient(self.uri)
        except MlflowException as error:
            if "out-of-date database schema" not in error.message:
                raise
            self._migrate()
            client = MlflowClient(self.uri)
        if is_new:
            self._opened.write_text(self._schema())
        return client

    def experiment_ids(self) -> dict[str, int]:
        """Of the local store's studies, by name."""
        kept = "experiment_id > 0 AND lifecycle_stage = 'active'"
        return dict(self._read(f"SELECT name, experiment_id FROM experiments WHERE {kept}"))

    def is_up_to_date(self) -> bool:
        """Whether the last logging saw these results, this place and this store."""
        with suppress(OSError, ValueError, sqlite3.Error):
            return bool(read_json(self._receipt)["state"] == self._state(self.results_state()))
        return False

    def results_state(self) -> str:
        paths = [
            *self.results.glob(f"studies/*/{RECORD}"),
            *self.results.glob("sweeps/*/sweep.csv"),
        ]
        return digest(sorted((path.parent.name, path.stat().st_mtime) for path in paths))

    def mark_up_to_date(self, results_state: str) -> None:
        write_json(self._receipt, {"state": self._state(results_state)})

    def _state(self, records: str) -> str:
        if self._given:
            return digest(self._given, records)
        born = self._read("SELECT MIN(creation_time) FROM experiments")
        has_artifacts = (self.results / _ARTIFACTS).exists()
        return digest(str(self.database), records, born, has_artifacts, version("mlflow"))

    def _read(self, query: str) -> list[Any]:
        """Importing MLflow takes seconds, which a run with nothing to do should not spend."""
        with closing(sqlite3.connect(f"{self.database.as_uri()}?mode=ro", uri=True)) as database:
            return database.execute(query).fetchall()

    def _schema(self) -> str:
        """The installed MLflow, and the revision of the store's tables."""
        return f"{version('mlflow')} {self._read('SELECT version_num FROM alembic_version')}"

    def _back_up(self) -> None:
        with (
            new_file(self._backup) as draft,
            closing(sqlite3.connect(self.database, timeout=60)) as database,
            closing(sqlite3.connect(draft)) as copy,
        ):
            database.backup(copy)

    def _migrate(self) -> None:
        """Bring a store that an earlier MLflow made to the installed one's schema."""
        if subprocess.run([sys.executable, "-Pm", "mlflow", "db", "upgrade", self.uri]).returncode:
            shutil.copyfile(self._backup, self.database)
            raise ValueError(f"cannot migrate {self.database}; if a newer MLflow made it, upgrade")

    def _follow_move(self) -> None:
        """MLflow stores artifacts' paths absolute, and has no call that changes them."""
        home, mark = (self.results / _ARTIFACTS).as_uri(), f"/{_ARTIFACTS}/"
        with closing(sqlite3.connect(self.database, timeout=60)) as database, database:
            for table, column in _LOCATIONS.items():
                for (old,) in database.execute(f"SELECT {column} FROM {table}").fetchall():
                    if old.startswith("file:") and mark in old and not old.startswith(f"{home}/"):
                        new = f"{home}/{old.rpartition(mark)[2]}"
                        update = f"UPDATE {table} SET {column} = ? WHERE {column} = ?"
                        database.execute(update, (new, old))


def _sqlite_uri(path: Path) -> str:
    from sqlalchemy import URL

    # Before version 2.1, SQLAlchemy has no way to escape a question mark.
    name = os.path.relpath(path) if "?" in str(path) else str(path)
    return URL.create("sqlite", database=name).render_as_string()
