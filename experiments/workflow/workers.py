"""Processes that do the jobs, since starting Python costs more than a small fit.

Each worker has a pipe of its own, so one that crashes fails its own job and no other. A job that
runs a user's code gets a new worker, which ends with it, so no other job sees what that code did.
"""

import atexit
import faulthandler
import gc
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from multiprocessing import forkserver
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, NamedTuple

from ..files import without_password
from . import failures, user_code
from .plan import Job, Plan

PRELOAD, PRELOAD_SCRIPT = "JOFC_PRELOAD", "JOFC_PRELOAD_SCRIPT"
"""The variables that tell the server what to import."""
SAFE_PATH, SET_BY_US = "PYTHONSAFEPATH", "jofc"
"""By this value the server knows that the user did not set the variable."""
_LONGEST_TEMPORARY_PATH = 70
"""A socket's path has at most 103 bytes on macOS, and Python adds 32 to the folder's."""
_SENT_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGXCPU")
"""A crash by one of these signals may not happen again."""
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_PER_COLLECTION = 50_000
"""Matplotlib and MLflow make many small objects, and Python's usual 700 slows both."""


class _Answer(NamedTuple):
    failure: str | None
    loaded_users_code: bool


class Pool:
    """Workers are forked from one server, which does the imports and loads the kernels once."""

    def __init__(self) -> None:
        self._context = multiprocessing.get_context("forkserver")
        self._idle: list[_Worker] = []
        self._idle_with_mlflow: list[_Worker] = []
        """They are kept apart, so that no other has to import it."""
        self._busy: set[_Worker] = set()
        self._lock = threading.Lock()
        self._is_started = self._is_interrupted = False

    def start(self, studies: Iterable[str]) -> None:
        """Start the server, which imports the modules of those `studies` that are ours."""
        self._context.set_forkserver_preload([f"{__package__}.preloaded"])
        os.environ[PRELOAD] = " ".join(sorted(set(map(str, studies))))
        # A worker runs the main script's imports again, unless its server has them.
        main = sys.modules["__main__"]
        os.environ[PRELOAD_SCRIPT] = "" if main.__spec__ else getattr(main, "__file__", "")
        # Else the server would let a file in the working folder hide an installed package.
        os.environ[SAFE_PATH] = os.environ.get(SAFE_PATH) or SET_BY_US
        with _room_for_a_socket():
            forkserver.ensure_running()
        self._is_started = True

    def run(self, plan: Plan, job: Job, threads: int) -> str | None:
        """Why the job failed, if it did."""
        # A timing must not inherit another job's state, and a large job gives its memory back.
        shares = job.is_small and job.rule != "time" and not job.runs_users_code
        idle = self._idle_with_mlflow if job.rule == "track" else self._idle
        with self._lock:
            if not self._is_started:
                self.start([])
            idle[:] = [worker for worker in idle if worker.process.is_alive()]
            worker = idle.pop() if shares and idle else None
        try:
            worker = worker or _Worker(self._context)
        except (EOFError, OSError) as error:
            return f"could not start a worker ({error or type(error).__name__})"
        self._busy.add(worker)
        answer = worker.ask(plan, job, threads)
        self._busy.remove(worker)
        if shares and answer and not answer.failure and not answer.loaded_users_code:
            with self._lock:
                idle.append(worker)
        else:
            worker.stop()
        return answer.failure if answer else self._after_a_crash(plan, job, worker.process)

    def _after_a_crash(self, plan: Plan, job: Job, process: BaseProcess) -> str | None:
        from .jobs import file_crash

        how = user_code.how_it_ended(process)
        reason = f"the worker crashed ({how})"
        if how == "SIGKILL":
            reason += "; it may have run out of memory"
        with suppress(OSError), plan.log(job).open("a") as log:
            print(reason, file=log)
        if not job.may_fail or self._is_interrupted or how == "SIGINT":
            return reason
        try:
            file_crash(plan, job, reason, by_chance=how in _SENT_FROM_OUTSIDE)
        except (OSError, RuntimeError) as error:
            return failures.reason(error)
        return None

    def interrupt(self) -> None:
        self._is_interrupted = True
        for worker in list(self._busy):
            worker.process.kill()

    def close(self) -> None:
        for idle in (self._idle, self._idle_with_mlflow):
            while idle:
                idle.pop().stop()


@contextmanager
def _room_for_a_socket() -> Iterator[None]:
    """The server's socket is made in the temporary folder, and its path may not be long."""
    usual = tempfile.gettempdir()
    if len(os.fsencode(usual)) > _LONGEST_TEMPORARY_PATH:
        tempfile.tempdir = "/tmp"
    try:
        yield
    except OSError as error:
        raise ValueError(
            f"cannot start the workers in {tempfile.gettempdir()} ({error}); set TMPDIR to a "
            f"folder that you can write to, with at most {_LONGEST_TEMPORARY_PATH} characters"
        ) from None
    finally:
        tempfile.tempdir = usual


class _Worker:
    def __init__(self, context: Any) -> None:
        self._pipe, theirs = context.Pipe()
        self.process: BaseProcess = context.Process(target=_serve, args=[theirs])
        self.process.start()
        theirs.close()
        # Python waits at its exit for its children, and they for their pipes.
        atexit.register(self._pipe.close)

    def ask(self, plan: Plan, job: Job, threads: int) -> _Answer | None:
        """None if it has crashed."""
        with suppress(OSError):
            self._pipe.send((plan, job, threads))
        answer: _Answer | None = user_code.receive(self._pipe, self.process)
        return answer

    def stop(self) -> None:
        self._pipe.close()
        user_code.end(self.process)


def _serve(pipe: Connection) -> None:
    faulthandler.enable()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    user_code.watch_imports()
    with suppress(EOFError, OSError):
        while True:
            failure = _attempt(*pipe.recv())
            pipe.send(_Answer(failure, bool(user_code.loaded)))
    user_code.stop_children()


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
        limit_threads(threads, threads if job.rule == "time" else 1)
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


@lru_cache(maxsize=1)  # Finding the libraries takes as long as a small job.
def limit_threads(threads: int, blas: int) -> None:
    """Libraries that are not loaded yet read the variables."""
    from threadpoolctl import threadpool_limits

    os.environ.update(OMP_NUM_THREADS=str(threads))
    os.environ.update(dict.fromkeys(_BLAS_THREADS, str(blas)))
    threadpool_limits({"blas": blas, "openmp": threads})
