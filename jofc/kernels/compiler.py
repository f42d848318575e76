"""Compile the kernels with Numba, cache them on disk, and say when compiling takes place.

Numba chooses the cache's place: `NUMBA_CACHE_DIR` if it is set, else the `__pycache__` folder
beside the kernels, else the user's cache folder.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
"""Dividing by zero raises nothing, and no entry point for C is compiled."""


def compiled(function: Function, **options: Any) -> Function:
    """Decorate a kernel that Python calls: machine code, cached, free of the interpreter's lock."""
    # Numba would miss a change to a helper in another file. It files cached code under the
    # function's name, so a name that changes with any of the kernels' files is never stale.
    function.__qualname__ += f"_{_digest_of_sources()}"
    options |= _OPTIONS | {"nogil": True}
    try:
        kernel = numba.njit(function, cache=True, **options)
    except RuntimeError:
        _say("no folder can hold the compiled kernels; set NUMBA_CACHE_DIR to keep them")
        kernel = numba.njit(function, **options)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return kernel(*arguments)
        except OSError as error:
            # Only the cache does any I/O. Numba keeps the code that it could not save.
            _say(
                f"cannot keep the compiled kernels ({error.strerror}); going on, but set "
                "NUMBA_CACHE_DIR to a folder with room"
            )
            return kernel(*arguments)

    return cast(Function, call)


def summing(function: Function) -> Function:
    """`compiled`, for a kernel whose sums may be regrouped so that they vectorise."""
    return compiled(function, fastmath={"reassoc"})


def subroutine(function: Function) -> Function:
    """Decorate a long helper that only kernels call. It is cached with them."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def inlined(function: Function) -> Function:
    """Decorate a short helper that only kernels call."""
    return cast(Function, numba.njit(function, inline="always", **_OPTIONS))


@cache
def _digest_of_sources() -> str:
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:12]


@cache
def _say(message: str) -> None:
    """Once per process."""
    print(f"jofc: {message}", file=sys.stderr)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when a kernel is not in the cache."""

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__ or ""
        if module.startswith(f"{__package__}."):
            _say("compiling kernels for this machine (later runs reuse them)")

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
