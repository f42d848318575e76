"""Log results early to save time. It changes no result, and a command works without it."""

import threading
from collections.abc import Callable

from .plan import Plan

_FIRST_BATCH = 8
"""With fewer runs than this, logging early would save less than it costs."""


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
