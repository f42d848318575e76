"""All that is used of Snakemake beyond its documented interface.

pyproject.toml bounds its version, and tests/experiments/workflow/test_snakemake.py tries each use.
"""

import sys
from typing import Any

_JOBS_WEIGHED_PER_CORE = 4


class Snakemake:
    """Wraps the object that a Snakefile knows as `workflow`."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @property
    def is_local(self) -> bool:
        return bool(self._workflow.local_exec)

    @property
    def uses_threads(self) -> bool:
        return bool(self._workflow.use_threads)

    @property
    def cores(self) -> int:
        return int(self._workflow.cores)

    @property
    def is_forced(self) -> bool:
        settings = self._workflow.dag_settings
        return bool(settings.forceall or settings.forcetargets or settings.forcerun)

    @property
    def deletes_outputs(self) -> bool:
        return any(word.startswith("--delete-") for word in sys.argv)

    def describe(self, rule: str, text: str) -> None:
        """A rule that is made in a loop can have no docstring of its own."""
        self._workflow.get_rule(rule).docstring = text

    def schedule_cheaply(self) -> None:
        """By default the scheduler's work grows with the square of the number of jobs.

        It weighs every waiting job in each round. And its limit on the rate of jobs, which is meant
        for clusters and which no option lifts, adds a round a second for each finished job.
        """
        scheduler = self._workflow.scheduler
        scheduler.subsample = scheduler.subsample or _JOBS_WEIGHED_PER_CORE * self.cores
        if not any(word.startswith("--max-jobs-per") for word in sys.argv):
            scheduler.job_rate_limiter = None

    @staticmethod
    def error(message: str) -> Exception:
        """Snakemake shows this kind without a traceback."""
        from snakemake.exceptions import WorkflowError

        error: Exception = WorkflowError(message)
        return error
