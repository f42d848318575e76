"""Log a results folder: an experiment per study, a run per folder, and a child run per variant.

Logging may be cut off or repeated at any moment. A run is found again by its folder, and counts as
logged only once its last tag is set. Tags and notes that people added are never touched.
"""

from collections import defaultdict
from typing import TYPE_CHECKING

from filelock import FileLock

from ..report.holdings import holdings
from ..report.stored import Stored, made_by_older_code, newest_of, read_all
from . import entries
from .store import Store

if TYPE_CHECKING:
    from mlflow import MlflowClient

_LONGEST_REASON = 200


def log_results(store: Store) -> None:
    """What cannot be logged holds up nothing else, and is reported at the end."""
    with FileLock(store.results / ".mlflow.lock"):
        state = holdings(store.results)
        held, failures = read_all(store.results)
        logger = _Logger(store, held)
        from mlflow.exceptions import MlflowException

        try:
            logger.log(store.connect())
        except MlflowException as error:
            failures.insert(0, error.message)
        failures += logger.failures
        store.write_receipt(None if failures else state, logger.runs, logger.tables)
    if failures:
        reason = failures[0][:_LONGEST_REASON]
        if len(failures) > 1:
            reason += f"; and {len(failures) - 1} more"
        raise ConnectionError(
            f"could not log to {store.shown} ({reason}); the results are kept, and the next run "
            "logs them"
        )


class _Logger:
    def __init__(self, store: Store, held: list[Stored]) -> None:
        self.failures: list[str] = []
        self.runs: dict[str, dict[str, str]] = {}
        """For each logged folder, its `making` and the `url` of its run."""
        self.tables: dict[str, str] = {}
        self._store, self._held = store, held
        self._newest = {one.config_key: one for one in newest_of(held)}
        self._pages: dict[str, str] = {}
        self._studies: dict[str, list[Stored]] = defaultdict(list)
        self._marks: dict[str, dict[str, str]] = defaultdict(dict)
        older_code = made_by_older_code(held)
        for one in held:
            self._studies[one.study].append(one)
            status = "older code" if one.place in older_code else "current"
            self._marks[one.place][entries.STATUS] = (
                status if self._is_newest(one) else "superseded"
            )
            for run in one.record.get("points", ()):
                self._marks[run["folder"]][entries.sweep_tag(one)] = "true"
        for own in self._studies.values():
            for place, row in entries.rows(own).items():
                self._marks[place][entries.ROW] = row

    def _is_newest(self, one: Stored) -> bool:
        return self._newest[one.config_key] is one

    def log(self, client: "MlflowClient") -> None:
        from mlflow.exceptions import MlflowException

        from .experiment import Experiment

        found = {study: Experiment(client, self._store, study) for study in sorted(self._studies)}
        experiments = {study: one for study, one in found.items() if one.active}
        # Runs come before sweeps, so a sweep can link to them.
        for one in (one for one in self._held if one.study in experiments):
            experiment = experiments[one.study]
            children: dict[str, entries.Entry] = {}
            try:
                if one.is_sweep:
                    entry = entries.of_sweep(one, experiment.id, self._pages)
                else:
                    entry, children = entries.of_point(one)
                if run := experiment.log(one, entry, children, self._marks[one.place]):
                    page = self._pages[one.place] = entries.run_page(experiment.id, run)
                    self.runs[one.place] = {"making": one.making, "url": self._store.url(page)}
            except (MlflowException, OSError, ValueError, LookupError, TypeError) as error:
                self.failures.append(f"{one.name}: {error}")
                client.get_experiment(experiment.id)  # Raises if the fault is the store's.
        for study, experiment in experiments.items():
            held = self._studies[study]
            experiment.mark_superseded(self._newest)
            shown = list(filter(self._is_newest, held))
            experiment.describe(entries.of_study(shown, experiment.id), entries.views(shown, held))
            self.tables[study] = entries.table_page(experiment.id)
            for sweep in sorted(shown, key=lambda one: one.last_asked):
                if sweep.is_sweep:
                    self.tables[sweep.name] = entries.table_page(experiment.id, sweep)
