"""Look after MLflow's SQLite file: create it, copy it before an upgrade, and follow it if it moves.

`correct_artifact_paths` is the one place that touches MLflow's tables, since no public call changes
those paths. pyproject.toml bounds MLflow's version, and tests/experiments/tracking tries it.
"""

import shutil
import sqlite3
import subprocess
import sys
import uuid
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from ..files import new_file

if TYPE_CHECKING:
    from mlflow import MlflowClient

_WAIT_SECONDS = 60
"""For another process that is writing to the file."""


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.artifacts = path.with_name(f"{path.stem}-artifacts")
        """Beside the file, so that all who share the store find them."""
        self._backup = path.with_name(f"{path.name}.backup")
        self._last_opened_by = path.with_name(f".{path.stem}-schema")

    @property
    def uri(self) -> str:
        return _sqlite_uri(self.path)

    def open(self, *, may_upgrade: bool) -> "MlflowClient":
        from mlflow import MlflowClient
        from mlflow.exceptions import MlflowException

        if not self.path.exists():
            self._create()
        mark = self._last_opened_by
        try:
            # MLflow upgrades a store unasked if it lacks a table, so the copy has to come first.
            if is_new := not mark.exists() or mark.read_text() != version("mlflow"):
                self._back_up()
            self.correct_artifact_paths()
        except sqlite3.DatabaseError as error:
            raise ValueError(
                f"cannot open {self.path} ({error}); if it is damaged, move it away and it is "
                "rebuilt from the results"
            ) from error
        try:
            client = MlflowClient(self.uri)
        except MlflowException:
            if not may_upgrade:
                raise
            self._upgrade()
            client = MlflowClient(self.uri)
        if is_new:
            self._mark_opened()
        return client

    def _create(self) -> None:
        from mlflow import MlflowClient

        # An interrupted creation would leave tables that MLflow refuses.
        draft = self.path.with_name(f".mlflow-{uuid.uuid4().hex}.db")
        try:
            MlflowClient(_sqlite_uri(draft)).search_experiments()
            if not self.path.exists():  # A colleague may have been faster.
                draft.replace(self.path)
                self._mark_opened()
        finally:
            draft.unlink(missing_ok=True)

    def _mark_opened(self) -> None:
        with new_file(self._last_opened_by) as draft:
            draft.write_text(version("mlflow"))

    def _back_up(self) -> None:
        with (
            new_file(self._backup) as draft,
            closing(sqlite3.connect(self.path, timeout=_WAIT_SECONDS)) as database,
            closing(sqlite3.connect(draft)) as copy,
        ):
            database.backup(copy)

    def _upgrade(self) -> None:
        """Bring a store that an earlier MLflow made to the installed one's tables."""
        self._back_up()
        if subprocess.run([sys.executable, "-Pm", "mlflow", "db", "upgrade", self.uri]).returncode:
            shutil.copyfile(self._backup, self.path)
            raise ValueError(f"cannot migrate {self.path}; if a newer MLflow made it, upgrade")

    def correct_artifact_paths(self) -> None:
        """MLflow stores them absolute, so they are wrong once the store has been moved."""
        home, mark = self.artifacts.as_uri(), f"/{self.artifacts.name}/"
        with closing(sqlite3.connect(self.path, timeout=_WAIT_SECONDS)) as database, database:
            for table, column in (("experiments", "artifact_location"), ("runs", "artifact_uri")):
                for (old,) in database.execute(f"SELECT {column} FROM {table}").fetchall():
                    if old.startswith("file:") and mark in old and not old.startswith(f"{home}/"):
                        new = f"{home}/{old.rpartition(mark)[2]}"
                        update = f"UPDATE {table} SET {column} = ? WHERE {column} = ?"
                        database.execute(update, (new, old))
            # A release left a shared store's studies pointing to their first user's ./mlruns.
            strays = database.execute(
                "SELECT experiment_id FROM experiments JOIN experiment_tags USING (experiment_id) "
                "WHERE key = 'jofc.study' AND artifact_location LIKE '%/mlruns/' || experiment_id"
            )
            for (number,) in strays.fetchall():
                update = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
                database.execute(update, (f"{home}/{number}", number))


def _sqlite_uri(path: Path) -> str:
    from sqlalchemy import URL

    if not set(str(path)) & set("?#%"):
        return URL.create("sqlite", database=str(path)).render_as_string()
    # SQLAlchemy cannot escape these before version 2.1, but SQLite reads escapes in a `file:` name.
    # The slashes are escaped too, or MLflow would make a folder that is named "file:".
    name = f"file:{quote(str(path), safe='')}"
    return URL.create("sqlite", database=name, query={"uri": "true"}).render_as_string()
