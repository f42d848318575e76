"""Processes that do the jobs, since starting Python costs more than a small fit.

Each worker has a pipe of its own, so one that crashes fails its own job and no other.
"""

import atexit
import faulthandler
import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterable
from contextlib import suppress
from multiprocessing import forkserver
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from ..files import without_password
from . import failures
from .plan import Job, Plan

PRELOAD, PRELOAD_SCRIPT = "JOFC_PRELOAD", "JOFC_PRELOAD_SCRIPT"
"""The variables that tell the server what to import."""
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_PER_COLLECTION = 50_000
"""Matplotlib and MLflow make many small objects, and Python's usual 700 slows both."""


class Pool:
    """Workers are forked from one server, which does the imports and loads the kernels once."""

    def __init__(self) -> None:
        self._context = multiprocessing.get_context("forkserver")
        self._idle: dict[bool, list[_Worker]] = {True: [], False: []}
        """Those that have imported MLflow are kept apart, so that no other has to."""
        self._busy: set[_Worker] = set()
        self._lock = threading.Lock()
        self._is_started = False

    def start(self, studies: Iterable[str]) -> None:
        """Start the server, which imports the modules of those `studies` that are ours."""
        self._context.set_forkserver_preload([f"{__package__}.preloaded"])
        os.environ[PRELOAD] = " ".join(sorted(set(map(str, studies))))
        # A worker runs the main script's imports again, unless its server has them.
        main = sys.modules["__main__"]
        os.environ[PRELOAD_SCRIPT] = "" if main.__spec__ else getattr(main, "__file__", "")
        # Else the server would let a file in the working folder hide an installed package.
        os.environ["PYTHONSAFEPATH"] = "1"
        forkserver.ensure_running()
        self._is_started = True

    def run(self, plan: Plan, job: Job, threads: int) -> str | None:
        """Why the job failed, if it did."""
        # A timing must not inherit another job's state, and a large job gives its memory back.
        shares, idle = job.is_small and job.rule != "time", self._idle[job.rule == "track"]
        with self._lock:
            if not self._is_started:
                self.start([])
            idle[:] = [worker for worker in idle if worker.is_alive()]
            worker = idle.pop() if shares and idle else None
        try:
            worker = worker or _Worker(self._context)
        except (EOFError, OSError) as error:
            return f"could not start a worker ({error or type(error).__name__})"
        self._busy.add(worker)
        failure = worker.ask(plan, job, threads)
        self._busy.remove(worker)
        if shares and failure is None:
            with self._lock:
                idle.append(worker)
        else:
            worker.stop()
        return failure

    def interrupt(self) -> None:
        for worker in list(self._busy):
            worker.kill()

    def close(self) -> None:
        for idle in self._idle.values():
            while idle:
                idle.pop().stop()


class _Worker:
    def __init__(self, context: Any) -> None:
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=[theirs])
        self._process.start()
        theirs.close()
        # Python waits at its exit for its children, and they for their pipes.
        atexit.register(self._pipe.close)

    def is_alive(self) -> bool:
        return bool(self._process.is_alive())

    def ask(self, plan: Plan, job: Job, threads: int) -> str | None:
        with suppress(EOFError, OSError):
            self._pipe.send((plan, job, threads))
            # A process that the job started may hold the pipe open after a crash.
            if self._pipe in wait([self._pipe, self._process.sentinel]):
                failure: str | None = self._pipe.recv()
                return failure
        self._process.join()
        status = self._process.exitcode
        how = signal.Signals(-status).name if status < 0 else f"exit status {status}"
        reason = f"the worker crashed ({how})"
        if status == -signal.SIGKILL:
            reason += "; it may have run out of memory"
        with suppress(OSError), plan.log(job).open("a") as log:
            print(reason, file=log)
        return reason

    def kill(self) -> None:
        self._process.kill()

    def stop(self) -> None:
        self._pipe.close()
        self._process.join()


def _serve(pipe: Connection) -> None:
    faulthandler.enable()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_attempt(*pipe.recv()))


def _end_with_parent() -> None:
    """A killed run has let go of its lock, so its workers must not write on."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGKILL)


def _attempt(plan: Plan, job: Job, threads: int) -> str | None:
    """The log's last line says why a job failed."""
    from .jobs import run_job

    try:
        plan.log(job).parent.mkdir(parents=True, exist_ok=True)
        with plan.log(job).open("w") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        print(f"{job.rule} {job.about.get('name', job.name)}: {job.function}", flush=True)
        # BLAS sums depend on its thread count, and results must not.
        _limit_threads(threads, threads if job.rule == "time" else 1)
        with suppress(OSError):
            # On Linux this resets the peak of memory, which a job may report.
            Path("/proc/self/clear_refs").write_text("5")
        run_job(plan, job)
        sys.stdout.flush()
    except (Exception, SystemExit) as error:
        reason = failures.reason(error)
        with suppress(OSError):
            sys.stdout.flush()
            print(without_password(traceback.format_exc()) + reason, file=sys.stderr, flush=True)
        return reason
    return None


def _limit_threads(threads: int, blas: int) -> None:
    """Libraries that are not loaded yet read the variables."""
    from threadpoolctl import threadpool_limits

    os.environ.update(OMP_NUM_THREADS=str(threads))
    os.environ.update(dict.fromkeys(_BLAS_THREADS, str(blas)))
    threadpool_limits({"blas": blas, "openmp": threads})
