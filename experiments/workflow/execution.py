"""What the Snakefile's rules ask for: each job's inputs and resources, and its work.

A folder that is whole is current, so Snakemake needs to know nothing but which files exist.
"""

import os
import pickle
import shutil
import signal
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from enum import StrEnum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from ..files import BUSY_FOLDER, DRAFTS, RESULT, TRACKING, digest, locked, new_file
from ..report.holdings import asked_for_again, holdings, mark_asked
from ..settings import SharedSettings
from ..tracking.store import Store
from .console import closing_words
from .fingerprints import Sources
from .jobs import software
from .plan import SCRATCH, Job, Plan
from .shortcuts import EarlyLogging, LastPlan
from .snakemake_internals import Snakemake
from .workers import Pool

if TYPE_CHECKING:
    from .configs import Request

RULES = Path(__file__).parents[1] / "rules"
_SAVED_PLAN = "JOFC_PLAN"
"""Tells a cluster's jobs where the plan is, so that they need not make it again."""


class _Reason(StrEnum):
    """Why a job must run although its outputs are there.

    Each is also an empty file that is newer than any output. The job gets it as an input, so a dry
    run shows its name.
    """

    A_FILE_IS_MISSING = auto()
    A_RUN_WAS_MADE_AGAIN = auto()
    THE_RESULTS_HAVE_CHANGED = auto()
    THE_STORE_IS_BEHIND = auto()


class Wildcards(Protocol):
    task: str


