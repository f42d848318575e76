"""Log a results folder: an experiment per study, a run per point or sweep, a child per variant.

Logging may be cut off or repeated at any moment. A run is found again by its key, and counts as
logged only once its last tag is set. Tags and notes that people added are never touched.
"""

from collections import defaultdict
from typing import Any

from filelock import FileLock

from ..report.stored import Stored, finished
from . import entries
from .store import Store


def log_results(store: Store) -> None:
    """What cannot be logged holds up nothing else, and is reported at the end."""
    with FileLock(store.results / ".mlflow.lock"):
        state, failures = store.results_state(), []
        held: list[Stored] = []
        for folder in finished(store.results):
            try:
                held.append(Stored.read(folder))
            except (OSError, ValueError, LookupError) as error:
                failures.append(f"{folder.name}: {error}")
        client = store.connect()
        from mlflow.exceptions import MlflowException

        try:
            failures += _log(client, store, held)
        except MlflowException as error:
            failures.insert(0, error.message)
        if failures:
            more = f"; and {len(failures) - 1} more" * (len(failures) > 1)
            raise ConnectionError(
                f"could not log to {store.server or store.database} ({failures[0][:200]}{more}); "
                "the results are kept, and the next run logs them"
            )
        store.mark_up_to_date(state)


def _log(client: Any, store: Store, held: list[Stored]) -> list[str]:
    from mlflow.exceptions import MlflowException

    from .experiment import Experiment

    by_study: dict[str, list[Stored]] = defaultdict(list)
    in_sweeps: dict[str, dict[str, str]] = defaultdict(dict)
    for one in held:
        by_study[one.study].append(one)
        for point in one.record.get("points", ()):
            in_sweeps[point["folder"]][entries.sweep_tag(one)] = "true"
    experiments = {study: Experiment(client, store, study) for study in by_study}
    links: dict[str, tuple[str, str]] = {}
    failures = []
    # Points come first, so a sweep can link to them.
    for one in (one for one in held if experiments[one.study].active):
        experiment = experiments[one.study]
        try:
            if one.is_sweep:
                experiment.log(one, entries.of_sweep(one, experiment.id, links), {}, {})
            elif run := experiment.log(one, *entries.of_point(one), in_sweeps[one.place]):
                links[one.place] = experiment.id, run
        except (MlflowException, OSError, ValueError, LookupError, TypeError) as error:
            failures.append(f"{one.name}: {error}")
            client.get_experiment(experiment.id)  # Raises if the fault is the store's.
    for study, experiment in experiments.items():
        if experiment.active:
            own = by_study[study]
            experiment.describe(entries.of_study(own, experiment.id), entries.views(own))
    return failures
