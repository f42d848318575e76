"""Two ways to save time. Neither changes a result, and a command works without them."""

import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import jofc

from ..files import digest, file_digest, new_file
from .fingerprints import NUMERICAL_PACKAGES, OUR_PACKAGE, PACKAGES, versions
from .plan import SCRATCH, Plan

_FIRST_BATCH = 8
"""With fewer runs than this, logging early would save less than it costs."""


class LastPlan:
    """The last command's plan, to tell without seconds of imports that there is nothing to do.

    It is kept only if it depends on nothing but the configs and jofc's own files, and it is given
    back only if those are the same to the byte. No job is ever run from it.
    """

    def __init__(self, configs: object) -> None:
        packages = [Path(jofc.__file__).parent, Path(__file__).parents[1]]
        files = [path for top in packages for path in sorted(top.rglob("*")) if _is_source(path)]
        code = [*map(file_digest, files), versions(NUMERICAL_PACKAGES), sys.version]
        self._key, self._file = digest(repr(configs), code).encode(), SCRATCH / "last_plan.pickle"

    def recall(self) -> Plan | None:
        with suppress(OSError, pickle.PickleError, EOFError), self._file.open("rb") as file:
            if file.read(len(self._key)) == self._key:
                plan: Plan = pickle.load(file)
                return plan
        return None

    def keep(self, plan: Plan) -> None:
        used = {name for job in plan.jobs.values() for name in job.about["code"]} - {PACKAGES}
        reads_users_files = any(job.users_files for job in plan.jobs.values())
        if not reads_users_files and all(name.startswith(f"{OUR_PACKAGE}.") for name in used):
            with suppress(OSError), new_file(self._file) as draft:
                draft.write_bytes(self._key + pickle.dumps(plan))


def _is_source(path: Path) -> bool:
    return path.suffix == ".py" or path.parent.name == "templates"


class EarlyLogging:
    """Logs the finished runs of a sweep while the others are made, since MLflow uses one core.

    Each round looks at all runs again, so the next waits until their number has doubled. What a
    round cannot log is left to the `track` job, which reports it.
    """

    def __init__(self, log: Callable[[], object]) -> None:
        self._log, self._changed = log, threading.Condition()
        self._finished, self._is_over = 0, False
        self._thread = threading.Thread(target=self._rounds, daemon=True)

    def start_if_it_helps(self, plan: Plan) -> None:
        """Never beside a timing job."""
        jobs = [job for job in plan.jobs.values() if job.rule in ("summarise", "time")]
        waiting = [job.rule for job in jobs if not plan.is_finished(job.folder)]
        if len(waiting) >= _FIRST_BATCH and "time" not in waiting:
            self._thread.start()

    def note_finished_run(self) -> None:
        with self._changed:
            self._finished += 1
            self._changed.notify()

    def stop(self) -> None:
        """Waits for the round that is under way."""
        with self._changed:
            self._is_over = True
            self._changed.notify()
        if self._thread.is_alive():
            self._thread.join()

    def _rounds(self) -> None:
        due = 0  # The first round only imports MLflow and makes the store.
        while True:
            with self._changed:
                while not self._is_over and self._finished < due:
                    self._changed.wait()
                if self._is_over:
                    return
                due = max(_FIRST_BATCH, 2 * self._finished)
            self._log()
