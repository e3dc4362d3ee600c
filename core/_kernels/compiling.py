"""How hot loops are compiled: by Numba, once, into a cache on disk.

A kernel works on arrays that its caller allocates. Without allocation it needs no reference
counting, and it compiles and runs much faster.
"""

import multiprocessing
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from edgebias._kernels import numba_internals
from edgebias._kernels.cache_key import cache_key

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
_KERNEL_OPTIONS = numba_internals.known_options()
_STEP_OPTIONS = numba_internals.known_options(no_cpython_wrapper=True)
_INLINED_OPTIONS = numba_internals.known_options(no_cpython_wrapper=True, forceinline=True)


def kernel(function: Callable[..., T]) -> Callable[..., T]:
    """Compile a function that Python calls."""
    function.__qualname__ += "_" + cache_key(function.__module__)  # names the cache's files
    options = {"nogil": True, "error_model": "numpy", **_KERNEL_OPTIONS}
    compiled = numba.njit(**options)(function)
    try:
        if not (numba_internals.has_cache_classes() and hasattr(compiled, "_cache")):
            return numba.njit(cache=True, **options)(function)
        from edgebias._kernels.cache import KernelCache

        compiled._cache = KernelCache(function)  # what cache=True does with Numba's own class
    except RuntimeError:  # neither the package nor the home folder is writable
        _Announcer.message = (
            "Compiling edgebias's inner loops, with nowhere to keep them. "
            "Set NUMBA_CACHE_DIR to a writable folder to do this only once."
        )
    return compiled


def step(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, numba.njit(error_model="numpy", **_STEP_OPTIONS)(function))


def inlined(function: F) -> F:
    """Compile a small function into each kernel that calls it."""
    return cast(F, numba.njit(error_model="numpy", **_INLINED_OPTIONS)(function))


class _Announcer(event.Listener):
    """Explains the pause, the first time that a kernel is not in the cache."""

    message = "Compiling edgebias's inner loops. This takes a few seconds, on first use only."
    done = False

    def on_start(self, started: Any) -> None:
        ours = str(started.data["dispatcher"].py_func.__module__).startswith("edgebias.")
        if ours and not self.done and multiprocessing.parent_process() is None:
            self.done = True
            print(self.message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        """Numba requires both ends."""


event.register("numba:compile", _Announcer())
