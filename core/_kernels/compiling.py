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
from edgebias._kernels.under_way import KERNELS_UNDER_WAY

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
_KERNEL_OPTIONS = numba_internals.known_options()
_STEP_OPTIONS = numba_internals.known_options(no_cpython_wrapper=True)
_INLINED_OPTIONS = numba_internals.known_options(no_cpython_wrapper=True, forceinline=True)
_KERNELS: set[Callable[..., Any]] = set()


def kernel(function: Callable[..., T]) -> Callable[..., T]:
    """Compile a function that Python calls."""
    function.__qualname__ += "_" + cache_key(function.__module__)  # names the cache's files
    _KERNELS.add(function)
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
    """Notes each kernel that is not in the cache, and explains the first such pause."""

    message = (
        "Compiling edgebias's inner loops. This takes about twenty seconds, on first use only."
    )
    done = False

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if function in _KERNELS:
            KERNELS_UNDER_WAY.append(function.__name__)
            if not self.done and multiprocessing.parent_process() is None:
                self.done = True
                print(self.message, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"].py_func in _KERNELS:
            del KERNELS_UNDER_WAY[-1:]


event.register("numba:compile", _Announcer())
