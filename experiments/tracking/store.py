"""Where runs are logged: a SQLite file among the results, or a tracking server."""

import os
import shutil
import sqlite3
import subprocess
import sys
import uuid
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..files import RECORD, digest, read_json, without_password, write_json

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


class Store:
    def __init__(self, results: Path, uri: str | None = None) -> None:
        self.results, self._given = results.resolve(), uri or None
        self.database = self.results / "mlflow.db"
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

    def artifact_location(self, study: str) -> str | None:
        return None if self._given else (self.results / _ARTIFACTS / digest(study)).as_uri()

    def connect(self) -> "MlflowClient":
        for name, value in _ENVIRONMENT.items():
            os.environ.setdefault(name, value)
        from mlflow import MlflowClient
        from mlflow.exceptions import MlflowException

        if self._given:
            return MlflowClient(self._given)
        if not self.database.exists():
            # An interrupted creation would leave a schema that MLflow refuses.
            draft = self.database.with_name(f".mlflow-{uuid.uuid4().hex}.db")
            MlflowClient(_sqlite_uri(draft)).search_experiments()
            draft.replace(self.database)
        try:
            self._follow_move()
        except sqlite3.DatabaseError as error:
            raise ValueError(
                f"cannot open {self.database} ({error}); if it is damaged, move it away and it "
                "is rebuilt from the results"
            ) from error
        try:
            return MlflowClient(self.uri)
        except MlflowException as error:
            if "out-of-date database schema" not in error.message:
                raise
        self._migrate()
        return MlflowClient(self.uri)

    def experiment_ids(self) -> dict[str, int]:
        """Of the local store's studies, by name."""
        kept = "experiment_id > 0 AND lifecycle_stage = 'active'"
        return dict(self._read(f"SELECT name, experiment_id FROM experiments WHERE {kept}"))

    def is_up_to_date(self) -> bool:
        """Whether the last logging saw these results, this place and this store."""
        with suppress(OSError, ValueError, sqlite3.Error):
            return bool(read_json(self._receipt)["state"] == self._state())
        return False

    def mark_up_to_date(self) -> None:
        write_json(self._receipt, {"state": self._state()})

    def _state(self) -> str:
        records = [(path.name, (path / RECORD).stat().st_mtime) for path in self.finished_points()]
        if self._given:
            return digest(self._given, records)
        born = self._read("SELECT MIN(creation_time) FROM experiments")
        has_artifacts = (self.results / _ARTIFACTS).exists()
        return digest(str(self.database), records, born, has_artifacts, version("mlflow"))

    def _read(self, query: str) -> list[Any]:
        """Importing MLflow takes seconds, which a run with nothing to do should not spend."""
        with closing(sqlite3.connect(f"{self.database.as_uri()}?mode=ro", uri=True)) as database:
            return database.execute(query).fetchall()

    def _migrate(self) -> None:
        """Bring a store that an earlier MLflow made to the installed one's schema."""
        backup = shutil.copyfile(self.database, self.database.with_suffix(".db.backup"))
        if subprocess.run([sys.executable, "-Pm", "mlflow", "db", "upgrade", self.uri]).returncode:
            backup.replace(self.database)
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