class Execution:
    """One command's plan, and what happens as Snakemake carries it out."""

    launched: ClassVar["Execution | None"] = None
    """The one that `jofc run` made. That command says the closing words itself."""
    plan: Plan
    snakemake: Snakemake

    def __init__(self, request: "Request | None" = None) -> None:
        self.request = request
        self.refusal: str | None = None
        self.failures: dict[str, str] = {}
        """Why each job failed, by its name."""
        self.started = self.interrupted = False
        self._is_on_a_node = _SAVED_PLAN in os.environ
        self._folder_was_busy = False
        self._notes_said: list[str] = []
        self._at_close = ExitStack()
        self._pool = Pool()
        self._early_logging = EarlyLogging(lambda: self._ask_worker(self.plan.jobs["track"], 1))

    @classmethod
    def of_snakefile(cls, config: dict[str, Any], workflow: Any) -> "Execution":
        self = cls.launched or cls()
        self.snakemake = Snakemake(workflow)
        try:
            if self._is_on_a_node:
                self.plan = pickle.loads(Path(os.environ[_SAVED_PLAN]).read_bytes())
            elif not hasattr(self, "plan"):
                self.make_plan(config)
            self.results = _fit_for_patterns(self.plan.results)
            if not self._is_on_a_node:
                # All are made now, since Snakemake lists a folder only once.
                SCRATCH.mkdir(parents=True, exist_ok=True)
                for reason in _Reason:
                    (SCRATCH / reason).touch()
            # No hook runs before Snakemake deletes the outputs.
            if self.snakemake.deletes_outputs:
                self._at_close.enter_context(locked(self.plan.results))
        except (ValueError, OSError) as error:
            raise self._refuse(str(error)) from None
        return self

    def make_plan(self, config: dict[str, Any]) -> None:
        """`config` is Snakemake's. A cluster's nodes are spared these imports."""
        from .configs import Request, resolve, studies_among
        from .graph import make_plan

        request = (self.request or Request(multirun=True)).with_snakemakes(config)
        if self.request is None:
            # Snakemake reads its targets only after the Snakefile.
            request = replace(request, studies=studies_among(sys.argv[1:], request.config_dir))
        self.request = request
        self._adopt(make_plan(request, resolve(request), Sources()))

    def plan_ahead(self, request: "Request") -> bool:
        """Plan before Snakemake starts, which takes seconds. Returns whether there is work."""
        from .configs import resolve

        resolved = resolve(request)
        last_plan = LastPlan([request.command, resolved])
        if recalled := last_plan.recall():
            self._adopt(recalled)
            if not self._has_work():
                return False
        if not SharedSettings.checked(resolved.shared).results.exists():
            # There is work for certain, so the workers' imports need not wait for the plan.
            self._pool.start(run.config["study"].get("module") for run in resolved.runs)
        from .graph import make_plan

        self._adopt(make_plan(request, resolved, Sources()))
        last_plan.keep(self.plan)
        if has_work := self._has_work():
            self._start_workers()
        return has_work

    def _adopt(self, plan: Plan) -> None:
        self.plan, self._folder_was_busy = plan, _is_locked(plan.results)
        self._asked_for_again = asked_for_again(plan.results, plan.jobs["report"].needs)
        for note in plan.notes:
            if note not in self._notes_said:
                print(f"Note: {note}.", file=sys.stderr)
        self._notes_said = plan.notes

    def _refuse(self, reason: str) -> Exception:
        self.refusal = reason
        return Snakemake.error(reason)

    # What the rules ask for.

    results: str
    """The results folder, in a form that Snakemake's patterns can hold."""

    @property
    def studies(self) -> dict[str, str]:
        """The targets, each with what it asks. A cluster's nodes need none."""
        if self.request is None:
            return {}
        from .configs import study_questions

        return study_questions(self.request.config_dir)

    @property
    def targets(self) -> list[str]:
        return [f"{self.results}/report.html"]

    @property
    def tracking(self) -> list[str]:
        return [f"{self.results}/{TRACKING}"] if self.plan.settings.tracking.enabled else []

    def job(self, wildcards: Wildcards | str) -> Job:
        """A job is named by its wildcard or, if it has none, by its rule."""
        name = wildcards if isinstance(wildcards, str) else wildcards.task
        if name not in self.plan.jobs:
            raise self._refuse(
                f"today's config and code do not make {name}; give the overrides that made it"
            )
        return self.plan.jobs[name]

    def inputs(self, wildcards: Wildcards | str) -> list[str]:
        """The results and the user's files that a job reads, and any reason to run it again."""
        from snakemake.io import ancient

        job = self.job(wildcards)
        needs = [f"{self.results}/{folder}/{RESULT}" for folder in job.needs]
        # Their content is in the folder's name, so their dates do not count.
        own = [ancient(name) for name in job.users_files if _is_plain(name)]
        if self._is_on_a_node:
            return needs + own
        if reason := self._reason_to_redo(job):
            return [*needs, *own, str(SCRATCH / reason)]
        is_a_result = job.rule not in ("track", "report")
        if is_a_result and self.plan.is_finished(job.folder) and not self.snakemake.is_forced:
            # It stays as it is, even if what it read has been copied or deleted since.
            return [ancient(name) for name in needs if Path(name).exists()] + own
        return needs + own

    def group(self, wildcards: Wildcards) -> str | None:
        return None if self.snakemake.is_local else self.job(wildcards).group

    def timing_threads(self, wildcards: Wildcards) -> int:
        """All cores, so that nothing else runs meanwhile. A cluster gives a whole node instead."""
        takes_all = self.plan.settings.exclusive_timing and self.snakemake.is_local
        return self.snakemake.cores if takes_all else self.job(wildcards).threads

    def study(self, wildcards: Wildcards) -> str:
        return wildcards.task.partition("-")[0]

    def title(self, wildcards: Wildcards) -> str:
        # Snakemake would read braces as wildcards.
        return str(self.job(wildcards).about["name"]).replace("{", "(").replace("}", ")")

    def _has_work(self) -> bool:
        """Whether Snakemake would run any job for the whole plan."""
        report, track = self.plan.jobs["report"], self.plan.jobs["track"]
        last = [*map(self.plan.job_of, report.needs), report]
        if not all(self.plan.is_finished(job.folder) for job in last):
            return True
        last += [track] if self.plan.settings.tracking.enabled else []
        return any(map(self._reason_to_redo, last))

    def _reason_to_redo(self, job: Job) -> _Reason | None:
        plan = self.plan
        if job.rule == "track":
            is_current = Store.of(plan.settings).is_up_to_date() and not self._asked_for_again
            return None if is_current else _Reason.THE_STORE_IS_BEHIND
        if not (plan.results / job.folder).exists():
            return None
        if (record := plan.record(job.folder)) is None:
            return _Reason.A_FILE_IS_MISSING
        if job.rule == "report" and not self._report_is_current(record):
            return _Reason.THE_RESULTS_HAVE_CHANGED
        if job.rule == "sweep":
            runs = [plan.record(folder) for folder in job.needs]
            if any(run is None or run["ended"] > record["ended"] for run in runs):
                return _Reason.A_RUN_WAS_MADE_AGAIN
        return None

    def _report_is_current(self, record: dict[str, Any]) -> bool:
        """The report shows the whole results folder, which other commands change too."""
        plan, page_dir = self.plan, self.plan.settings.page_dir
        return (
            record.get("made_by") == plan.jobs["report"].about["made_by"]
            and record["holdings"] == holdings(plan.results, with_links=True)
            and not self._asked_for_again
            and plan.report.exists()
            and (plan.results / "claims.csv").exists()
            and (page_dir is None or Path(page_dir, "README.md").exists())
        )

    # The work.

    def _start_workers(self) -> None:
        runs = [job.about["config"] for job in self.plan.jobs.values() if job.rule == "summarise"]
        self._pool.start(config["study"]["module"] for config in runs)

    def start(self) -> None:
        plan, self._began = self.plan, time.time()
        plan.software = software()
        try:
            plan.results.mkdir(parents=True, exist_ok=True)
            if self._folder_was_busy:  # What Snakemake found in it may no longer hold.
                raise ValueError(BUSY_FOLDER)
            self._at_close.enter_context(locked(plan.results))
            shutil.rmtree(plan.results / DRAFTS, ignore_errors=True)
            mark_asked(plan.results, self._asked_for_again)
            if self.snakemake.is_local:
                self.snakemake.schedule_cheaply()
            else:
                self._save_plan_for_nodes()
        except ValueError as error:
            raise self._refuse(str(error)) from None
        except OSError as error:
            place = error.filename or plan.results
            raise self._refuse(f"cannot write to {place}: {error.strerror}") from None
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with suppress(ValueError):  # Only the main thread may.
                signal.signal(signal.SIGINT, self._interrupt)
                self._at_close.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
        self.started = True
        self._start_workers()
        has_cores_to_spare = self.snakemake.is_local and self.snakemake.cores > 1
        if plan.settings.tracking.enabled and has_cores_to_spare and not self.snakemake.is_forced:
            self._early_logging.start_if_it_helps(plan)

    def _save_plan_for_nodes(self) -> None:
        path = (SCRATCH / f"plan-{digest(str(self.plan.results))}.pickle").resolve()
        with new_file(path) as draft:
            draft.write_bytes(pickle.dumps(self.plan))
        os.environ[_SAVED_PLAN] = str(path)
        self._at_close.callback(path.unlink, missing_ok=True)
        self._at_close.callback(os.environ.pop, _SAVED_PLAN)

    def _interrupt(self, *_: Any) -> None:
        """Snakemake would wait for the running jobs, and then take them for failures."""
        self.interrupted = True
        self._pool.interrupt()
        raise KeyboardInterrupt

    def execute(self, wildcards: Wildcards | str, threads: int) -> None:
        if failure := self._run(self.job(wildcards), threads):
            raise Snakemake.error(failure)

    def _run(self, job: Job, threads: int) -> str | None:
        with suppress(OSError):
            # Snakemake has made it, but a folder should appear whole or not at all.
            (self.plan.results / job.folder).rmdir()
        self.failures.pop(job.name, None)
        if job.rule == "track":
            self._early_logging.stop()
        if failure := self._ask_worker(job, threads):
            self.failures[job.name] = failure
        elif job.rule == "summarise":
            self._early_logging.note_finished_run()
        return failure

    def _ask_worker(self, job: Job, threads: int) -> str | None:
        return self._pool.run(replace(self.plan, runs=[], jobs={}), job, threads)

    def finish(self, *, failed: bool = False) -> None:
        try:
            if failed and not self.interrupted:
                self._note_failures_on_nodes()
                self._publish_what_finished()
        finally:
            self.close()
        if not (Execution.launched or self.interrupted):
            print(closing_words(self.plan, self.failures), file=sys.stderr)

    def close(self) -> None:
        self._early_logging.stop()
        self._pool.close()
        self._at_close.close()

    def _note_failures_on_nodes(self) -> None:
        """A job on another machine leaves only its log, whose last line says why it failed."""
        for job in self.plan.jobs.values():
            log = self.plan.log(job)
            began = log.exists() and log.stat().st_mtime >= self._began
            if began and job.runs and not self.plan.is_finished(job.folder):
                _, *lines = log.read_text(errors="replace").strip().splitlines() or [""]
                self.failures.setdefault(job.name, lines[-1] if lines else "it was stopped")

    def _publish_what_finished(self) -> None:
        """Snakemake skips every job that reads a failed run, and the report reads them all."""
        from .graph import publishing_jobs

        plan = self.plan
        if not self.failures:
            return
        self._early_logging.stop()
        finished = [run for run in plan.runs if plan.is_finished(run["folder"])]
        plan.jobs = {name: job for name, job in plan.jobs.items() if job.runs}
        for job in publishing_jobs(plan, finished, Sources()):
            plan.jobs[job.name] = job
            is_done = job.rule == "sweep" and plan.is_finished(job.folder)
            is_wanted = job.rule != "track" or plan.settings.tracking.enabled
            if is_wanted and not is_done and job.name not in self.failures:
                self._run(job, 1)


def _is_locked(results: Path) -> bool:
    if not (results / ".lock").exists():
        return False
    try:
        with locked(results):
            return False
    except ValueError:
        return True
    except OSError:  # A folder that cannot be written is refused when the jobs start.
        return False


def _is_plain(path: str) -> bool:
    """Snakemake reads braces in a path as a wildcard, and angle brackets as a variable."""
    return not set(path) & set("{}<>")


def _fit_for_patterns(results: Path) -> str:
    if _is_plain(str(results)):
        return str(results)
    link = SCRATCH / f"results-{digest(str(results))}"
    results.mkdir(parents=True, exist_ok=True)
    SCRATCH.mkdir(parents=True, exist_ok=True)
    if link.resolve() != results.resolve():
        link.unlink(missing_ok=True)
        link.symlink_to(results.resolve())
    return str(link)
