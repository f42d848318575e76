"""What the Snakefile's rules ask for: each job's inputs, parameters and resources, and its work."""

import os
import pickle
import shutil
import signal
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from filelock import FileLock, Timeout
from snakemake.exceptions import WorkflowError
from snakemake.io import ancient

from ..files import DRAFTS, RESULT, digest, new_file
from .closing import closing_words
from .plan import STATE, Job, Plan
from .pool import Pool
from .provenance import software
from .publishing import report_is_current, store_of

RULES = Path(__file__).parents[1] / "rules"
_SAVED_PLAN = "JOFC_PLAN"
"""Tells a cluster's jobs where the plan is, so that they need not make it again."""
_OURS = __package__.partition(".")[0]


class Refused(WorkflowError):  # type: ignore[misc]
    """The run cannot start."""


class JobFailed(WorkflowError):  # type: ignore[misc]
    """A worker's failure, as Snakemake sees it."""


class Analysis:
    """A job is named by its wildcards or, if it has none, by its rule."""

    on_creation: ClassVar[Callable[["Analysis"], None] | None] = None
    """Set by `jofc run`, which says the closing words itself, after Snakemake's."""

    def __init__(self, config: dict[str, Any], is_local: Callable[[], bool]) -> None:
        self.is_local = is_local
        self.refusal: str | None = None
        self.failures: dict[str, str] = {}
        self.interrupted = False
        self._is_a_job = _SAVED_PLAN in os.environ
        if Analysis.on_creation:
            Analysis.on_creation(self)
        try:
            self.plan = self._load() if self._is_a_job else self._make(config)
            self.results = _fit_for_patterns(self.plan.results)
        except (ValueError, OSError) as error:
            raise self._refuse(str(error)) from None
        self.exclusive_timing: bool = self.plan.places["exclusive_timing"]
        modules = {job.function.partition(":")[0] for job in self.plan.jobs.values()}
        ours = sorted(name for name in modules if name.startswith(f"{_OURS}."))
        # A worker runs the main script's imports again, unless its server has them.
        is_script = sys.modules["__main__"].__spec__ is None
        self._pool = Pool([*ours, *["snakemake.cli"] * is_script])
        self._marks: dict[str, str] = {}

    def _load(self) -> Plan:
        plan: Plan = pickle.loads(Path(os.environ[_SAVED_PLAN]).read_bytes())
        return plan

    def _make(self, config: dict[str, Any]) -> Plan:
        from .planning import make_plan
        from .request import from_snakemake

        plan = make_plan(from_snakemake(config))
        if not (identity := STATE / "identity").exists():
            with new_file(identity) as draft:
                draft.write_text(uuid.uuid4().hex)
        plan.maker = digest(identity.read_text(), str(plan.results))
        for note in plan.notes:
            print(f"Note: {note}.", file=sys.stderr)
        return plan

    def _refuse(self, reason: str) -> Refused:
        self.refusal = reason
        return Refused(reason)

    def _job(self, wildcards: Any) -> Job:
        name = wildcards if isinstance(wildcards, str) else wildcards.task
        if name not in self.plan.jobs:
            raise self._refuse(f"this config does not make {name}; give the overrides that made it")
        return self.plan.jobs[name]

    @property
    def targets(self) -> list[str]:
        published = ["report.html", *["tracking.json"] * self.plan.places["tracking"]["enabled"]]
        return [*self.needs("report"), *(f"{self.results}/{name}" for name in published)]

    def needs(self, wildcards: Any) -> list[str]:
        return [f"{self.results}/{folder}/{RESULT}" for folder in self._job(wildcards).needs]

    def users_files(self, wildcards: Any) -> list[str]:
        """Their content is in the fingerprint, so their dates do not count."""
        return [ancient(name) for name in self._job(wildcards).users_files if _is_plain(name)]

    def fingerprint(self, wildcards: Any) -> str:
        return self._job(wildcards).fingerprint

    def threads(self, wildcards: Any) -> int:
        return self._job(wildcards).threads

    def mem_mb(self, wildcards: Any) -> int:
        return self._job(wildcards).mem_mb

    def minutes(self, wildcards: Any) -> int:
        return self._job(wildcards).minutes

    def group(self, wildcards: Any) -> str | None:
        return None if self.is_local() else self._job(wildcards).group

    def study(self, wildcards: Any) -> str:
        return self._job(wildcards).name.rpartition("-")[0]

    def title(self, wildcards: Any) -> str:
        # Snakemake would read braces as wildcards.
        return str(self._job(wildcards).about["name"]).replace("{", "(").replace("}", ")")

    def outdated(self, wildcards: Any) -> list[str]:
        """A new file named after the fault, if an output has one that Snakemake cannot see."""
        fault = None if self._is_a_job else self._unseen_fault(self._job(wildcards))
        if fault and fault not in self._marks:
            with new_file(STATE / fault) as draft:
                draft.write_text(uuid.uuid4().hex)
            self._marks[fault] = str(STATE / fault)
        return [self._marks[fault]] if fault else []

    def _unseen_fault(self, job: Job) -> str | None:
        plan = self.plan
        if job.rule == "track":
            is_behind = (plan.results / "tracking.json").exists()
            return "store_is_behind" if is_behind and not store_of(plan).is_up_to_date() else None
        if not (plan.report if job.rule == "report" else plan.results / job.folder).exists():
            return None
        if (record := plan.record(job.folder)) is None:
            return "a_file_is_missing"
        if job.rule == "report" and not report_is_current(plan):
            return "results_have_changed"
        # Snakemake takes an output to be current if it has no metadata on it, as after a copy.
        if record["fingerprint"] != job.fingerprint and record.get("maker") != plan.maker:
            return "made_by_other_code_or_inputs"
        return None

    def start(self) -> None:
        results, self._began, self.plan.software = self.plan.results, time.time(), software()
        try:
            results.mkdir(parents=True, exist_ok=True)
            self._lock = FileLock(results / ".lock", thread_local=False)
            self._lock.acquire(timeout=0)
            shutil.rmtree(results / DRAFTS, ignore_errors=True)
            self._saved = (STATE / f"plan-{self.plan.maker}.pickle").resolve()
            with new_file(self._saved) as draft:
                draft.write_bytes(pickle.dumps(self.plan))
        except Timeout:
            wait = "wait for it to end, or set another results_dir"
            raise self._refuse(f"another run is using this folder; {wait}") from None
        except OSError as error:
            place = error.filename or results
            raise self._refuse(f"cannot write to {place}: {error.strerror}") from None
        os.environ[_SAVED_PLAN] = str(self._saved)
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with suppress(ValueError):  # Only the main thread may.
                signal.signal(signal.SIGINT, self._interrupt)

    def _interrupt(self, *_: Any) -> None:
        """Snakemake would wait for the running jobs, and then take them for failures."""
        self.interrupted = True
        self._pool.interrupt()
        raise KeyboardInterrupt

    def execute(self, name: str, threads: int) -> None:
        if failure := self._run(self.plan.jobs[name], threads):
            raise JobFailed(failure)

    def _run(self, job: Job, threads: int) -> str | None:
        with suppress(OSError):
            # Snakemake has made it, but a folder should appear whole or not at all.
            (self.plan.results / job.folder).rmdir()
        self.failures.pop(job.name, None)
        if failure := self._pool.run(replace(self.plan, points=[], jobs={}), job, threads):
            self.failures[job.name] = failure
        return failure

    def finish(self, *, failed: bool = False) -> None:
        try:
            if failed and not self.interrupted:
                self._publish_what_finished()
        finally:
            if signal.getsignal(signal.SIGINT) == self._interrupt:
                signal.signal(signal.SIGINT, signal.default_int_handler)
            self._pool.close()
            del os.environ[_SAVED_PLAN]
            self._saved.unlink(missing_ok=True)
            self._lock.release()
        if not (Analysis.on_creation or self.interrupted):
            print(closing_words(self.plan, self.failures), file=sys.stderr)

    def _publish_what_finished(self) -> None:
        """Snakemake skips every job that reads a failed point, and the report reads them all."""
        plan, tracks = self.plan, self.plan.places["tracking"]["enabled"]
        for job in plan.jobs.values():
            log = plan.log(job)
            began = log.exists() and log.stat().st_mtime >= self._began
            if began and job.points and not plan.is_done(vars(job)):
                # A job on another machine leaves only its log.
                lines = log.read_text(errors="replace").strip().splitlines()[1:]
                self.failures.setdefault(job.name, lines[-1] if lines else "it was stopped")
        if not self.failures:
            return
        for job in plan.jobs.values():
            wanted = not job.points and (tracks or job.rule != "track")
            is_current = job.rule == "sweep" and plan.is_done(vars(job))
            ran = plan.log(job).exists() and plan.log(job).stat().st_mtime >= self._began
            if wanted and not (is_current or ran or job.name in self.failures):
                self._run(replace(job, arguments={**job.arguments, "after_failure": True}), 1)


def _is_plain(path: str) -> bool:
    """Snakemake reads braces in a path as a wildcard, and angle brackets as a variable."""
    return not set(path) & set("{}<>")


def _fit_for_patterns(results: Path) -> str:
    if _is_plain(str(results)):
        return str(results)
    link = STATE / f"results-{digest(str(results))}"
    results.mkdir(parents=True, exist_ok=True)
    if link.resolve() != results.resolve():
        link.unlink(missing_ok=True)
        link.symlink_to(results.resolve())
    return str(link)
