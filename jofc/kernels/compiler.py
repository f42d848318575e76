"""Compile the kernels with Numba, cache them on disk, and say when compiling takes place."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _cache_folder() -> str | None:
    """The first writable place outside the package, which may be read-only.

    Numba notices a change only in a kernel's own file, so the name holds a digest of them all.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    name = f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}"
    for root in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), user_cache_path("jofc")]):
        folder = Path(root, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def compiled(function: Function) -> Function:
    """Decorate a kernel: machine code, cached, free of the interpreter's lock."""
    folder, others = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or others
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=bool(folder), **_OPTIONS))
    finally:
        numba.config.CACHE_DIR = others


def inlined(function: Function) -> Function:
    """Decorate a helper that only kernels call."""
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when a kernel is not in the cache."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith(f"{__package__}.") and not self.announced:
            self.announced = True
            later = (
                "later runs reuse them" if _cache_folder() else "set NUMBA_CACHE_DIR to keep them"
            )
            print(f"jofc: compiling kernels for this machine ({later})", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
