"""The few reasons to run a job whose outputs exist. Snakemake cannot see them by itself."""

import uuid
from enum import StrEnum, auto
from pathlib import Path
from typing import Any

from ..files import new_file
from ..report.holdings import asked_for_again, holdings
from ..tracking.store import Store
from .plan import SCRATCH, Job, Plan


class Reason(StrEnum):
    """Why a job must run although its outputs are there.

    Each is also a file that is newer than any output. The job gets it as an input, so a dry
    run shows its name.
    """

    A_FILE_IS_MISSING = auto()
    A_RUN_WAS_MADE_AGAIN = auto()
    THE_RESULTS_HAVE_CHANGED = auto()
    THE_STORE_IS_BEHIND = auto()


def renew_reason_files() -> None:
    """All at once, since Snakemake lists a folder only once.

    Each gets new content, since Snakemake ignores a newer input whose checksum is the same.
    """
    for reason in Reason:
        with new_file(SCRATCH / reason) as draft:
            draft.write_text(uuid.uuid4().hex)


class Redo:
    """Compares a plan with what the results folder holds."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.asked_for_again = asked_for_again(
            plan.results, plan.jobs["report"].needs, plan.command
        )

    def has_work(self) -> bool:
        """Whether Snakemake would run any job for the whole plan."""
        report, track = self.plan.jobs["report"], self.plan.jobs["track"]
        last = [*map(self.plan.job_of, report.needs), report]
        if not all(self.plan.is_finished(job.folder) for job in last):
            return True
        last += [track] if self.plan.settings.tracking.enabled else []
        return any(map(self.reason_for, last))

    def reason_for(self, job: Job) -> Reason | None:
        plan = self.plan
        if job.rule == "track":
            is_current = Store.of(plan.settings).is_up_to_date() and not self.asked_for_again
            return None if is_current else Reason.THE_STORE_IS_BEHIND
        if not (plan.results / job.folder).exists():
            return None
        if (record := plan.record(job.folder)) is None:
            return Reason.A_FILE_IS_MISSING
        if job.rule == "report" and not self._report_is_current(record):
            return Reason.THE_RESULTS_HAVE_CHANGED
        if job.rule == "sweep":
            runs = [plan.record(folder) for folder in job.needs]
            if any(run is None or run["ended"] > record["ended"] for run in runs):
                return Reason.A_RUN_WAS_MADE_AGAIN
        return None

    def _report_is_current(self, record: dict[str, Any]) -> bool:
        """The report shows the whole results folder, which other commands change too."""
        plan, page_dir = self.plan, self.plan.settings.page_dir
        return (
            record.get("made_by") == plan.jobs["report"].about["made_by"]
            and record["holdings"] == holdings(plan.results, with_links=True)
            and not self.asked_for_again
            and plan.report.exists()
            and (plan.results / "claims.csv").exists()
            and (page_dir is None or Path(page_dir, "README.md").exists())
        )
