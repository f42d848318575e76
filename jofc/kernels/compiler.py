"""Compile the kernels with Numba, cache them on disk, and say when compiling takes place."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache, wraps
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


def compiled(function: Function, **options: Any) -> Function:
    """Decorate a kernel that Python calls: machine code, cached, free of the interpreter's lock."""
    folder, others = _cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or others
    try:
        kernel = numba.njit(function, nogil=True, cache=bool(folder), **_OPTIONS, **options)
    finally:
        numba.config.CACHE_DIR = others

    @wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return kernel(*arguments)
        except OSError as error:
            # Only the cache does any I/O. Numba keeps the code that it could not save.
            _say(f"cannot keep the compiled kernels in {folder} ({error.strerror}); going on")
            return kernel(*arguments)

    return cast(Function, call)


def summing(function: Function) -> Function:
    """`compiled`, for a kernel whose sums may be regrouped so that they vectorise."""
    return compiled(function, fastmath={"reassoc"})


def subroutine(function: Function) -> Function:
    """Decorate a long helper that only kernels call. It is cached with them."""
    return cast(Function, numba.njit(function, **_OPTIONS))


def inlined(function: Function) -> Function:
    """Decorate a helper that only kernels call."""
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _say(message: str) -> None:
    """Once per process."""
    print(f"jofc: {message}", file=sys.stderr)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when a kernel is not in the cache."""

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith(f"{__package__}."):
            later = (
                "later runs reuse them" if _cache_folder() else "set NUMBA_CACHE_DIR to keep them"
            )
            _say(f"compiling kernels for this machine ({later})")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
