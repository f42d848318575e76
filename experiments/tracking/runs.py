"""Log a results folder: an experiment per study, a run per folder, and a child run per variant.

Logging may be cut off or repeated at any moment. A run is found again by its folder, and counts as
logged only once a tag says so. Tags and notes that people added are never touched.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from filelock import FileLock

from ..names import counted
from ..report.catalogue import CURRENT, SUPERSEDED, Catalogue
from ..report.holdings import holdings
from ..report.stored import Stored, read_all
from . import entries, views
from .store import Store, brief

if TYPE_CHECKING:
    from mlflow import MlflowClient

    from .experiment import Experiment

_MOST_REASONS = 2


def log_results(store: Store) -> None:
    """What cannot be logged holds up nothing else, and is reported at the end."""
    with FileLock(store.results / ".mlflow.lock"):
        state = holdings(store.results)
        held, unreadable = read_all(store.results)
        logger = _Logger(store, Catalogue(held))
        from mlflow.exceptions import MlflowException

        try:
            logger.log(store.connect())
        except (MlflowException, ImportError) as error:
            logger.failures.insert(0, _reason(error))
        failures = list(dict.fromkeys([*logger.failures, *map(brief, unreadable)]))
        store.write_receipt(None if failures else state, logger.runs, logger.tables)
    if failures:
        reasons = "; ".join(failures[:_MOST_REASONS])
        if len(failures) > _MOST_REASONS:
            reasons += f"; and {len(failures) - _MOST_REASONS} more"
        raise ConnectionError(
            f"could not log everything to {store.shown}: {reasons}. The results are kept, and the "
            "next run logs what is missing"
        )


class _Logger:
    def __init__(self, store: Store, catalogue: Catalogue) -> None:
        self.failures: list[str] = []
        self.runs: dict[str, dict[str, str]] = {}
        """For each logged folder, its `making` and the `url` of its run."""
        self.tables: dict[str, str] = {}
        self._store, self._catalogue = store, catalogue
        self._ids: dict[str, str] = {}
        self._pages: dict[str, str] = {}
        self._descriptions: dict[str, str] = {}
        self._studies: dict[str, list[Stored]] = defaultdict(list)
        self._marks: dict[str, dict[str, str]] = defaultdict(dict)
        for one in catalogue.all:
            self._studies[one.study].append(one)
            self._marks[one.place][views.STATUS] = catalogue.status[one.place]
            for place in one.places:
                self._marks[place][views.sweep_tag(one)] = "true"
        for own in self._studies.values():
            for place, row in views.rows(own).items():
                self._marks[place][views.ROW] = row

    def log(self, client: "MlflowClient") -> None:
        """The files come last, since they may go to another service, which may fail by itself."""
        experiments = self._open_experiments(client)
        # Runs come before sweeps, so a sweep can link to them.
        for one in (one for one in self._catalogue.all if one.study in experiments):
            with self._only_this_fails(one, client, experiments[one.study]):
                self._log_numbers(one, experiments[one.study])
        logged = [one for one in self._catalogue.all if one.place in self._ids]
        newest = {key: self._ids.get(one.place) for key, one in self._catalogue.newest.items()}
        for one in logged:
            is_superseded = self._catalogue.status[one.place] == SUPERSEDED
            successor = newest[one.config_key] if is_superseded else None
            with self._only_this_fails(one, client, experiments[one.study]):
                experiments[one.study].annotate(one, self._descriptions[one.place], successor)
        for study, experiment in experiments.items():
            experiment.mark_superseded(newest)
            self._describe(study, experiment)
        for one in logged:
            try:
                experiments[one.study].upload(one)
            except Exception as error:  # Each kind of storage has errors of its own.
                self.failures.append(
                    f"the numbers are logged, but files could not be uploaded ({_reason(error)})"
                )

    def _open_experiments(self, client: "MlflowClient") -> dict[str, "Experiment"]:
        from .experiment import Experiment

        experiments = {}
        for study, held in sorted(self._studies.items()):
            try:
                experiment = Experiment(client, self._store, study)
            except ValueError as error:
                self.failures.append(str(error))
                continue
            if experiment.active:
                experiments[study] = experiment
            elif new := [one for one in held if experiment.run_of(one) is None]:
                self.failures.append(
                    f"the experiment {experiment.name} has been deleted, so it cannot take "
                    f"{counted(len(new), 'new result')}. Set tracking.experiment_prefix to start "
                    f"another, or restore it with `{self._store.restore_command(experiment.id)}`"
                )
        return experiments

    @contextmanager
    def _only_this_fails(
        self, one: Stored, client: "MlflowClient", experiment: "Experiment"
    ) -> Iterator[None]:
        from mlflow.exceptions import MlflowException

        try:
            yield
        except (MlflowException, OSError, ValueError, LookupError, TypeError) as error:
            self.failures.append(brief(f"{one.name}: {error}"))
            client.get_experiment(experiment.id)  # Raises if the fault is the store's.

    def _log_numbers(self, one: Stored, experiment: "Experiment") -> None:
        children: dict[str, entries.Entry] = {}
        if one.is_sweep:
            entry = entries.of_sweep(one, experiment.id, self._pages)
        else:
            entry, children = entries.of_point(one)
        if run := experiment.log(one, entry, children, self._marks[one.place]):
            page = views.run_page(experiment.id, run)
            self._ids[one.place], self._pages[one.place] = run, page
            self.runs[one.place] = {"making": one.making, "url": self._store.url(page)}
            text = entry.description
            if not one.is_sweep:
                text = entries.with_command(text, self._store.repeat_command(one.folder, run))
            self._descriptions[one.place] = text

    def _describe(self, study: str, experiment: "Experiment") -> None:
        held, status = self._studies[study], self._catalogue.status
        shown = [one for one in held if status[one.place] != SUPERSEDED]
        tables = views.views(shown, held, self._catalogue)
        experiment.describe(entries.of_study(shown, experiment.id), tables)
        self.tables[study] = views.table_page(experiment.id)
        for sweep in sorted((one for one in shown if one.is_sweep), key=lambda one: one.last_asked):
            mark = "" if status[sweep.place] == CURRENT else f"{status[sweep.place]}: "
            self.tables[mark + sweep.name] = views.table_page(experiment.id, sweep)


def _reason(error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError) and error.name:
        package = error.name.partition(".")[0]
        return f"MLflow needs the package {package} for this, which is not installed"
    return brief(str(error))
