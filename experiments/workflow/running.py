"""Carry out a plan: lock the folder, hand jobs to workers, and end well after a failure."""

import os
import pickle
import shutil
import signal
import tempfile
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..files import BUSY_FOLDER, DRAFTS, ROOT, digest, locked, new_file
from ..report.holdings import mark_asked
from .early_logging import EarlyLogging
from .fingerprints import Sources
from .jobs import software
from .plan import SCRATCH, Job, Plan
from .snakemake_internals import Snakemake
from .workers import Pool

DEFAULT_PROFILE = ROOT / "profiles" / "default" / "config.yaml"
SAVED_PLAN = "JOFC_PLAN"
"""Tells a cluster's jobs where the plan is, so that they need not make it again."""


class Runner:
    """Its pool can start before there is a plan. Everything else needs `take` first."""

    plan: Plan

    def __init__(self) -> None:
        self.failures: dict[str, str] = {}
        """Why each job failed, by its name."""
        self.started = self.interrupted = self._folder_was_busy = False
        self.pool = Pool()
        self._began, self._at_close = 0.0, ExitStack()
        self._early_logging = EarlyLogging(lambda: self._ask_worker(self.plan.jobs["track"], 1))

    def take(self, plan: Plan) -> None:
        self.plan, self._folder_was_busy = plan, _is_locked(plan.results)

    def lock(self) -> None:
        """Until `close`."""
        self._at_close.enter_context(locked(self.plan.results))

    def start_workers(self) -> None:
        runs = [job.about["config"] for job in self.plan.jobs.values() if job.rule == "summarise"]
        self.pool.start(config["study"]["module"] for config in runs)

    def start(self, snakemake: Snakemake, asked_for_again: list[str]) -> None:
        """Raises ValueError if the results folder cannot be used."""
        plan, self._began = self.plan, time.time()
        plan.software = software()
        if snakemake.is_local and not snakemake.uses_threads:
            raise ValueError(
                "the jobs need Snakemake's option force-use-threads; copy the settings in "
                f"{DEFAULT_PROFILE} into your workflow profile"
            )
        try:
            plan.results.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=plan.results).close()
            if self._folder_was_busy:  # What Snakemake found in it may no longer hold.
                raise ValueError(BUSY_FOLDER)
            self.lock()
            shutil.rmtree(plan.results / DRAFTS, ignore_errors=True)
            mark_asked(plan.results, asked_for_again)
        except OSError as error:
            raise ValueError(
                f"cannot write to {plan.results}: {error.strerror}; make it writable, or set "
                "another results_dir"
            ) from None
        if snakemake.is_local:
            snakemake.schedule_cheaply()
        else:
            self._save_plan_for_nodes()
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with suppress(ValueError):  # Only the main thread may.
                signal.signal(signal.SIGINT, self._interrupt)
                self._at_close.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
        self.started = True
        self.start_workers()
        has_cores_to_spare = snakemake.is_local and snakemake.cores > 1
        if plan.settings.tracking.enabled and has_cores_to_spare and not snakemake.is_forced:
            self._early_logging.start_if_it_helps(plan)

    def _save_plan_for_nodes(self) -> None:
        path = (SCRATCH / f"plan-{digest(str(self.plan.results))}.pickle").resolve()
        with new_file(path) as draft:
            draft.write_bytes(pickle.dumps(self.plan))
        os.environ[SAVED_PLAN] = str(path)
        self._at_close.callback(path.unlink, missing_ok=True)
        self._at_close.callback(os.environ.pop, SAVED_PLAN)

    def _interrupt(self, *_: Any) -> None:
        """Snakemake would wait for the running jobs, and then take them for failures."""
        self.interrupted = True
        self.pool.interrupt()
        raise KeyboardInterrupt

    def run(self, job: Job, threads: int) -> str | None:
        """Why the job failed, if it did."""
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
        return self.pool.run(replace(self.plan, runs=[], jobs={}), job, threads)

    def finish(self, *, failed: bool = False) -> None:
        try:
            if failed and not self.interrupted:
                self._note_failures_on_nodes()
                self._publish_what_finished()
        finally:
            self.close()

    def close(self) -> None:
        self._early_logging.stop()
        self.pool.close()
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
                self.run(job, 1)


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
