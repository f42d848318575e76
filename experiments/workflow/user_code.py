"""Run code that is not ours so that it leaves nothing behind, and see which modules it loads.

The functions that change how Python imports are called only in processes that are thrown away.
"""

import multiprocessing
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import chdir, suppress
from importlib.machinery import SourceFileLoader
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from signal import Signals
from types import CodeType, ModuleType
from typing import Any, TypeVar

import psutil

from .origins import is_users

Result = TypeVar("Result")
loaded: set[Path] = set()
"""The user's modules that this process has loaded since `watch_imports`."""
_SECONDS_TO_END = 5
"""A process that has answered gets this long to tidy up, though a thread in it may never end."""


def watch_imports() -> None:
    """From now on, note each module of the user's, and compile it from its text.

    A cached .pyc could be older than the text that the digest was made from. The loader's class is
    changed, since a finder of our own would miss a module that is loaded by its path.
    """
    usual = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, fullname: str) -> CodeType | None:
        if not is_users(file := Path(loader.path).absolute()):
            return usual(loader, fullname)
        loaded.add(file.resolve())
        return compile(file.read_bytes(), str(file), "exec", dont_inherit=True)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]


def _keep_imports_apart() -> None:
    """For planning, where one process imports the modules of many methods.

    After each, the working folder is restored. The modules from folders that it added to the path
    are forgotten, since another method may have its own of the same name, such as `utils`.
    """
    usual, is_nested = SourceFileLoader.exec_module, False

    def exec_module(loader: SourceFileLoader, module: ModuleType) -> None:
        nonlocal is_nested
        if is_nested or not is_users(Path(loader.path).absolute()):
            usual(loader, module)
            return
        is_nested, path_before, modules_before = True, set(sys.path), set(sys.modules)
        try:
            with chdir("."):
                usual(loader, module)
        finally:
            is_nested = False
        added = {Path(entry).resolve() for entry in set(sys.path) - path_before}
        added -= {Path(entry).resolve() for entry in path_before}
        for name in set(sys.modules) - modules_before:
            package = name.partition(".")[0]
            own = (place / one for place in added for one in (package, f"{package}.py"))
            if any(is_users(place) and place.exists() for place in own):
                del sys.modules[name]

    SourceFileLoader.exec_module = exec_module  # type: ignore[method-assign, assignment]


def in_a_fork(plan: Callable[[], Result]) -> Result:
    """What `plan` returns, without anything that the modules which it imports do to a process."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_answer, args=[plan, theirs])
    process.start()
    theirs.close()
    try:
        answer = receive(ours, process)
    except KeyboardInterrupt:
        process.kill()
        raise
    finally:
        ours.close()
        end(process)
    if answer is None:
        raise ValueError(
            f"planning ended with {how_it_ended(process)}; a module that the config names may "
            "crash when it is imported"
        )
    if isinstance(answer, Exception):
        raise answer
    result: Result = answer
    return result


def _answer(plan: Callable[[], object], pipe: Connection) -> None:
    watch_imports()
    _keep_imports_apart()
    try:
        pipe.send(plan())
    except KeyboardInterrupt:
        pass
    except ValueError as error:
        pipe.send(ValueError(str(error)))
    except Exception:
        pipe.send(RuntimeError(f"planning failed:\n{traceback.format_exc()}"))
    stop_children()


def receive(pipe: Connection, process: BaseProcess) -> Any:
    """The process's next message, or None if it has died."""
    with suppress(EOFError, OSError):
        # A process that it started may hold the pipe open after a crash.
        if pipe in wait([pipe, process.sentinel]):
            return pipe.recv()
    return None


def stop_children() -> None:
    """Else this process would wait for them at its end, and joblib's idle for five minutes."""
    with suppress(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)  # Raises if there are none, which saves reading all processes.
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.terminate()


def end(process: BaseProcess) -> None:
    process.join(_SECONDS_TO_END)
    if process.is_alive():
        process.kill()
        process.join()


def how_it_ended(process: BaseProcess) -> str:
    status = process.exitcode or 0
    return Signals(-status).name if status < 0 else f"exit status {status}"
