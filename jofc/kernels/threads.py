"""The threads of one fit. Work is cut by size alone, so results ignore the thread count."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

import joblib
import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_permitted_cores = cache(joblib.cpu_count)
_controller = cache(ThreadpoolController)


def thread_count(n_jobs: int | None) -> int:
    """None is all permitted cores, -1 too, -2 all but one.

    joblib, Snakemake and cluster schedulers state their limit through these variables.
    """
    if n_jobs is not None and n_jobs > 0:
        return n_jobs
    limits = [os.environ.get(name, "") for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS")]
    cores = min([_permitted_cores(), *(int(limit) for limit in limits if limit.isdigit())])
    return int(max(1, cores + 1 + (n_jobs or -1)))


class _BlasLimit:
    """BLAS has one limit per process, so the first fit to start sets it and the last lifts it."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    @contextmanager
    def __call__(self, threads: int) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limit = _controller().limit(limits=threads, user_api="blas")
                # threadpoolctl lets no other thread lift a limit until this one has left a block.
                with _controller().limit():
                    pass
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    with self._limit:  # Leaving the block restores the earlier counts.
                        pass


blas_limit = _BlasLimit()


@cache
def _pool(size: int) -> ThreadPoolExecutor:
    """Its threads start when first needed, and then serve every later fit."""
    return ThreadPoolExecutor(size, thread_name_prefix="jofc")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # A fork leaves the threads behind.


class Team:
    """The calling thread and `size - 1` others. Unlike Numba's pools, safe in threads and forks."""

    def __init__(self, size: int = 1) -> None:
        self.size = size

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Results in order. Of several errors, the first item's is raised."""
        if self.size == 1 or len(items) <= 1:
            return [function(item) for item in items]
        waiting = list(reversed(range(len(items))))
        results: dict[int, Result] = {}
        errors: dict[int, Exception] = {}

        def work() -> None:
            while not errors:
                try:
                    index = waiting.pop()
                except IndexError:
                    return
                try:
                    results[index] = function(items[index])
                except Exception as error:
                    errors[index] = error

        others = [_pool(self.size - 1).submit(work) for _ in range(min(self.size, len(items)) - 1)]
        try:
            work()
        finally:
            waiting.clear()  # After Ctrl-C the others finish their item and no more.
            wait([other for other in others if not other.cancel()])
        if errors:
            raise errors[min(errors)]
        return [results[index] for index in range(len(items))]


@contextmanager
def working_team(n_jobs: int | None, *, threaded_blas: bool = False) -> Iterator[Team]:
    """A team for one call. BLAS gets one thread unless asked: its sums depend on its count."""
    team = Team(thread_count(n_jobs))
    with blas_limit(team.size if threaded_blas else 1):
        yield team
