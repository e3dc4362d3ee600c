"""The key under which a kernel is cached: a digest of all that can go into its machine code.

Numba's own key covers only the kernel's file. But callees and named groups from other files are
compiled in too, and so are the values of global constants, wherever they were defined.
"""

import hashlib
import pickle
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

# How any kernel is compiled, and the instructions that it can use.
_COMMON_FILES = ("compiling.py", "instructions.py", "numba_internals.py")
_CONSTANTS = (int, float, complex, str, bytes, np.generic, np.ndarray, np.dtype, type(None))


def cache_key(module_name: str) -> str:
    """Return the key for a kernel that is being defined in this module."""
    digest = hashlib.sha256()
    for name in _COMMON_FILES:
        digest.update(_content(str(Path(__file__).with_name(name))))
    for module in _reachable(sys.modules.get(module_name), set()):
        digest.update(_content(str(module.__file__)))
        for name, value in vars(module).items():
            if not name.startswith("__") and is_constant(value):
                digest.update(name.encode() + pickle.dumps(value))
    return digest.hexdigest()[:12]


def is_constant(value: Any) -> bool:
    """Whether Numba would freeze this global's value into the code."""
    if isinstance(value, tuple):
        return all(map(is_constant, value))
    if isinstance(value, type):
        return issubclass(value, np.generic)
    return isinstance(value, _CONSTANTS)


def _reachable(module: ModuleType | None, seen: set[str]) -> Iterator[ModuleType]:
    """Yield a module, and those of all that its kernels can call or pass."""
    if module is None or module.__name__ in seen or not getattr(module, "__file__", None):
        return
    seen.add(module.__name__)
    yield module
    for value in list(vars(module).values()):
        if is_jitted(value) or (isinstance(value, type) and issubclass(value, tuple)):
            yield from _reachable(sys.modules.get(value.__module__), seen)
        elif isinstance(value, ModuleType) and _is_own_file(value):
            yield from _reachable(value, seen)


def _is_own_file(module: ModuleType) -> bool:
    """Packages are left out: they load lazily, so their names vary. No kernel reads from one."""
    return module.__name__.startswith("edgebias.") and not hasattr(module, "__path__")


@cache
def _content(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()
