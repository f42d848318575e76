"""Imported by the server that workers are forked from, so that each starts ready."""

import gc
import os
import runpy
import signal
import sys
from contextlib import suppress
from importlib import import_module

from .workers import PRELOAD, PRELOAD_SCRIPT, SAFE_PATH, SET_BY_US, limit_threads


def _load_kernels() -> None:
    import numpy as np

    from jofc import JOFC

    views = [np.abs(np.arange(20.0)[:, None] - np.arange(20.0)) ** 0.5] * 2
    JOFC(max_iter=2, tol=0, n_jobs=1).fit(views).transform(views)


# Ctrl-C must also end compiled code. A draft that it leaves is cleared by the next run.
if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
# A script that a job starts must find the modules beside it.
if os.environ.get(SAFE_PATH) == SET_BY_US:
    del os.environ[SAFE_PATH]
gc.disable()
_command = os.getppid()
_studies = [f"..studies.{name}" for name in os.environ.get(PRELOAD, "").split()]
for _name in [".jobs", "hydra.utils", *_studies]:
    # A job that meets the same error will report it.
    with suppress(Exception):
        import_module(_name, __package__)
with suppress(Exception):
    if _script := os.environ.get(PRELOAD_SCRIPT):
        runpy.run_path(_script, run_name="__mp_main__")
    # Elsewhere a process that has used BLAS may not be forked. A refused command has ended by now.
    if sys.platform == "linux" and os.getppid() == _command:
        _load_kernels()
        limit_threads(1, 1)  # What most jobs ask for.
# Else a worker's first collections would visit, and so copy, all of the server's memory.
gc.freeze()
gc.enable()
