"""What the Snakefile needs: the plan as markers, threads and resources, and the closing words."""

import atexit
import os
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NoReturn

from filelock import FileLock, Timeout
from snakemake.settings.enums import RerunTrigger

from ..files import DRAFTS
from ..tracking.store import Store
from . import worker
from .plan import STATE, Job, Plan

WORKER = [sys.executable, "-P", "-m", worker.__name__]


class Driver:
    """Plans in Snakemake's main process. A cluster's jobs read the plan that it saved."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._workflow, self._locks = workflow, list[FileLock]()
        self._prepared = not workflow.is_main_process
        if self._prepared:
            self.plan = Plan.load()
            return
        from .planning import make_plan
        from .request import from_snakemake

        try:
            self._lock(STATE)
            self.plan = make_plan(from_snakemake(config))
        except (ValueError, OSError) as error:
            _refuse(str(error))

    def rules(self, name: str) -> str:
        return str(Path(__file__).parents[1] / "rules" / f"{name}.smk")

    def log(self, rule: str) -> str:
        return str(self.plan.logs / rule / "{job}.log")

    def marker(self, rule: str) -> str:
        return str(STATE / rule / "{job}.done")

    def targets(self, _: Any) -> list[str]:
        self._prepare()
        return [str(job.marker) for job in self.plan.jobs.values() if not job.tasks]

    def needs(self, wildcards: Any) -> list[str]:
        return [str(self.plan.jobs[name].marker) for name in self.job(wildcards).needs]

    def job(self, wildcards: Any) -> Job:
        self._prepare()
        return self.plan.jobs[wildcards.job]

    def finish_what_can_be(self) -> None:
        """After a failure, report and log the points that did finish."""
        failed = self._failed()
        if any(reason == worker.INTERRUPTED for _, reason in failed):
            return
        tried = [job for job, _ in failed]
        for job in self.plan.jobs.values():
            if not (job.tasks or job in tried or job.marker.exists()):
                self.plan.log(job).parent.mkdir(parents=True, exist_ok=True)
                with self.plan.log(job).open("w") as log:
                    subprocess.run([*WORKER, job.name], stdout=log, stderr=log, check=False)

    def _lock(self, folder: Path) -> None:
        """Unlike Snakemake's, this lock ends with the process, however that ends."""
        folder.mkdir(parents=True, exist_ok=True)
        try:
            self._locks.append(lock := FileLock(folder / ".lock", thread_local=False))
            lock.acquire(timeout=0)
        except Timeout:
            _refuse("another run is using this folder; wait for it to end, or use another folder")

    def _prepare(self) -> None:
        """Runs when Snakemake first asks for a job: its options are not known any earlier."""
        if self._prepared:
            return
        self._prepared, self._began = True, time.time()
        workflow, plan = self._workflow, self.plan
        options = workflow.dag_settings
        # Fingerprints decide what is stale, and results are written whole or not at all.
        options.rerun_triggers, options.force_incomplete = {RerunTrigger.MTIME}, True
        for lock in Path(".snakemake", "locks").glob("*.lock"):
            if str(STATE) in lock.read_text():
                lock.unlink()
        executing = workflow.execution_settings is not None and not workflow.dryrun
        if executing:
            try:
                self._lock(plan.results)
            except OSError as error:
                _refuse(f"cannot write to {plan.results}: {error.strerror}; set results_dir")
            shutil.rmtree(plan.results / DRAFTS, ignore_errors=True)
            workflow.execution_settings.keep_going = True
            atexit.register(self._close)
        for job in plan.jobs.values():
            asked = options.forceall or job.rule in options.forcerun
            job.force = asked or any(plan.jobs[name].force for name in job.needs)
            if job.rule == "time" and executing and workflow.local_exec:
                job.threads = workflow.cores if plan.places["exclusive_timing"] else job.threads
            if self._is_done(job):
                job.marker.parent.mkdir(parents=True, exist_ok=True)
                job.marker.touch()
                os.utime(job.marker, (self._began, self._began))
            else:
                job.marker.unlink(missing_ok=True)
        if executing:
            plan.save()

    def _is_done(self, job: Job) -> bool:
        plan = self.plan
        if job.rule == "track":
            return Store(plan.results, plan.places["tracking"]["uri"]).is_up_to_date()
        if job.rule == "report":
            return plan.report_is_done()
        return all(map(plan.is_done, job.tasks))

    def _failed(self) -> list[tuple[Job, str]]:
        """The jobs that began in this run and did not finish, with their logs' last words."""
        failed = []
        for job in self.plan.jobs.values():
            log = self.plan.log(job)
            if not job.marker.exists() and log.exists() and log.stat().st_mtime >= self._began:
                lines = log.read_text(errors="replace").strip().splitlines()
                failed.append((job, lines[-1] if lines else "it was stopped"))
        return failed

    def _close(self) -> None:
        plan = self.plan
        for job, reason in self._failed():
            names = [plan.points[index]["name"] for index in job.points]
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            what = "; ".join(names[:3]) + more if names else job.rule
            print(f"\nFailed: {what}\n  {reason}\n  Log: {plan.log(job)}", file=sys.stderr)
        if plan.jobs["report"].marker.exists():
            print(f"\nReport:    {plan.report}")
            if "track" in plan.jobs:
                print(f"Dashboard: {self._dashboard()}")

    def _dashboard(self) -> str:
        if server := Store(self.plan.results, self.plan.places["tracking"]["uri"]).server:
            return server
        script = Path(sys.executable).with_name("jofc")
        active = Path(shutil.which("jofc") or "") == script
        moved = self.plan.results != Path("results")
        nearest = min(os.path.relpath(script), str(script), key=len)
        command = ["jofc" if active else nearest, "ui"]
        return shlex.join(command + [f"results_dir={self.plan.results}"] * moved)


def _refuse(message: str) -> NoReturn:
    # Snakemake would wrap an exception, even SystemExit, in a traceback.
    print(f"jofc run: {message}", file=sys.stderr, flush=True)
    os._exit(2)
