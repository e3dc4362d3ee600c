"""How hot loops are compiled: by Numba, once, into a cache on disk.

A kernel works on arrays that its caller allocates. Without allocation it needs no reference
counting, and it compiles and runs much faster.
"""

import hashlib
import multiprocessing
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from edgebias._kernels.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., T]) -> Callable[..., T]:
    """Compile a function that Python calls."""
    # Numba's cache misses changes to callees in other files, so they go into the cache's name.
    files = _sources(function, {__file__, str(Path(__file__).with_name("bits.py"))})
    function.__qualname__ += "_" + _digest(tuple(sorted(files)))
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled._cache = KernelCache(function)  # what cache=True does with Numba's own class
    except RuntimeError:  # neither the package nor the home folder is writable
        _Announcer.message = (
            "Compiling edgebias's inner loops, with nowhere to keep them. "
            "Set NUMBA_CACHE_DIR to a writable folder to do this only once."
        )
    return compiled


def step(function: F) -> F:
    """Compile a function that only kernels call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """Compile a small function into each kernel that calls it."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def _sources(part: Any, files: set[str]) -> set[str]:
    """Add the file of a function or a named group, and of all that its module can call or pass."""
    module = sys.modules.get(part.__module__)
    file = getattr(module, "__file__", None)
    if file is not None and file not in files:
        files.add(file)
        for value in list(vars(module).values()):
            is_group = isinstance(value, type) and issubclass(value, tuple)
            if is_group or isinstance(value, numba.core.dispatcher.Dispatcher):
                _sources(value, files)
    return files


@cache
def _digest(files: tuple[str, ...]) -> str:
    return hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()[:8]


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
